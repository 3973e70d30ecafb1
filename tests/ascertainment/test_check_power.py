"""Planted faults raise their own checks, and clean registries seldom raise any.

The simulated registries have 100,000 births a year for ten years, and 60% of cases terminated.
`make alarms` runs 2,000 of them for each figure, and prints those in docs/methods.md.
"""

import os

import numpy as np
import polars as pl
import pytest

import audit
from audit.ascertainment.method import Method
from audit.ascertainment.simulation import Scenario, simulate_counts

REGISTRIES = int(os.environ.get("REGISTRIES", 200))
TERMINATIONS = ["terminations_early", "terminations_late"]
CASES = ["live_cases", "stillborn_cases", *TERMINATIONS]
AGE, YEAR = pl.col("maternal_age"), pl.col("year")


@pytest.fixture(scope="module")
def clean():
    return pl.DataFrame(audit.simulate(registries=REGISTRIES, seed=11))


def thinned(counts, chance, columns=CASES):
    rng, chances = np.random.default_rng(1), counts.with_columns(p=chance)["p"].to_numpy()
    return counts.with_columns(
        pl.Series(n, rng.binomial(counts[n].to_numpy(), chances)) for n in columns
    )


def heaped(counts):
    births, beside = pl.col("births"), (AGE % 5).is_in([1, 4])
    gained = (births.shift(1, fill_value=0) + births.shift(-1, fill_value=0)) / 5
    moved = pl.when(beside).then(births * 0.8).when(AGE % 5 == 0).then(births + gained)
    return counts.with_columns(births=moved.otherwise(births))


FAULTS = {
    "age_trend": lambda c: thinned(c, pl.when(AGE >= 35).then(0.5).otherwise(1.0)),
    "year_trend": lambda c: thinned(c, 1 - 0.3 * (YEAR - 2015) / 9),
    "latest_year": lambda c: thinned(c, pl.when(YEAR == 2024).then(0.7).otherwise(1.0)),
    "terminations_share": lambda c: thinned(c, pl.lit(0.2), TERMINATIONS),
    "age_heaping": heaped,
}


def share_raised(counts):
    raised = pl.col("status").is_in(["warn", "fail"]).mean()
    return dict(audit.check(counts).group_by("check").agg(raised).iter_rows())


@pytest.mark.parametrize("check", FAULTS)
def test_a_planted_fault_raises_its_check(clean, check):
    share = share_raised(FAULTS[check](clean))[check]
    print(f"{check}: {share:.1%}")
    assert share >= 0.95


def test_false_alarms(clean):
    shares = share_raised(clean)
    print({check: f"{share:.1%}" for check, share in shares.items() if share})
    allowed = {check: 0.13 if "heterogeneity" in check else 0.08 for check in shares}
    assert {check: share for check, share in shares.items() if share > allowed[check]} == {}


@pytest.mark.parametrize("curve", ["hecht-hook-1996", "morris-2002", "cuckle-1987"])
def test_the_shape_of_a_curve_raises_few_alarms_on_age(curve):
    """With no terminations, which is the hard case: adjusted counts vary less than Poisson ones."""
    scenario = Scenario(registries=REGISTRIES, terminations=0)
    shares = share_raised(simulate_counts(scenario, Method.choose(rates=curve), seed=13))
    print(curve, {check: f"{shares[check]:.1%}" for check in ("age_heterogeneity", "age_trend")})
    assert shares["age_heterogeneity"] <= 0.15
    assert shares["age_trend"] <= 0.07


def test_small_registries_raise_no_more_alarms():
    shares = share_raised(audit.simulate(registries=REGISTRIES, births=2000, seed=12))
    assert shares.pop("precision") > 0.9
    assert max(shares.values()) <= 0.13
