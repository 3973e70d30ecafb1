"""The pages on stored counts, without scripts."""

import csv
import io
import shlex
import threading

import openpyxl
import polars as pl
import pytest
from PIL import Image

import audit
from audit.web import answers
from tests.support import PROGRAMMES, WORKED_EXAMPLE, assert_same, command

MARK = b"\xef\xbb\xbf"


@pytest.fixture
def rhone():
    audit.load(WORKED_EXAMPLE, registry="Rhône", year=2020)


def rows_of(download):
    assert download.content.startswith(MARK)
    return list(csv.DictReader(io.StringIO(download.content.decode("utf-8-sig"))))


def run(line):
    program, *words = shlex.split(line)
    result = command(*words)
    assert (program, result.exit_code) == ("registry-audit", 0), result.stderr
    return result


def test_with_nothing_stored_each_page_invites(visitor, tmp_path):
    start = visitor.open("/")
    assert "Drop your files here" in start.text
    assert visitor.open(start.link("CSV")).content.startswith(MARK + b"registry,year")
    book = openpyxl.load_workbook(io.BytesIO(visitor.open(start.link("workbook")).content))
    assert "Counts" in book.sheetnames
    for path in ("/registry", "/compare", "/report", "/history"):
        assert "Nothing is stored yet" in visitor.open(path).text
    assert not (tmp_path / "registry.duckdb").exists()


def test_the_demo_stays_apart(visitor, server, tmp_path):
    demo = visitor.open(visitor.open("/").link("Try the demo"))
    assert "a ratio of 0.82" in visitor.open(demo.link("British Columbia")).text
    assert str(server.folder) not in visitor.open(demo.link("History")).text
    assert not (tmp_path / "registry.duckdb").exists()


def test_a_database_that_is_not_ours(visitor, tmp_path):
    (tmp_path / "registry.duckdb").write_text("Something else")
    for path in ("/", "/registry", "/history"):
        assert "not a registry-audit database" in visitor.open(path).text


def test_a_registry(visitor, rhone):
    page = visitor.open(visitor.open("/").link("Rhône"))
    # Leoncini and others 2010, Appendix 1.
    assert "a ratio of 0.99 (95% CI 0.87 to 1.12)" in page.text
    assert page.tree.xpath("//svg[@role='img']")
    assert "0.87-1.12" in run(page.commands[0]).stdout
    bands = rows_of(visitor.open(page.link("CSV: By the mother")))
    assert {row["registry"] for row in bands} == {"Rhône"}
    assert sum(float(row["births"]) for row in bands) == 100_000


def test_years_and_condition_are_chosen(visitor):
    audit.load(audit.simulate(years=(2020, 2023), condition="t18"))
    audit.load(audit.simulate(years=(2020, 2023)))
    page = visitor.open("/registry?years=2021-2022&condition=t18")
    ratio = audit.aoe(years="2021-2022", condition="t18")["aoe"].item()
    assert f"a ratio of {ratio:.2f}" in page.text
    assert page.commands[0].endswith("--years 2021-2022 --condition t18")


def test_with_one_year_chosen_the_downloads_and_commands_cover_the_years_shown(visitor):
    cell = {"condition": "t21", "maternal_age": 35, "births": 9000, "live_cases": 20}
    counts = pl.DataFrame({"year": range(2019, 2025), **cell})
    for name in "AB":
        audit.load(counts, registry=name, conditions="eurocat")
    page = visitor.open("/registry?years=2024")
    shown = page.texts("//*[@id='by-year']//tbody/tr/*[1]")[:5]
    assert shown == [row["year"] for row in rows_of(visitor.open(page.link("CSV: The ratio")))]
    assert shown == ["2020", "2021", "2022", "2023", "2024"]
    download = visitor.open(page.link("CSV: Every anomaly"))
    assert [float(row["cases"]) for row in rows_of(download)] == [5 * 20]
    [line] = [line for line in page.commands if " anomalies " in line]
    assert download.content == MARK + run(f"{line} --format csv").stdout_bytes
    assert visitor.open("/compare").commands[-1] == "registry-audit anomalies --against pooled"


def test_an_error_stands_beside_its_field(visitor, rhone):
    page = visitor.open("/registry?years=last")
    assert "last" in page.error_beside("years")
    assert page.tree.get_element_by_id("years").value == "last"
    assert "no registry" in visitor.open("/registry?registry=Nowhere").text


