"""Leaves one count for each year and registry: totals over them are only checked."""

from __future__ import annotations

import polars as pl

from audit.dataset import PERIOD
from audit.intake.cells.ages import ALL
from audit.intake.entries import TOTAL, Entries
from audit.intake.findings import answer, leaving_out
from audit.intake.tidy.bands import GROUP, overlapping
from audit.intake.tidy.cells import TOLERANCE, Cell, differs, summed
from audit.intake.tidy.log import Log
from audit.intake.tidy.mismatches import note_mismatches
from audit.questions import Question
from audit.years import period_text

_SERIES = ["registry", "condition", "measure"]


def without_grand_totals(cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    """Totals over the years, then over the registries. Each is compared over all ages."""
    over_years = pl.col("year_from").eq_missing(ALL)
    only_totals = over_years.all().over(_SERIES)
    if cells.select(over_years.any()).item():
        years = pl.when(~only_totals).then(pl.col("year_from", "year_to"))
        cells = cells.with_columns(years)
    for is_total, keys, what in (
        (over_years, _SERIES, "the sum of the years"),
        (pl.col("registry") == TOTAL, GROUP[1:], "the sum of the registries"),
    ):
        totals, cells = cells.filter(is_total), cells.filter(~is_total)
        if totals.is_empty():
            continue
        sums = summed(cells, keys).select(*keys, added="known", added_hidden="hidden")
        compared = summed(totals, keys).join(sums, on=keys, nulls_equal=True)
        off = compared.filter(differs(pl.col("known"), pl.col("added")), hidden=0, added_hidden=0)
        note_mismatches(off.iter_rows(named=True), what, "The totals are not used.", entries, log)
    return cells


def without_nested_periods(cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    """A period beside all of its own years is their total. Any other overlap is a fault."""
    if not (cells["year_from"] != cells["year_to"]).any():
        return cells
    periods = summed(cells.drop_nulls("year_from"), GROUP).sort("year_from")
    nested = periods.filter(overlapping("year_from", "year_to", _SERIES).any().over(_SERIES))
    totals: list[Cell] = []
    overlaps: dict[tuple[int, ...], tuple[Cell, Cell]] = {}
    for series in nested.sort(pl.col("year_to") - pl.col("year_from")).partition_by(_SERIES):
        kept: list[Cell] = []
        for period in series.iter_rows(named=True):
            met = [other for other in kept if _years(other) & _years(period)]
            if not met:
                kept.append(period)
            elif set().union(*map(_years, met)) == _years(period):
                hidden = any(cell["hidden"] for cell in [period, *met])
                added = period["known"] if hidden else sum(other["known"] for other in met)
                totals.append({**period, "added": added})
            else:
                years = (cell[end] for cell in (period, met[0]) for end in ("year_from", "year_to"))
                overlaps.setdefault(tuple(years), (period, met[0]))
    for period, other in overlaps.values():
        _refuse(period, other, entries, log)
    off = [total for total in totals if abs(total["known"] - total["added"]) > TOLERANCE]
    note_mismatches(off, "the years inside them", "The single years are used.", entries, log)
    dropped = pl.DataFrame(totals, schema=periods.schema)
    return cells.join(dropped, on=[*PERIOD, "condition", "measure"], how="anti", nulls_equal=True)


def _years(cell: Cell) -> set[int]:
    return set(range(cell["year_from"], cell["year_to"] + 1))


def _refuse(period: Cell, other: Cell, entries: Entries, log: Log) -> None:
    place, there = (
        entries.origins[c["origin"]].place._replace(row=c["row"]) for c in (period, other)
    )
    spans = [period_text(cell["year_from"], cell["year_to"]) for cell in (period, other)]
    log.append(
        Question(
            place._replace(column=entries.origins[period["origin"]].columns.get("year")),
            f"The period {spans[0]} overlaps {spans[1]} in {there}.",
            tuple(answer(f"To leave out {span}", leaving_out("year", span)) for span in spans),
            "Or give each year once.",
        )
    )
