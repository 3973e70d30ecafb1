"""A document as a workbook: its text on one sheet, and a sheet for each table."""

import io
import re
from collections.abc import Iterator
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from audit.report.appearance import Appearance
from audit.report.document import Column, Document, Items, Paragraph, Row, Table
from audit.text import printable
from audit.words import say

_HEADING_ROW = 2
_LONGEST_SHEET_NAME = 31
_NOT_IN_A_SHEET_NAME = re.compile(r"[][:*?/\\]")
_NUMBER_FORMATS = {"count": "General", "limits": "0.00", "d": "0"}


def render_workbook(document: Document, appearance: Appearance) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties(
            {
                "title": printable(f"{document.title}: {document.subject}"),
                "company": printable(appearance.organisation or ""),
                "created": document.made,
            }
        )
        writer = _Writer(book, printable(" · ".join(document.marks)))
        first, *others = _sheet_names(document)
        writer.text_sheet(first, _lines(document, appearance, iter(others)))
        for name, table in zip(others, document.tables(), strict=True):
            writer.table_sheet(name, table)
    return content.getvalue()


def _sheet_names(document: Document) -> list[str]:
    """The text's sheet, then each table's. A translation may give any name, and Excel takes few."""
    names: dict[str, str] = {}
    wanted = [document.language.text(say("Report")), *(table.name for table in document.tables())]
    for number, name in enumerate(wanted, start=1):
        name = _NOT_IN_A_SHEET_NAME.sub(" ", printable(name))[:_LONGEST_SHEET_NAME].strip("' ")
        if not name or name.lower() in names:
            name = f"{name[: _LONGEST_SHEET_NAME - 4]} {number}".strip()
        names[name.lower()] = name
    return list(names.values())


def _lines(
    document: Document, appearance: Appearance, sheets: Iterator[str]
) -> Iterator[tuple[str, bool]]:
    """The report's words, each with whether it is a heading."""
    text = document.language.text
    head = [
        appearance.organisation,
        document.title,
        document.kind,
        document.subject,
        document.scope,
    ]
    yield from ((line, True) for line in [*head, *document.marks] if line)
    yield from ((paragraph, False) for paragraph in appearance.foreword)
    for section in (document.front, *document.sections):
        yield from [("", False), (section.title, True)]
        for block in section.blocks:
            if isinstance(block, Paragraph):
                yield block.text, block.role == "heading"
            elif isinstance(block, Items):
                if block.heading:
                    yield block.heading, True
                for item in block.items:
                    yield " · ".join(filter(None, (item.tag, item.title, item.text))), False
            elif isinstance(block, Table):
                yield text(say('See the sheet "{name}".', name=next(sheets))), False
    if document.left_out:
        yield from [("", False), (text(say("Not in this report")), True)]
        yield from ((f"{part.title} · {part.remedy}", False) for part in document.left_out)


class _Writer:
    """Text is always written as a string, so that none can become a formula or a link."""

    def __init__(self, book: Any, marks: str) -> None:
        self._book, self._marks = book, marks
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def _format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        if self._marks:  # for each printed page; & starts a code there
            sheet.set_footer("&L" + self._marks[:120].replace("&", "&&"))
        return sheet

    def text_sheet(self, name: str, lines: Iterator[tuple[str, bool]]) -> None:
        sheet = self._sheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110)
        for index, (text, bold) in enumerate(lines):
            sheet.write_string(index, 0, printable(text), self._format(bold=bold, text_wrap=True))

    def table_sheet(self, name: str, table: Table) -> None:
        sheet = self._sheet(name)
        sheet.write_string(0, 0, printable(table.caption), self._format(bold=True))
        if self._marks:
            sheet.write_string(1, 0, self._marks, self._format(font_color="#9c4209"))
        columns = [part for column in table.columns for part in _split(column)]
        rows = list(table.rows())
        for position, column in enumerate(columns):
            is_text = column.style == "text"
            longest = max((len(column.text(row)) for row in rows), default=0)
            sheet.set_column(position, position, min(max(longest + 2, 13), 60))
            align = "left" if is_text else "right"
            heading = self._format(bold=True, bottom=1, text_wrap=True, align=align)
            sheet.write_string(_HEADING_ROW, position, column.heading, heading)
        sheet.freeze_panes(_HEADING_ROW + 1, 1)
        for index, row in enumerate(rows, start=_HEADING_ROW + 1):
            is_total = table.total and row is rows[-1]
            self._row(sheet, index, row, columns, is_total=is_total)
        if table.note:
            sheet.write_string(_HEADING_ROW + len(rows) + 2, 0, printable(table.note))

    def _row(
        self, sheet: Any, index: int, row: Row, columns: list[Column], *, is_total: bool
    ) -> None:
        cells = {c.field: xl_rowcol_to_cell(index, at) for at, c in enumerate(columns)}
        for position, column in enumerate(columns):
            value = row[column.field]
            style = self._format(bold=is_total, num_format=_number_format(column.style_in(row)))
            if column.is_hidden(row):
                sheet.write_string(index, position, column.text(row), self._format(align="right"))
            elif value is None and not column.words:
                continue
            elif (
                column.style == "text"
                and column.text(row).isdecimal()
                and column.field != "registry"
            ):
                sheet.write_number(index, position, int(value), self._format(align="left"))
            elif column.style == "text":
                text_style = self._format(bold=is_total, text_wrap=True, quote_prefix=True)
                sheet.write_string(index, position, printable(column.text(row)), text_style)
            elif is_total and column.summed:
                first, last = (
                    xl_rowcol_to_cell(at, position) for at in (_HEADING_ROW + 1, index - 1)
                )
                sheet.write_formula(index, position, f"=SUM({first}:{last})", style, value)
            elif column.formula:
                sheet.write_formula(
                    index, position, "=" + column.formula.format(**cells), style, value
                )
            else:
                sheet.write_number(index, position, value, style)


def _split(column: Column) -> list[Column]:
    """An interval is two numbers, so it takes two columns."""
    if column.upper is None:
        return [column]
    ends = {
        column.field: say("{heading}, lower", heading=column.heading),
        column.upper: say("{heading}, upper", heading=column.heading),
    }
    return [Column(column.language.text(words), name, column.style) for name, words in ends.items()]


def _number_format(style: str) -> str:
    """Python's `,.1f` or `.0%` as a spreadsheet writes it."""
    if style in _NUMBER_FORMATS or style == "text":
        return _NUMBER_FORMATS.get(style, "General")
    whole = "#,##0" if style.startswith(",") else "0"
    return f"{whole}.{'0' * int(style[-2])}".rstrip(".") + "%" * style.endswith("%")
