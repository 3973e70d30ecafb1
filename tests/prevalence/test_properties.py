"""What must hold for any births, reductions and survival."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from audit.prevalence.people import PopulationSettings, people_alive
from audit.prevalence.people.cohorts import Cohorts, death_chances
from audit.prevalence.survival.choice import SurvivalChoice
from audit.reference.survival import Survival, for_every_cohort, reconstructed_survival
from tests.prevalence.builders import NATURAL, births, figures, study

few = settings(max_examples=20, deadline=None)
shares = st.floats(0, 1)
first_years = st.integers(1930, 2020)
sizes = st.lists(st.floats(0.001, 10), min_size=1, max_size=12)


def run(first, scales, reduction, **options):
    data = [births([first + index], scale) for index, scale in enumerate(scales)]
    chosen = study(*data, figures(1990, reduction=reduction))
    return people_alive(chosen, PopulationSettings(draws=100, **options))


@few
@given(first_years, sizes, shares)
def test_nobody_is_alive_who_was_not_born(first, scales, reduction):
    rows = run(first, scales, reduction, by="age")
    latest = {}
    for year, age, people in rows["year", "age", "people"].rows():
        index = year - age - first
        born = NATURAL * (scales[index] if index >= 0 else np.mean(scales[:5]))
        assert 0 <= people <= latest.get(index, born) * (1 + 1e-12)
        latest[index] = people


@few
@given(first_years, sizes, shares, st.sampled_from(["age", "band"]))
def test_ages_sum_to_the_total(first, scales, reduction, by):
    parts = run(first, scales, reduction, by=by).group_by("year", maintain_order=True)
    total = run(first, scales, reduction)
    for name in ("people", "people_without_terminations", "people_before_data"):
        assert parts.agg(name)[name].list.sum().to_list() == approx(total[name].to_list())


@few
@given(first_years, sizes, shares, shares)
def test_a_higher_reduction_never_gives_more_people(first, scales, one, other):
    low, high = (run(first, scales, reduction) for reduction in sorted((one, other)))
    assert (high["people"] <= low["people"] + 1e-9).all()
    assert (low["people"] <= low["people_without_terminations"] + 1e-9).all()
    assert low["people"].is_between(low["lower"] - 1e-9, low["upper"] + 1e-9).all()


@few
@given(st.lists(shares, min_size=1, max_size=60), st.floats(0.001, 10))
def test_a_stationary_population_is_births_times_life_expectancy(chances, scale):
    alive = np.cumprod([1, *chances, 0])
    mean_age_at_death = sum(-np.diff(alive) * (np.arange(len(alive) - 1) + 0.5))
    survival = Survival("any", for_every_cohort([2000], alive[None, :]))
    people = run(2000, [scale] * 3, 0, survival=SurvivalChoice(life_table=survival))[
        "people"
    ].to_list()
    assert people == approx([NATURAL * scale * mean_age_at_death] * 3)


@few
@given(st.integers(0, 2**32), st.integers(1925, 2099))
def test_people_change_by_births_less_deaths(seed, year):
    cohorts = Cohorts(np.random.default_rng(seed).uniform(0, 500, 2201))
    survival = reconstructed_survival()
    before, after = cohorts.alive(survival, np.array([year - 1, year])).sum(axis=1)
    deaths = sum(cohorts.share(*part).sum() for part in death_chances(survival, np.array([year])))
    assert after == approx(before + cohorts.births[year] - deaths)
