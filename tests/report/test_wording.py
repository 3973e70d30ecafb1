"""Sentences follow from the results."""

import polars as pl
import pytest

import audit
from tests.report.reading import pdf_pages, text_of
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, WORKED_EXAMPLE, command, worked_example

BIRTHS = pl.DataFrame(worked_example()).select("maternal_age", "births")
AT_30 = (pl.col("maternal_age") == 30).cast(int)
MISSING = "appears to be missing cases"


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
        (BIRTHS.with_columns(live_cases=30), ["More cases were recorded than expected"]),
        (
            WORKED_EXAMPLE,
            [
                "235 cases where 238 were expected (mothers aged 25–44, adjusted for natural loss)",
                "a shortfall of up to 13% cannot be ruled out",
                "305 cases (mothers aged 25–44, all reported outcomes, not adjusted)",
                "0.86–1.28",
            ],
        ),
    ],
    ids=["no cases", "one case", "above 1", "undated"],
)
def test_edge_results(counts, phrases):
    text = text_of(counts)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert MISSING not in text


def test_a_firm_shortfall_gives_the_records_to_look_for():
    counts = BIRTHS.with_columns(live_cases=6, stillborn_cases=1, terminations=0)
    text = text_of(counts)
    assert MISSING in text
    # 140 cases, of which 120 count, against the paper's 238.1655 expected.
    assert f"about {140 * (238.1655 / 120 - 1):.0f} records to look for" in text
    assert "records to look for" not in text_of(counts, suppress=5)


def test_british_columbia_is_not_firm_and_came_before_terminations():
    text = text_of(BRITISH_COLUMBIA, without=None)
    assert "Fewer cases than expected, but the published curves disagree by as much" in text
    assert "could be as high as 1.03" in text
    for words in (
        text,
        text_of(BRITISH_COLUMBIA, suppress=5),
        command("aoe", BRITISH_COLUMBIA).output,
    ):
        assert "terminat" not in words.lower()
        assert "disagree by as much" in " ".join(words.split())
        assert MISSING not in words


def test_the_terminal_marks_what_is_not_firm_in_a_table():
    output = command("aoe", BRITISH_COLUMBIA, "--by", "band").stdout
    assert "under, not firm" in output
    assert "published curves disagree" in output


def test_a_summary_cannot_be_called_firm():
    text = text_of(PROGRAMMES, registry="Norway")
    assert "Norway recorded 426 cases" in text
    assert "could not be tried" in text
    assert MISSING not in text
    assert "Worksheet. Load births and cases by the mother's age" in text


def by_year(**columns):
    return pl.DataFrame(
        {"year": [2018, 2019, 2020], "maternal_age": 38, "births": 10_000, **columns}
    )


def test_an_annual_report_keeps_the_year_and_the_years_apart():
    text = text_of(by_year(live_cases=[50, 60, 25], terminations=0), years=2020, ages=38)
    assert "Annual report 2020" in text
    assert "25 cases (2020, mothers aged 38, all reported outcomes, not adjusted): 25.0 per" in text
    assert "Over 2018–2020, counted in the same way, it recorded 135 cases: 45.0 per" in text
    assert "25.0 cases per 10,000 births in 2020, against 55.0 in 2018–2019" in text
    assert "The fall is more than chance explains." in text
    # Hecht and Hook give 6.03 in 1,000 at 38.
    assert f"the ratio is {135 / (3 * 60.3):.2f}" in text


def test_a_first_year_has_nothing_to_be_compared_with():
    text = text_of(by_year(live_cases=50), years=2018)
    assert "What changed. Load births and cases for the four years before" in text


def test_years_of_life_lost_need_a_general_life_expectancy():
    counts = by_year(live_cases=20, terminations=0)
    assert "life lost" not in text_of(counts)
    expectancy = audit.life_lost(cohort=2020, general_expectancy=81)["life_expectancy"][-1]
    lost = 200 * (81 - expectancy) * (1 + 200 / (100_000 - 200))
    text = text_of(counts, general_expectancy=81)
    assert "At the recorded 20.0 live births per 10,000" in text
    assert f"{lost:,.0f} years per 100,000 births" in text


def test_another_trisomy():
    text = text_of(
        audit.simulate(condition="t18", years="2023-2024"), condition="t18", without=None
    )
    assert "Trisomy 18" in text
    assert "published programmes" not in text


def test_two_registries():
    assert text_of(PROGRAMMES, registry=["Sweden", "Norway"]).count("times that of") == 1


