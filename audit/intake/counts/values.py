"""Reads the numbers of one table, once its columns have settled the decimal mark."""

from __future__ import annotations

from typing import Any

import polars as pl

from audit.errors import Fault
from audit.intake.cells.numbers import LARGEST, NumberColumn, is_number, readings
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import clean

_FRACTIONAL = ("observed", "expected", "reduction")

Wanted = tuple[Column, str, pl.DataFrame]


def read_values(table: Table, wanted: list[Wanted], exported: bool) -> list[pl.Series]:
    """The numbers in each column and rows wanted for a measure. Logs the cells that are none."""
    parsed = [
        NumberColumn.of(rows[column.letter], percentages=measure == "reduction")
        for column, measure, rows in wanted
    ]
    shared = _only(set().union(*(numbers.marks for numbers in parsed)))
    pattern = _only(
        {numbers.mark_from_pattern() for numbers in parsed if numbers.doubtful} - {None}
    )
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
        if measure == "reduction":
            table.log.faults_at(rows.filter(values > 1), _Cell(table, column).above_one)
        columns.append(values)
    return columns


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
