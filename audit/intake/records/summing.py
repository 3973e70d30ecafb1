"""Adds up the records of all the files into entries of births and of cases."""

from __future__ import annotations

from itertools import pairwise

import polars as pl

from audit.dataset import DEFAULT_CONDITION, OUTCOMES, TERMINATIONS
from audit.errors import OptionError
from audit.intake.cells.diagnoses import BITS
from audit.intake.choices import Choices
from audit.intake.entries import AGE, PERIOD, Entries, Origin
from audit.intake.log import Log, refusal
from audit.intake.records.reader import Records
from audit.intake.records.selection import birth_files, kept_records, note_repeated_identifiers
from audit.intake.registry_names import Spellings
from audit.result import Note
from audit.text import listed
from audit.years import periods_text

# A year with no record is a year of no cases only where so few are usual.
_FEW_RECORDS = 5
_MEASURE = (
    pl.when(pl.col("outcome") != "termination")
    .then(pl.col("outcome").replace({"live": "live_cases", "still": "stillborn_cases"}))
    .otherwise(
        ("terminations_" + pl.col("timing")).str.strip_suffix("_untimed").fill_null("terminations")
    )
)


def add_records(
    files: list[Records],
    entries: Entries,
    spellings: Spellings,
    condition: str,
    choices: Choices,
    log: Log,
) -> None:
    born = birth_files(files, choices.records, log)
    note_repeated_identifiers(files, log)
    frames = []
    for number, records in enumerate(files):
        counts = kept_records(records, records in born, condition, log)
        names = {
            name: spellings.of(name)
            for name in counts["registry"].drop_nulls().unique(maintain_order=True)
        }
        frames.append(
            counts.with_columns(
                pl.col("registry").replace(names),
                file=number,
                is_birth=records in born,
                has_cases=records.has_diagnoses or records not in born,
            )
        )
    counts = _with_one_name(pl.concat(frames), spellings)
    births = counts.filter("is_birth", pl.col("reason").is_null(), outcome="live")
    _add(births.group_by(*PERIOD, *AGE).agg(births=pl.col("records").sum()), born, entries, choices)
    counts = counts.filter("has_cases")
    if counts.height:
        sources = [files[n] for n in counts["file"].unique().sort()]
        _refuse_live_cases_twice(counts, files)
        _add(_cases(counts, sources, log), sources, entries, choices)


def _with_one_name(counts: pl.DataFrame, spellings: Spellings) -> pl.DataFrame:
    """Records with no registry are summed with those of the registry that they will join."""
    if counts["registry"].null_count() in (0, counts.height):
        return counts
    names = counts["registry"].drop_nulls().unique()
    name = spellings.given or (names[0] if len(names) == 1 else None)
    return counts.with_columns(
        pl.col("registry").fill_null(pl.lit(name and spellings.of(name), pl.String))
    )


def _add(rows: pl.DataFrame, files: list[Records], entries: Entries, choices: Choices) -> None:
    if rows.is_empty():
        return
    given_ages = {records.fields.age is not None for records in files}
    reached = choices.age_definition == "reached" and True in given_ages
    if reached and False in given_ages:
        raise OptionError(
            "--age-definition reached cannot apply to some files of records and not others."
        )
    if "condition" not in rows.columns:
        rows = rows.with_columns(condition=None)
    names = tuple(dict.fromkeys(records.file for records in files))
    origin = Origin(
        files[0].table.grid.place, len(entries.origins), ages_reached=reached, files=names
    )
    entries.add(
        rows.sort(*PERIOD, *AGE, nulls_last=True).with_columns(row=pl.lit(None, pl.UInt32)), origin
    )


def _refuse_live_cases_twice(counts: pl.DataFrame, files: list[Records]) -> None:
    live = counts.filter(
        pl.col("reason").is_null(), pl.col("findings") & sum(BITS.values()) > 0, outcome="live"
    )
    both = live.filter(pl.col("is_birth").n_unique().over(PERIOD) > 1)
    if both.height:
        births, cases = (files[both.filter(is_birth=flag)["file"][0]] for flag in (True, False))
        column = [*births.fields.diagnoses, *births.fields.flags][0]
        problem = (
            f"Live cases are here and among the births in {births.file}, so they would count twice."
        )
        remedy = (
            "Remove them from one file, or add --column "
            f"ignore={births.table.in_this_file(column)}."
        )
        raise refusal(cases.table.grid.place, problem, remedy)


