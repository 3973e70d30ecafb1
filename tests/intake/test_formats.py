"""Each format comes into a grid as a person would see it, or is refused by name."""

import datetime
import gzip
import io
import struct
import zipfile
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import polars as pl
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from audit.errors import InputError
from audit.intake.grids import decoding, packages
from audit.intake.grids.formats import first_lines, open_grids
from audit.intake.grids.grid import ERROR_PATTERN, NO_VALUE, is_error
from audit.intake.grids.source import opened
from tests.intake.writers import ods, saved, xlsx


@pytest.fixture
def grid_of(tmp_path):
    with ExitStack() as stack:

        def first_grid(content, **options):
            path = saved(tmp_path, content) if isinstance(content, bytes) else content
            return open_grids(stack.enter_context(opened(path)), **options)[0]

        yield first_grid


def cells(grid):
    return grid.whole().drop("row").rows()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def edited(workbook, *changes):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in members.values())
        members = {name: text.replace(old, new, 1) for name, text in members.items()}
    return zipped(members)


def written_by_xlsxwriter(fill, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **options}) as book:
        fill(book, book.add_worksheet())
    return content.getvalue()


def bytes_of(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


# Workbooks


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ([0, 0], [NO_VALUE, NO_VALUE]),
        ([0, 4], ["0", "4"]),
        (["#DIV/0!", "#N/A"], ["#DIV/0!", "#N/A"]),
    ],
)
def test_formulas_at_the_edge_of_a_sheet(grid_of, stored, expected):
    def fill(_, sheet):
        sheet.write("B2", "cases")
        sheet.write_formula("A2", "=Z1", None, stored[0])
        sheet.write_formula("D4", "=Z2", None, stored[1])

    rows = grid_of(written_by_xlsxwriter(fill)).whole().rows_by_key("row", named=True, unique=True)
    assert [rows[2]["A"], rows[2]["B"], rows[4]["D"]] == [expected[0], "cases", expected[1]]


def test_a_formula_is_blank_only_if_it_stores_empty_text(grid_of):
    book = openpyxl.Workbook()
    book.active.append([1, "=Z1", "=Z2", "#REF!", 2])
    content = edited(bytes_of(book), ('<c r="C1">', '<c r="C1" t="str">'))
    assert [text or None for text in cells(grid_of(content))[0]] == [
        *("1", NO_VALUE, None, "#REF!", "2")
    ]


