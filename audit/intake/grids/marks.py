"""What a workbook says beside its values: what is hidden or struck out, and what has failed."""

from __future__ import annotations

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import NO_VALUE, Marks, column_index, is_error, letter
from audit.intake.grids.source import BLOCK_BYTES

_TRUE = ("1", "true")
_SIGN_OF_A_MARK = re.compile(rb"""hidden=["'][1t]|t=["']e["']|[<:]f[\s>/]|\sht=["']0["']""")
_LAST_COLUMN = 16_384


class _Element:
    """An XML element's name and attributes without their prefixes, and its own text."""

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag, self.text = tag.rpartition(":")[2], ""
        self._attributes = attributes

    def get(self, name: str, default: str = "") -> str:
        if name in self._attributes:
            return self._attributes[name]
        named = (value for key, value in self._attributes.items() if key.endswith(f":{name}"))
        return next(named, default)


def elements(member: IO[bytes]) -> Iterator[_Element]:
    """Each element in the order of its start, with no tree kept."""
    met: list[_Element] = []

    def add_text(text: str) -> None:
        met[-1].text = (met[-1].text + text)[: limits.CELL_CHARACTERS + 1]

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: met.append(_Element(tag, attributes))
    parser.CharacterDataHandler = add_text
    while block := member.read(BLOCK_BYTES):
        parser.Parse(block)
        yield from met[:-1]
        del met[:-1]  # the last may have more text to come
    yield from met


def marks_of(place: Place, data: bytes) -> Marks:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _ods(archive, place.sheet or "")
        return _xlsx(archive, place)


def _xlsx(archive: zipfile.ZipFile, place: Place) -> Marks:
    sheet = place.sheet
    book = list(elements(archive.open("xl/workbook.xml")))
    key = next(item.get("id") for item in book if item.tag == "sheet" and item.get("name") == sheet)
    links = elements(archive.open("xl/_rels/workbook.xml.rels"))
    target = next(link.get("Target") for link in links if link.get("Id") == key)
    path = "xl/" + target.removeprefix("/").removeprefix("xl/")
    path = next(name for name in archive.namelist() if name.lower() == path.lower())
    marks = Marks(epoch_1904=any(item.get("date1904") in _TRUE for item in book))
    if any(map(_SIGN_OF_A_MARK.search, whole_tags(archive.open(path)))):
        recalculates = any(item.get("fullCalcOnLoad") in _TRUE for item in book)
        _read_xlsx_sheet(place, archive.open(path), marks, recalculates=recalculates)
    if "xl/styles.xml" in archive.namelist() and (styles := _struck_styles(archive)):
        marks.struck_rows = _rows_mostly_in(styles, archive.open(path))
    return marks


