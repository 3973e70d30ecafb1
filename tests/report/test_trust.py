"""Users' text stays text, and no file is lost or read unasked."""

import openpyxl
import polars as pl
import pytest

import audit
from tests.report.reading import Page, pdf_pages
from tests.support import PROGRAMMES, WORKED_EXAMPLE, command, written

ODD = [
    "<script>alert(1)</script>",
    "$x^2$ & {{ 7*7 }}",
    "=1+1",
    "@SUM(A1)",
    "../up",
    "a/b",
    "a:b",
    "CON",
]


@pytest.fixture
def odd_names():
    pl.DataFrame({"registry": ODD, "observed": 90, "expected": 100}).write_csv("odd.csv")
    return "odd.csv"


def test_in_html_and_charts(tmp_path, odd_names):
    audit.write_report(odd_names, output="r.html", title="<b>T</b>", foreword="<i>F</i>")
    page = Page(tmp_path / "r.html")
    assert not {"script", "i"} & {tag for tag, _ in page.tags}
    assert all(page.text.count(name) >= 2 for name in (ODD[0], ODD[1]))
    assert "<b>T</b>" in page.text
    addresses = [
        v for _, attributes in page.tags for k, v in attributes.items() if k in ("src", "href")
    ]
    assert all(address.startswith(("#", "data:")) for address in addresses)


def test_in_a_workbook_and_in_csv(odd_names):
    audit.write_report(odd_names, output="r.xlsx")
    cells = {
        cell.value: cell.data_type for cell in openpyxl.load_workbook("r.xlsx")["Registries"]["A"]
    }
    assert {cells[name] for name in ODD} == {"s"}
    assert "\n'=1+1," in command("aoe", odd_names, "--format", "csv").stdout


def test_on_the_terminal():
    assert "\x1b" not in command("aoe", WORKED_EXAMPLE, "--registry", "A\x1b[2Jb").output


def test_each_gives_every_name_a_file_of_its_own_inside_the_folder(tmp_path, odd_names):
    audit.write_reports(odd_names, folder="out", form="xlsx")
    assert len(list((tmp_path / "out").iterdir())) == len(ODD)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["odd.csv", "out"]


def test_a_report_is_the_same_when_another_process_writes_it(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    audit.simulate("s.csv", years="2024", registries=2, ascertainment=0.5)
    for workers in (1, 2):
        audit.write_reports(
            "s.csv", folder=str(workers), form="xlsx", workers=workers, language="fr"
        )
    here, there = ([f.read_bytes() for f in sorted((tmp_path / n).iterdir())] for n in "12")
    assert len(here) == 2
    assert here == there


def test_one_that_fails_does_not_stop_the_rest(tmp_path):
    file = written(tmp_path, "registry,maternal_age,births,live_cases\nA,30,9000,\nB,30,9000,9\n")
    result = command("report", file, "--each", "--type", "html", "-o", "out")
    assert result.exit_code == 1
    assert "A cannot be assessed" in result.stderr
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.html"]


def test_never_over_an_input_or_the_database(tmp_path):
    source = written(tmp_path, WORKED_EXAMPLE.read_text(), "counts.html")
    with pytest.raises(audit.OutputError, match="one of the inputs"):
        audit.write_report(source, output="./counts.html")
    audit.load(source, db="store.pdf")
    with pytest.raises(audit.OutputError, match="database"):
        audit.write_report(source, output="store.pdf")
    assert audit.aoe(db="store.pdf")["cases"].item() == audit.aoe(source)["cases"].item() == 305


def test_a_template_cannot_pull_in_a_file(tmp_path, caplog):
    secret = written(tmp_path, 'body::before { content: "secret" }', "secret.css")
    (tmp_path / "own").mkdir()
    written(
        tmp_path, f'<link rel="stylesheet" href="{secret.as_uri()}"><p>Ours</p>', "own/page.html"
    )
    audit.write_report(PROGRAMMES, output="r.pdf", templates="own")
    assert pdf_pages("r.pdf") == ["Ours"]
    caplog.clear()  # the refusal is logged


def test_settings_in_a_file_and_a_template_that_overrides_ours(tmp_path):
    (tmp_path / "style/own/sections").mkdir(parents=True)
    written(tmp_path, "<p>Our own methods</p>", "style/own/sections/methods.html")
    written(tmp_path, "Dear reader.\n\nThank you.", "style/foreword.txt")
    settings = (
        'title = "Our report"\norganisation = "Office"\nforeword = "foreword.txt"\ntemplates = '
        '"own"\n'
    )
    config = written(tmp_path, settings, "style/report.toml")
    assert (
        command(
            "report", WORKED_EXAMPLE, "--config", config, "--organisation", "Unit", "-o", "r.html"
        ).exit_code
        == 0
    )
    text = Page(tmp_path / "r.html").text
    assert all(part in text for part in ("Our report", "Unit", "Thank you.", "Our own methods"))
    with pytest.raises(audit.InputError, match=r"row 1.*Did you mean title"):
        audit.write_report(
            WORKED_EXAMPLE, output="r.html", config=written(tmp_path, 'titel = "x"', "bad.toml")
        )
