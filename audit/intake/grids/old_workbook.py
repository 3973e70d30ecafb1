"""The sheets of an `.xls` workbook. The quicker library drops its marks, and crashes on damage."""

from __future__ import annotations

import io
from contextlib import suppress
from typing import Any

import polars as pl
import xlrd

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import NO_VALUE, Marks, from_rows, letter


class OldWorkbook:
    def __init__(self, place: Place, data: bytes) -> None:
        self._place = place
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        self.sheet_names: list[str] = self._book.sheet_names()
        # The xlwt library signs itself so, and stores empty text for formulas and nothing else.
        self._empty_text = NO_VALUE if b"\x5c\0\x70\0None " in data else ""

    def sheet(self, name: str) -> tuple[pl.DataFrame, Marks]:
        sheet = self._book.sheet_by_name(name)
        marks = Marks(
            sheet_hidden=bool(sheet.visibility),
            rows={at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden},
            columns={letter(at) for at, column in sheet.colinfo_map.items() if column.hidden},
            epoch_1904=bool(self._book.datemode),
        )
        rows = [[self._text(cell) for cell in row] for row in sheet.get_rows()]
        limits.check_text(self._place, sum(len(text) for row in rows for text in row))
        cells = from_rows(rows)
        self._book.unload_sheet(name)
        # Cells that are formatted but empty do not widen the table.
        filled = [at for at, column in enumerate(cells) if column.count()]
        return cells[:, filled[0] : filled[-1] + 1] if filled else pl.DataFrame(), marks

    def _text(self, cell: Any) -> str:
        match cell.ctype:
            case xlrd.XL_CELL_TEXT:
                return str(cell.value or self._empty_text)
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            case xlrd.XL_CELL_BOOLEAN:
                return "true" if cell.value else "false"
            case xlrd.XL_CELL_EMPTY | xlrd.XL_CELL_BLANK:
                return ""
            case xlrd.XL_CELL_DATE:
                with suppress(OverflowError, ValueError):
                    return str(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
        return f"{cell.value:.9f}".rstrip("0").removesuffix(".")
