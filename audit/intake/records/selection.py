"""Which of a file's records are births, which are cases, and why the others are left out."""

from __future__ import annotations

from pathlib import PurePath

import polars as pl

from audit.dataset import CONDITIONS
from audit.intake.cells.diagnoses import ANY_CONDITION, BITS, UNSURE
from audit.intake.choices import OUTCOME_NAMES
from audit.intake.layout.titles import title_terms
from audit.intake.log import Log, refusal
from audit.intake.records.reader import Records
from audit.intake.vocabulary import Terms, terms
from audit.result import Note
from audit.text import amount, counted, listed

NO_OUTCOMES = (
    "Case records with no outcome were read as live cases. Any terminations among them go "
    "unadjusted, which overstates the ratio."
)
_IS_CASE = (pl.col("findings") & ANY_CONDITION) > 0
_IS_LIVE = pl.col("outcome") == "live"
_MOST_UNDATED = 0.2


def _share(records: Records, test: pl.Expr) -> float:
    count = pl.col("records")
    return float(records.counts.select(count.filter(test).sum() / count.sum()).item() or 0)


def birth_files(files: list[Records], told: str | None, log: Log) -> list[Records]:
    """--records births speaks of the files that could be births: in those, most are unaffected."""
    if told != "births":
        return []
    likely = [
        records for records in files if _share(records, (pl.col("findings") > 0) | ~_IS_LIVE) < 0.3
    ]
    births = likely or [records for records in files if _share(records, _IS_LIVE) > 0]
    for records in files:
        if records not in births:
            log.remark(
                records.table.grid.place, "These records are read as cases, not as all births."
            )
    return births


def _names_and_titles(records: Records) -> list[Terms]:
    table, file = records.table, PurePath(records.file).name.split(".")[0]
    return [terms(table.grid.place.sheet or ""), title_terms(table), terms(file)]


def _titled_condition(records: Records) -> str | None:
    for found in _names_and_titles(records):
        if named := [name for name in CONDITIONS if found.has(name)]:
            if len(named) > 1 and records.table.choices.records is None:
                problem = (
                    "The name or title gives several conditions, and no column tells them apart."
                )
                remedy = (
                    "Name that column, as in --column diagnosis=HEADING. If all are cases of the "
                    "one --condition, add --records cases."
                )
                raise refusal(records.table.grid.place, problem, remedy)
            return named[0] if len(named) == 1 else None
    return None


def _titled_outcome(records: Records) -> str | None:
    """From `Terminations 2020`, but not from `Cases, excluding terminations`."""
    for found in _names_and_titles(records):
        if named := [name for name in ("live", "still", "termination") if found.has(name)]:
            more = any(map(str.isalpha, found.rest)) or (found.has("births") and named != ["live"])
            return named[0] if len(named) == 1 and not more else None
    return None


def _with_what_titles_say(records: Records, condition: str, log: Log) -> pl.DataFrame:
    """Case records may have no column for a diagnosis or an outcome that they all share."""
    counts, place, fields = records.counts, records.table.grid.place, records.fields
    has_outcomes = bool(fields.outcome or fields.marks)
    if not records.has_diagnoses:
        if not has_outcomes and records.table.choices.records is None:
            problem = "Each row seems to be one pregnancy, but nothing says whether it is a case."
            raise refusal(place, problem, "Add --records cases or --records births.")
        condition = _titled_condition(records) or condition
        counts = counts.with_columns(findings=pl.lit(BITS[condition], pl.Int32))
        log.remark(
            place,
            f"There is no diagnosis column, so every record is a case of {CONDITIONS[condition]}.",
        )
    if has_outcomes:
        return counts
    outcome = _titled_outcome(records)
    if outcome in (None, "live"):
        if outcome is None:
            log.caveat(records.file, NO_OUTCOMES)
        return counts
    name = next(name for name, ours in OUTCOME_NAMES.items() if ours == outcome)
    log.remark(place, f"There is no outcome column. By its name or title, each record is a {name}.")
    return counts.with_columns(outcome=pl.lit(outcome))


