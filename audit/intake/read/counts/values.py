"""Reads the numbers of one column."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import polars as pl

from audit.errors import Fault
from audit.intake.cells.numbers import HIDDEN, LARGEST, NumberColumn, is_number
from audit.intake.findings import Finding, answer, confirming, one_for_all
from audit.intake.grids.grid import NO_VALUE, is_error
from audit.intake.log import quoted
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.vocabulary import clean, squash
from audit.questions import Question

_DASH = r"^\s*[-–—]{1,2}\s*$"
_MARKS_OF_HIDING = ("##", "###", "####")


def read_values(
    plan: TablePlan, column: ColumnPlan, measure: str, rows: pl.DataFrame, totals: pl.Series
) -> tuple[pl.Series, list[Finding]]:
    """A cell that is no count has a fault, and is `HIDDEN`. `totals` are rows that add nothing."""
    texts = rows[column.letter]
    numbers = NumberColumn.of(texts, percentages=measure == "reduction")
    # Where the mark is in doubt, the plan has asked.
    values = numbers.values(column.decimal or "point")
    found: list[Finding] = []
    if numbers.odd:
        failed = texts.is_in([text for text in numbers.odd if is_error(text)]).fill_null(False)
        bad = rows.filter(values.is_null() & ~failed)
        found += _not_counts(plan, column, bad)
        found += _error_cells(plan, column, rows.filter(~totals), failed.filter(~totals))
        values = values.set(failed, HIDDEN).fill_null(HIDDEN)
    if plan.dash_hides:
        values = values.set(texts.str.contains(_DASH).fill_null(False), HIDDEN)
    if column.unit == "percent":
        values = values.zip_with(values < 0, values / 100)
    if measure == "reduction":
        wording = "is not a share from 0 to 1.", "Write 35% as 0.35."
        found += _faults(plan, column, rows.filter(values > 1), *wording)
    return values, found


def _faults(
    plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame, problem: str, remedy: str
) -> Iterator[Finding]:
    def describe(row: dict[str, Any]) -> Fault:
        return Fault(plan.at(row["row"], column), f"{quoted(row[column.letter])} {problem}", remedy)

    return one_for_all(rows, describe)


def _not_counts(plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame) -> Iterator[Finding]:
    kinds: dict[tuple[str, str], list[str]] = {}
    for text in rows[column.letter].unique():
        kinds.setdefault(_wording(clean(text)), []).append(text)
    for wording, texts in kinds.items():
        yield from _faults(plan, column, rows.filter(pl.col(column.letter).is_in(texts)), *wording)


def _wording(text: str) -> tuple[str, str]:
    if text[:1] in "-−" and is_number(text):
        return "is negative.", "Correct it, or write .. if it is not known."
    if text.isdecimal():
        return f"is above {LARGEST:,.0f}.", "Correct it."
    if text.endswith("%"):
        return "is a percentage, not a count.", "Supply the count."
    return "is not a number.", "Write a count, or .. if it is not known."


def _error_cells(
    plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame, failed: pl.Series
) -> Iterator[Finding]:
    """People write #N/A or ## for a count that they lack, so among counts it is merely missing."""
    texts = rows[column.letter].filter(failed)
    distinct = texts.str.strip_chars().unique()
    are_marks = all(text in _MARKS_OF_HIDING for text in distinct)
    meant = are_marks or (all(squash(text) == "na" for text in distinct) and not failed.all())
    if not meant and "missing" not in plan.confirmed:
        yield from error_cells(plan, column, rows.filter(failed))


def error_cells(plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame) -> Iterator[Finding]:
    def describe(row: dict[str, Any]) -> Question:
        text = clean(row[column.letter])
        problem, otherwise = f"This is the error cell {text}.", "Otherwise mend its formula."
        if text == NO_VALUE:
            problem = "This formula has no stored value."
            otherwise = "Otherwise open the workbook in a spreadsheet, and save it again."
        elif not text.strip("#"):
            otherwise = "Otherwise widen the column in the spreadsheet, and save it again."
        missing = answer("To read it as missing", confirming("missing", plan.scope))
        return Question(plan.at(row["row"], column), problem, (missing,), otherwise, "missing")

    return one_for_all(rows, describe)