def _struck_styles(archive: zipfile.ZipFile) -> set[str]:
    """The numbers of the cell styles whose font has a line through it."""
    if not any(b"strike" in block for block in whole_tags(archive.open("xl/styles.xml"))):
        return set()
    section, fonts, struck_fonts, fonts_of_styles = "", 0, set(), []
    for item in elements(archive.open("xl/styles.xml")):
        if item.tag in ("fonts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = item.tag
        elif section == "fonts" and item.tag == "font":
            fonts += 1
        elif section == "fonts" and item.tag == "strike" and item.get("val", "1") in _TRUE:
            struck_fonts.add(str(fonts - 1))
        elif section == "cellXfs" and item.tag == "xf":
            fonts_of_styles.append(item.get("fontId"))
    return {str(style) for style, font in enumerate(fonts_of_styles) if font in struck_fonts}


def _rows_mostly_in(styles: set[str], member: IO[bytes]) -> set[int]:
    balance, style = Counter[int](), ""
    for row, _, item in located(member):
        if item.tag == "c":
            style = item.get("s")
        elif item.tag in ("v", "is"):
            balance[row] += 1 if style in styles else -1
    return {row for row, lead in balance.items() if lead >= 0}


def whole_tags(member: IO[bytes]) -> Iterator[bytes]:
    """Blocks of XML that end with a tag, for searches that are far quicker than parsing."""
    tail = b""
    while block := member.read(BLOCK_BYTES):
        text = tail + block
        end = text.rfind(b">") + 1
        tail = text[end:][-1000:]
        yield text[:end]


def located(member: IO[bytes]) -> Iterator[tuple[int, int, _Element]]:
    """The elements of an `.xlsx` sheet by row and column, which it may leave unsaid."""
    row = column = 0
    for item in elements(member):
        if item.tag == "row":
            row, column = int(item.get("r") or row + 1), -1
        elif item.tag == "c":
            letters = item.get("r").rstrip("0123456789")
            column = column_index(letters) if letters else column + 1
            row = int(item.get("r")[len(letters) :] or row)
        yield row, column, item


def _read_xlsx_sheet(place: Place, member: IO[bytes], marks: Marks, *, recalculates: bool) -> None:
    kind, zeros, has_results = "", [], False
    for row, column, item in located(member):
        if item.tag == "c":
            kind = item.get("t")
            if len(marks.failed) > limits.FAILED_CELLS:
                raise limits.past_limit(place, "The sheet", limits.FAILED_CELLS, "failed formulas")
        elif item.tag == "f":
            marks.failed[row, column] = NO_VALUE
        elif item.tag == "v" and kind == "e":
            marks.failed[row, column] = item.text.strip() or NO_VALUE
        elif item.tag in ("v", "is") and (row, column) in marks.failed:
            if item.text.strip() == "0" and recalculates and not has_results:
                zeros.append((row, column))
            elif item.text.strip() or kind in ("str", "inlineStr"):
                del marks.failed[row, column]
                has_results = True
        elif item.tag == "row" and (item.get("hidden") in _TRUE or item.get("ht") == "0"):
            marks.rows.add(row)
        elif item.tag == "col" and item.get("hidden") in _TRUE:
            last = min(int(item.get("max")), _LAST_COLUMN)
            marks.columns.update(map(letter, range(int(item.get("min")) - 1, last)))
        elif item.tag == "extLst":  # its formulas belong to no cell
            break
    # Libraries store 0 for every formula, and leave the sums to whoever opens the file.
    if has_results:
        for cell in zeros:
            del marks.failed[cell]


def located_in_ods(member: IO[bytes]) -> Iterator[tuple[str, range, range, _Element]]:
    """The elements of an `.ods` file by sheet, and the rows and columns over which they repeat."""
    sheet, rows, columns = "", range(1, 1), range(0)
    for item in elements(member):
        if item.tag == "table":
            sheet, rows, columns = item.get("name"), range(1, 1), range(0)
        elif item.tag == "table-row":
            repeats = int(item.get("number-rows-repeated", "1"))
            rows, columns = range(rows.stop, rows.stop + repeats), range(0)
        elif item.tag in ("table-column", "table-cell", "covered-table-cell"):
            repeats = int(item.get("number-columns-repeated", "1"))
            columns = range(columns.stop, columns.stop + repeats)
        yield sheet, rows, columns, item


def _ods(archive: zipfile.ZipFile, wanted: str) -> Marks:
    marks = Marks()
    formulas: list[tuple[int, int]] = []
    for sheet, rows, columns, item in located_in_ods(archive.open("content.xml")):
        if item.tag == "null-date":
            marks.epoch_1904 = item.get("date-value").startswith("1904")
        elif sheet != wanted:
            continue
        elif item.get("visibility") in ("collapse", "filter"):
            if item.tag == "table-row":
                marks.rows.update(range(rows.start, min(rows.stop, limits.SHEET_ROWS + 1)))
            else:
                marks.columns.update(map(letter, range(_LAST_COLUMN)[columns.start : columns.stop]))
        elif item.tag.endswith("table-cell"):
            formulas = [(r, c) for r in rows for c in columns] if item.get("formula") else []
            if not item.get("value-type"):
                marks.failed.update(dict.fromkeys(formulas, NO_VALUE))
        elif item.tag == "p":
            for cell in formulas:
                marks.failed.pop(cell, None)
            if is_error(item.text):
                marks.failed.update(dict.fromkeys(formulas, item.text.strip()))
            formulas = []
    return marks