def test_anonymising_keeps_only_the_highlighted_name(tmp_path):
    audit.write_report(PROGRAMMES, output="r.html", anonymise=True, highlight="wales")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert [name for name in audit.aoe(PROGRAMMES)["registry"] if name in page] == ["Wales"]


@pytest.mark.parametrize("suppress", [None, 5])
def test_page_one_stands_alone_with_the_longest_heading(tmp_path, suppress):
    name = ("Αθήνα Київ Łódź " * 8)[:120].strip()
    counts = audit.simulate(
        registry=name, years="2020-2024", ascertainment_terminations=0.2, births=900_000
    )
    counts = counts.with_columns(pl.col("live_cases") * (2030 - pl.col("year")) // 15)
    (tmp_path / "logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"><circle r="40"/></svg>'
    )
    look = {"paper": "letter", "logo": "logo.svg", "organisation": "An office", "language": "fr"}
    audit.write_report(counts, output="r.pdf", years=2024, suppress=suppress, **look)
    first, second, *_ = pdf_pages("r.pdf")
    assert "Αθήνα Київ Łódź" in first
    assert second.startswith("Sommaire")


def test_page_one_of_a_comparison_holds_every_kind_of_shortfall():
    cases = {"Firm": (3, 0), "Not firm": (11, 0), "No terminations": (3, None), "Few": (0, 0)}
    counts = pl.concat(
        BIRTHS.with_columns(
            registry=pl.lit(f"{name}, of the northern and western regions"),
            births=pl.col("births") * 10,
            live_cases=live * 10,
            terminations=pl.lit(terminations, pl.Int32),
        )
        for name, (live, terminations) in cases.items()
    )
    text = text_of(counts)
    assert (
        "Cases are probably being missed in Few, of the northern and western regions and Firm"
        in text
    )
    assert "For Not firm, of the northern and western regions, the published curves" in text
    assert "In No terminations, of the northern and western regions, terminations are" in text
    audit.write_report(counts, output="r.pdf", suppress=5, paper="letter", language="fr")
    assert pdf_pages("r.pdf")[1].startswith("Sommaire")


def test_terminations_in_some_years_only():
    counts = by_year(live_cases=25, terminations=[None, None, 35])
    text = text_of(counts, ages=38)
    assert "Terminations are not reported for 2018–2019, so the total lacks them" in text
    assert "live births only" not in text
    assert "cannot be compared" in text_of(counts, ages=38, years=2020)


@pytest.mark.parametrize("options", [{}, {"suppress": 5}, {"years": 2019}])
def test_a_year_with_no_births(options):
    text = text_of(by_year(births=[0, 5000, 5000], live_cases=[0, 10, 10]), **options)
    assert "20.0 per 10,000 births" in text


def test_an_annual_reports_leads_speak_of_its_own_ratio():
    lead = "Fewer cases than expected. Cases are probably being missed"
    assert lead in text_of(by_year(live_cases=[75, 75, 30], terminations=0), years=2020)
    assert lead not in text_of(by_year(live_cases=[20, 20, 60], terminations=0), years=2020)


def test_prevalence_keeps_to_the_ages_that_have_births():
    cases = pl.DataFrame({"maternal_age": range(20, 45), "live_cases": 10})
    assert "200 cases (mothers aged 25–44, live births only): 20.0 per" in text_of(BIRTHS, cases)


def test_births_with_no_ages_still_give_the_prevalence():
    text = text_of(by_year(live_cases=15).drop("maternal_age"), suppress=5)
    assert "about 45 cases (2018–2020, mothers of all ages, live births only): 15.0 per" in text


def test_one_registry_is_not_its_own_peer():
    with pytest.raises(audit.OptionError, match="several registries"):
        audit.write_report(WORKED_EXAMPLE, output="r.html", rates="pooled")


def test_one_year_is_never_spoken_of_as_several():
    years = [BIRTHS.with_columns(year=year, live_cases=3, terminations=1) for year in (2023, 2024)]
    text = text_of(*years, years=2024)
    assert "records to look for in that period" in text
    assert "2024 against 2023" in text
    assert not any(words in text for words in ("those years", "same years", "Earlier years"))


def test_a_headline_of_cases_names_the_ages_that_it_is_limited_to():
    text = text_of(BIRTHS.with_columns(year=2024, live_cases=5), suppress=5)
    assert "Down syndrome: about 100 cases in 2024 (mothers aged 25–44)" in text
