"""Refuses numbers that are rates, or are counted in thousands."""

from __future__ import annotations

import polars as pl

from audit.intake.counts.cells import Cells
from audit.intake.counts.context import measure_told
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.log import quoted
from audit.intake.vocabulary import terms

_HIGHEST_RATE = 400  # births per 1,000 women of one age
_LONGEST_UNIT_NOTE = 50


def refuse_scaled(table: Table, values: dict[Cells, pl.Series]) -> None:
    scalable = [
        cells
        for cells in values
        if cells.measure in ("births", "population") and not cells.series.column.chosen
    ]
    if measure_told(table) or not scalable:
        return
    notes = [text for text in table.footnotes if len(text) < _LONGEST_UNIT_NOTE]
    said = [text for text in notes if _says_thousands(text)]
    clues = [quoted(text) for text in said] + ["the title"] * title_terms(table).has("thousands")
    clues += [
        quoted(column.name)
        for column in table.having("multiplier")
        if "0" not in column.variety and any(map(str.isdecimal, column.variety))
    ]
    if clues:
        raise table.refuse(
            f"Going by {clues[0]}, these are in thousands or more.",
            f"If they are plain counts after all, add --measure {scalable[0].measure}.",
            scalable[0].series.column,
        )


def refuse_thousands_read_as_decimals(table: Table, values: dict[Cells, pl.Series]) -> None:
    """A spreadsheet that is given 1.500 and 950 births may keep 1.5 and 950."""
    births = {cells: numbers for cells, numbers in values.items() if cells.measure == "births"}
    if not births or table.choices.decimal:
        return
    numbers = pl.concat(births.values())
    if not (numbers < 1_000).all():
        return
    whole, broken = (numbers.filter((numbers % 1 == 0) == is_whole) for is_whole in (True, False))
    decimals = {len(f"{number:.6f}".rstrip("0").partition(".")[2]) for number in broken.unique()}
    if len(broken) < 3 or max(decimals) != 3 or not (whole >= 100).any():
        return
    if broken.is_between(1, max(whole)).all():
        raise table.refuse(
            "Only the small numbers have decimals, as if thousands such as 1.500 had become 1.5.",
            "Take the table again from its source, or if they are fractions add --decimal point.",
            next(iter(births)).series.column,
        )


def _says_thousands(note: str) -> bool:
    found = terms(note)
    return found.has("thousands") and not found.has("ratio") and "nearest" not in found.rest


def refuse_rates(table: Table, values: dict[Cells, pl.Series]) -> None:
    """Fractions under a title that speaks of rates, or that are all small, are seldom births."""
    title = title_terms(table)
    births = {
        c: v for c, v in values.items() if c.measure == "births" and not c.series.column.chosen
    }
    if measure_told(table) or not births:
        return
    problem, column = None, next(iter(births)).series.column
    if title.has("ratio") and any((numbers % 1 != 0).any() for numbers in births.values()):
        problem = "Going by the title, these are rates or means."
    elif unnamed := [numbers for cells, numbers in births.items() if not cells.terms.has("births")]:
        numbers = pl.concat(unnamed).to_frame("n").filter(pl.col("n") > 0)
        small, fractional = pl.max("n") < _HIGHEST_RATE, (pl.col("n") % 1 != 0).mean() > 0.5
        if numbers.select(small & fractional).item():
            problem = "These small fractions look like rates, shares or thousands."
    if problem:
        raise table.refuse(
            problem, "If they are plain counts after all, add --measure births.", column
        )
