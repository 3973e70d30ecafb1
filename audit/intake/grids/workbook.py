"""The sheets of an `.xlsx`, `.xls` or `.ods` workbook as grids."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from functools import cache

import fastexcel
import polars as pl

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import Grid, Marks, check_cell_lengths, column_index, letter
from audit.intake.grids.marks import marks_of
from audit.intake.grids.source import Bytes, refusing_damage
from audit.intake.grids.unread import unread_document
from audit.intake.grids.workbook_size import check_workbook

_SheetReader = Callable[[str], tuple[pl.DataFrame, Marks]]
_DAMAGED = (
    "This workbook is damaged, cut off or locked with a password.",
    "Open it in a spreadsheet and save it again.",
)


def sheet_grids(source: Bytes) -> list[Grid]:
    if source.stream.seek(0, io.SEEK_END) > limits.WORKBOOK_BYTES:
        most = limits.WORKBOOK_BYTES // limits.MEGABYTE
        raise limits.past_limit(source.place, "The workbook", most, "MB")
    source.stream.seek(0)
    data = source.stream.read()
    is_zip = data.startswith(b"PK")
    with refusing_damage(source.place, *_DAMAGED):
        names, sheet = _zipped(source.place, data) if is_zip else _old(source.place, data)
    return [_grid(source.place._replace(sheet=name), sheet) for name in names]


def _grid(place: Place, sheet: _SheetReader) -> Grid:
    @cache
    def load() -> tuple[pl.DataFrame, Marks]:
        with refusing_damage(place, *_DAMAGED):
            return sheet(place.sheet or "")

    def read() -> Iterator[pl.DataFrame]:
        batch = load()[0].with_row_index("row", 1)
        check_cell_lengths(place, batch)
        yield batch

    return Grid(place, read, marks=lambda: load()[1])


def _old(place: Place, data: bytes) -> tuple[list[str], _SheetReader]:
    from audit.intake.grids.old_workbook import OldWorkbook

    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise unread_document(place)
    book = OldWorkbook(place, data)
    return book.sheet_names, book.sheet


def _zipped(place: Place, data: bytes) -> tuple[list[str], _SheetReader]:
    check_workbook(place, data)
    book = fastexcel.read_excel(data)

    def read(name: str) -> tuple[pl.DataFrame, Marks]:
        marks = marks_of(place._replace(sheet=name), data)
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        marks.sheet_hidden = sheet.visible != "visible"
        cells = pl.DataFrame(sheet) if sheet.width else pl.DataFrame()
        cells.columns = [letter(column.absolute_index) for column in sheet.selected_columns]
        return _with_failed_cells(cells, marks), marks

    return book.sheet_names, read


def _with_failed_cells(cells: pl.DataFrame, marks: Marks) -> pl.DataFrame:
    """The library gives these as blanks, and leaves them out where they stand at an edge."""
    if not marks.failed:
        return cells
    by_column: dict[str, dict[int, str]] = {}
    for (row, column), text in marks.failed.items():
        by_column.setdefault(letter(column), {})[row - 1] = text
    height = max(cells.height, max(row for row, _ in marks.failed))
    used = [*map(column_index, [*cells.columns, *by_column])]
    columns = []
    for name in map(letter, range(min(used), max(used) + 1)):
        texts = cells.get_column(name, default=pl.Series(name, dtype=pl.String))
        texts = texts.extend_constant(None, height - len(texts))
        if failed := by_column.get(name):
            texts = texts.scatter(list(failed), list(failed.values()))
        columns.append(texts)
    return pl.DataFrame(columns)
