"""The tables of a web page as one grid. Many systems export these under the name `.xls`."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import polars as pl
from lxml import etree

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.decoding import utf8_chunks
from audit.intake.grids.grid import (
    LISTED_CELLS,
    Grid,
    Marks,
    Remarks,
    check_width,
    from_rows,
    letter,
    lettered,
)
from audit.intake.grids.source import BLOCK_BYTES, Bytes, refusing_damage
from audit.intake.log import refusal

_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_HIDING = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_HIDING_CLASS = re.compile(r"\.([\w-]{1,80})\s*\{[^{}]{0,500}display\s*:\s*none")
_BREAKS = frozenset({"p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "hr"})
_UNSHOWN = frozenset({"script", "style", "title", "xml", "select"})
# A raised footnote mark must not become a number's last digit.
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEEPEST = 10_000


def web_page_grid(source: Bytes, encoding: str | None) -> Grid:
    remarks = Remarks()
    load = cache(lambda: _parsed(source, encoding or _declared_encoding(source), remarks))
    return Grid(
        source.place,
        lambda: iter([pl.concat(load().batches, how="diagonal")]),
        marks=lambda: load().marks,
        found=remarks,
    )


def _declared_encoding(source: Bytes) -> str | None:
    """Pages that claim UTF-8 or Latin-1 are often wrong, and both are found without the claim."""
    source.stream.seek(0)
    with suppress(LookupError):
        if declared := _CHARSET.search(source.stream.read(4096)):
            name = codecs.lookup(declared[1].decode()).name
            return None if name.startswith(("utf", "ascii")) or name == "iso8859-1" else name
    return None


def _parsed(source: Bytes, encoding: str | None, remarks: Remarks) -> _Page:
    page, is_open = _Page(source.place), None
    # The HTML parser knows no entities but HTML's own, and fetches nothing.
    parser = etree.HTMLParser(target=page, encoding="utf-8", no_network=True)  # type: ignore[arg-type]
    with refusing_damage(source.place, "This web page is damaged.", "Export it again."):
        for chunk in utf8_chunks(source, encoding, remarks, longest_line=limits.PAGE_LINE_BYTES):
            for at in range(0, len(chunk), BLOCK_BYTES):
                page.bytes_since_tag += min(BLOCK_BYTES, len(chunk) - at)
                parser.feed(chunk[at : at + BLOCK_BYTES])
                if page.bytes_since_tag > limits.TAG_BYTES:
                    raise limits.past_limit(source.place, "A tag", limits.TAG_BYTES, "bytes")
            opened, closed = (chunk.lower().rfind(tag) for tag in (b"<table", b"</table"))
            is_open = is_open if opened == closed else opened > closed
        parser.close()
    if is_open is None:
        remedy = "If it opens in a spreadsheet, save it from there as .xlsx or CSV."
        raise refusal(source.place, "This is a web page with no table in it.", remedy)
    if is_open:
        raise refusal(source.place, "This web page is cut off in a table.", "Export it again.")
    return page


@dataclass
class _Cell:
    columns: int = 1
    rows: int = 1
    is_heading: bool = False
    hidden: bool = False
    text: str = ""


class _Page:
    """Takes the parser's events. Text outside a table becomes rows of one cell."""

    def __init__(self, place: Place) -> None:
        self.place, self.marks = place, Marks()
        self.batches: list[pl.DataFrame] = []
        self.bytes_since_tag = 0  # the parser holds an unfinished tag or comment whole
        self._rows: list[list[str]] = []
        self._height = self._width = self._characters = self._described_columns = 0
        self._open: list[tuple[str, bool]] = [("", False)]  # each tag, and whether it is hidden
        self._hiding_classes: set[str] = set()
        self._cells: list[_Cell] = []
        self._from_above: dict[int, tuple[int, str]] = {}  # by column: the last row, and the text
        self._prose = _Cell()
        self._cell = self._prose
        self._in_row = self._row_hidden = self._in_head = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self.bytes_since_tag = 0
        hidden = self._open[-1][1] or self._hides(attributes)
        self._open.append((self._open[-1][0] if self._open[-1][0] in _UNSHOWN else tag, hidden))
        if len(self._open) > _DEEPEST:
            raise limits.past_limit(self.place, "The page's nesting", _DEEPEST, "levels")
        self._in_head = tag == "thead" or (self._in_head and tag not in ("tbody", "table"))
        self._boundary(tag)
        if tag == "tr":
            self._in_row, self._row_hidden = True, hidden
        elif tag in ("td", "th"):
            spans = _span(attributes, "colspan"), _span(attributes, "rowspan")
            self._cell = _Cell(*spans, tag == "th" or self._in_head, hidden)
            self._cells.append(self._cell)
            check_width(self.place, len(self._cells))
        elif tag == "col":
            first = self._described_columns
            self._described_columns = min(first + _span(attributes, "span"), limits.COLUMNS)
            if hidden:
                self.marks.columns.update(map(letter, range(first, self._described_columns)))

    def end(self, tag: str) -> None:
        self._open.pop()
        self._in_head = self._in_head and tag != "thead"
        self._boundary(tag)

    def data(self, text: str) -> None:
        tag = self._open[-1][0]
        if tag == "style":
            self._hiding_classes.update(_HIDING_CLASS.findall(text))
        elif tag not in _UNSHOWN:
            text = text.translate(_RAISED) if tag == "sup" else text
            self._cell.text += re.sub(r"\s+", " ", text)
            if len(self._cell.text) > limits.CELL_CHARACTERS:
                at = self.place._replace(row=self._height + 1)
                raise limits.past_limit(at, "The cell", limits.CELL_CHARACTERS, "characters")

    def close(self) -> None:
        self._boundary("table")
        self._make_batch()

    def _hides(self, attributes: Mapping[str, str]) -> bool:
        return bool(attributes) and (
            "hidden" in attributes
            or bool(_HIDING.search(attributes.get("style", "")))
            or not self._hiding_classes.isdisjoint(attributes.get("class", "").split())
        )

    def _boundary(self, tag: str) -> None:
        if tag in _BREAKS and self._cell is not self._prose:
            self._cell.text += " "
        elif tag in ("tr", "table") or (tag in _BREAKS and not self._cells):
            if self._cells or self._in_row:
                self._add(self._laid_out())
            if prose := self._prose.text.strip():
                self._add([prose])
            self._cells, self._cell, self._prose.text, self._in_row = [], self._prose, "", False
            if tag == "table":
                self._from_above, self._described_columns = {}, 0

    def _laid_out(self) -> list[str]:
        """A merged cell's text stands at its top left. Only a label in the body repeats below."""
        row = self._height + 1
        texts = {at: text for at, (last, text) in self._from_above.items() if last >= row}
        in_body = any(not its.is_heading and re.search(r"\d", its.text) for its in self._cells)
        column, leading = 0, True
        for cell in self._cells:
            while column in texts:
                column += 1
            text = texts[column] = " ".join(cell.text.split())
            check_width(self.place, column + cell.columns)
            leading = leading and (cell.rows > 1 or cell.is_heading)
            if cell.rows > 1:
                last, is_label = row + cell.rows - 1, leading or re.search(r"[^\W\d]{2}", text)
                self._from_above |= dict.fromkeys(range(column, column + cell.columns), (last, ""))
                self._from_above[column] = (last, text if in_body and is_label else "")
            if cell.hidden and text and not self._row_hidden:
                self.marks.columns.add(letter(column))
            column += cell.columns
        if self._row_hidden and any(texts.values()):
            self.marks.rows.add(row)
        return [texts.get(at, "") for at in range(max(texts, default=0) + 1)]

    def _add(self, row: list[str]) -> None:
        self._height, self._width = self._height + 1, max(self._width, len(row))
        if self._height * self._width > limits.PAGE_CELLS:
            raise limits.past_limit(self.place, "The page", limits.PAGE_CELLS, "cells")
        self._characters += sum(map(len, row))
        limits.check_text(self.place, self._characters)
        self._rows.append(row)
        if len(self._rows) * self._width > LISTED_CELLS:
            self._make_batch()

    def _make_batch(self) -> None:
        self.batches.append(lettered(from_rows(self._rows), self._height - len(self._rows) + 1))
        self._rows = []


def _span(attributes: Mapping[str, str], name: str) -> int:
    given = attributes.get(name, "").strip()
    return max(1, int(given[:6])) if given.isdecimal() else 1