def _cases(counts: pl.DataFrame, files: list[Records], log: Log) -> pl.DataFrame:
    """Zero for an outcome that a registry's records show elsewhere; else it is not reported."""
    kept = counts.filter(pl.col("reason").is_null())
    cases = pl.concat(
        kept.filter(pl.col("findings") & bit > 0).with_columns(
            condition=pl.lit(name), measure=_MEASURE
        )
        for name, bit in BITS.items()
    )
    if cases.is_empty() and not counts["is_birth"].any():
        problem = "No record is a live birth, stillbirth or termination with trisomy 21, 18 or 13."
        remedy = "Check the codes, or name their column, as in --column diagnosis=HEADING."
        if columns := files[0].fields.diagnoses:
            told = " ".join(files[0].table.option_for("ignore", column) for column in columns)
            remedy += f" If every record is a case, add {told}."
        raise refusal(files[0].table.grid.place, problem, remedy)
    keys = [*PERIOD, "condition"]
    rows = cases.group_by(*keys, *AGE).agg(
        pl.col("records").filter(pl.col("measure") == name).sum().alias(name) for name in OUTCOMES
    )
    # Records of other anomalies show that Down syndrome would have been recorded too.
    coded = counts.filter(pl.col("is_birth") | (pl.col("findings") > sum(BITS.values())))
    conditions = pl.concat(
        [
            cases.select("registry", "condition"),
            coded.select("registry", condition=pl.lit(DEFAULT_CONDITION)),
        ]
    ).unique()
    covered = _years_covered(counts, log).join(conditions, on="registry", nulls_equal=True)
    empty = covered.join(rows, on=keys, how="anti", nulls_equal=True)
    rows = pl.concat([rows, empty], how="diagonal").with_columns(pl.col(OUTCOMES).fill_null(0))
    outcome = pl.col("outcome")
    shown = counts.group_by("registry").agg(
        live=(outcome == "live").any(),
        still=(outcome == "still").any(),
        ended=(outcome == "termination").any(),
    )
    shows = {
        "live_cases": "live",
        "stillborn_cases": "still",
        **dict.fromkeys(TERMINATIONS, "ended"),
    }
    rows = rows.join(shown, on="registry", nulls_equal=True)
    return rows.select(
        *keys, *AGE, *(pl.when(flag).then(name).alias(name) for name, flag in shows.items())
    )


def _years_covered(counts: pl.DataFrame, log: Log) -> pl.DataFrame:
    counts = counts.filter(
        pl.col("year_from").is_not_null() | (pl.col("year_from").count() == 0).over("file")
    )
    years = counts.group_by(PERIOD).agg(pl.col("records").sum()).sort(PERIOD)
    quiet: list[tuple[str | None, int, int]] = []
    missing: list[tuple[str | None, int, int]] = []
    for (registry,), its in years.drop_nulls("year_from").group_by("registry", maintain_order=True):
        usual = its["records"].sum() / its.height
        for (_, end), (start, _) in pairwise(its.select("year_from", "year_to").rows()):
            between = [(registry, year, year) for year in range(end + 1, start)]
            (quiet if usual * len(between) <= _FEW_RECORDS else missing).extend(between)
    for found, reading in (
        (quiet, "As records are few, that is read as no cases"),
        (missing, "That is read as no case data, not as no cases"),
    ):
        if found:
            names = listed(dict.fromkeys(registry for registry, _, _ in found if registry))
            text = (
                "There are no records for "
                f"{periods_text(year[1:] for year in found)}{' in ' * bool(names)}{names}"
            )
            log.note(f"{text}. {reading}." if found is quiet else Note(f"{text}. {reading}."))
    years = years.drop("records")
    return pl.concat([years, pl.DataFrame(quiet, schema=years.schema, orient="row")])
