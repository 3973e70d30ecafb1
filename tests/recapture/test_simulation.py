"""Planted sources. `make recapture-limits` measures the ranges on 1,000 registries of each kind."""

import polars as pl
import pytest
from pytest import approx

import audit
from tests.recapture.coverage import DEPENDENT, THREE, covered
from tests.support import command


def test_planted_shares_and_odds_are_what_was_asked():
    data = audit.simulate(births=20_000_000, years=2020, sources=THREE, dependence=DEPENDENT)
    total, seen = data.tables["truth"].select("total", "seen").row(0)
    cells = data.filter(kind="captures")

    def known(*tests):
        return cells.filter(*tests)["cases"].sum()

    knew = {name: pl.col("found_by").str.contains(name) for name in THREE}
    assert {name: known(test) / total for name, test in knew.items()} == approx(THREE, abs=0.01)
    one, other = knew["register"], knew["lab"]
    neither = total - known(one | other)
    odds = known(one, other) * neither / known(one, ~other) / known(~one, other)
    assert odds == approx(3, rel=0.06)
    recorded = data.select(pl.sum_horizontal(pl.col("^.*_cases|terminations.*$")).sum()).item()
    assert seen == recorded == cells["cases"].sum()


def test_the_true_total_is_that_of_the_same_seed_without_sources():
    plain = audit.simulate(seed=7).select(pl.sum_horizontal(pl.col("^.*_cases|terminations.*$")))
    planted = audit.simulate(seed=7, sources="a=0.5,b=0.5")
    assert planted.tables["truth"]["total"].item() == plain.sum().item()


@pytest.mark.parametrize("dependence", [None, DEPENDENT])
def test_the_range_holds_the_true_total(dependence):
    assert covered(THREE, dependence, registries=100, births=30_000)["range"] >= 0.93


def test_the_two_opinions_seldom_disagree_unless_cases_are_out_of_reach():
    def raised(ascertainment):
        data = audit.simulate(
            sources=THREE, ascertainment=ascertainment, registries=60, years="2020-2022"
        )
        return (audit.check(data).filter(check="second_opinion")["status"] == "warn").mean()

    assert raised(1.0) <= 0.1
    assert raised(0.8) >= 0.9


@pytest.mark.parametrize(
    "words",
    [
        ["--sources", "a=0.5"],
        ["--sources", "a=0.5,A=0.6"],
        ["--sources", "a=0.5,b=1.5"],
        ["--sources", "a,b"],
        ["--dependence", "a*b=2"],
        ["--sources", "a=0.5,b=0.5", "--dependence", "a*c=2"],
        ["--sources", "a=0.5,b=0.5", "--dependence", "a*b=0"],
    ],
)
def test_sources_that_cannot_be_planted(words):
    result = command("simulate", "-o", "simulated.csv", *words)
    assert result.exit_code == 2 and words[-2] in result.stderr
