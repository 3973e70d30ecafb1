import polars as pl
import pytest
from pytest import approx

import audit
from audit.ascertainment.checks.catalogue import STATUSES, checks
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, WORKED_EXAMPLE, worked_example

YEAR = pl.col("year")
CASES = pl.col("^(.*_cases|terminations.*)$")


@pytest.fixture(scope="module")
def clean():
    return pl.DataFrame(audit.simulate(seed=4))


def finding(counts, check, **options):
    return audit.check(counts, **options).filter(check=check).row(0, named=True)


def in_year(year, column, value):
    return pl.when(year == YEAR).then(value).otherwise(column).alias(column)


@pytest.mark.parametrize(
    ("check", "status", "words", "change"),
    [
        ("year_gaps", "warn", "2018-2019", lambda c: c.remove(YEAR.is_between(2018, 2019))),
        (
            "births_jump",
            "fail",
            "2020",
            lambda c: c.with_columns(in_year(2020, "births", pl.col("births") * 2)),
        ),
        (
            "repeated_year",
            "fail",
            "2016 and 2017",
            lambda c: c.with_columns(pl.when(YEAR == 2017).then(CASES.shift(35)).otherwise(CASES)),
        ),
        (
            "outcome_stops",
            "warn",
            "no stillbirths in 2023-2024",
            lambda c: c.with_columns(pl.col("stillborn_cases") * (YEAR < 2023)),
        ),
        (
            "outcome_stops",
            "warn",
            "not for 2024",
            lambda c: c.with_columns(in_year(2024, "stillborn_cases", None)),
        ),
        ("excess", "warn", "duplicates", lambda c: c.with_columns(CASES * 2)),
        ("stillbirth_share", "warn", "missed", lambda c: c.with_columns(stillborn_cases=0)),
        (
            "stillbirth_share",
            "warn",
            "recorded as stillbirths",
            lambda c: c.with_columns(stillborn_cases="live_cases"),
        ),
        (
            "unknown_timing",
            "warn",
            "Timing is unknown",
            lambda c: c.rename({"terminations_late": "terminations"}),
        ),
        (
            "terminations_reported",
            "warn",
            "not reported",
            lambda c: c.drop("terminations_early", "terminations_late"),
        ),
    ],
)
def test_a_fault_raises_its_check(clean, check, status, words, change):
    assert finding(clean, check)["status"] == "pass"
    found = finding(change(clean), check)
    assert found["status"] == status
    assert words in found["message"]


def test_whipples_index():
    counts = pl.DataFrame({"maternal_age": range(20, 50)}).with_columns(
        births=pl.when(pl.col("maternal_age") % 5 == 0).then(1200).otherwise(1000), live_cases=1
    )
    found = finding(counts, "age_heaping")
    assert (found["status"], found["statistic"]) == ("warn", approx(500 * 6000 / 26_000))


def test_the_share_of_unknown_ages():
    counts = pl.DataFrame(
        {"maternal_age": ["30", "unknown"], "births": [9000, 0], "live_cases": [9, 1]}
    )
    found = finding(counts, "unknown_age")
    assert (found["status"], found["statistic"]) == ("warn", approx(0.1))


def test_two_thousand_births_could_not_have_shown_a_shortfall():
    counts = pl.DataFrame(worked_example()).select(
        "maternal_age", pl.col("births") / 50, live_cases=0.25
    )
    assert audit.aoe(counts)["aoe"].item() == approx(1, abs=0.06)
    found = finding(counts, "precision")
    assert found["status"] == "warn"
    assert "could not have shown a shortfall" in found["message"]
    assert finding(counts, "age_heterogeneity")["status"] == "not_applicable"


def test_a_check_that_cannot_run_never_passes():
    ran = audit.check(PROGRAMMES).remove(status="not_applicable")
    assert set(ran["check"]) == {"shortfall", "excess", "precision"}
    assert (
        finding(BRITISH_COLUMBIA, "terminations_share")["message"]
        == "Prenatal diagnosis was not yet in use."
    )
    nothing = audit.check(pl.DataFrame({"maternal_age": [30], "births": [900]}))
    for_anyone = [c for c in checks().values() if c.module.startswith("audit.ascertainment")]
    assert (set(nothing["status"]), len(nothing)) == ({"not_applicable"}, len(for_anyone))


def test_the_most_serious_come_first_and_tests_allow_for_their_number(clean):
    rows = audit.check(clean.with_columns(pl.when(YEAR > 2019).then(CASES // 2).otherwise(CASES)))
    assert rows["status"].cast(pl.Enum(STATUSES)).is_sorted()
    tests = rows.drop_nulls("p_value").sort("p_value")
    assert tests["p_adjusted"][0] == approx(tests["p_value"][0] * len(tests), abs=0)
    assert rows.filter(status="warn")["p_adjusted"].drop_nulls().is_sorted()


def test_missing_cases_by_band_add_up():
    table = audit.check(WORKED_EXAMPLE).tables["missing_by_band"]
    assert table["missing_cases"].sum() == approx(238.1655 - 235.15, abs=5e-5)
    assert table["missing_cases"].is_between(table["missing_lower"], table["missing_upper"]).all()
