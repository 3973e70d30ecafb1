"""A trisomy stands out among the anomalies only where its verdict is firm.

British Columbia's ratio is 365 / 446.4931, with a range of 0.73576 to 1.03199 over the methods.
"""

import polars as pl
import pytest
from pytest import approx

import audit
from tests.report.reading import Page, sheets, text_of
from tests.support import BRITISH_COLUMBIA, command

COLUMBIA = pl.read_csv(BRITISH_COLUMBIA)


def registry(name="A", found=1.0, year=2024):
    return COLUMBIA.select(
        "maternal_age",
        "births",
        live_cases=(pl.col("live_cases") * found).floor(),
        registry=pl.lit(name),
        year=year,
        condition=pl.lit("t21"),
    )


def down(*tables, **options):
    return audit.anomalies(*tables, conditions="eurocat", **options).filter(condition="t21")


@pytest.mark.parametrize("by", [None, "year"])
def test_the_range_and_firmness_are_the_audits(by):
    row = down(registry(), by=by).row(0, named=True)
    assert (row["verdict"], row["firm"]) == ("under", False)
    assert (row["range_lower"], row["range_upper"]) == approx((0.73576, 1.03199), abs=1e-5)
    assert "disagree by as much" in row["lead"]
    assert down(registry(found=0.5), by=by)["firm"].item() is True


def test_each_registry_and_year_has_its_own_range():
    tables = registry("A"), registry("A", 0.5, 2023), registry("B", 0.5), registry("B", 0.7, 2023)
    for by in (None, "year"):
        ours, audited = down(*tables, by=by), audit.aoe(*tables, by=by)
        assert ours["range_upper"].to_list() == approx(audited["range_upper"].to_list())
    assert down(*tables, by="year")["firm"].to_list() == [True, False, True, True]


def test_the_terminal_does_not_call_it_low():
    registry().write_csv("a.csv")
    printed = command("anomalies", "a.csv", "--conditions", "eurocat").stdout
    assert "0.82  not firm" in printed
    assert "Not firm: Down syndrome 0.82" in printed
    assert "Low" not in printed


@pytest.mark.parametrize("suppress", [None, 5])
def test_a_report_names_only_a_firm_shortfall(suppress):
    options = {"conditions": "eurocat", "suppress": suppress}
    text = text_of(registry(), **options)
    assert "Less common than the benchmark" not in text
    assert "For Down syndrome (ratio 0.82), the difference is not firm" in text
    audit.write_report(registry(), output="r.xlsx", **options)
    assert sheets("r.xlsx")["Anomalies in full"][-1]["Verdict"] == "Fewer, but not firm"
    assert "Less common than the benchmark (2024): Down" in text_of(registry(found=0.5), **options)


@pytest.mark.parametrize("suppress", [None, 5])
def test_five_years_read_alike_in_each_section(suppress):
    half = pl.col("births", "live_cases") / 2
    years = [registry(year=year).with_columns(half) for year in (2023, 2024)]
    years = [
        years[0].with_columns(pl.col("births", "live_cases").floor()),
        years[1].with_columns(pl.col("births", "live_cases").ceil()),
    ]
    options = {"conditions": "eurocat", "suppress": suppress, "years": 2024}
    audit.write_report(*years, output="r.xlsx", **options)
    tables = sheets("r.xlsx")
    assert "that pooled interval would include 1" in text_of(*years, **options)
    for sheet in ("By year", "Anomalies in full"):
        assert tables[sheet][-1]["Verdict"] == "Fewer, but not firm"


@pytest.mark.parametrize(
    "options", [{"rates": "morris-2002"}, {"ages": "30-44"}, {"assume_reduction": 0.2}]
)
def test_a_report_has_one_ratio_under_its_own_method(options):
    audit.write_report(registry(), output="r.xlsx", conditions="eurocat", **options)
    ratio = sheets("r.xlsx")["Anomalies in full"][-1]["Ratio"]
    assert ratio == approx(audit.aoe(registry(), **options)["aoe"].item())


def test_a_ratio_for_fewer_years_than_the_prevalence_says_so():
    """A year with no figure for the reduction is left out of the ratio."""
    figures = pl.DataFrame({"registry": "A", "year": [2024], "reduction": 0.0})
    tables = registry(found=0.2, year=2023), registry(), figures
    text = text_of(*tables, conditions="eurocat", assume_reduction="yearly")
    assert "For Down syndrome, the ratio covers only 2024." in text
    assert "For Down syndrome, 2024 (ratio 0.82), the difference is not firm" in text


def test_with_no_ages_a_trisomys_lead_names_the_mothers_ages():
    def lead(cases):
        counts = {"live_cases": [cases], "terminations": 0, "births": 100_000}
        return down(pl.DataFrame({"year": 2024, "condition": "t21", **counts}))["lead"].item()

    assert lead(110).startswith("Younger mothers")  # 220 are expected
    assert lead(440).startswith("Older mothers")


def test_a_comparison_counts_only_firm_shortfalls(tmp_path):
    tables = registry("Doubted"), registry("Firm", 0.5), registry("Whole", 1.25)
    audit.write_report(*tables, output="r.html", conditions="eurocat")
    text = Page(tmp_path / "r.html").text
    assert "1 of 3 registries recorded fewer cases than expected, leaving aside" in text
    assert "interval below 1; 1 not firm" in text
    assert "In other anomalies" not in text
    assert text.count("Down syndrome (against the mothers' ages)") == 1


def test_a_group_that_the_chart_marks_is_accounted_for():
    """30,000 births expect 717 cases in all, and 240 of heart defects."""
    counts = {"condition": ["all", "chd"], "live_cases": [597, 120]}
    text = text_of(pl.DataFrame({"year": 2024, "births": 30_000, **counts}), conditions="eurocat")
    assert (
        "Congenital heart defects (ratio 0.50). Also different, mostly for that reason: All "
        "anomalies (ratio 0.83)."
    ) in text
