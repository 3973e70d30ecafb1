"""The check that sets the ratio against capture-recapture."""

import polars as pl
import pytest

import audit
from tests.recapture.builders import combinations

NAME = "Simulated registry"
NEARLY_ALL = {"a": 40, "b": 40, "ab": 400}  # 4 missed
THREE_QUARTERS = {"a": 300, "b": 300, "ab": 300}  # 299 missed


def second_opinion(counts, *tables):
    checked = audit.check(counts, pl.concat(tables), source=["a", "b"])
    return checked.filter(check="second_opinion")


def captures(cells, year=2020, registry=NAME):
    return combinations(cells).with_columns(year=year, registry=pl.lit(registry))


def found(ascertainment, cells, year=2020):
    counts = audit.simulate(ascertainment=ascertainment, years=2020, births=300_000)
    return second_opinion(counts, captures(cells, year)).row(0, named=True)


@pytest.mark.parametrize(
    ("ascertainment", "cells", "status", "words"),
    [
        (1.0, NEARLY_ALL, "pass", "capture-recapture at 99%. They agree"),
        (0.75, THREE_QUARTERS, "pass", "capture-recapture at 75%. They agree"),
        (0.75, NEARLY_ALL, "warn", "out of reach of every source"),
        (1.0, THREE_QUARTERS, "warn", "failed to match"),
        (0.75, {"a": 3, "b": 3, "ab": 3}, "not_applicable", "not reliable"),
        (1.0, {"a": 50, "b": 50, "ab": 5}, "warn", "not reliable"),
        (1.0, {"a": 50, "b": 50}, "not_applicable", "No case is known to more than one"),
    ],
)
def test_agreement_and_disagreement(ascertainment, cells, status, words):
    row = found(ascertainment, cells)
    assert row["status"] == status
    assert words in row["message"]


def test_the_ratio_is_set_against_the_source_that_is_the_register():
    counts = audit.simulate(ascertainment=0.5, years=2020, births=300_000)
    half = counts.select(pl.sum_horizontal(pl.col("^.*_cases|terminations.*$")).sum()).item() // 2
    # Each source knows half of the cases, and together they know three quarters.
    cells = {"a": half, "b": half + 30, "ab": half}
    row = second_opinion(counts, captures(cells)).row(0, named=True)
    assert row["status"] == "pass"
    assert "for a, which has as many cases as the registry" in row["message"]


def test_sources_of_other_cases_than_the_registrys_are_pointed_out():
    assert "The sources saw 480 cases" in found(1.0, NEARLY_ALL)["message"]


def test_only_the_years_that_both_cover_are_compared():
    poor = audit.simulate(ascertainment=0.3, years="2015-2019", births=300_000)
    counts = pl.concat([poor, audit.simulate(years=2020, births=300_000)])
    frames = captures(NEARLY_ALL, 2020), captures(THREE_QUARTERS, 2021)
    assert second_opinion(counts, *frames)["status"].to_list() == ["pass"]
    assert "no year in common" in found(1.0, NEARLY_ALL, year=2010)["message"]
    assert found(1.0, NEARLY_ALL, year=None)["status"] == "pass"


def test_a_registry_needs_both_opinions():
    rows = second_opinion(audit.simulate(years=2020), captures(NEARLY_ALL, registry="No births"))
    assert rows.select("registry", "status").rows() == [("No births", "not_applicable")]