def test_what_an_xlsx_hides_and_its_epoch(grid_of):
    def fill(book, sheet):
        day = datetime.date(2024, 3, 14)
        sheet.write_row(0, 0, ["born", "b", "c"])
        sheet.write_datetime(1, 0, day, book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.set_row(1, options={"hidden": True})
        sheet.set_column("B:C", options={"hidden": True})
        book.add_worksheet().activate()
        sheet.hide()

    grid = grid_of(written_by_xlsxwriter(fill, date_1904=True))
    assert (grid.hidden, grid.hidden_rows, grid.hidden_columns) == (True, {2}, {"B", "C"})
    assert grid.epoch_1904
    assert cells(grid)[1][0].startswith("2024-03-14")


def test_the_marks_of_an_xls(grid_of):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("Cases")
    sheet.write(1, 0, datetime.date(2024, 3, 14), xlwt.easyxf(num_format_str="dd/mm/yyyy"))
    sheet.row(1).set_cell_error(1, "#REF!")
    sheet.write(1, 2, xlwt.Formula("1+1"))
    sheet.row(1).hidden = sheet.col(2).hidden = True
    grid = grid_of(bytes_of(book))
    assert (grid.hidden_rows, grid.hidden_columns, grid.epoch_1904) == ({2}, {"C"}, True)
    assert cells(grid)[1] == ("2024-03-14 00:00:00", "#REF!", NO_VALUE)


def test_the_marks_of_an_ods(grid_of):
    formula = '<table:table-cell table:formula="of:=Z1"'
    column, zero = "<table:table-column", 'office:value-type="float" office:value="0"'
    content = edited(
        ods({"Cases": [["a", "b", "c", "d"], [1, "", "", ""]]}),
        (
            "<table:table-row>",
            f'{column}/>{column} table:visibility="collapse"/><table:table-row >',
        ),
        ("<table:table-row>", '<table:table-row table:visibility="filter">'),
        ("<table:table-cell/>", f"{formula}/>"),
        ("<table:table-cell/>", f"{formula}><text:p/></table:table-cell>"),
        ("<table:table-cell/>", f"{formula} {zero}><text:p>Err:502</text:p></table:table-cell>"),
    )
    grid = grid_of(content)
    assert (grid.hidden_rows, grid.hidden_columns) == ({2}, {"B"})
    assert cells(grid)[1] == ("1", NO_VALUE, None, "Err:502")


def test_errors_in_any_language_are_told_from_labels():
    errors = [NO_VALUE, "#N/A", "#DIV/0!", "#NAME?", "#BEZUG!", "#¡VALOR!", "#ЗНАЧ!", "#NV", "#N/D"]
    others = ["#", "# of births", "#12", "N/A", "Case #", "#cases"]
    texts = pl.Series(errors + others)
    assert [text for text in texts if is_error(text)] == errors
    assert texts.filter(texts.str.contains(ERROR_PATTERN)).to_list() == errors


# Statistics packages

WRITERS = {
    "sav": pyreadstat.write_sav,
    "zsav": lambda *given, **options: pyreadstat.write_sav(*given, compress=True, **options),
    "dta": pyreadstat.write_dta,
    "old dta": lambda *given, **options: pyreadstat.write_dta(*given, version=10, **options),
    "xpt": pyreadstat.write_xport,
}


def package_file(folder, kind, columns, **options):
    path = folder / "table.dat"
    WRITERS[kind](pl.DataFrame(columns), str(path), **options)
    return path


@pytest.mark.parametrize("kind", WRITERS)
def test_a_package_is_read_in_batches(tmp_path, grid_of, monkeypatch, kind):
    monkeypatch.setattr(packages, "BATCH_CELLS", 9)
    born = [datetime.date(2020, 1, day) for day in range(1, 5)]
    columns = {"age": [31.0, None, 2.5, 40.0], "icd": ["Q90", "", "x", "y"], "born": born}
    grid = grid_of(package_file(tmp_path, kind, columns, column_labels=["Mother's age", "", ""]))
    assert grid.whole().rows() == [
        (1, "age", "icd", "born"),
        (2, "31", "Q90", "2020-01-01"),
        (3, None, None, "2020-01-02"),
        (4, "2.5", "x", "2020-01-03"),
        (5, "40", "y", "2020-01-04"),
    ]
    assert grid.descriptions == {"A": "Mother's age"}


def test_value_labels_and_declared_missing_values(tmp_path, grid_of):
    columns = {  # the values, their labels, and what is read
        "outcome": ([1, 2, 7], {1: "Live", 2: "Still"}, ["Live", "Still", "7"]),
        "band": ([15, 20, 99], {15: "15-19", 20: "20-24"}, ["15-19", "20-24", "99"]),
        "age": ([21, 22, 50], {50: "50 or over", 99: "?"}, ["21", "22", "50"]),
        "weeks": ([38, 40, 99], {99: "Not stated"}, ["38", "40", "Not stated"]),
        "missing": ([38, 40, 99], {99: "Not stated"}, ["38", "40", None]),
        "icd10": (["Q909", "N", "N"], {"Q909": "Other", "N": "None"}, ["Q909", "None", "None"]),
        "area": (["W92"] * 3, {"E06": "England", "W92": "Wales"}, ["Wales"] * 3),
        "icd9": ([7580, 7581, 0], {7580: "a", 7581: "b", 0: "None"}, ["7580", "7581", "None"]),
    }
    values, labels, expected = (
        dict(zip(columns, part, strict=True)) for part in zip(*columns.values(), strict=True)
    )
    options = {"variable_value_labels": labels, "missing_ranges": {"missing": [99]}}
    rows = cells(grid_of(package_file(tmp_path, "sav", values, **options)))
    assert {name: texts for name, *texts in zip(*rows, strict=True)} == expected


def test_sas_labels_come_from_the_catalogue_or_are_said_to_be_missing(tmp_path, grid_of):
    """Two made-up records and their catalogue, written with the ReadStat library."""
    table, catalogue = (
        (Path(__file__).parent / "sas" / name).read_bytes()
        for name in ("cases.sas7bdat.gz", "formats.sas7bcat.gz")
    )
    (remark,) = grid_of(table).remarks
    assert 'labels of "outcome" and "place" were not found' in remark
    (tmp_path / "FORMATS.sas7bcat").write_bytes(gzip.decompress(catalogue))
    grid = grid_of(table)
    assert (cells(grid)[1], grid.remarks) == (("Live birth", "North", "2020-01-01"), ())


@pytest.mark.parametrize("kind", WRITERS)
def test_a_package_that_is_cut_off(tmp_path, grid_of, kind):
    whole = package_file(tmp_path, kind, {"age": [30.5] * 99}).read_bytes()
    with pytest.raises(InputError, match="cut off"):
        cells(grid_of(whole[:-50]))


# dBase

FIELDS = [(b"PLACE", b"C", 6), (b"AGE", b"N", 5), (b"BORN", b"D", 8)]


def dbf(records, fields=FIELDS, driver=0):
    sizes = len(records), 33 + 32 * len(fields), 1 + sum(size for *_, size in fields)
    header = struct.pack("<4BIHH17xB2x", 3, 124, 1, 1, *sizes, driver)
    described = b"".join(struct.pack("<11sc4xB15x", *field) for field in fields)
    return header + described + b"\r" + b"".join(records) + b"\x1a"


@pytest.mark.parametrize(("page", "driver"), [("cp850", 2), ("cp1252", 0), ("utf-8", 0)])
def test_dbase(grid_of, page, driver):
    first = b" " + "Pará".encode(page).ljust(6) + b"31.0020200131"
    records = [first, b"*Acre  22.0020200201", b" Acre       2020XX01"]
    grid = grid_of(gzip.compress(dbf(records, driver=driver)))
    assert cells(grid) == [
        ("PLACE", "AGE", "BORN"),
        ("Pará", "31", "2020-01-31"),
        ("Acre", None, "2020XX01"),
    ]
    assert grid.remarks[-1].endswith("deleted are passed over: 1 of 3.")


def test_a_memo_is_read_from_its_file_and_is_no_blank_without_it(tmp_path, grid_of):
    table = b"\x83" + dbf([b"          1", b" " * 11], [(b"ICD", b"M", 10)])[1:]
    assert is_error(cells(grid_of(table))[1][0])
    (tmp_path / "table.dbt").write_bytes(bytes(512) + b"Q90.0\x1a\x1a")
    assert cells(grid_of(table))[1:] == [("Q90.0",), (None,)]


@pytest.mark.parametrize("change", [lambda it: it[:-9], lambda it: it[:-1] + it[-21:]])
def test_dbase_with_other_records_than_it_counts(grid_of, change):
    with pytest.raises(InputError, match="damaged or cut off"):
        grid_of(change(dbf([b" Acre  22.0020200201"] * 3)))


# Web pages

PAGE = """<html><head><meta charset="windows-1250"><title>Export</title>
<style>.off {color: red; display: none}</style></head><body><h1>Births in <b>Łódź</b></h1>
<table><tr><th rowspan=2>Year<th rowspan=2>Age<th colspan=2>Births
<tr><th>Live<th style="display:none">Still
<tr><td rowspan=2>2020<td>Under<br>20<td>12<sup>1</sup><td rowspan=2>3
<tr class=off><td>20+<td>1&nbsp;500</table><p>1 Provisional</p><script>x = 1</script>"""


@pytest.mark.parametrize("encoding", ["cp1250", "utf-16"])
def test_a_web_page(grid_of, encoding):
    grid = grid_of(PAGE.encode(encoding))
    assert cells(grid) == [
        ("Births in Łódź", None, None, None),
        ("Year", "Age", "Births", None),
        (None, None, "Live", "Still"),
        ("2020", "Under 20", "12¹", "3"),
        ("2020", "20+", "1 500", None),
        ("1 Provisional", None, None, None),
    ]
    assert (grid.hidden_rows, grid.hidden_columns) == ({5}, {"D"})


def test_a_web_page_expands_no_entity(tmp_path, grid_of):
    other = saved(tmp_path, b"elsewhere", "other.txt")
    page = f'<!DOCTYPE html [<!ENTITY x SYSTEM "{other.as_uri()}">]><table><tr><td>&x;</table>'
    assert cells(grid_of(page.encode()))[-1] == ("&x;",)


# Text


def test_fixed_width_counts_characters_and_keeps_line_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 16)
    lines = ["Lyon 201831", "", "Nîmes2019 9", 'a,"b 2020']
    with opened(saved(tmp_path, "\r\n".join(lines).encode())) as source:
        (grid,) = open_grids(source, positions={"age": (10, 11), "year": (6, 9)})
        assert grid.first_batch.row(0) == (0, "age", "year")
        assert first_lines(source, 2) == lines[:2]  # and the reading under way is not upset
        expected = [(1, "31", "2018"), (2, None, None), (3, "9", "2019"), (4, None, "2020")]
        assert grid.whole().rows()[1:] == grid.whole().rows()[1:] == expected


