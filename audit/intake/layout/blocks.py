"""Cuts a grid into its tables, which may stand one below another or side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from audit.errors import Fault
from audit.intake import limits
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.grids.grid import Grid, letters_of
from audit.intake.layout.columns import describe_columns
from audit.intake.layout.edits import edited
from audit.intake.layout.header import Header, Line, find_header, lines_of, runs_across
from audit.intake.layout.headings import names_a_key
from audit.intake.layout.table import NoTable, Setting, Table
from audit.intake.log import quoted
from audit.intake.vocabulary import clean, squash

_CANDIDATES = 20_000


def first_table(grid: Grid, setting: Setting) -> Table:
    """Its body is the grid's first batch, which is enough to guess the plan of records."""
    frame = grid.first_batch
    header = find_header(frame) or _header_named_by_user(frame, setting)
    if (named := _header_of_sources(frame, setting)) and (
        header is None or header.last_row != named.last_row
    ):
        header = named
    if header is None:
        raise NoTable(_no_header(grid, lines_of(frame.head(200))))
    return _table(grid, header, frame, setting)


def _table(grid: Grid, header: Header, frame: pl.DataFrame, setting: Setting) -> Table:
    body = _after(frame, header.last_row)
    columns = describe_columns(header, body, grid.descriptions)
    return edited(Table(grid, header, columns, body, setting, setting.told))


def _header_of_sources(frame: pl.DataFrame, setting: Setting) -> Header | None:
    """The row with all the keys and sources. Their cells look too unlike counts to go by."""
    wanted = [{key, *key.split("=")} for key in setting.told.match_on]
    wanted += [{theirs} for ours, theirs in setting.told.columns if ours == "source"]
    lines = lines_of(frame.head(200)) if wanted else []
    for at, line in enumerate(lines):
        cells = set(map(squash, line.cells.values()))
        if all(cells.intersection(map(squash, names)) for names in wanted):
            return Header(lines[:at], [line])
    return None


def _header_named_by_user(frame: pl.DataFrame, setting: Setting) -> Header | None:
    """With --column or a plan, headings need not be ones that we know, nor be there at all."""
    names = [theirs for _, theirs in setting.told.columns]
    names += [key for table in setting.saved_tables for key in table.columns]
    lines = lines_of(frame.head(200)) if names else []
    named = {squash(name) for name in names if len(name) > 1}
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
    if all(len(line.cells) == 1 for line in lines) and set(",;") & set(lines[-1].text):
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
        "Add one, or say what each column holds by its letter, as in --column maternal_age=LETTER. "
        "For text of fixed width, give the positions in a --plan.",
    )


def tables_of(first: Table) -> Iterator[Table]:
    """Each table of counts in the grid, with all the rows under its headings."""
    grid, setting, frame = first.grid, first.setting, first.grid.whole()
    table = replace(first, body=_after(frame, first.header.last_row))
    if len(letters_of(frame)) > len(first.columns):
        table = _table(grid, first.header, frame, setting)
    # A sheet of endless tables would take minutes to cut up, so its headings are counted first.
    for column in [column for column in table.columns if len(column.heading) > 2][:1]:
        headed = (table.body[column.letter] == column.leaf).sum()
        if headed >= limits.TABLES_PER_SHEET:
            raise limits.past_limit(grid.place, "The sheet", limits.TABLES_PER_SHEET, "tables")
    outer: tuple[str, ...] = ()
    for _ in range(limits.TABLES_PER_SHEET):
        body = table.body
        end = _end_of_table(table, body)
        header = None if end is None else find_header(_after(body, end))
        if end is None or header is None:
            yield from _side_by_side(replace(table, outer_titles=outer))
            return
        upper = _table(grid, table.header, body.filter(pl.col("row") <= end), setting)
        yield from _side_by_side(replace(upper, outer_titles=outer))
        table, outer = _table(grid, header, _after(body, end), setting), tuple(first.titles)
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
    under_labels = {at for at, c in enumerate(table.columns) if c.heading and c not in keys[:1]}
    for line in lines_of(body.filter(suspects).head(_CANDIDATES)):
        # Over counts that still stand under their years, a line of words heads a section.
        if _starts_a_table(line, across) and (not across or {*line.cells} & under_labels):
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


def _side_by_side(table: Table) -> Iterator[Table]:
    filled = [column for column in table.columns if column.heading]
    starts = [
        table.columns.index(column)
        for column in filled
        if column.leaf == filled[0].leaf and column.role in ("maternal_age", "year", "registry")
    ]
    ends = [*starts[1:], len(table.columns)]
    groups = [table.columns[a:b] for a, b in zip(starts, ends, strict=False)]
    if len(groups) < 2 or any(sum(bool(c.heading) for c in group) < 2 for group in groups):
        yield table
        return
    for group in groups:
        body = table.body.select("row", *(column.letter for column in group))
        yield edited(replace(table, columns=group, body=body))
