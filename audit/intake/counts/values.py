"""Reads the numbers of one table, once its columns have settled the decimal mark."""

from __future__ import annotations

import re
from typing import Any

import polars as pl

from audit.dataset import OUTCOMES
from audit.errors import Fault
from audit.intake.cells.numbers import HIDDEN, LARGEST, NumberColumn, is_number, readings
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import clean, terms
from audit.parallel import mapped

_FRACTIONAL = ("observed", "expected", "reduction")
_DASH = r"^\s*[-–—]{1,2}\s*$"
# A dash is nil, unless a key says otherwise.
_DASH_HIDES = re.compile(
    r"""(?i)(^|[:;,] ?)["'(]?([-–—]{1,2}|(a )?dash(es)?)["')]? ?"""
    r"(=|:|denotes?|indicates?|means?)? ?(a |data |counts? |values? )*"
    r"(suppress|confidential|withheld|not available\W*$)"
)

Wanted = tuple[Column, str, pl.DataFrame]


def read_values(table: Table, wanted: list[Wanted], exported: bool) -> list[pl.Series]:
    """The numbers in each column and rows wanted for a measure. Logs the cells that are none."""
    parsed = mapped(_parsed, wanted, max((rows.height for *_, rows in wanted), default=0))
    shared = _only(set().union(*(numbers.marks for numbers in parsed)))
    pattern = _only(
        {numbers.mark_from_pattern() for numbers in parsed if numbers.doubtful} - {None}
    )
    dash_hides = any(map(_DASH_HIDES.search, (*table.footnotes, *table.titles)))
    columns = []
    for (column, measure, rows), numbers in zip(wanted, parsed, strict=True):
        mark = "point" if exported or column.letter in table.grid.numeric else table.choices.decimal
        if numbers.doubtful and not mark and len(numbers.marks) < 2:
            mark = (
                _only(numbers.marks)
                or _mark_by_format(table, measure, numbers)
                or shared
                or pattern
            )
        values = numbers.values(mark)
        if values.has_nulls():
            _log_faults(table, column, rows.filter(values.is_null()), numbers)
        if dash_hides:
            values = values.set(rows[column.letter].str.contains(_DASH).fill_null(False), HIDDEN)
        if measure == "reduction":
            if terms(column.heading).has("ratio") and _are_per_cent(column, rows):
                values = values.zip_with(values < 0, values / 100)
            table.log.faults_at(rows.filter(values > 1), _Cell(table, column).above_one)
        columns.append(values)
    return columns


def _parsed(wanted: Wanted) -> NumberColumn:
    column, measure, rows = wanted
    return NumberColumn.of(rows[column.letter], percentages=measure == "reduction")


def _are_per_cent(column: Column, rows: pl.DataFrame) -> bool:
    """Under `Reduction (%)`. A spreadsheet stores 35% as 0.35, so some value must be above 1."""
    texts = [clean(text) for text in rows[column.letter].drop_nulls()]
    plain = not any(text.endswith("%") for text in texts)
    return plain and any(min(readings(text).values(), default=0) > 1 for text in texts)


def _only(marks: set[Any]) -> str | None:
    return str(next(iter(marks))) if len(marks) == 1 else None


def _mark_by_format(table: Table, measure: str, numbers: NumberColumn) -> str | None:
    """A file that has commas between its cells does not use them as decimal marks too."""
    if all("," in text for text in numbers.doubtful):
        return (
            "point"
            if table.grid.delimiter == ","
            else "comma"
            if measure in _FRACTIONAL and table.grid.delimiter == ";"
            else None
        )
    if measure in OUTCOMES and table.grid.delimiter in (",", None):
        return "point"  # cases do not come by the thousand
    return "point" if measure in _FRACTIONAL and table.grid.delimiter != ";" else None


def _log_faults(table: Table, column: Column, rows: pl.DataFrame, numbers: NumberColumn) -> None:
    cell = _Cell(table, column)
    in_doubt = pl.col(column.letter).is_in(numbers.doubtful)
    table.log.faults_at(rows.filter(in_doubt).head(1), cell.in_doubt)
    table.log.faults_at(rows.filter(~in_doubt), cell.not_a_count)


class _Cell:
    """The wording of each fault that a number can have."""

    def __init__(self, table: Table, column: Column) -> None:
        self.table, self.column = table, column

    def _fault(self, row: dict[str, Any], problem: str, remedy: str) -> Fault:
        text = quoted(row[self.column.letter])
        return Fault(self.table.at(row["row"], self.column), f"{text} {problem}", remedy)

    def in_doubt(self, row: dict[str, Any]) -> Fault:
        values = readings(clean(row[self.column.letter]))
        options = (f"--decimal {mark} for {value:g}" for mark, value in values.items())
        problem = "could have a thousands separator or a decimal mark."
        return self._fault(row, problem, f"Add {', or '.join(options)}.")

    def above_one(self, row: dict[str, Any]) -> Fault:
        return self._fault(row, "is not a share from 0 to 1.", "Write 35% as 0.35.")

    def not_a_count(self, row: dict[str, Any]) -> Fault:
        text = clean(row[self.column.letter])
        if text[:1] in "-−" and is_number(text):
            return self._fault(row, "is negative.", "Correct it, or write .. if it is not known.")
        if text.isdecimal():
            return self._fault(row, f"is above {LARGEST:,.0f}.", "Correct it.")
        return self._fault(row, "is not a number.", "Write a count, or .. if it is not known.")
