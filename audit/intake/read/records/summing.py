"""Adds up the records of all the tables into entries of births and of cases."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import polars as pl

from audit.dataset import AGE, DEFAULT_CONDITION, OUTCOMES, PERIOD, TERMINATIONS
from audit.errors import OptionError
from audit.intake.anomalies.marks import MARKS
from audit.intake.anomalies.records import by_condition, knows_genetic, registered
from audit.intake.details import as_piece
from audit.intake.entries import Origin, Piece
from audit.intake.findings import Finding
from audit.intake.read.records import twice
from audit.intake.read.records.reader import Records
from audit.intake.read.records.selection import IS_CASE, account_of, with_reasons
from audit.intake.read.records.years import no_cases_in_doubt, parts_of_years, years_covered
from audit.reference.anomalies.lists import ConditionList

_MEASURE = (
    pl.when(pl.col("outcome") != "termination")
    .then(pl.col("outcome").replace({"live": "live_cases", "still": "stillborn_cases"}))
    .otherwise(
        ("terminations_" + pl.col("timing")).str.strip_suffix("_untimed").fill_null("terminations")
    )
)


def summed(
    tables: list[Records], spellings: Mapping[str, str], unnamed: str | None
) -> tuple[list[Piece], list[Finding]]:
    """Records with no registry join `unnamed`, or else the only registry that the others name."""
    frames = [with_reasons(records) for records in tables]
    found = [it for pair in zip(tables, frames, strict=True) for it in account_of(*pair)]
    named = {
        spellings[name] for frame in frames for name in frame["registry"].drop_nulls().unique()
    }
    joins = (unnamed or (min(named) if len(named) == 1 else None)) if named else None
    registry = pl.col("registry").replace(spellings).fill_null(pl.lit(joins, pl.String))
    frames = [frame.with_columns(registry) for frame in frames]
    cases = [frame.filter(IS_CASE, pl.col("reason").is_null()) for frame in frames]
    again, doubts = twice.across_tables(tables, cases)
    found += [*doubts, *twice.repeats_among_births(tables), *parts_of_years(tables, registry)]
    found += [it for pair in zip(tables, cases, strict=True) for it in twice.repeats_within(*pair)]
    counts = pl.concat(
        (
            frame.filter(~pl.col("row").is_in(list(again[number]))).with_columns(
                table=number,
                is_birth=records.plan.kind == "births",
                has_cases=records.plan.has_diagnoses or records.plan.kind == "cases",
            )
            for number, (records, frame) in enumerate(zip(tables, frames, strict=True))
        ),
        how="diagonal",
    )
    born = counts.filter("is_birth", pl.col("reason").is_null(), outcome="live")
    births = born.group_by(*PERIOD, *AGE).agg(births=pl.col("records").sum())
    pieces = list(_piece(births.with_columns(condition=None), born, tables))
    if (counts := counts.filter("has_cases")).height:
        covered, notes = years_covered(counts)
        found += [*notes, *no_cases_in_doubt(counts, tables)]
        if register := tables[0].plan.conditions:
            pieces += _by_list(counts, covered, tables, register)
        else:
            pieces += _piece(_filled(*_trisomies(counts), counts, covered), counts, tables)
    return pieces, found


def _piece(rows: pl.DataFrame, counts: pl.DataFrame, tables: list[Records]) -> Iterator[Piece]:
    if rows.is_empty():
        return
    plans = [tables[number].plan for number in counts["table"].unique().sort()]
    reached = {
        plan.age_definition == "reached" and bool(plan.one("maternal_age")) for plan in plans
    }
    if len(reached) > 1:
        raise OptionError(
            "--age-definition reached cannot apply to some files of records and not others."
        )
    files = tuple(dict.fromkeys(plan.place.file for plan in plans))
    if not plans[0].conditions or not rows["condition"].count():  # by a list they come in order
        rows = rows.sort(*PERIOD, *AGE, nulls_last=True)
    rows = rows.with_columns(row=pl.lit(None, pl.UInt32))
    yield rows, Origin(plans[0].place, ages_reached=reached.pop(), files=files)


def _trisomies(counts: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The cases by period, age and condition; and the conditions that each registry records."""
    cases = (
        counts.filter(IS_CASE, pl.col("reason").is_null())
        .select(*PERIOD, *AGE, "records", condition="conditions", measure=_MEASURE)
        .explode("condition", empty_as_null=False)
    )
    keys = [*PERIOD, "condition"]
    rows = cases.group_by(*keys, *AGE).agg(
        pl.col("records").filter(pl.col("measure") == name).sum().alias(name) for name in OUTCOMES
    )
    # Records of other anomalies show that Down syndrome would have been recorded too.
    coded = counts.filter(pl.any_horizontal("is_birth", "other", "doubted"))
    conditions = pl.concat(
        [
            cases.select("registry", "condition"),
            coded.select("registry", condition=pl.lit(DEFAULT_CONDITION)),
        ]
    ).unique()
    return rows, conditions


def _by_list(
    counts: pl.DataFrame, covered: pl.DataFrame, tables: list[Records], register: ConditionList
) -> Iterator[Piece]:
    plans = [tables[number].plan for number in counts["table"].unique().sort()]
    keys = registered(plans, register)
    kept = counts.lazy().filter(IS_CASE, pl.col("reason").is_null())
    cases = kept.select(*PERIOD, *AGE, MARKS, "preterm", measure=_MEASURE.cast(pl.Enum(OUTCOMES)))
    rows, genetic = by_condition(cases.collect(), register, keys)
    conditions = (
        covered.select("registry").unique().join(pl.DataFrame({"condition": keys}), how="cross")
    )
    listings = covered.join(conditions, on="registry", nulls_equal=True).with_columns(
        list=pl.lit(register.name),
        births=pl.lit(None, pl.Float64),
        genetic_known=knows_genetic(plans, register),
    )
    for piece in _piece(_filled(rows, conditions, counts, covered), counts, tables):
        yield piece
        yield as_piece("listings", listings, piece[1])
        yield as_piece("genetic", genetic, piece[1])


def _filled(
    rows: pl.DataFrame, conditions: pl.DataFrame, counts: pl.DataFrame, covered: pl.DataFrame
) -> pl.DataFrame:
    """Zero for an outcome that a registry's records show elsewhere; else it is not reported."""
    keys = [*PERIOD, "condition"]
    covered = covered.join(conditions, on="registry", nulls_equal=True)
    empty = covered.join(rows, on=keys, how="anti", nulls_equal=True)
    zeros = (pl.lit(0.0).alias(name) for name in OUTCOMES)
    rows = pl.concat([rows, empty.with_columns(zeros)], how="diagonal", rechunk=False)
    shown = counts.select("registry", "outcome").unique()
    shows = {
        "live_cases": "live",
        "stillborn_cases": "still",
        **dict.fromkeys(TERMINATIONS, "termination"),
    }

    def if_shown(name: str) -> pl.Expr:
        registries = shown.filter(outcome=shows[name])["registry"]
        if len(registries) == shown["registry"].n_unique():
            return pl.col(name)
        return pl.when(pl.col("registry").is_in(registries.implode(), nulls_equal=True)).then(name)

    return rows.select(*keys, *AGE, *map(if_shown, shows))