TABLE = "place;age;births\nNorth;30;900\nNorth;31;800\nNorth;32;700\n"


@pytest.mark.parametrize("line", ["South,33,600", "North, 33, 600", "South\t33\t600;;"])
def test_a_row_in_another_delimiter_is_split(grid_of, line):
    grid = grid_of(f"{TABLE}{line}\n".encode())
    assert cells(grid)[-1] == (line[:5], "33", "600")
    assert grid.remarks[0].startswith("Row 5 is read with another delimiter")


@pytest.mark.parametrize(
    "line",
    ["1=live,2=still,9", "Statistics Office, Cardiff, 2021", "Source: ONS,2020,2021", "33,600"],
)
def test_prose_and_keys_are_not_split(grid_of, line):
    grid = grid_of(f"Births,Wales,2020\n{TABLE}{line}\n".encode())
    assert [cells(grid)[at][0] for at in (0, -1)] == ["Births,Wales,2020", line]
    assert not grid.remarks


@pytest.mark.parametrize(
    "names", ["Αττική Κρήτη", "ΘΕΣΣΑΛΙΑ", "Χίος", "Москва Тверь", "Уфа", "КИЇВ"]
)
def test_a_short_greek_or_cyrillic_file_is_read_rightly_or_asked_about(grid_of, names):
    page = "cp1253" if names < "Ѐ" else "cp1251"
    content = f"registry;age;births\n{names};30;900\n".encode(page)
    try:
        grid = grid_of(content)
    except InputError as error:
        assert {"encoding": page} in [answer.keywords for answer in error.questions[0].answers]
        grid = grid_of(content, encoding=page)
    assert cells(grid)[1][0] == names


