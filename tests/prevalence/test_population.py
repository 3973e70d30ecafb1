import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from audit.errors import DataError, OptionError
from audit.prevalence.births import BirthsSettings
from audit.prevalence.people import PopulationSettings, Scenario, people_alive
from audit.prevalence.survival.choice import SurvivalChoice
from audit.reference.survival import Survival, for_every_cohort
from tests.prevalence.builders import NATURAL, births, cases, figures, study, suppressed
from tests.support import said

# Alive at each birthday. At a year's end that is 0.9, 0.7 and 0.3 of the last three cohorts.
THREE_YEARS = Survival("three years", for_every_cohort([2000], np.array([[1, 0.8, 0.6, 0]])))
HALVED = figures(1968, reduction=0.5)


def run(*parts, years=None, **settings):
    survival, noting = SurvivalChoice(life_table=THREE_YEARS), BirthsSettings(all_notes=True)
    settings = {"births": noting, "survival": survival, "draws": 200, **settings}
    return people_alive(study(*parts, years=years), PopulationSettings(**settings))


def test_each_cohort_passes_through_its_curve():
    data = births([2000]) + births([2001], 2) + births([2002], 3)
    result = run(data, HALVED, figures(2002, population=2_000_000), years="2002", by="age")
    without = [NATURAL * share for share in (3 * 0.9, 2 * 0.7, 0.3)]
    assert result["age"].to_list() == [0, 1, 2]
    assert result["people_without_terminations"].to_list() == approx(without)
    assert result["people"].to_list() == approx([people / 2 for people in without])
    assert result["per_10000"].to_list() == approx([people / 2 / 200 for people in without])


def test_earlier_years_repeat_the_mean_of_the_first_five():
    data = [births([2000 + index], scale) for index, scale in enumerate([1, 2, 3, 4, 5, 100])]
    result = run(*data, HALVED, years="2000")
    early = 3 * NATURAL / 2 * (0.7 + 0.3)
    assert result["people_before_data"][0] == approx(early)
    assert result["people"][0] == approx(early + NATURAL / 2 * 0.9)
    assert said(result, "77% of the people in 2000 rest on that")


def test_with_no_reduction_only_those_born_by_1967_are_known():
    result = run(births(range(1965, 1970)), years="1967-1969", by="age")
    known = result.drop_nulls("people")["year", "age"].rows()
    assert known == [(1967, 0), (1967, 1), (1967, 2), (1968, 1), (1968, 2), (1969, 2)]
    assert result["lower"].is_null().equals(result["people"].is_null(), check_names=False)
    assert result["people_without_terminations"].null_count() == 0


def test_a_short_gap_is_interpolated_and_a_long_one_refused():
    result = run(births([2000]) + births([2002], 3), HALVED, years="2001", by="age")
    assert result["people"][0] == approx(2 * NATURAL / 2 * 0.9)
    assert said(result, "no births for 2001. They are interpolated")
    with pytest.raises(DataError, match="no births for 2001-2006"):
        run(births([2000, 2007]), HALVED)


def test_pooled_births_are_shared_evenly():
    result = run(births([(2000, 2004)], 5), HALVED)
    assert result["people"].to_list() == approx([NATURAL / 2 * 1.9] * 5)


def test_projection_takes_the_yearly_figures_else_the_last_known():
    result = run(
        births([2000]) + births([2002], ages={None: 200_000}),
        figures(2000, reduction=0.5, population=1_000_000) + figures(2004, reduction=0.1),
        figures(2003, population=3_000_000),
        project_to=2005,
        by="age",
    ).filter(age=0)
    born = [0.5, 0.6, 2 * 0.7, 2 * 0.8, 2 * 0.9, 2 * 0.9]
    assert result["people"].to_list() == approx([NATURAL * share * 0.9 for share in born])
    assert result["population"].to_list() == [1e6, 1e6, 1e6, 3e6, 3e6, 3e6]
    assert result["projected"].to_list() == [False, *[True] * 5]


@pytest.mark.parametrize(
    ("scenario", "born"),
    [
        (Scenario(reduction=0.9), [NATURAL * kept for kept in (0.5, 0.1, 0.1, 0.1)]),
        (Scenario(reduction=0, reached_by=2002), [NATURAL * kept for kept in (0.5, 0.75, 1, 1)]),
        (Scenario(prevalence=20, reached_by=2002), [NATURAL / 2, NATURAL / 4 + 100, 200, 200]),
    ],
)
def test_scenarios_change_projected_years_only(scenario, born):
    result = run(births([2000]), HALVED, project_to=2003, by="age", scenario=scenario)
    assert result.filter(age=0)["people"].to_list() == approx([number * 0.9 for number in born])