def kept_records(records: Records, are_births: bool, condition: str, log: Log) -> pl.DataFrame:
    """The records that count, with `findings` set for those that are cases without a code."""
    counts, place = records.counts, records.table.grid.place
    if not are_births:
        counts = _with_what_titles_say(records, condition, log)
    if not records.fields.gestation and (counts["outcome"] == "termination").any():
        log.remark(
            place,
            "No column gives the length of pregnancy, so terminations are of unknown timing. If "
            "one does, add --column gestation_weeks=HEADING.",
        )
    undated = pl.col("year_from").is_null() & pl.col("year_from").is_not_null().any()
    if _share(records, undated) > _MOST_UNDATED and counts.filter(undated)["records"].sum() > 2:
        at = records.table.at(
            counts.filter(undated)["row"][0], records.fields.year or records.fields.dates[0]
        )
        raise refusal(at, "This record and many others have no year or date.", "Fill them in.")
    unwanted = ~_IS_CASE & pl.lit(not are_births)
    reasons = {
        "with a diagnosis that is uncertain, or too short to tell trisomy 18 from 13": unwanted
        & (pl.col("findings") & UNSURE > 0),
        "with no diagnosis of trisomy 21, 18 or 13": unwanted,
        "with no year": undated,
        "that ended in miscarriage": pl.col("outcome") == "miscarriage",
        "of unknown outcome": pl.col("outcome") == "unknown",
        "neither born alive nor a case": ~_IS_CASE & ~_IS_LIVE,
    }
    counts = counts.with_columns(
        reason=pl.coalesce(pl.when(test).then(pl.lit(why)) for why, test in reasons.items())
    )
    left_out = dict(
        counts.drop_nulls("reason").group_by("reason").agg(pl.col("records").sum()).rows()
    )
    if left_out:
        found = [why for why in reasons if why in left_out]
        total = counted(float(counts["records"].sum()), "record")
        numbers = listed((f"{amount(left_out[why])} {why}" for why in found), most=9)
        text = f"{place}: {amount(sum(left_out.values()))} of {total} left out: {numbers}."
        if (
            not are_births
            and records.table.choices.records is None
            and _share(records, pl.col("findings") == 0) > 0.8
        ):
            text += " If every row is a birth, add --records births."
        log.note(Note(text, f"{place}: records were left out: those {listed(found, most=9)}."))
    return counts


def note_repeated_identifiers(files: list[Records], log: Log) -> None:
    """Twins may share an identifier, so repeats are counted and reported, by row."""
    found = [
        (n, records.identifiers)
        for n, records in enumerate(files)
        if records.identifiers is not None
    ]
    if not found:
        return
    rows = pl.concat(frame.with_columns(file=pl.lit(n, pl.UInt16)) for n, frame in found)
    ordered = rows["id"].sort()
    twice = ordered.filter(ordered == ordered.shift())
    if twice.is_empty():
        return
    rows = rows.filter(pl.col("id").is_in(twice.implode()))
    for (n,), repeats in rows.filter(~pl.col("id").is_first_distinct()).group_by(
        "file", maintain_order=True
    ):
        records, repeat = files[n], repeats.row(0, named=True)
        first = rows.filter(id=repeat["id"]).row(0, named=True)
        place, earlier = (
            records.table.at(column=records.fields.identifier),
            files[first["file"]].table.at(first["row"]),
        )
        text = (
            f"{place}: a repeated identifier in {counted(repeats.height, 'record')}, in row "
            f"{listed(repeats['row'].head(1000))}; the first repeats {earlier}. All are counted: "
            "remove any duplicates."
        )
        log.note(text)
        log.caveat(records.file, "Some records repeat an identifier, and each was counted.")
