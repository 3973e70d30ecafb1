"""Figures of de Graaf 2011, from the Human Fertility Database's file as it is published."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx

import audit
from audit.api.options import opened_study
from audit.prevalence.people import PopulationSettings, Scenario, people_alive
from audit.prevalence.survival.choice import SurvivalChoice
from audit.prevalence.survival.infant_mortality import adapted, matching_years
from audit.reference.rates import reference_rates
from audit.reference.survival import COHORTS, CURVES, reconstructed_survival
from audit.years import YearRange
from tests.support import ROOT, shared

EXAMPLES = ROOT / "docs" / "examples"
YEARLY = [EXAMPLES / "netherlands_yearly.csv", EXAMPLES / "england_wales_yearly.csv"]


@pytest.fixture(scope="module")
def countries():
    files = [shared("real/hfd_birthsRR.txt"), *YEARLY]
    with opened_study(files, {"registry": ["NLD", "GBRTENW"]}) as study:
        return study.in_memory()


def alive(countries, registry, years, curve=None, **settings):
    chosen = replace(countries.only([registry]), years=YearRange.parse(years))
    return people_alive(
        chosen, PopulationSettings(survival=SurvivalChoice(curve), draws=100, **settings)
    )


def test_the_appendix_for_the_netherlands_in_2000():
    terminations = pl.DataFrame(
        {"registry": "NLD", "year": [1999, 2000], "terminations": [149, 162]}
    )
    births = shared("real/hfd_birthsRR.txt")
    rows = audit.prevalence_births(births, terminations, registry="NLD", years=2000)
    assert rows["natural", "actual"].row(0) == approx((401.10, 287.58), abs=0.005)


def test_the_appendix_misprints_the_chance_at_36_but_not_the_product():
    chance = reference_rates("morris-2002", "t21").table.filter(age=36)["rate"].item()
    assert chance == approx(0.003736, abs=5e-7)
    assert chance * 8079 == approx(30.2, abs=0.05)


def test_the_appendix_follows_the_287_children_of_2000():
    alive_at = reconstructed_survival().at_birthday(2000, [1, 5, 10, 20, 30, 50])
    assert alive_at == approx([0.96, 0.94, 0.93, 0.93 * 0.944, 0.93 * 0.908, 0.93 * 0.763])
    assert 287 * alive_at[[2, 5]] == approx([267, 204], abs=0.5)


def test_life_expectancy_by_cohort():
    cohorts = [1930, 1949, 1955, 1963, 1970, 1980, 1989, 2000]
    years = reconstructed_survival().life_expectancy(cohorts)
    assert years == approx([11, 22, 25, 28, 35, 43, 46, 52], abs=2.5)


@pytest.mark.parametrize("curve", CURVES)
def test_deaths_within_3_3_years_of_2000(countries, curve):
    people = alive(countries, "NLD", 2000, curve, by="age")["people"].to_numpy()
    birthdays, ages = np.arange(91), np.arange(90) + 0.5
    living = reconstructed_survival(curve).at_birthday(2000, birthdays)
    dying = 1 - np.interp(ages + 3.3, birthdays, living) / np.interp(ages, birthdays, living)
    bands = (slice(45, 50), slice(50, 55), slice(55, 60), slice(60, None))
    percent = [100 * np.average(dying[band], weights=people[band]) for band in bands]
    assert percent == approx([7, 13, 25, 39], rel=0.1)


def test_the_netherlands_in_2007(countries):
    people = alive(countries, "NLD", 2007, by="age")["people"]
    figures = (people.sum(), people[:20].sum(), people[40:].sum())
    assert figures == approx((12_600, 4_600, 4_500), rel=0.04)


@pytest.mark.parametrize(("curve", "people"), [("de-graaf-2011", 12_343), ("follow-up", 13_825)])
def test_the_netherlands_in_2007_against_a_separate_reconstruction(countries, curve, people):
    assert alive(countries, "NLD", 2007, curve)["people"].item() == approx(people, rel=0.005)


def test_england_and_wales(countries):
    rows = alive(countries, "GBRTENW", "1949-2007").drop_nulls("per_10000")
    assert rows["year"].to_list() == [1949, 1968, 1982, 1987, 2007]
    assert rows["per_10000"].to_list() == approx([3.1, 4.6, 5.5, 5.7, 6.1], rel=0.07)


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("registry", "higher"), [("NLD", 1.14), ("GBRTENW", 1.25)])
def test_people_without_terminations(countries, registry, higher, curve):
    row = alive(countries, registry, 2007, curve)
    assert (row["people_without_terminations"] / row["people"]).item() == approx(higher, rel=0.04)


@pytest.mark.parametrize("curve", CURVES)
def test_the_variants_for_the_netherlands_in_2030(countries, curve):
    dutch = countries.only(["NLD"])
    to_2005 = replace(dutch.data, births=dutch.data.births.filter(pl.col("year_to") <= 2005))
    variants = (Scenario(), Scenario(reduction=0.5), Scenario(prevalence=19, reached_by=2030))
    central, lowest, highest = (
        alive(dutch.with_data(to_2005), "NLD", 2030, curve, scenario=variant)["people"].item()
        for variant in variants
    )
    assert (lowest / central, highest / central) == approx((0.94, 1.14), abs=0.03)


def test_the_netherlands_per_10000_with_the_world_banks_population():
    files = [shared("real/hfd_birthsRR.txt"), shared("real/world_bank_population.csv"), YEARLY[0]]
    row = audit.prevalence_population(*files, registry="NLD", rename="Netherlands=NLD", years=2007)
    assert row["per_10000"].item() == approx(7.7, rel=0.04)


def test_the_netherlands_past_age_40(countries):
    rows = alive(countries, "NLD", "1950-2050", by="age")
    older = dict(rows.filter(pl.col("age") >= 40).group_by("year").agg(pl.sum("people")).rows())
    assert max(older, key=older.get) == approx(2010, abs=1)
    assert older[2010] == approx(4_600, rel=0.04)
    # Two misses, kept as the docs state them. The paper has twice as many as in 1990, and 3%.
    assert older[2010] / older[1990] == approx(1.55, abs=0.01)
    assert older[1950] / rows.filter(year=1950)["people"].sum() == approx(0.057, abs=0.001)


@pytest.mark.parametrize(("curve", "ages"), [("de-graaf-2011", [31, 53]), ("follow-up", [37, 54])])
def test_median_age_at_death(curve, ages):
    deaths = pl.DataFrame(
        [{"year": year, "age": age, "deaths": 1} for year in (1983, 1997) for age in range(90)]
    )
    births = shared("real/hfd_birthsRR.txt")
    result = audit.prevalence_validate(
        births, YEARLY[0], counts=deaths, registry="NLD", survival=curve
    )
    # A miss, kept as the docs state it. The paper has 24 and 50, and names no country.
    assert result.tables["summary"]["modelled_age_median"].to_list() == approx(ages, abs=0.5)


def test_follow_up_overshoots_the_paper_as_the_docs_state(countries):
    years = reconstructed_survival("follow-up").life_expectancy([1930, 1949, 1955, 1963, 1970])
    assert years / [11, 22, 25, 28, 35] == approx([1.12, 1.21, 1.23, 1.35, 1.18], abs=0.01)
    british = alive(countries, "GBRTENW", "1949-2007", "follow-up")["per_10000"].drop_nulls()
    printed = np.array([3.1, 4.6, 5.5, 5.7, 6.1])
    assert british.to_numpy() / printed == approx([1.06, 1.21, 1.18, 1.18, 1.12], abs=0.01)
    dutch = alive(countries, "NLD", 2007, "follow-up", by="age")["people"]
    assert (dutch[:20].sum() / 4_600, dutch[40:].sum() / 4_500) == approx((1.02, 1.25), abs=0.01)


def test_irelands_factors_from_its_infant_mortality():
    irish = pl.read_csv(shared("survival/infant_mortality.csv")).filter(registry="IRL")
    plain = reconstructed_survival()
    rates = np.interp(COHORTS, irish["year"], irish["infant_mortality"])
    lowered = adapted(plain, matching_years(rates))
    factors = [
        np.mean(lowered.at_birthday(born, 10) / plain.at_birthday(born, 10))
        for born in (range(1950, 1956), range(1920, 1950))
    ]
    # The paper has 0.84 and 0.60. The second is a miss: the US series starts in 1933.
    assert factors == approx([0.82, 0.90], abs=0.005)
