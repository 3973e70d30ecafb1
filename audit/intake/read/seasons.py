"""Warns where dates leave an end of their years emptier than chance allows."""

from __future__ import annotations

import calendar
import math
from collections.abc import Iterator, Mapping

import polars as pl

from audit.caveats import PART_OF_A_YEAR
from audit.intake.cells.spans import numbered_months
from audit.intake.entries import ALL_MEASURES, TOTAL, Piece
from audit.intake.findings import Caveat, Finding, Remark
from audit.intake.plan.model import TablePlan

_CHANCE = 0.001
# Thin months are sought at eleven places, and seasons alone never halve a count.
_CHANCE_WHEN_THIN = _CHANCE / 22
_THIN = 0.5

Months = Mapping[int, float]  # a count for each month, numbered from January of the year 0


def empty_ends(
    plans: list[TablePlan], by_registry: Mapping[str | None, Months]
) -> Iterator[Finding]:
    if any("whole-year" in plan.confirmed for plan in plans):
        return
    for registry, months in by_registry.items():
        for words in _ends(months):
            yield from (Caveat(plan.place.file, PART_OF_A_YEAR) for plan in plans)
            yield Remark(
                plans[0].place,
                f"{registry or 'It'} has {words}, which is hardly chance. "
                "Select whole years with --years; if these are whole, add --confirm whole-year.",
            )


def _ends(months: Months) -> Iterator[str]:
    start, stop = min(months) // 12 * 12, max(months) // 12 * 12 + 12
    for side, order in (("before", range(start, stop)), ("after", range(stop - 1, start - 1, -1))):
        counts = [months.get(month, 0) for month in order]
        if length := _thin_stretch(counts):
            year, month = divmod(order[length], 12)
            how_many = "few" if sum(counts[:length]) else "none"
            yield f"{how_many} dated {side} {calendar.month_name[month + 1]} {year}"


def _thin_stretch(counts: list[float]) -> int | None:
    """How many months at the start of `counts` have too few to be chance."""
    total, chances = round(sum(counts)), {}
    for length in range(1, 12):
        share, found = length / len(counts), round(sum(counts[:length]))
        if found < _THIN * share * total:
            chance = _log_binomial_tail(found, total, share)
            if chance < math.log(_CHANCE_WHEN_THIN if found else _CHANCE):
                chances[length] = chance
    return min(chances, key=chances.__getitem__, default=None)


def _log_binomial_tail(found: int, total: int, share: float) -> float:
    """Of `found` or fewer. Below half the mean, each term is at most half the one after it."""
    ways = math.lgamma(total + 1) - math.lgamma(found + 1) - math.lgamma(total - found + 1)
    last = ways + found * math.log(share) + (total - found) * math.log1p(-share)
    return last + math.log(2) if found else last


def months_in_parts(plan: TablePlan, pieces: list[Piece]) -> Iterator[Finding]:
    """The same for a table whose parts are months or quarters, and that gives no total."""
    for key in {part.key for _, origin in pieces for part in origin.parts}:
        rows = pl.concat([frame for frame, _ in pieces], how="diagonal")
        spans = {
            label: numbered_months(key.removeprefix("part "), label)
            for label in rows[key].unique().drop_nulls()
        }
        if TOTAL in spans or 2 * sum(map(bool, spans.values())) <= len(spans):
            continue
        count = pl.sum_horizontal(pl.col(set(ALL_MEASURES) & set(rows.columns)).clip(0)).sum()
        dated = rows.filter(pl.col("year_from").fill_null(0) >= 0)
        by_registry: dict[str | None, dict[int, float]] = {}
        for registry, year, label, n in (
            dated.group_by("registry", "year_from", key).agg(n=count).rows()
        ):
            span = spans.get(label) or ()
            for month in span if n else ():
                months, at = by_registry.setdefault(registry, {}), (year or 0) * 12 + month - 1
                months[at] = months.get(at, 0) + n / len(span)
        yield from empty_ends([plan], by_registry)
