"""Tells the rows among records that are none: empty ones, headings again, totals and notes."""

from __future__ import annotations

import polars as pl

from audit.intake.cells.ages import read_age
from audit.intake.cells.periods import read_period
from audit.intake.cells.standing import standing_of_title
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.table import is_remark
from audit.intake.plan.model import TablePlan
from audit.intake.plan.roles import UNREAD
from audit.intake.vocabulary import is_total

_MOST_CELLS_IN_A_NOTE = 2
_WORDS_IN_A_NAME = 3


def not_records(plan: TablePlan, rows: pl.DataFrame) -> tuple[list[int], list[Line]]:
    """The rows that are empty or repeat the headings, and the lines that are notes."""
    letters = [column.letter for column in plan.columns if column.letter.isupper()]
    read = [c for c in plan.columns if c.role not in (UNREAD, "ignore") and c.letter in letters]
    headings = [pl.col(c.letter).str.strip_chars() == c.heading.split(" / ")[-1] for c in read]
    rows = rows.with_columns(
        filled=pl.sum_horizontal(pl.col(letters).str.contains(r"\S")),
        heading=pl.all_horizontal(bool(headings), *headings).fill_null(False),
    )
    empty = rows.filter((pl.col("filled") == 0) | pl.col("heading"))["row"].to_list()
    short = rows.filter(pl.col("filled").is_between(1, _MOST_CELLS_IN_A_NOTE), ~pl.col("heading"))
    return empty, [line for line in lines_of(short.select("row", *letters)) if _is_note(plan, line)]


def _is_note(plan: TablePlan, line: Line) -> bool:
    at, first = next(iter(line.cells.items()))
    letter = plan.columns[at].letter
    if plan.sources == (letter,):  # the names of sources are words too
        return is_total(first) or ":" in first
    if is_total(first) or is_remark(first):
        return True
    if letter in plan.match_on:
        return len(line.cells) == 1 and sum(map(str.isalpha, first.split())) > _WORDS_IN_A_NAME
    role = plan.columns[at].role
    if len(line.cells) > 1 or (read_period(first) and role != "year"):
        return False
    if standing_of_title(first) or any(first.count(mark) > 1 for mark in ";,|\t"):
        return role != "diagnosis"
    return " " in first and role != "date" and not (role == "maternal_age" and read_age(first))