def test_commands_work_beside_the_pages_and_show_at_once(visitor, rhone):
    assert "a ratio of 0.99" in visitor.open("/registry").text
    doubled = pl.read_csv(WORKED_EXAMPLE).with_columns(pl.col("births") * 2)
    audit.load(doubled, registry="Rhône", year=2020, replace=True)
    assert "a ratio of 0.49" in visitor.open("/registry").text
    audit.undo(2)
    assert "a ratio of 0.99" in visitor.open("/registry").text


def test_a_narrow_window_gets_a_narrow_chart(visitor, rhone):
    pages = (visitor.open("/registry", Sec_CH_Viewport_Width=width) for width in ("360", "1200"))
    narrow, wide = (float(page.tree.xpath("//svg/@viewbox")[0].split()[2]) for page in pages)
    assert narrow < 360 < wide


def test_compare(visitor):
    audit.load(PROGRAMMES)
    page = visitor.open("/compare?registry=Wales&registry=Sweden")
    assert page.texts("//*[@id='registries']//table[1]//td[1]")[:2] == ["Sweden", "Wales"]
    assert page.tree.xpath("//svg[@role='img']")
    printed = run(page.commands[0] + " --format csv").stdout_bytes
    assert visitor.open(page.link("Download as CSV")).content == MARK + printed
    assert "two or more" in visitor.open("/compare?registry=Wales").text


def test_a_public_report_with_a_title_and_a_logo(visitor, rhone, tmp_path):
    Image.new("RGB", (8, 8), "blue").save(tmp_path / "our logo.png")
    choices = {"audience": "public", "language": "fr", "title": "Notre rapport", "form": "html"}
    made = visitor.submit(visitor.open("/report"), logo=tmp_path / "our logo.png", **choices)
    report = visitor.open(made.link("Download"))
    assert "attachment" in report.headers["Content-Disposition"]
    assert report.tree.get("lang") == "fr" and "Notre rapport" in report.text

    *_, name = shlex.split(made.commands[0])
    run(made.commands[0])
    assert "--suppress 5" in made.commands[0]
    assert (tmp_path / name).read_bytes() == report.content

    again = visitor.submit(made, audience="staff")
    audit_page = visitor.open(again.link("Download"))
    assert audit_page.tree.xpath("//img/@src") == report.tree.xpath("//img/@src") != []


def test_a_report_that_cannot_be_made(visitor, server, rhone):
    form = visitor.open("/report")
    refused = visitor.submit(form, logo=("logo.png", b"no image"), title="Kept")
    assert refused.error_beside("logo").startswith("--logo logo.png is not")
    assert refused.tree.get_element_by_id("title").value == "Kept"
    for number in ("1", "five"):
        assert visitor.submit(form, audience="public", suppress=number).error_beside("suppress")


def test_long_work_shows_progress_and_other_pages_go_on(visitor, rhone, monkeypatch):
    go_on, write = threading.Event(), audit.write_report
    monkeypatch.setattr(audit, "write_report", lambda **given: go_on.wait(60) and write(**given))
    monkeypatch.setattr(answers, "PATIENCE_SECONDS", 0.2)
    address = visitor.send(visitor.open("/report"), form="xlsx").headers["Location"]
    waiting = visitor.request("GET", address)
    assert waiting.tree.xpath("//progress") and "Refresh" in waiting.headers
    assert visitor.request("GET", "/history").status == 200
    go_on.set()
    monkeypatch.setattr(answers, "PATIENCE_SECONDS", 10)
    assert visitor.open(visitor.open(address).link("Download")).content.startswith(b"PK")


def test_undo_asks_first_and_a_double_click_is_harmless(visitor, rhone):
    asking = visitor.open(visitor.open("/history").link("Undo load 1").partition("#")[0])
    assert audit.history()["undone_at"].item() is None
    for _ in range(2):
        assert "Load 1 is undone" in visitor.submit(asking).text
    assert audit.status().is_empty()


def test_the_export_has_a_mark_for_excel_and_loads_again(visitor, rhone, tmp_path):
    download = visitor.open(visitor.open("/history").link("Export"))
    audit.export("plain.csv")
    assert download.content == MARK + (tmp_path / "plain.csv").read_bytes()
    (tmp_path / "marked.csv").write_bytes(download.content)
    assert_same(audit.aoe("marked.csv"), audit.aoe())
