import polars as pl
import pytest
from pytest import approx

import audit
from audit.prevalence.life_lost import registry_years_lost
from tests.prevalence.builders import births, cases, study
from tests.support import said


def test_a_users_table_incidence_and_general_expectancy(tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("sex,age,survival\nmale,0,1\nmale,100,0\nfemale,0,1\nfemale,120,0\n")
    result = audit.life_lost(life_table=table, incidence="1/1000", general_expectancy=80)
    lost = [100 * gap + 100**2 * gap / 99_900 for gap in (30, 20, 25)]
    assert result["life_expectancy"].to_list() == approx([50, 60, 55])
    assert result["years_lost_per_100000"].to_list() == approx(lost)
    assert not said(result, "historical")


def test_a_modern_cohort_beside_the_1970_general_expectancy_is_flagged():
    result = audit.life_lost(cohort=2000)
    assert result["life_expectancy"].to_list() == approx([52] * 3, abs=1)
    assert said(result, "too few")


def test_a_registry_brings_its_own_incidence():
    counts = cases(2000, live_cases=90) + cases(2001, live_cases=110)
    result = registry_years_lost(study(births([2000, 2001]), counts))
    assert result["years", "incidence"].unique().rows() == [("2000-2001", approx(0.001))]
    male, female, both = result["years_lost"]
    assert male == approx(100 * (67.1 - 35.67) / 0.999, abs=1)
    assert both == approx(male + female)
    with pytest.raises(audit.DataError, match="not known"):
        registry_years_lost(study(births([2000])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"incidence": 660}, "like 1/660"),
        ({"incidence": "1/0"}, "like 1/660"),
        ({"cohort": 1700}, "model's range"),
        ({"general_male": 80}, "--general-female"),
        ({"general_expectancy": 30}, "above the general"),
    ],
)
def test_impossible_options(options, message):
    with pytest.raises(audit.AuditError, match=message):
        audit.life_lost(**options)


def test_an_early_cohort_beside_the_1970_general_expectancy_errs_the_other_way():
    assert said(audit.life_lost(cohort=1930), "too many")
    assert not said(audit.life_lost(cohort=1970), "too ")


def test_a_table_with_no_cohorts_is_not_said_to_be_of_one():
    table = pl.DataFrame({"age": [0, 100], "survival": [1, 0]})
    assert not said(audit.life_lost(life_table=table, cohort=2020), "2020")
