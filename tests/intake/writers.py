"""Rows of cells, saved in each format that intake reads."""

import csv
import gzip
import io
import re
import shlex
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import polars as pl
import pytest
import xlsxwriter
import xlwt

import audit


def delimited(rows, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


def aligned(rows):
    return "".join("".join(f"{cell!s:>22}" for cell in row) + "\n" for row in rows)


class Hidden(list):
    """A row that a workbook hides."""


class Formula(NamedTuple):
    """With the error that it gave, or with no stored value."""

    error: str = ""


def xlsx(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.add_write_handler(
                Formula, lambda on, row, at, cell, _: on.write_formula(row, at, "=Z1", None, *cell)
            )
            for number, row in enumerate(rows):
                if isinstance(row, Hidden):
                    sheet.set_row(number, options={"hidden": True})
                sheet.write_row(number, 0, row)
    return content.getvalue()


def xls(sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            sheet.row(number).hidden = isinstance(row, Hidden)
            for column, cell in enumerate(row):
                if not isinstance(cell, Formula):
                    sheet.write(number, column, cell)
                elif cell.error:
                    sheet.row(number).set_cell_error(column, cell.error)
                else:
                    sheet.write(number, column, xlwt.Formula("Z1"))
    book.save(content)
    return content.getvalue()


def ods(sheets):
    def cell(value):
        if value in ("", None):
            return "<table:table-cell/>"
        if isinstance(value, Formula):
            text = value.error and f"<text:p>{value.error}</text:p>"
            return f'<table:table-cell table:formula="of:=[.Z1]">{text}</table:table-cell>'
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    def line(row):
        hidden = ' table:visibility="collapse"' if isinstance(row, Hidden) else ""
        return f"<table:table-row{hidden}>{''.join(map(cell, row or ['']))}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(line, rows))}</table:table>'
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def parquet(rows):
    content = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row").write_parquet(content)
    return content.getvalue()


# These keep empty and short rows, so they can hold any layout.
GRID_FORMATS = {
    "comma": lambda rows: delimited(rows).encode(),
    "semicolon, Windows": lambda rows: delimited(rows, ";", "\r\n").encode("utf-8-sig"),
    "tab, UTF-16": lambda rows: delimited(rows, "\t").encode("utf-16"),
    "bar, old Mac": lambda rows: delimited(rows, "|", "\r").encode(),
    "sep line": lambda rows: ("sep=;\n" + delimited(rows, ";")).encode(),
    "gzip": lambda rows: gzip.compress(delimited(rows).encode()),
    "xlsx": lambda rows: xlsx({"Sheet1": rows}),
    "xls": lambda rows: xls({"Sheet1": rows}),
    "ods": lambda rows: ods({"Sheet1": rows}),
}
FORMATS = {
    **GRID_FORMATS,
    "aligned": lambda rows: aligned(rows).encode(),
    "parquet": parquet,
    "cp1252": lambda rows: delimited([["Naissances et décès"], *rows], ";").encode("cp1252"),
}


def saved(folder, content, name="table.dat"):
    """Under a name that says nothing, so the content has to."""
    path = folder / name
    path.write_bytes(delimited(content).encode() if isinstance(content, list) else content)
    return path


def counts(*files, measure="births", **options):
    """One measure as read, by year and age."""
    rows = audit.inspect(*files, **options)
    found = {(row["year"], row["maternal_age"]): row[measure] for row in rows.to_dicts()}
    assert len(found) == len(rows)
    return found


def found(*files, **options):
    """Every count above zero, by year, age, condition and measure."""
    keys = ("year", "maternal_age", "condition")
    return {
        (*(row.get(key) for key in keys), measure): count
        for row in audit.inspect(*files, **options).drop("registry").to_dicts()
        for measure, count in row.items()
        if measure not in keys and count
    }


def pasted(error, start):
    """The run of options in a message that begins so, as keyword arguments."""
    one = r"""--[a-z-]+ (?:"[^"]*"|'[^']*'|[\w=+:/.-]*\w)"""
    runs = re.findall(rf"{one}(?: {one})*", str(error))
    words = next(words for words in map(shlex.split, runs) if " ".join(words).startswith(start))
    options = {}
    for name, value in zip(words[::2], words[1::2], strict=True):
        options.setdefault(name[2:].replace("-", "_"), []).append(value)
    repeatable = ("column", "where", "outcome", "sheet")
    return {name: given if name in repeatable else given[0] for name, given in options.items()}


def after_asking(start, *files):
    """What is read once the option that the refusal offers is pasted."""
    with pytest.raises(audit.InputError) as refusal:
        audit.inspect(*files)
    return found(*files, **pasted(refusal.value, start))