def test_small_files_keep_no_handle_open(tmp_path):
    with opened(saved(tmp_path, TABLE.encode())) as source:
        assert isinstance(source.stream, io.BytesIO)


# Formats that are not read

UNREAD = {
    "Access": b"\0\1\0\0Standard ACE DB\0",
    "R data": gzip.compress(b"X\n\0\0\0\3\0\4"),
    "DATASUS": dbf([b" " * 20] * 9)[:129] + b"1234\0\6packed",
    "Excel 2003": b'<?xml version="1.0"?>\n<Workbook xmlns="urn:x:office:spreadsheet"><Table>',
    "xlsb": zipped({"xl/workbook.bin": ""}),
    "MHTML": b"MIME-Version: 1.0\r\nContent-Type: multipart/related;",
    "Word": zipped({"word/document.xml": ""}),
    "Numbers": zipped({"Index/Document.iwa": ""}),
    "Arrow": b"ARROW1\0\0",
    "Epi Info": b"2 1\n#AGE           1   1  30   5   1   0   2 112 Age\n",
    "zip archive": zipped({"births.csv": TABLE}),
    "no table in it": b"<html><p>Please log in",
    "cut off in a table": b"<table><tr><td>30<td>9",
    "damaged": xlsx({"Births": [[1]]})[:-40],
}


@pytest.mark.parametrize("name", UNREAD)
def test_what_is_not_read_is_named(grid_of, name):
    with pytest.raises(InputError, match=name):
        cells(grid_of(UNREAD[name]))
