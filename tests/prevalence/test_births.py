from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from audit.errors import DataError, OptionError
from audit.prevalence.births import BirthsSettings, modelled_births
from audit.reference.rates import reference_rates
from audit.years import YearRange
from tests.prevalence.builders import (
    NATURAL,
    births,
    cases,
    figures,
    study,
    suppressed,
)
from tests.prevalence.coverage import DESIGNS, coverage
from tests.support import said


def run(*parts, years=None, **settings):
    return modelled_births(study(*parts, years=years), BirthsSettings(all_notes=True, **settings))


EVERY_SOURCE = (
    births([2000]),
    figures(2000, reduction=0.1, prenatal_diagnoses=50),
    cases(2000, live_cases=120, terminations=80),
)


@pytest.mark.parametrize(
    ("forced", "source", "actual"),
    [
        (None, "reduction", NATURAL * 0.9),
        ("terminations", "terminations", NATURAL - 0.73 * 80),
        ("prenatal_diagnoses", "prenatal_diagnoses", NATURAL - 0.92 * 0.73 * 50),
        ("live_cases", "live_cases", 120),
        ("interpolated", "interpolated", NATURAL * 0.9),
    ],
)
def test_each_source(forced, source, actual):
    row = run(*EVERY_SOURCE, actual_from=forced).row(0, named=True)
    assert (row["source"], row["natural"], row["actual"]) == (
        source,
        approx(NATURAL),
        approx(actual),
    )
    assert row["reduction"] == approx(1 - actual / NATURAL)
    assert row["actual_per_10000"] == approx(actual / 10)


def test_each_year_takes_the_first_source_that_it_has():
    result = run(
        births(range(2000, 2004)),
        figures(2000, prenatal_diagnoses=50),
        cases(2000, live_cases=120, terminations=80),
        figures(2001, prenatal_diagnoses=50),
        cases(2001, live_cases=120),
        cases(2002, live_cases=120),
    )
    expected = ["terminations", "prenatal_diagnoses", "live_cases", "interpolated"]
    assert result["source"].to_list() == expected


def test_terminations_are_weighted_by_age_and_timing_where_both_are_known():
    result = run(
        births([2000]),
        cases(2000, 34, terminations_early=10, terminations_late=20, terminations=1),
        cases(2000, (35, 39), terminations_early=30, terminations_late=40),
        cases(2000, None, terminations_early=2, terminations_after_24w=3),
    )
    prevented = 10 * 0.75 + 20 * 0.80 + 30 * 0.66 + 40 * 0.73 + (1 + 2) * 0.73 + 3
    assert result["actual"][0] == approx(NATURAL - prevented)


def test_last_years_terminations_count_even_without_its_births_or_its_selection():
    terminations = cases(1999, terminations=40) + cases(2000, terminations=60)
    for years in ([2000], [1999, 2000]):
        result = run(births(years), terminations, years="2000")
        assert result["actual"].to_list() == [approx(NATURAL - 0.73 * 50)]
        assert not said(result, "not used")


def test_interpolation_starts_from_zero_in_1967_and_keeps_the_last_value():
    known = figures(1977, reduction=0.1) + figures(1997, reduction=0.5)
    result = run(births([1960, 1967, 1972, 1987, 2010]), known)
    assert result["reduction"].to_list() == approx([0, 0, 0.05, 0.3, 0.5])
    assert said(result, "no births for 1961-1966")


def test_with_nothing_known_actual_is_null_after_1967():
    result = run(births([1967, 1968]))
    assert result["actual"].to_list() == [approx(NATURAL), None]
    assert result["source"].to_list() == ["interpolated", "none"]
    assert said(result, "Supply terminations")


def test_a_shortfall_before_prenatal_diagnosis_is_not_carried_forward():
    assert run(births([1960, 2000]), cases(1960, live_cases=100))["actual"].to_list() == [100, None]


def test_undercount_scales_the_count_and_its_limits_in_the_years_named():
    counts = cases(2000, live_cases=20) + cases(2001, live_cases=20)
    result = run(
        births([2000, 2001]), counts, undercount=1.5, undercount_years=YearRange(2000, 2000)
    )
    assert result["actual"].to_list() == approx([30, 20])
    # The exact Poisson limits for 20 are 12.2165 and 30.8884.
    assert result["actual_lower"].to_list() == approx([1.5 * 12.2165, 12.2165], abs=1e-3)
    assert result["actual_upper"][1] == approx(30.8884, abs=1e-3)


def test_running_mean_narrows_at_the_ends_as_in_the_paper():
    counts = [10, 20, 60, 30, 80, 40]
    recorded = [cases(2000 + index, live_cases=n) for index, n in enumerate(counts)]
    result = run(births(range(2000, 2006)), *recorded, running_mean=5)
    assert result["actual"].to_list() == approx(
        [30 / 2, 90 / 3, 200 / 5, 230 / 5, 150 / 3, 120 / 2]
    )


def test_pooled_regions_lend_their_prevalence_to_a_registry_with_no_counts():
    result = run(
        births([2000]) + births([2000], 3, registry="B") + births([2000], 10, registry="Country"),
        cases(2000, live_cases=100) + cases(2000, registry="B", live_cases=500),
        pool_regions=True,
    )
    assert result["actual"].to_list() == approx([150, 450, 1500])


def test_a_correction_that_reaches_no_year_says_so():
    assert said(run(*EVERY_SOURCE, undercount=1.2), "no year here uses those")


def test_pooled_cases_are_shared_like_the_natural_births():
    result = run(births([2000]) + births([2001], 3), cases((2000, 2001), terminations=400))
    assert result["actual"].to_list() == approx([NATURAL - 73, 3 * NATURAL - 219])


