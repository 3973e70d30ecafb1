"""A document as a workbook: its text on one sheet, and a sheet for each table."""

import io
from collections.abc import Iterator
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from audit.report.appearance import Appearance
from audit.report.document import HIDDEN, Column, Document, Items, Paragraph, Row, Table
from audit.text import printable

_HEADING_ROW = 2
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
        writer = _Writer(book)
        writer.text_sheet(_lines(document, appearance))
        for table in document.tables():
            writer.table_sheet(table, simulated=document.simulated)
    return content.getvalue()


def _lines(document: Document, appearance: Appearance) -> Iterator[tuple[str, bool]]:
    """The report's words, each with whether it is a heading."""
    head = [appearance.organisation, document.title, document.subject, document.scope]
    yield from ((line, True) for line in [*head, "Simulated data" * document.simulated] if line)
    yield from ((paragraph, False) for paragraph in appearance.foreword)
    for section in (document.front, *document.sections):
        yield from [("", False), (section.title, True)]
        for block in section.blocks:
            if isinstance(block, Paragraph):
                yield block.text, block.role == "heading"
            elif isinstance(block, Items):
                yield from [(block.heading, True)] * bool(block.heading)
                for item in block.items:
                    yield ": ".join(filter(None, (item.tag, item.title, item.text))), False
            elif isinstance(block, Table):
                yield f'See the sheet "{block.name}".', False
    yield from ((f"Not in this report: {s.title}. {s.remedy}", False) for s in document.left_out)


class _Writer:
    """Text is always written as a string, so that none can become a formula or a link."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def _format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def text_sheet(self, lines: Iterator[tuple[str, bool]]) -> None:
        sheet = self._book.add_worksheet("Report")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110)
        for index, (text, bold) in enumerate(lines):
            sheet.write_string(index, 0, printable(text), self._format(bold=bold, text_wrap=True))

    def table_sheet(self, table: Table, *, simulated: bool) -> None:
        sheet = self._book.add_worksheet(table.name)
        caption = table.caption + " (simulated data)" * simulated
        sheet.write_string(0, 0, printable(caption), self._format(bold=True))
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
                sheet.write_string(index, position, HIDDEN, self._format(align="right"))
            elif value is None:
                continue
            elif column.style == "text" and str(value).isdecimal() and column.field != "registry":
                sheet.write_number(index, position, int(value), self._format(align="left"))
            elif column.style == "text":
                text_style = self._format(bold=is_total, text_wrap=True, quote_prefix=True)
                sheet.write_string(index, position, printable(str(value)), text_style)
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
    return [
        Column(f"{column.heading}, {end}", name, column.style, hidden_by=column.hidden_by)
        for end, name in (("lower", column.field), ("upper", column.upper))
    ]


def _number_format(style: str) -> str:
    """Python's `,.1f` or `.0%` as a spreadsheet writes it."""
    if style in _NUMBER_FORMATS or style == "text":
        return _NUMBER_FORMATS.get(style, "General")
    whole = "#,##0" if style.startswith(",") else "0"
    return f"{whole}.{'0' * int(style[-2])}".rstrip(".") + "%" * style.endswith("%")
