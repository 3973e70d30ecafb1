"""Cuts a grid into its tables, which may stand one below another or side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from audit.errors import Fault
from audit.intake import limits
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.choices import Choices
from audit.intake.grids.grid import Grid, letters_of
from audit.intake.layout.columns import Column, apply_choices, describe_columns
from audit.intake.layout.header import Header, Line, find_header, lines_of, runs_across
from audit.intake.layout.headings import names_a_key
from audit.intake.layout.table import Table
from audit.intake.log import Log, NoTable, quoted
from audit.intake.vocabulary import clean, squash

_CANDIDATES = 20_000


def first_table(grid: Grid, choices: Choices, log: Log) -> Table:
    frame = grid.first_batch
    header = find_header(frame) or _header_named_by_user(frame, choices)
    if header is None:
        raise NoTable(_no_header(grid, lines_of(frame.head(200))))
    return _table(grid, header, frame, choices, log)


def _table(grid: Grid, header: Header, frame: pl.DataFrame, choices: Choices, log: Log) -> Table:
    columns = describe_columns(header, frame)
    apply_choices(columns, choices, grid.place)
    return Table(grid, header, columns, choices, log)


def _header_named_by_user(frame: pl.DataFrame, choices: Choices) -> Header | None:
    """With --column, headings need not be ones that we know, nor be there at all."""
    lines = lines_of(frame.head(200)) if choices.columns else []
    named = {squash(theirs) for _, theirs in choices.columns if len(theirs) > 1}
    for at, line in enumerate(lines):
        if named & set(map(squash, line.cells.values())):
            return Header(lines[:at], [line])
        if len(line.cells) > 1 and any(map(is_number, line.cells.values())):
            if at and len(lines[at - 1].cells) > 1:
                return Header(lines[: at - 1], [lines[at - 1]])
            return Header(lines[:at], [Line(line.row - 1, {})])
    return None


def _no_header(grid: Grid, lines: list[Line]) -> Fault:
    if not lines:
        return Fault(grid.place, "It is empty.", "Check that it was saved in full.")
    if all(len(line.cells) == 1 for line in lines) and lines[-1].text.count(",") + lines[
        -1
    ].text.count(";"):
        problem = "No table was found: each row is a single cell, with its delimiters inside it."
        return Fault(grid.place, problem, "Split the text into columns, and save it again.")
    at = next((n for n, line in enumerate(lines) if len(line.cells) > 1), 0)
    cells = lines[at].cells.values()
    # A row of words above a row of numbers is a heading, not somebody's record.
    is_heading = len(cells) > 1 and not any(letter.isdecimal() for letter in lines[at].text)
    found = f" The first row has {', '.join(map(quoted, list(cells)[:6]))}." if is_heading else ""
    return Fault(
        grid.place._replace(row=lines[at].row),
        f"No row of headings was found, such as maternal_age and births.{found}",
        "Add one, or say what the columns hold, as in --column maternal_age=A --column births=B.",
    )


def tables_of(first: Table) -> Iterator[tuple[Table, pl.DataFrame]]:
    """Each table of counts in the grid, with the rows under its headings."""
    grid, table, frame = first.grid, first, first.grid.whole()
    if len(letters_of(frame)) > len(first.columns):
        table = _table(grid, first.header, frame, first.choices, first.log)
    for _ in range(limits.TABLES_PER_SHEET):
        body = _after(frame, table.header.last_row)
        end = _end_of_table(table, body)
        header = None if end is None else find_header(_after(body, end))
        if end is None or header is None:
            yield from _side_by_side(table, body)
            return
        frame, body = _after(body, end), body.filter(pl.col("row") <= end)
        yield from _side_by_side(
            _table(grid, table.header, body, table.choices, table.log), body, table
        )
        table = _table(grid, header, frame, first.choices, first.log)
        table.outer_titles = tuple(first.titles)
    raise limits.past_limit(grid.place, "The sheet", limits.TABLES_PER_SHEET, "tables")


def _after(frame: pl.DataFrame, row: int) -> pl.DataFrame:
    return frame.slice(frame["row"].search_sorted(row, side="right"))


def _end_of_table(table: Table, body: pl.DataFrame) -> int | None:
    """The last row of numbers above the next row of headings, if there is one."""
    keys = table.having("maternal_age", "year", "father") or [c for c in table.columns if c.sample]
    if not keys:
        return None
    stub = body[keys[0].letter]
    headings = [text for text in stub.unique().drop_nulls()[:_CANDIDATES] if _may_head(clean(text))]
    suspects = stub.is_in(headings)
    across = any(runs_across(line, indented=True) for line in table.header.lines)
    if across:
        suspects = suspects.fill_null(True) | (stub == "")
    for line in lines_of(body.filter(suspects).head(_CANDIDATES)):
        if _starts_a_table(line, across):
            above = lines_of(body.filter(pl.col("row") < line.row).tail(60))
            numbered = [other.row for other in above if _holds_counts(other)]
            if numbered:
                return numbered[-1]
    return None


def _may_head(text: str) -> bool:
    return names_a_key(text) or text.lower() == "births"


def _starts_a_table(line: Line, across: bool) -> bool:
    texts = list(line.cells.values())
    numbers = [text for text in texts if is_number(text)]
    if len(texts) > 1 and any(map(names_a_key, texts)):
        return all(map(read_period, numbers)) or runs_across(line, indented=True)
    return across and len(texts) > 1 and runs_across(line)


def _holds_counts(line: Line) -> bool:
    texts = list(line.cells.values())
    if len(texts) < 2 or (runs_across(line) and all(map(read_period, texts))):
        return False
    return any(map(is_number, texts)) or any(text in ("-", "..", "*", ":") for text in texts)


def _side_by_side(
    table: Table, body: pl.DataFrame, whole: Table | None = None
) -> Iterator[tuple[Table, pl.DataFrame]]:
    table.outer_titles = (whole or table).outer_titles
    filled = [column for column in table.columns if column.heading]
    starts = [
        table.columns.index(column)
        for column in filled
        if column.leaf == filled[0].leaf and column.role in ("maternal_age", "year", "registry")
    ]
    ends = [*starts[1:], len(table.columns)]
    groups: list[list[Column]] = [table.columns[a:b] for a, b in zip(starts, ends, strict=False)]
    if len(groups) < 2 or any(sum(bool(c.heading) for c in group) < 2 for group in groups):
        yield table, body
        return
    for group in groups:
        yield replace(table, columns=group), body.select("row", *(c.letter for c in group))
