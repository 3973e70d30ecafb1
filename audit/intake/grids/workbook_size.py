"""Measures a zipped workbook before it is loaded, as loading takes memory for every empty cell."""

from __future__ import annotations

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from typing import IO, NamedTuple

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import column_index, letter
from audit.intake.grids.marks import located, located_in_ods, whole_tags
from audit.intake.grids.unread import unread_document, unread_zip
from audit.intake.log import refusal

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_FREELY_EMPTY_CELLS = 2_000_000
_EMPTY_PER_FILLED = 200


class _Extent(NamedTuple):
    rows: int
    columns: int
    filled: int

    def reaching(self, rows: int, columns: int, filled: int = 1) -> _Extent:
        return _Extent(max(self.rows, rows), max(self.columns, columns), self.filled + filled)


def check_workbook(place: Place, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" not in names and "xl/workbook.xml" not in names:
            raise unread_zip(place, names)
        if "mimetype" in names and archive.open("mimetype").read(100).endswith(b".text"):
            raise unread_document(place)
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(place, len(data), size, limits.WORKBOOK_BYTES)
        for name in names:
            # Reading a member to its end also proves that it is no larger than it claims.
            with archive.open(name) as member:
                for extent in _ods(member) if name == "content.xml" else [_xlsx(member)]:
                    _check(place, extent)


def _check(place: Place, extent: _Extent) -> None:
    area = extent.rows * extent.columns
    allowed = min(limits.SHEET_CELLS, max(_FREELY_EMPTY_CELLS, extent.filled * _EMPTY_PER_FILLED))
    if area > allowed:
        raise refusal(
            place,
            f"A sheet reaches to row {extent.rows:,} and column {letter(extent.columns - 1)}, "
            f"past the limit of {allowed:,} cells.",
            "Delete any stray cell far from the table, or save the table as CSV.",
        )


def _xlsx(member: IO[bytes]) -> _Extent:
    extent = _Extent(0, 0, 0)
    for text in whole_tags(member):
        if "worksheets/" in member.name and _UNPLACED_CELL.search(text):
            return _parsed_xlsx(member)
        if cells := _FILLED_CELL.findall(text):
            letters, numbers = map(set, zip(*cells, strict=True))
            width = 1 + max(column_index(name.decode()) for name in letters)
            extent = extent.reaching(max(map(int, numbers)), width, len(cells))
    return extent


def _parsed_xlsx(member: IO[bytes]) -> _Extent:
    member.seek(0)
    extent = _Extent(0, 0, 0)
    for row, column, item in located(member):
        if item.tag in ("v", "is", "f"):
            extent = extent.reaching(row, column + 1)
    return extent


def _ods(member: IO[bytes]) -> Iterable[_Extent]:
    extents: dict[str, _Extent] = defaultdict(lambda: _Extent(0, 0, 0))
    for sheet, rows, columns, item in located_in_ods(member):
        if item.tag.endswith("table-cell") and (item.get("value-type") or item.get("formula")):
            extents[sheet] = extents[sheet].reaching(rows.stop - 1, columns.stop)
    return extents.values()
