"""Sentences follow from the results."""

import re

import polars as pl
import pytest

import audit
from tests.report.reading import Page, pdf_pages
from tests.support import PROGRAMMES, WORKED_EXAMPLE, worked_example

BIRTHS = pl.DataFrame(worked_example()).select("maternal_age", "births")
AT_30 = (pl.col("maternal_age") == 30).cast(int)


def text_of(tmp_path, *files, **options):
    audit.write_report(*files, output="r.html", **options)
    text = Page(tmp_path / "r.html").text
    assert not re.search(r"\b(None\b(?!\.)|nan\b|inf\b|1 cases|1 years|1 registries)", text)
    return text


@pytest.mark.parametrize(
    ("counts", "phrases"),
    [
        (
            BIRTHS.with_columns(live_cases=0),
            ["recorded no cases where 238 were", "Terminations are not reported"],
        ),
        (
            BIRTHS.with_columns(pl.col("births") // 200, live_cases=AT_30),
            ["recorded 1 case where", "Too few births"],
        ),
        (
            BIRTHS.with_columns(live_cases=30),
            ["More cases were recorded than expected", "Cases above expected"],
        ),
        (
            WORKED_EXAMPLE,
            ["a shortfall of up to 13% cannot be ruled out", "By year. Include births"],
        ),
    ],
    ids=["no cases", "one case", "above 1", "undated"],
)
def test_edge_results(tmp_path, counts, phrases):
    text = text_of(tmp_path, counts)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_summary_alone(tmp_path):
    text = text_of(tmp_path, PROGRAMMES, registry="Wales")
    assert "Wales recorded 250 cases" in text
    assert "Worksheet. Load births and cases by the mother's age" in text


def test_an_annual_report(tmp_path):
    counts = audit.simulate(years="2015-2024")
    text = text_of(tmp_path, counts, years=2024)
    pooled = audit.aoe(counts, years="2020-2024")["aoe"].item()
    assert "Annual report 2024" in text
    assert f"Pooled over 2020–2024, the ratio is {pooled:.2f}" in text
    assert "in the 4 years before it" in text
    assert "Annual report 2015" in text_of(tmp_path, counts, years=2015)


def test_another_trisomy(tmp_path):
    text = text_of(tmp_path, audit.simulate(condition="t18"), condition="t18")
    assert "Trisomy 18" in text
    assert "The published figures are for Down syndrome only." in text


def test_two_registries(tmp_path):
    text = text_of(tmp_path, PROGRAMMES, registry=["Sweden", "Norway"])
    assert text.count("times that of") == 1


def test_anonymising_keeps_only_the_highlighted_name(tmp_path):
    audit.write_report(PROGRAMMES, output="r.html", anonymise=True, highlight="wales")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert [name for name in audit.aoe(PROGRAMMES)["registry"] if name in page] == ["Wales"]


def test_page_one_stands_alone_with_the_longest_heading(tmp_path):
    name = ("Αθήνα Київ Łódź " * 8)[:120].strip()
    counts = audit.simulate(registry=name, ascertainment_terminations=0.2, births=900_000)
    counts = counts.with_columns(pl.col("live_cases") * (2030 - pl.col("year")) // 15)
    (tmp_path / "logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"><circle r="40"/></svg>'
    )
    audit.write_report(
        counts, output="r.pdf", paper="letter", logo="logo.svg", organisation="An office"
    )
    first, second, *_ = pdf_pages("r.pdf")
    assert "Αθήνα Київ Łódź" in first
    assert "Leads to follow" in first
    assert second.startswith("Contents")


def by_year(**columns):
    return pl.DataFrame(
        {"year": [2018, 2019, 2020], "maternal_age": 38, "births": 10_000, **columns}
    )


def test_terminations_in_some_years_only(tmp_path):
    counts = by_year(live_cases=25, terminations=[None, None, 35])
    text = text_of(tmp_path, counts, ages=38)
    assert "not reported for every year" in text
    assert "live births only" not in text
    assert "cannot be compared" in text_of(tmp_path, counts, ages=38, years=2020)


def test_a_year_with_no_births(tmp_path):
    assert "from 0 in 2018" in text_of(
        tmp_path, by_year(births=[0, 5000, 5000], live_cases=[0, 6, 6])
    )


def test_an_annual_reports_leads_speak_of_its_own_ratio(tmp_path):
    lead = "Fewer cases than expected. Cases are probably being missed"
    assert lead in text_of(tmp_path, by_year(live_cases=[75, 75, 30], terminations=0), years=2020)
    assert lead not in text_of(
        tmp_path, by_year(live_cases=[20, 20, 60], terminations=0), years=2020
    )


def test_one_registry_is_not_its_own_peer():
    with pytest.raises(audit.OptionError, match="several registries"):
        audit.write_report(WORKED_EXAMPLE, output="r.html", rates="pooled")
