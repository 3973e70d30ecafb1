"""Which of a table's records count, and why the others are left out."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.caveats import UNKNOWN_OUTCOMES, UNREAD_DIAGNOSES
from audit.errors import Fault
from audit.intake.findings import MOST_UNKNOWN, Caveat, Finding, Remark, Skipped
from audit.intake.read.records.reader import Records
from audit.text import amount, counted, listed

IS_CASE = pl.col("conditions").list.len() > 0
NOT_UNDERSTOOD = "with a diagnosis that could not be understood"

_HAS_SEVERAL = pl.col("conditions").list.len() > 1
_IS_LIVE = pl.col("outcome") == "live"
_UNDATED = pl.col("year_from").is_null() & pl.col("year_from").is_not_null().any()
_MOST_UNDATED = 0.2
_MOST_UNREAD = 0.1
_MANY_OTHERS = 10


def with_reasons(records: Records) -> pl.DataFrame:
    """The counts with a `reason` for those that are left out."""
    unwanted = ~IS_CASE & pl.lit(records.plan.kind == "cases")
    doubted, unread = unwanted & pl.col("doubted"), unwanted & pl.col("unread") & ~pl.col("other")
    if register := records.plan.conditions:
        reasons = {
            "with a diagnosis that is uncertain": doubted,
            "with only minor anomalies": pl.col("minor") & (unwanted | ~_IS_LIVE),
            NOT_UNDERSTOOD: unread,
            f"with no diagnosis in the list {register.name}": unwanted,
        }
    else:
        reasons = {
            "with a diagnosis that is uncertain, or too short to tell trisomy 18 from 13": doubted,
            NOT_UNDERSTOOD: unread,
            "with no diagnosis of trisomy 21, 18 or 13": unwanted,
        }
    reasons |= {
        "with no year": _UNDATED,
        "that ended in miscarriage": pl.col("outcome") == "miscarriage",
        "of unknown outcome": pl.col("outcome") == "unknown",
        "neither born alive nor a case": ~IS_CASE & ~_IS_LIVE,
    }
    reason = pl.coalesce(pl.when(test).then(pl.lit(why)) for why, test in reasons.items())
    return records.counts.with_columns(reason=reason.cast(pl.Enum(list(reasons))))


def _records(counts: pl.DataFrame, test: pl.Expr) -> float:
    return float(counts.filter(test)["records"].sum())


def account_of(records: Records, counts: pl.DataFrame) -> Iterator[Finding]:
    plan, total = records.plan, float(counts["records"].sum())
    timed = plan.one("gestation_weeks") or plan.sources_alone
    if not timed and (counts["outcome"] == "termination").any():
        yield Remark(
            plan.place,
            "No column gives the length of pregnancy, so terminations are of unknown timing. If "
            "one does, add --column gestation_weeks=HEADING.",
        )
    if _records(counts, _UNDATED) > max(2, _MOST_UNDATED * total):
        at = plan.at(counts.filter(_UNDATED)["row"][0], plan.one("year") or plan.one("date"))
        yield Fault(at, "This record and many others have no year or date.", "Fill them in.")
    left_out = (
        counts.drop_nulls("reason")
        .group_by("reason")
        .agg(pl.col("records").sum(), pl.col("row").min())
        .sort("reason")
    )
    yield from (Skipped(plan.at(row), f"records {why}", int(n)) for why, n, row in left_out.rows())
    if left_out.height:
        numbers = listed((f"{amount(n)} {why}" for why, n, _ in left_out.rows()), most=9)
        some = amount(float(left_out["records"].sum()))
        text = f"{plan.place}: {some} of {counted(total, 'record')} left out: {numbers}."
        plain = ~IS_CASE & ~pl.any_horizontal("doubted", "other", "unread")
        if plan.kind == "cases" and _records(counts, plain) > 0.8 * total:
            text += " If every row is a birth, add --records births."
        yield text
    unknown = _records(counts, IS_CASE & (pl.col("outcome") == "unknown"))
    if unknown > MOST_UNKNOWN * _records(counts, IS_CASE) and not plan.sources_alone:
        yield Caveat(records.file, UNKNOWN_OUTCOMES)
    others = _records(counts, ~IS_CASE & pl.col("other"))
    if not plan.conditions and others >= max(_MANY_OTHERS, _records(counts, IS_CASE)):
        yield Remark(
            plan.place,
            "Many records have other anomalies, which are not counted. If the file registers them "
            "all, add --conditions eurocat or --conditions nbdpn.",
        )
    if double := _records(counts, _HAS_SEVERAL):
        first = counts.filter(_HAS_SEVERAL)["row"].min()
        yield (
            f"{plan.place}: {counted(double, 'record')} with more than one trisomy, counted under "
            f"each. That is very rare, so check row {first!s}."
        )
    if plan.conditions and plan.kind == "births" and (minor := _records(counts, pl.col("minor"))):
        yield f"{plan.place}: {counted(minor, 'birth')} with only minor anomalies, so no case."
    unread = _records(counts, ~IS_CASE & pl.col("unread") & ~pl.col("other") & ~pl.col("doubted"))
    if unread and plan.kind == "births":
        yield f"{plan.place}: {counted(unread, 'birth')} {NOT_UNDERSTOOD}, counted as no case."
    if (
        unread > _MOST_UNREAD * _records(counts, IS_CASE)
        and "other-diagnoses" not in plan.confirmed
    ):
        yield Caveat(records.file, UNREAD_DIAGNOSES)
