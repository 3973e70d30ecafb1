"""Results that other programs gave, and the cost of banded births on national data."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import audit
from tests.support import shared


def test_funnel_verdicts_of_phe():
    peer = pl.read_csv(shared("peers/phe_funnel_verdicts.csv"))
    words = {"Not significant": "within"} | {
        f"{side} ({tail})": f"{side.lower()}_{level}"
        for side in ("Low", "High")
        for tail, level in ((0.025, 95), (0.001, 99.8))
    }
    names = pl.Series([f"R{number:03}" for number in range(len(peer))])
    rows = audit.compare(peer.select(registry=names, observed="obs", expected="expected"))
    assert len(rows) == 300
    assert rows["funnel"].to_list() == [words[text] for text in peer["significance"]]


def test_standardised_prevalence_in_michigan():
    options = {"column": "registry=birth_order", "ages": "all", "rates": "morris-2002"}
    row = audit.compare(shared("peers/michigan.csv"), **options).filter(registry="5+")
    found = row.select(pl.col("^standardised.*$")).row(0)
    assert found == approx((7.552901, 6.770212, 18.830017), abs=5e-7)


@pytest.fixture(scope="module")
def national_births():
    rows = audit.inspect(shared("real/hfd_birthsRR.txt")).filter(pl.col("year") >= 1980)
    return rows.with_columns(live_cases=0)


@pytest.mark.parametrize(("open_from", "median", "p95"), [(45, 0.003, 0.01), (40, 0.005, 0.02)])
def test_error_in_expected_cases_from_banded_births(national_births, open_from, median, p95):
    age = pl.col("maternal_age").str.extract(r"(\d+)").cast(int)
    band = (
        pl.when(age < 20)
        .then(pl.lit("<20"))
        .when(age >= open_from)
        .then(pl.lit(f"{open_from}+"))
        .otherwise(pl.format("{}-{}", age // 5 * 5, age // 5 * 5 + 4))
    )
    banded = national_births.group_by("registry", "year", maternal_age=band).agg(
        pl.sum("births", "live_cases")
    )
    exact, split = (audit.aoe(rows, by="year")["expected"] for rows in (national_births, banded))
    errors = (split / exact - 1).abs().to_numpy()
    print(
        f"{open_from}+: median {np.median(errors):.2%}, 95th percentile "
        f"{np.quantile(errors, 0.95):.2%}"
    )
    assert len(errors) == 1248
    assert np.median(errors) <= median
    assert np.quantile(errors, 0.95) <= p95


def test_clean_national_data_show_no_heaping(national_births):
    latest = national_births.filter(pl.col("year") == pl.max("year").over("registry"))
    rows = audit.check(latest).filter(check="age_heaping")
    assert rows["statistic"].is_between(92, 110).all()
    assert set(rows["status"]) == {"pass"}
