"""The two survival curves, their range, and infant mortality."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import audit
from audit.errors import OptionError
from audit.prevalence.life_lost import LifeLostSettings, registry_years_lost
from audit.prevalence.people import PopulationSettings, people_alive
from audit.prevalence.survival.choice import SurvivalChoice
from audit.prevalence.survival.infant_mortality import adapted, matching_years
from audit.prevalence.survival.own_survival import read_factors, read_life_table
from audit.reference.survival import COHORTS, CURVES, reconstructed_survival
from tests.prevalence.builders import NATURAL, births, figures, study
from tests.support import said

COUNTRY = births(range(1940, 2021)) + figures((1968, 2020), reduction=0.5)
OWN_TABLE = pl.DataFrame({"age": [0, 60], "survival": [1, 0]})


def run(*more, by="year", **survival):
    settings = PopulationSettings(survival=SurvivalChoice(**survival), by=by)
    return people_alive(study(COUNTRY, *more, years="2020"), settings)


@pytest.mark.parametrize(
    ("curve", "percent", "within"),
    [("de-graaf-2011", [23, 40, 61, 83], 0.5), ("follow-up", [24.9, 47.6, 73.7, 85.7], 0.05)],
)
def test_percent_alive_at_ten(curve, percent, within):
    alive = reconstructed_survival(curve).at_birthday([1930, 1950, 1970, 1990], 10)
    assert 100 * alive == approx(percent, abs=within)


def test_follow_up_has_the_harsh_adult_curve_until_1950():
    at = reconstructed_survival("follow-up").at_birthday
    assert at(1930, 20) / at(1930, 10) == approx(0.944**6, abs=1e-5)
    assert at(1940, 20) / at(1940, 10) == approx(0.944, abs=1e-5)


@pytest.mark.parametrize("by", ["year", "band"])
def test_the_range_spans_both_curves_limits_whichever_is_chosen(by):
    one, other = (run(figures(2020, population=5e6), by=by, curve=curve) for curve in CURVES)
    for rows in (one, other):
        assert rows["range_lower"].to_list() == np.minimum(one["lower"], other["lower"]).to_list()
        assert rows["range_upper"].to_list() == np.maximum(one["upper"], other["upper"]).to_list()
        assert rows["per_10000_range_upper"].to_list() == approx(rows["range_upper"] / 500)
    assert other["people"].sum() > one["people"].sum()
    assert [rows.settings["survival_curve"] for rows in (one, other)] == list(CURVES)


def test_an_own_life_table_has_limits_and_no_range():
    result = run(life_table=read_life_table(OWN_TABLE)["both"])
    assert result["range_lower", "range_upper"].row(0) == (None, None)
    assert result["lower"][0] < result["people"][0]
    assert not said(result, "high-income")


def test_factors_scale_both_curves_and_never_past_everyone():
    # 1.5 suits 1950 on the default curve, where 56% reach age one, and not on the other, with 69%.
    factors = read_factors(pl.DataFrame({"cohort": [1950, 1960], "factor": [1.5, 0.5]}))
    for curve, scaled in SurvivalChoice(factors=factors).curves.built_in.items():
        plain = reconstructed_survival(curve)
        assert scaled.at_birthday(1960, 30) == approx(plain.at_birthday(1960, 30) / 2)
        assert scaled.alive.max() == 1


@pytest.mark.parametrize(
    ("cohort", "infant_mortality", "takes"),
    [
        (2000, 19.9, 1970),
        (2000, (19.9 + 19.1) / 2, 1970.5),
        (1960, 19.9, 1960),
        (2000, 150, 1933),
        (1920, 150, 1920),
        (2020, 3, 2020),
    ],
)
def test_a_cohort_takes_the_year_when_the_us_had_its_infant_mortality(
    cohort, infant_mortality, takes
):
    matching = matching_years(np.full(len(COHORTS), float(infant_mortality)))
    assert matching[cohort == COHORTS] == approx([takes])


def test_adapted_children_keep_the_adult_survival_of_their_own_time():
    plain = reconstructed_survival()
    at = adapted(plain, np.minimum(COHORTS, 1933.0)).at_birthday
    assert at(2000, [1, 5, 10]) == approx(plain.at_birthday(1933, [1, 5, 10]))
    assert at(2000, 20) / at(2000, 10) == approx(0.944)


def test_infant_mortality_adapts_people_and_their_range():
    plain = run(by="age")
    result = run(figures(2000, infant_mortality=19.9), by="age")
    at_ten = reconstructed_survival().at_year_end(1970, 10)
    assert result["people"][10] == approx(NATURAL / 2 * at_ten, rel=1e-6)
    other = NATURAL / 2 * reconstructed_survival("follow-up").at_year_end(1970, 10)
    assert result["range_upper"][10] == approx(other + 1.96 * other**0.5, abs=4)
    assert result["people"][55] == approx(plain["people"][55])
    assert said(result, "adapted to infant mortality (1971-2020) by an approximation")
    assert (result["survival_adapted"][0], plain["survival_adapted"][0]) == (True, False)
    assert not said(result, "high-income")
    assert said(plain, "for high-income countries")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (figures(2020, infant_mortality=3), "does not change them"),
        (figures(2020, infant_mortality=0.05), "It is per 1,000"),
        (figures(2020, infant_mortality=120), "beyond the adaptation's reach"),
        (figures(None, infant_mortality=40), "no year is not used"),
    ],
)
def test_infant_mortality_that_does_little_or_nothing_says_so(given, words):
    assert said(run(given), words)


def test_a_users_factors_take_the_place_of_infant_mortality():
    factors = read_factors(pl.DataFrame({"cohort": [1950], "factor": [1]}))
    result = run(figures(2000, infant_mortality=40), factors=factors)
    assert result["people"][0] == approx(run()["people"][0])
    assert said(result, "infant_mortality is not used")


def test_life_lost_takes_either_curve_and_spans_both():
    results = [audit.life_lost(cohort=1970, survival=curve).row(2, named=True) for curve in CURVES]
    years = [float(reconstructed_survival(curve).life_expectancy(1970)) for curve in CURVES]
    lost = [100_000 / 659 * (70.95 - one) for one in years]
    assert [row["years_lost_per_100000"] for row in results] == approx(lost)
    for row in results:
        assert [row["range_upper"], row["range_lower"]] == approx(lost)
        assert [row["life_expectancy_lower"], row["life_expectancy_upper"]] == approx(years)
    assert audit.life_lost()["range_lower"].null_count() == 3


def test_life_lost_follows_a_registrys_infant_mortality():
    data = study(COUNTRY, figures(2000, infant_mortality=19.9))
    years = registry_years_lost(data, LifeLostSettings(cohort=2000))["life_expectancy"][0]
    assert years == approx(reconstructed_survival().life_expectancy(1970))


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (audit.life_lost, {"survival": "follow-up"}, "--cohort"),
        (audit.life_lost, {"survival": "other", "cohort": 1970}, "de-graaf-2011 or follow-up"),
        (audit.prevalence_population, {"survival": "follow-up", "life_table": OWN_TABLE}, "both"),
    ],
)
def test_a_curve_that_cannot_apply_is_refused(call, options, message):
    with pytest.raises(OptionError, match=message):
        call(**options)
