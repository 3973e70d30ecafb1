"""Measures a zipped workbook before it is loaded, as loading takes memory for every empty cell."""

from __future__ import annotations

import io
import re
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import check_width, column_index, letter
from audit.intake.grids.marks import elements, located, located_in_ods, whole_tags
from audit.intake.grids.unread import unread_document, unread_zip
from audit.intake.log import refusal

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*(\d+)""")
_FREELY_EMPTY_CELLS = 2_000_000
_EMPTY_PER_FILLED = 200


class _Extent(NamedTuple):
    rows: int = 0
    columns: int = 0
    filled: int = 0
    characters: int = 0

    def reaching(self, rows: int, columns: int, filled: int = 1, characters: int = 0) -> _Extent:
        size = max(self.rows, rows), max(self.columns, columns)
        return _Extent(*size, self.filled + filled, self.characters + characters)


def check_workbook(place: Place, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" not in names and "xl/workbook.xml" not in names:
            raise unread_zip(place, names)
        if "mimetype" in names and archive.open("mimetype").read(100).endswith(b".text"):
            raise unread_document(place)
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(place, len(data), size, limits.WORKBOOK_BYTES)
        shared = _shared_lengths(place, archive)
        for name in names:
            # Reading a member to its end also proves that it is no larger than it claims.
            with archive.open(name) as member:
                for extent in _ods(member) if name == "content.xml" else [_xlsx(member, shared)]:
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
    if area > _FREELY_EMPTY_CELLS:  # a smaller sheet is refused only if it is read
        check_width(place, extent.columns)
    limits.check_text(place, extent.characters)


def _shared_lengths(place: Place, archive: zipfile.ZipFile) -> Sequence[int]:
    lengths = array("q")
    for name in archive.namelist():
        for item in elements(archive.open(name)) if name.lower() == "xl/sharedstrings.xml" else ():
            if item.tag == "si":
                lengths.append(0)
            elif item.tag == "t":
                lengths[-1] += len(item.text)
    if max(lengths, default=0) > limits.CELL_CHARACTERS:
        raise limits.past_limit(place, "A cell", limits.CELL_CHARACTERS, "characters")
    return lengths


def _xlsx(member: IO[bytes], shared: Sequence[int]) -> _Extent:
    extent, characters, all_placed = _Extent(), 0, True
    for text in whole_tags(member):
        characters += sum(shared[int(at)] for at in _SHARED_TEXT.findall(text))
        all_placed = all_placed and not _UNPLACED_CELL.search(text)
        if cells := _FILLED_CELL.findall(text):
            letters, numbers = map(set, zip(*cells, strict=True))
            width = 1 + max(column_index(name.decode()) for name in letters)
            extent = extent.reaching(max(map(int, numbers)), width, len(cells))
    if not all_placed and "worksheets/" in member.name:
        member.seek(0)
        extent = _Extent()
        for row, column, item in located(member):
            if item.tag in ("v", "is", "f"):
                extent = extent.reaching(row, column + 1)
    return extent._replace(characters=characters)


def _ods(member: IO[bytes]) -> Iterable[_Extent]:
    extents: dict[str, _Extent] = defaultdict(_Extent)
    for sheet, rows, columns, item in located_in_ods(member):
        if item.tag.endswith("table-cell") and (item.get("value-type") or item.get("formula")):
            extents[sheet] = extents[sheet].reaching(rows.stop - 1, columns.stop)
        elif item.tag in ("p", "span"):
            characters = len(item.text) * len(rows) * len(columns)
            extents[sheet] = extents[sheet].reaching(0, 0, 0, characters)
    return extents.values()
