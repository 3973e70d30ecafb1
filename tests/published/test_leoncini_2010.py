"""The paper's printed figures, and values computed independently from its tables."""

from collections import Counter

import polars as pl
import pytest
from pytest import approx

import audit
from audit.resources import REFERENCE
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, WORKED_EXAMPLE


def ratio(file=WORKED_EXAMPLE, **options):
    return audit.aoe(file, **options).row(0, named=True)


def test_worked_example():
    row = ratio()
    assert (row["cases"], row["observed"], row["expected"]) == approx(
        (305, 235.15, 238.1655), abs=5e-5
    )
    assert (row["aoe"], row["lower"], row["upper"]) == approx((0.98734, 0.86517, 1.12193), abs=5e-6)
    assert (row["verdict"], row["missing_cases"]) == (
        "consistent",
        approx(238.1655 - 235.15, abs=5e-5),
    )


def test_gamma_interval():
    row = ratio(interval="gamma")
    assert (row["lower"], row["upper"]) == approx((0.87518, 1.11065), abs=5e-6)


def test_byar_interval():
    row = ratio(pl.DataFrame({"observed": [20], "expected": [1]}), interval="byar")
    assert (row["lower"], row["upper"]) == approx((12.21143, 30.88988), abs=5e-6)


def test_british_columbia():
    row = ratio(BRITISH_COLUMBIA)
    assert (row["observed"], row["expected"]) == approx((365, 446.4931), abs=5e-5)
    assert (row["aoe"], row["lower"], row["upper"]) == approx((0.81748, 0.73576, 0.90580), abs=5e-6)


def test_programmes_as_printed():
    ours = audit.aoe(PROGRAMMES)
    both = ours.join(pl.read_csv(REFERENCE / "programmes_printed_results.csv"), on="registry")
    off = [
        (row["registry"], name, round(row[name], 3))
        for row in both.iter_rows(named=True)
        for name in ("aoe", "lower", "upper")
        if abs(row[name] - row[f"{name}_right"]) > 0.007
    ]
    assert len(both) == 32
    assert off == [("Germany Saxony Anhalt", "upper", 0.996)]  # printed as 1.01
    assert Counter(ours["verdict"]) == {"under": 18, "consistent": 12, "over": 2}


@pytest.mark.parametrize(
    ("rates", "expected"), [("morris-2002", 234.7531), ("cuckle-1987", 211.2426)]
)
def test_other_curves(rates, expected):
    assert ratio(rates=rates)["expected"] == approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("losses", "observed"), [("de-graaf-2011", 238.70), ("moorthie-2018", 234.50), ("none", 290)]
)
def test_other_losses(losses, observed):
    assert ratio(losses=losses)["observed"] == approx(observed)


@pytest.mark.parametrize(
    ("condition", "one_in", "survive"),
    [
        ("t18", [8630, 3530, 735], 0.28 + 0.35 + 0.41),
        ("t13", [13_090, 5130, 1430], 0.51 + 0.58 + 0.65),
    ],
)
def test_trisomies_18_and_13(condition, one_in, survive):
    counts = pl.DataFrame({"maternal_age": [25, 35, 40]}).with_columns(
        births=1000,
        live_cases=0,
        terminations_early=1,
        terminations_late=1,
        terminations_after_24w=1,
    )
    rows = audit.aoe(counts, condition=condition, by="age").filter(births=1000)
    assert (1000 / rows["expected"]).to_list() == approx(one_in, rel=0.005)
    assert rows["observed"].to_list() == approx([survive] * 3)


def test_heterogeneity_trend_and_precision():
    rows = {row["check"]: row for row in audit.check(WORKED_EXAMPLE).iter_rows(named=True)}
    figures = [
        rows[n][f] for n in ("age_heterogeneity", "age_trend") for f in ("statistic", "p_value")
    ]
    assert figures == approx([1.7314, 0.6300, 0.5277, 0.4676], abs=5e-5)
    assert rows["precision"]["statistic"] == approx(0.822, abs=5e-4)


def test_sweden_against_norway():
    pair = audit.compare(PROGRAMMES, registry=["Sweden", "Norway"]).settings["ratio_of_ratios"]
    assert pair["first"] == "Sweden"
    # R's poisson.test
    assert (pair["ratio"], pair["lower"], pair["upper"]) == approx(
        (1.26453, 1.12811, 1.41938), abs=1e-5
    )
