"""The sheets of an `.xlsx`, `.xls` or `.ods` workbook as grids."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import fastexcel
import polars as pl

from audit.errors import AuditError, Place
from audit.intake import limits
from audit.intake.choices import Choices, option
from audit.intake.grids.grid import Grid, check_cell_lengths, letter
from audit.intake.grids.source import Bytes
from audit.intake.grids.workbook_size import check_workbook
from audit.intake.log import Log, quoted, refusal
from audit.intake.vocabulary import squash
from audit.text import listed


def sheet_grids(source: Bytes, choices: Choices, log: Log) -> list[Grid]:
    if source.stream.seek(0, io.SEEK_END) > limits.WORKBOOK_BYTES:
        most = limits.WORKBOOK_BYTES // limits.MEGABYTE
        raise limits.past_limit(source.place, "The workbook", most, "MB")
    source.stream.seek(0)
    data = source.stream.read()
    with _refusing_damage(source.place):
        check_workbook(source.place, data)
        book = fastexcel.read_excel(data)
    places = [source.place._replace(sheet=name) for name in _chosen(source, book, choices)]
    named = bool(choices.sheets)
    return [Grid(place, partial(_cells, place, book, named, log)) for place in places]


def _chosen(source: Bytes, book: fastexcel.ExcelReader, choices: Choices) -> list[str]:
    names = book.sheet_names
    if not choices.sheets:
        return names
    chosen = []
    for wanted in choices.sheets:
        found = [name for name in names if name == wanted] or [
            name for name in names if squash(name) == squash(wanted)
        ]
        if found:
            choices.used.add(("sheet", wanted))
        chosen += found
    if not chosen and len(names) > 1:
        problem = f"There is no sheet {listed(map(quoted, choices.sheets), joiner='or')}."
        remedy = f"Choose {listed((option('--sheet', name) for name in names), 25, 'or')}."
        raise refusal(source.place, problem, remedy)
    # A second workbook with one sheet is read, whichever sheet was named for the first.
    return list(dict.fromkeys(chosen)) or names


def _cells(
    place: Place, book: fastexcel.ExcelReader, named: bool, log: Log
) -> Iterator[pl.DataFrame]:
    with _refusing_damage(place):
        sheet = book.load_sheet(place.sheet or "", header_row=None, skip_rows=0, dtypes="string")
        if sheet.visible != "visible" and not named:
            log.remark(place, "A hidden sheet is read only if --sheet names it.")
            return
        if not sheet.width:
            return
        cells = pl.DataFrame(sheet)
    cells.columns = [letter(column.absolute_index) for column in sheet.selected_columns]
    batch = cells.with_row_index("row", 1)
    check_cell_lengths(place, batch)
    yield batch


@contextmanager
def _refusing_damage(place: Place) -> Iterator[None]:
    try:
        yield
    except (AuditError, KeyboardInterrupt, SystemExit):
        raise
    # Damaged input fails in many ways, among them Rust panics, which are no Exception.
    except BaseException as error:
        problem = "This workbook is damaged, cut off or locked with a password."
        raise refusal(place, problem, "Open it in a spreadsheet and save it again.") from error
