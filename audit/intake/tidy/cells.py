"""Entries as single cells, for those that need totals, parts, gaps or repeats settled.

A cell is `known` plus a number of `hidden` cells. It points at a hidden one if it has any.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import polars as pl

from audit.ages import age_text
from audit.dataset import OUTCOMES, PERIOD
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.cells.numbers import BLANK
from audit.intake.entries import KEYS, TOTAL, Entries
from audit.intake.tidy.log import Log
from audit.names import UNNAMED_REGISTRY
from audit.questions import option_text
from audit.years import period_text

CELL_KEYS = [*KEYS, "measure"]
CELL_COLUMNS = [*CELL_KEYS, "known", "hidden", "origin", "row"]
# Published parts are often rounded to two decimals.
TOLERANCE = 0.05

Cell = dict[str, Any]


def to_cells(rows: pl.DataFrame, measures: list[str], entries: Entries) -> pl.DataFrame:
    """A column that is blank for a whole registry and period was not reported, and is dropped."""
    index = [name for name in rows.columns if name not in measures]
    cells = rows.unpivot(measures, index=index, variable_name="measure").drop_nulls("value")
    blank = pl.col("value") == BLANK
    if cells.select(blank.any()).item():
        cells = cells.with_columns(table=entries.of_origin("table"))
        unreported = blank.all().over(*PERIOD, "condition", "measure", "table")
        unreported &= ~_has_filled_twin()
        # Nobody lists a count of unknown age, or a total, that they do not have.
        optional = pl.col("age_from").is_null() | (
            (pl.col("age_from") == ALL) & entries.of_origin("has_ages")
        )
        cells = cells.filter(~unreported, ~(blank & optional)).drop("table")
    value = pl.col("value")
    return cells.with_columns(known=value.clip(0), hidden=(value < 0).cast(pl.Int32)).drop("value")


def _has_filled_twin() -> pl.Expr:
    """Who counts early terminations counts late ones, so a blank there is missing."""
    timed = pl.col("measure").is_in(["terminations_early", "terminations_late"])
    return timed & (timed & (pl.col("value") > 0)).any().over(*PERIOD, "condition", "table")


def summed(cells: pl.DataFrame, keys: Iterable[str], *more: pl.Expr) -> pl.DataFrame:
    return (
        cells.sort("hidden", descending=True, maintain_order=True)
        .group_by(list(keys), maintain_order=True)
        .agg(pl.col("known", "hidden").sum(), pl.col("origin", "row").first(), *more)
    )


def differs(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    return (one - other).abs() > TOLERANCE


def describe(cell: Cell) -> str:
    """`Wales, 2020, age 35`, leaving out what the table does not have."""
    words = [] if cell.get("registry") in (None, UNNAMED_REGISTRY, TOTAL) else [cell["registry"]]
    if cell.get("year_from") not in (None, ALL):
        words.append(period_text(cell["year_from"], cell["year_to"]))
    if cell.get("age_from", ALL) != ALL:
        words.append(f"age {age_text(cell['age_from'], cell['age_to'])}")
    return ", ".join(words) or "the whole table"


def measure_name(cell: Cell) -> str:
    return str(cell["measure"]).removeprefix("summary ")


def choose_one(entries: Entries, one: int, other: int) -> str:
    """The remedy where two tables give the same counts differently."""
    first, second = entries.origins[one].place, entries.origins[other].place
    if first.file == second.file and first.sheet != second.sheet:
        return (
            f"Choose one sheet, as in {option_text('sheet', str(first.sheet))}. If each sheet is a "
            "registry, add --column registry=sheet; to add them up, --column part=sheet."
        )
    return "Keep one of the two, or give each its own year or registry."


def without_repeats(
    cells: pl.DataFrame, keys: list[str], entries: Entries, log: Log
) -> pl.DataFrame:
    """A table may not give a cell twice. Two tables may, if they agree."""
    repeated = pl.len().over(keys) > 1
    again = cells.filter(repeated)
    if again.is_empty():
        return cells
    again = again.with_columns(table=entries.of_origin("table")).sort("hidden", "origin", "row")
    again = again.with_columns(
        pl.col("origin", "row", "known").first().over(keys).name.prefix("first_"),
        is_first=pl.int_range(pl.len()).over(keys) == 0,
        earlier_row=pl.col("row").first().over(*keys, "table"),
        in_table=pl.int_range(pl.len()).over(*keys, "table") > 0,
    )
    # Births are the same whatever the condition, so each condition's rows may repeat them.
    shared_births = ~pl.col("measure").is_in([*OUTCOMES]) & pl.lit("condition" not in keys)
    twice = again.filter("in_table", ~shared_births).unique(
        ["table", "row"], keep="first", maintain_order=True
    )

    def repeat(cell: Cell) -> Fault:
        place = entries.place(cell["origin"], cell["row"], cell["measure"])
        problem = (
            f"This repeats row {cell['earlier_row']}: both give {measure_name(cell)} for "
            f"{describe(cell)}."
        )
        return Fault(place, problem, "Remove one, or add the column that tells them apart.")

    def conflict(cell: Cell) -> Fault:
        other = entries.place(cell["first_origin"], cell["first_row"], cell["measure"])
        return Fault(
            entries.place(cell["origin"], cell["row"], cell["measure"]),
            f"This gives {cell['known']:,.10g} {measure_name(cell)} for {describe(cell)}, but "
            f"{other} gives {cell['first_known']:,.10g}.",
            choose_one(entries, cell["first_origin"], cell["origin"]),
        )

    log.faults_at(twice, repeat)
    unequal = (pl.col("hidden") == 0) & ((pl.col("known") - pl.col("first_known")).abs() > 1e-9)
    log.faults_at(again.filter(unequal, ~pl.col("in_table") | shared_births), conflict)
    for origin in again.filter(~pl.col("is_first"), ~pl.col("in_table"))["origin"].unique().sort():
        log.remark(
            entries.origins[origin].place, "Counts that another table gives too are counted once."
        )
    return pl.concat([cells.filter(~repeated), again.filter("is_first").select(cells.columns)])
