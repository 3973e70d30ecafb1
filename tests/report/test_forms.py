"""The PDF, the HTML and the workbook hold the numbers of the JSON."""

import json
import re

import pypdf
import pytest
from pytest import approx

import audit
from tests.report.reading import Page, numbers, pdf_pages, sheets
from tests.support import PROGRAMMES, WORKED_EXAMPLE, command, process

FIELDS = {"Births": "births", "Observed": "observed", "Expected": "expected", "Ratio": "aoe"}
SHOWN_TO = [0.5, 0.05, 0.05, 0.005, 0.005, 0.005]


def json_rows(*words):
    return json.loads(command(*words, "--format", "json").stdout)["rows"]


def assert_shown(text, row):
    values = [row[name] for name in (*FIELDS.values(), "lower", "upper")]
    for shown, value, within in zip(numbers(text), values, SHOWN_TO, strict=True):
        assert shown == approx(value, abs=within * 1.0001)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("forms")
    audit.simulate(home / "s.csv", ascertainment=0.8)
    return home


def test_pdf(folder):
    audit.write_report(folder / "s.csv", output="a.pdf")
    pages = pdf_pages("a.pdf")
    (total,) = json_rows("aoe", folder / "s.csv")
    assert (
        f"ratio of {total['aoe']:.2f} (95% CI {total['lower']:.2f} to {total['upper']:.2f})"
        in pages[0]
    )
    assert pages[1].startswith("Contents")
    assert all("Simulated data" in page for page in pages)
    for row in json_rows("aoe", folder / "s.csv", "--by", "year"):
        assert_shown(
            re.search(rf" {row['year']} ((?:[\d,.–]+ ){{5}})[FCM]", " ".join(pages))[1], row
        )

    reader = pypdf.PdfReader("a.pdf")
    assert "/StructTreeRoot" in reader.root_object
    assert "Worksheet" in str(reader.outline)
    assert not any(page.images for page in reader.pages)
    fonts = reader.pages[0]["/Resources"]["/Font"].values()
    assert all(
        "/FontFile2" in f.get_object()["/DescendantFonts"][0]["/FontDescriptor"] for f in fonts
    )
    assert any("25–29: " in text for text in alternatives(reader.root_object["/StructTreeRoot"]))


def alternatives(node):
    node = node.get_object()
    if isinstance(node, list):
        return [text for child in node for text in alternatives(child)]
    if not isinstance(node, dict):
        return []
    return [*filter(None, [node.get("/Alt")]), *(alternatives(node["/K"]) if "/K" in node else [])]


def test_html(folder, tmp_path):
    audit.write_report(folder / "s.csv", output="a.html")
    tables = Page(tmp_path / "a.html").tables
    for by, caption in (("year", "The ratio by year"), ("band", "The ratio by the mother's age")):
        rows = json_rows("aoe", folder / "s.csv", "--by", by)
        if by == "year":
            rows += json_rows("aoe", folder / "s.csv")
        for cells, row in zip(tables[caption][1:], rows, strict=True):
            assert_shown(" ".join(cells[1:-1]), row)


def test_workbook(folder):
    audit.write_report(folder / "s.csv", output="a.xlsx")
    for cells, row in zip(
        sheets("a.xlsx")["By year"][:-1],
        json_rows("aoe", folder / "s.csv", "--by", "year"),
        strict=True,
    ):
        assert {name: cells[heading] for heading, name in FIELDS.items()} == approx(
            {name: row[name] for name in FIELDS.values()}
        )


def test_the_worksheets_formulas_give_the_papers_ratio():
    audit.write_report(WORKED_EXAMPLE, output="a.xlsx")
    rows = sheets("a.xlsx", formulas=True)["Worksheet"]

    def value(column, number):
        cell = list(rows[int(number) - 4].values())[ord(column) - ord("A")]
        if not isinstance(cell, str):
            return cell
        if span := re.fullmatch(r"=SUM\((\w)(\d+):\w(\d+)\)", cell):
            return sum(value(span[1], at) for at in range(int(span[2]), int(span[3]) + 1))
        return eval(re.sub(r"([A-Z])(\d+)", lambda found: repr(value(*found.groups())), cell[1:]))

    assert rows[-1]["Ratio"].startswith("=")
    assert value(chr(ord("A") + len(rows[0]) - 1), len(rows) + 3) == approx(0.98734, abs=5e-6)


def test_comparison_on_letter_paper():
    audit.write_report(PROGRAMMES, output="c.pdf", paper="letter")
    assert pypdf.PdfReader("c.pdf").pages[0].mediabox[2:] == [612, 792]
    text = " ".join(pdf_pages("c.pdf"))
    assert "18 of 32 registries" in text
    for row in json_rows("compare", PROGRAMMES):
        assert_shown(
            re.search(rf"{row['registry']} \d{{4}}–\d{{4}} ((?:[\d,.–]+ ){{5}})", text)[1], row
        )


@pytest.mark.parametrize("form", ["pdf", "html", "xlsx"])
def test_the_same_data_gives_the_same_bytes(tmp_path, monkeypatch, form):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    audit.simulate("s.csv", years="2020-2024", registries=3 if form == "html" else 1)
    audit.write_report("s.csv", output=f"a.{form}")
    assert process("report", "s.csv", "-o", f"b.{form}").returncode == 0
    assert (tmp_path / f"a.{form}").read_bytes() == (tmp_path / f"b.{form}").read_bytes()
