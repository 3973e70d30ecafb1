"""Figures of de Graaf 2022, for New Zealand and Australia."""

import polars as pl
import pytest
from pytest import approx

import audit
from audit.reference.survival import CURVES
from tests.support import ROOT, shared

# The table in S3A. Its counts of 2020 stand beside the children's age in 2021.
ENROLLED = {
    2020: [103, 184, 166, 190, 200, 190, 234],
    2021: [98, 180, 208, 185, 211, 213, 210, 247],
}
CHILDREN = pl.DataFrame(
    [(year, age, count) for year, row in ENROLLED.items() for age, count in enumerate(row)],
    ["year", "age", "people"],
    orient="row",
)


@pytest.fixture
def australia():
    return [shared(f"survival/australia_{name}.csv") for name in ("births", "reduction")]


def test_natural_prevalence_in_new_zealand():
    rows = audit.prevalence_births(shared("real/statsnz_births.csv.gz"), years="2016-2020")
    # As published. Without the column "47 years and over" it would be 23.2.
    assert rows["natural"].sum() / rows["births"].sum() * 10_000 == approx(23.4, abs=0.05)


def test_late_enrolment_in_australia():
    # The projection uses the counts alone, so any births will do.
    births = ROOT / "docs/examples/simulated_births.csv"
    result = audit.prevalence_validate(births, counts=CHILDREN, all_notes=True)
    projected = result.tables["late_enrolment"]["projected"].to_list()
    assert projected == approx([298, 313, 320, 255, 262, 249, 222, 247], abs=0.6)
    assert any("1,552 children aged 0-7 become 2,165" in note for note in result.notes)


@pytest.mark.parametrize(
    ("curve", "separately", "within"),
    [("de-graaf-2011", 12_793, 0.05), ("follow-up", 13_517, 0.012)],
)
def test_people_in_australia(australia, curve, separately, within):
    rows = audit.prevalence_population(*australia, years="2020-2021", by="age", survival=curve)
    # The first figure is that of a separate reconstruction; the others are printed.
    assert rows.filter(year=2020)["people"].sum() == approx(separately, rel=0.005)
    under_65 = [rows.filter(pl.col("age") < 65, year=year)["people"].sum() for year in (2020, 2021)]
    assert under_65 == approx([13_164, 13_338], rel=within)


def test_the_range_for_australia_holds_the_papers_total(australia):
    row = audit.prevalence_population(*australia, years=2020).row(0, named=True)
    assert row["upper"] < 13_426 < row["range_upper"]


def test_australian_children_by_single_age(australia):
    result = audit.prevalence_validate(*australia, counts=CHILDREN)
    now, at_seven = (
        result.filter(year=2021)["modelled"],
        result.tables["late_enrolment"]["modelled"],
    )
    # Our reduction is a straight line, and theirs follows each year's counts.
    assert now.to_list() == approx([253, 251, 255, 256, 248, 247, 239, 234], rel=0.1)
    assert at_seven.to_list() == approx([243, 242, 248, 251, 245, 245, 238, 232], rel=0.1)
    assert (now.sum(), at_seven.sum()) == approx((1_982, 1_946), rel=0.03)


def test_australias_enrolment_from_age_5_is_closer_to_follow_up(australia):
    young = sum(ENROLLED[2021][:5])
    counts = pl.DataFrame({"year": 2021, "age": ["0-4", "5-64"], "people": [young, 12_708 - young]})
    curves = audit.prevalence_validate(*australia, counts=counts).tables["curves"]
    assert curves.filter("fits_better")["curve"].to_list() == ["follow-up"]


@pytest.mark.parametrize(("curve", "within"), [("de-graaf-2011", 0.06), ("follow-up", 0.03)])
def test_deaths_on_record_in_australia_as_a_share_of_the_models(australia, curve, within):
    deaths = pl.DataFrame({"year": ["1998-2004", "2006-2015"], "age": "all", "deaths": [420, 767]})
    result = audit.prevalence_validate(*australia, counts=deaths, survival=curve)
    assert result["ratio"].to_list() == approx([0.40, 0.38], abs=within)


@pytest.mark.parametrize(("curve", "within"), list(zip(CURVES, (0.05, 0.12), strict=True)))
def test_deaths_on_record_in_new_zealand_as_a_share_of_the_models(curve, within):
    """S3B, with the reductions of S1C. The later ones are not printed, and bear on few deaths."""
    reductions = pl.DataFrame({"year": [1972, 1977, 1982], "reduction": [0.01, 0.04, 0.14]})
    deaths = pl.DataFrame({"year": ["2000-2004", "2005-2015"], "age": "all", "deaths": [123, 249]})
    births = shared("real/statsnz_births.csv.gz")
    result = audit.prevalence_validate(births, reductions, counts=deaths, survival=curve)
    assert result["ratio"].to_list() == approx([0.61, 0.50], abs=within)
