"""Measures a zipped workbook before it is loaded, as loading takes memory for every empty cell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.parsers import expat

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import letter
from audit.intake.grids.source import BLOCK_BYTES
from audit.intake.log import refusal

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_FREELY_EMPTY_CELLS = 2_000_000
_EMPTY_PER_FILLED = 200


class _Extent(NamedTuple):
    rows: int
    columns: int
    filled: int


def check_workbook(place: Place, data: bytes) -> None:
    # The format of an .xls file bounds its sheets.
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(place, len(data), size, limits.WORKBOOK_BYTES)
        if "content.xml" not in names and "xl/workbook.xml" not in names:
            problem = "This is a zip archive or a document, not an .xlsx or .ods workbook."
            raise refusal(place, problem, "Unpack it, or save the table as .xlsx or CSV.")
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
    rows, filled, tail = 0, 0, b""
    columns: set[bytes] = set()
    while block := member.read(BLOCK_BYTES):
        text = tail + block
        end = text.rfind(b">") + 1
        tail = text[end:][-1000:]
        if cells := _FILLED_CELL.findall(text, 0, end):
            letters, numbers = zip(*cells, strict=True)
            columns.update(letters)
            rows, filled = max(rows, *map(int, set(numbers))), filled + len(cells)
    last = max(columns, key=lambda name: (len(name), name), default=b"")
    width = sum((code - ord("A") + 1) * 26**power for power, code in enumerate(last[::-1][:6]))
    return _Extent(rows, width, filled)


def _ods(member: IO[bytes]) -> Iterator[_Extent]:
    """An `.ods` sheet says how often each row and cell repeats."""
    extents: list[_Extent] = []
    rows = repeats = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, repeats, column
        if tag == "table:table":
            extents.append(_Extent(0, 0, 0))
            rows = 0
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            rows, column = rows + repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                extents[-1] = _Extent(
                    rows, max(column, extents[-1].columns), extents[-1].filled + 1
                )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(member)
    yield from extents