def test_pooled_births_take_the_sum_of_yearly_cases():
    counts = cases(2000, live_cases=100) + cases(2001, live_cases=130)
    result = run(births([(2000, 2001)], 2), counts)
    assert result["year", "births", "actual"].rows() == [("2000-2001", 200_000, approx(230))]


def test_pooled_cases_need_births_for_all_their_years():
    result = run(births([2000]), cases((2000, 2004), live_cases=600))
    assert result["actual"].to_list() == [None]
    assert said(result, "2000-2004 are not used")


def test_births_with_no_year_meet_only_counts_with_no_year():
    assert run(births([None]), cases(None, terminations=100))["actual"][0] == approx(NATURAL - 73)
    dated = run(births([None]), figures(2000, reduction=0.5))
    assert dated["year", "actual"].rows() == [(None, None)]
    assert said(dated, "2000 are not used")


def test_a_year_with_only_a_total_borrows_its_neighbours_chance():
    result = run(births([1940, 1942]), births([1941], ages={None: 50_000}))
    assert result["natural"][1] == approx(NATURAL / 2)
    assert said(result, "No mother's age is known (1941)")


def test_births_cut_to_some_ages_are_flagged():
    assert said(run(births([2000], ages={25: 10, 44: 10})), "leave out the youngest or the oldest")
    assert not said(run(births([2000])), "leave out the youngest")


def test_a_suppressed_case_count_is_never_zero():
    result = run(births([2000]), cases(2000, 30, live_cases=90), suppressed(2000, 42, "live_cases"))
    assert result["actual"].to_list() == [None]
    assert said(result, "--suppressed-as")


def test_suppressed_births_are_refused_only_in_the_years_shown():
    data = (births([2000, 2001]), suppressed(2000, 48, "births"))
    with pytest.raises(DataError, match="row 7"):
        run(*data)
    assert run(*data, years="2001")["natural"].to_list() == [approx(NATURAL)]


def test_more_terminations_than_births_is_refused_unless_live_births_were_counted():
    with pytest.raises(DataError, match=r"\(2000\) stand for more births"):
        run(births([2000]), cases(2000, terminations=900))
    result = run(births([2000]), cases(2000, terminations=900, live_cases=7))
    assert result["source", "actual"].rows() == [("live_cases", 7)]
    assert said(result, "used instead")


def test_more_live_births_than_expected_gives_no_negative_reduction():
    result = run(births([2000, 2001]), cases(2000, live_cases=900))
    assert result["actual", "reduction"].rows() == [(approx(900), None), (approx(NATURAL), 0)]


def test_one_bad_registry_does_not_stop_the_others():
    result = run(
        births([2000]) + births([2000], registry="B"),
        cases(2000, registry="B", terminations=900),
        figures(2000, registry="C", population=5),
    )
    assert result["registry"].to_list() == ["A"]
    assert said(result, "Left out B: Terminations")
    assert said(result, "Left out C: There are no births")


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ([cases(2000, live_cases=5)], {}, "There are no births"),
        ([births([2000], 0)], {}, "There are no births"),
        ([births([2000], ages={None: 500})], {}, "no maternal ages"),
        ([births([(2000, 2004)])], {"years": "2001"}, "has births for: 2000-2004"),
        ([births([2000])], {"actual_from": "terminations"}, "needs figures for terminations"),
        ([births([2000])], {"actual_from": "reduction"}, "needs figures for reduction"),
        ([births([2000])], {"rates": reference_rates("hecht-hook-1996", "t21")}, "morris-2002"),
    ],
)
def test_what_cannot_be_computed_says_why(parts, options, message):
    with pytest.raises(DataError, match=message):
        run(*parts, **options)


def test_a_note_for_several_registries_does_not_lend_one_the_years_of_another():
    result = run(births([2000]), births([2001], registry="B"))
    assert said(result, "A and B: Nothing is known about terminations (years within 2000-2001)")


def test_other_conditions_are_refused():
    with pytest.raises(DataError, match="for Down syndrome"):
        modelled_births(replace(study(births([2000])), condition="t18"))


@pytest.mark.parametrize(
    "settings",
    [{"undercount": 0.14}, {"undercount": float("nan")}, {"running_mean": 4}, {"actual_from": "x"}],
)
def test_impossible_settings(settings):
    with pytest.raises(OptionError):
        BirthsSettings(**settings)


def test_a_pooled_period_that_crosses_the_selection_is_named():
    result = run(births([(2000, 2004), 2005]), years="2003-2005")
    assert result["year"].to_list() == [2005]
    assert said(result, "Left out 2003-2004: their births are pooled")


def test_an_estimate_that_passes_over_counted_live_births_says_so():
    data = (births([2000]), cases(2000, live_cases=120, terminations=80))
    assert said(run(*data), "add --actual-from live_cases")
    assert not said(run(*data, actual_from="terminations"), "add --actual-from live_cases")


def test_the_half_year_lag_is_mentioned_only_where_it_applies():
    yearly = cases(1999, terminations=40) + cases(2000, terminations=60)
    assert said(run(births([2000]), yearly), "next year's births")
    assert not said(run(births([None]), cases(None, terminations=60)), "next year")


def test_assumed_years_are_listed_from_1968():
    data = births(range(1965, 1972))
    assert said(run(data, figures(1970, reduction=0.1)), "assumed for 1968-1969, 1971:")
    assert said(run(data), "taken as zero through 1967")
    assert not said(run(data), "straight line")


@pytest.mark.parametrize("design", DESIGNS)
def test_limits_hold_the_number_born_95_times_in_100(design):
    share = np.mean([coverage(design, reduction=0.7, scale=3, seed=seed) for seed in range(4)])
    assert 0.93 <= share <= 0.99