def test_a_scenario_with_no_projected_year_says_so():
    assert said(run(births([2000]), HALVED, scenario=Scenario(reduction=0.9)), "changes nothing")


def test_limits_are_poisson_for_estimated_births_and_binomial_for_counted_ones():
    counted = cases(2002, live_cases=200)
    data = (births(range(2000, 2003)), figures((2000, 2001), reduction=0), counted)
    by_age = run(*data, years="2002", by="age", draws=10_000)["lower", "upper"].rows()
    assert by_age[0] == approx(stats.binom.ppf([0.025, 0.975], 200, 0.9).tolist(), abs=1)
    assert by_age[1] == approx(stats.poisson.ppf([0.025, 0.975], NATURAL * 0.7).tolist(), abs=1)


def test_limits_for_a_mixture_match_its_exact_distribution():
    counted = cases(2001, live_cases=3000) + cases(2002, live_cases=2000)
    data = (births(range(2000, 2003)), figures(2000, reduction=0), counted)
    values = np.arange(3001)
    chances = np.convolve(stats.binom.pmf(values, 2000, 0.9), stats.binom.pmf(values, 3000, 0.7))
    chances = np.convolve(chances, stats.poisson.pmf(values, NATURAL * 0.3))
    exact = np.searchsorted(chances.cumsum(), [0.025, 0.975]).tolist()
    assert run(*data, years="2002", draws=10_000)["lower", "upper"].row(0) == approx(exact, abs=3)


def test_a_seed_fixes_a_years_limits_whatever_else_is_shown():
    data = (births(range(2000, 2010)), HALVED)
    limits = run(*data, seed=3)["lower", "upper"]
    assert run(*data, seed=3, years="2005-2009")["lower", "upper"].equals(limits[5:])
    assert not run(*data, seed=4)["lower", "upper"].equals(limits)


def test_figures_for_years_without_births_change_no_row():
    extra = figures(1850, population=9) + figures(2150, population=9, prenatal_diagnoses=3)
    other = figures(2000, registry="No births", population=9)
    plain = run(births([2000]), HALVED)
    assert pl.DataFrame(run(births([2000]), HALVED, extra, other)).equals(plain)


def test_years_before_the_births_are_left_out():
    result = run(births([2000]), HALVED, years="1998-2000")
    assert result["year"].to_list() == [2000]
    assert said(result, "Left out 1998-1999")


@pytest.mark.parametrize(
    ("parts", "options", "error", "message"),
    [
        ([births([None])], {}, DataError, "no year"),
        ([births([2000])], {"years": "1990"}, DataError, "births start in 2000"),
        ([births([2000])], {"project_to": 1990}, DataError, "births start in 2000"),
        ([births([2000])], {"years": "2150"}, OptionError, "1900-2100"),
        ([births([2000])], {"project_to": 2150}, OptionError, "model's range"),
        ([births([2000])], {"years": "2000", "project_to": 2030}, OptionError, "not both"),
        ([births([2000])], {"scenario": Scenario(0.5, None, 1999)}, DataError, "after 2000"),
        (
            [births([2000, 2001]), suppressed(2000, 48, "births")],
            {"years": "2001"},
            DataError,
            "--suppressed-as",
        ),
    ],
)
def test_what_cannot_be_computed_says_why(parts, options, error, message):
    with pytest.raises(error, match=message):
        run(*parts, **options)


@pytest.mark.parametrize("reduction", [-0.1, 50, float("nan")])
def test_a_future_reduction_is_a_share(reduction):
    with pytest.raises(OptionError, match="from 0 to 1"):
        Scenario(reduction=reduction)


def test_only_the_long_gaps_are_named():
    with pytest.raises(DataError, match="no births for 2003-2008, and a gap"):
        run(births([2000, 2002, 2009, 2011]), HALVED)


def test_early_years_that_rest_mostly_on_assumed_births_are_named():
    # They are (0.7 + 0.3) / 1.9 of the people in the first year, and 0.3 / 1.9 in the second.
    result = run(births(range(2000, 2005)), figures((1990, 2004), reduction=0.5))
    assert result.notes[0].startswith("Most of the estimate for 2000 (53%) rests on assumed")
    assert said(result, "0% of the people in 2004")
