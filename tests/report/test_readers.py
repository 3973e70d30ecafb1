"""What the audit and the public report each hold, and the faults that they once had."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import audit
from audit import caveats
from audit.dataset import Source
from audit.report.caveats import caveats_for_readers
from tests.report.reading import Page, pdf_pages, sheets, text_of
from tests.support import PROGRAMMES, ROOT, WORKED_EXAMPLE, command, shared, written

NOT_FOR_PUBLICATION = "Not for publication"


def keys():
    return [tag["id"] for name, tag in Page(Path("r.html")).tags if name == "section"]


def test_no_decimal_gives_away_an_open_band():
    audit.write_report(shared("reports/open_band.csv"), output="r.xlsx", suppress=5)
    tables = sheets("r.xlsx")
    # 13 live births, no stillbirths and 13 terminations; 4 of the cases at 40 or more.
    assert list(tables["Outcomes"][0].values()) == [2024, 15, "<8", 15, 25]
    assert tables["Prevalence"][0]["Per 10,000"] == pytest.approx(25 / 1.165)
    assert tables["Prevalence by age"][-1]["Cases in 2024"] == "<8"
    assert "Worksheet" not in tables


def test_a_tiny_count_still_counts_in_the_headline():
    text = text_of(shared("reports/one_tiny_count.csv"), suppress=5)
    assert "1 of 4 registries recorded fewer cases than expected" in text
    assert "West recorded fewer than 8 cases where 25 were expected" in text
    assert "Cases are probably being missed in West" in text


def test_two_annual_reports_do_not_give_the_year_between():
    def totals(year):
        audit.write_report(shared("reports/six_years.csv"), output="r.xlsx", suppress=5, years=year)
        return [row["Cases"] for row in sheets("r.xlsx")["Prevalence"]]

    # The years from 2019 have 8, 7, 6, 9, 2 and 7 cases.
    assert totals(2022) == [10, "<8", "<8", 10, 30]
    assert totals(2024) == ["<8", "<8", 10, "<8", "<8", 30]


@pytest.mark.parametrize("suppress", [None, 5])
def test_a_complete_registry_is_not_said_to_miss_cases(suppress):
    text = text_of(shared("reports/complete_by_cuckle.csv"), suppress=suppress)
    assert "but the published curves disagree by as much" in text
    assert not re.search("appears to be missing|probably being missed|743|to look for", text)


def test_a_public_report_has_what_a_registry_publishes_and_nothing_for_the_operator(tmp_path):
    counts = [
        audit.simulate(years="2019-2024", condition=key).with_columns(condition=pl.lit(key))
        for key in ("t21", "t18", "t13")
    ]
    cases = pl.concat(counts).with_columns(pl.when(condition="t21").then("births"))
    cases.write_csv(tmp_path / "private-name.csv")
    text = text_of(tmp_path / "private-name.csv", years=2024, suppress=5)
    assert keys() == [
        *("summary", "what-changed", "prevalence", "outcomes", "by-age", "trisomies", "by-year"),
        "methods",
    ]
    assert not re.search(rf"private-name|SHA|--[a-z]|Load |Leads|{NOT_FOR_PUBLICATION}", text)
    total = cases.filter(year=2024).select(pl.sum_horizontal("^.*_cases|term.*$").sum()).item()
    rows = Page(Path("r.html")).tables["Cases and prevalence of each trisomy"]
    assert rows[-1][:2] == ["All three", str(round(total / 5) * 5)]


def test_a_public_report_does_not_name_the_file_of_a_curve(tmp_path):
    rows = "".join(f"{age},0.003\n" for age in range(25, 45))
    rates = written(tmp_path, f"maternal_age,rate\n{rows}", "private-name.csv")
    text = text_of(WORKED_EXAMPLE, rates=rates, suppress=5)
    assert "the registry's own table" in text
    assert "private-name" not in text


def test_every_page_and_sheet_of_an_audit_with_small_counts_says_so():
    result = command("report", WORKED_EXAMPLE, "-o", "r.pdf", "--without", "worksheet")
    assert "--suppress 5" in result.stderr
    assert all(NOT_FOR_PUBLICATION in page for page in pdf_pages("r.pdf"))
    audit.write_report(WORKED_EXAMPLE, output="r.xlsx")
    for sheet in openpyxl.load_workbook("r.xlsx"):
        assert any(NOT_FOR_PUBLICATION in str(cell.value) for cell in sheet["A"][:6])
    assert NOT_FOR_PUBLICATION in text_of(WORKED_EXAMPLE)
    assert NOT_FOR_PUBLICATION not in text_of(PROGRAMMES)


def test_passed_checks_do_not_read_as_findings():
    passed = re.search(r"Passed (.*?) Could not be run", text_of(WORKED_EXAMPLE))[1]
    assert "than expected" not in passed


def test_sections_can_be_dropped_and_given_the_registrys_own_text(tmp_path):
    written(tmp_path, "From a file.\n\nIn <two> parts.", "ours.txt")
    settings = """
        without = ["benchmark", "contents"]
        [text]
        summary = "A word from us."
        methods = "ours.txt"
        trisomies = "No such section here."
    """
    config = written(tmp_path, settings, "report.toml")
    result = command("report", WORKED_EXAMPLE, "--config", config, "-o", "r.html")
    text = Page(Path("r.html")).text
    assert "benchmark" not in keys()
    assert "Contents" not in text
    assert re.search("A word from us.*Methods and limits.*From a file. In <two> parts.", text)
    assert "Your text for trisomies is not shown" in result.stderr
    with pytest.raises(audit.OptionError, match="Did you mean worksheet"):
        audit.write_report(WORKED_EXAMPLE, output="r.html", without="workshet")


def test_a_comparison_says_what_it_is_under_any_title():
    audit.load(PROGRAMMES)
    result = command("report", "--title", "Annual report", "-o", "r.html")
    assert "32 registries compared Comparison of case registration" in Page(Path("r.html")).text
    assert "this is their comparison" in result.stderr


def test_the_funnel_names_its_outliers():
    audit.write_report(PROGRAMMES, output="r.html")
    funnel = re.search(r"<svg.*?</svg>", Path("r.html").read_text("utf-8"), re.DOTALL)[0]
    rows = audit.compare(PROGRAMMES)
    named = [name for name in rows["registry"] if f">{name}<" in funnel]
    assert named == rows.filter(pl.col("funnel").str.ends_with("99.8"))["registry"].to_list()


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        ("maternal_age,births,cases\n30,9000,9\n", {}, "every case was read as a live birth"),
        (
            "maternal_age,births,live_cases\n30,9000,9\n31,900,<5\n",
            {"suppressed_as": 2},
            "hidden in the source",
        ),
    ],
)
def test_a_files_warning_reaches_page_one_of_a_public_report(tmp_path, table, options, warning):
    text = text_of(written(tmp_path, table), suppress=5, without="notes", **options)
    assert warning in text.partition("Contents")[0]


def test_a_warning_that_we_do_not_know_is_neither_hidden_nor_published():
    source = Source("a.csv", "", 1, ("A",), ("2 cases were to one mother.",))
    sources = [source, replace(source, registries=("B",), caveats=())]
    assert caveats_for_readers(sources, "AB", public=False) == ["A: 2 cases were to one mother."]
    (public,) = caveats_for_readers(sources, "AB", public=True)
    assert public.startswith("A: The source carries a warning")


def test_each_warning_that_intake_stores_has_its_own_words_for_the_public():
    stored = [text for name, text in vars(caveats).items() if name.isupper()]
    sources = [Source("a.csv", "", 1, ("A",), (*stored, "One that we do not know."))]
    assert len(caveats_for_readers(sources, "A", public=True)) == len(stored) + 1 > 1


def test_the_released_templates_and_section_keys_still_work():
    templates = ROOT / "tests" / "compatibility" / "templates-1"
    counts = audit.simulate(years="1970-2024", births=20_000)
    text_of(
        counts,
        years=2024,
        general_expectancy=80,
        templates=templates,
        foreword="Dear reader",
        without=None,
    )
    assert set(keys()) >= {
        *("summary", "foreword", "what-changed", "by-age", "outcomes", "checks", "sensitivity"),
        *("benchmark", "prevalence", "chromosomal", "people", "life-lost", "worksheet"),
        *("by-year", "methods", "provenance"),
    }
    assert NOT_FOR_PUBLICATION in Path("r.html").read_text("utf-8")
    assert "<8" in text_of(counts, years=2024, suppress=5, templates=templates)
    text_of(PROGRAMMES, templates=templates)
    assert keys() == ["summary", "limits", "forest", "registries", "methods", "provenance"]
