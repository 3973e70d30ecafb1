"""Births whose ages have holes, or are too coarse for a chance by age."""

import pytest
from pytest import approx

from audit.errors import DataError
from audit.prevalence.births import modelled_births
from audit.prevalence.chromosomal import ChromosomalSettings, chromosomal_disorders
from audit.prevalence.people import people_alive
from tests.prevalence.builders import births, morris, study
from tests.support import said


def run(*parts, years=None):
    return modelled_births(study(*parts, years=years))


BANDS = {(15, 24): 200, (25, 29): 300, (30, 34): 300, (35, 39): 150, (40, 44): 45, (45, 49): 5}


@pytest.mark.parametrize("lost", [(30, 34), (40, 44)])
def test_a_band_with_no_row_is_refused_in_the_years_shown(lost):
    rest = {band: count for band, count in BANDS.items() if band != lost}
    data = (births([2000], ages=rest), births([2001], ages=BANDS))
    with pytest.raises(DataError, match=f"births of 2000 have no row for mothers aged {lost[0]}"):
        run(*data)
    assert run(*data, years="2001")["births"].to_list() == [approx(1000)]


def test_a_single_age_with_no_row_is_taken_as_none_with_a_note():
    ages = dict.fromkeys(range(15, 50), 10)
    assert not said(run(births([2000], ages=ages)), "have no row")
    del ages[38]
    result = run(births([2000], ages=ages))
    assert result["natural"][0] == approx(sum(10 * morris(age) for age in ages))
    assert said(result, "have no row (2000)")


def test_two_bands_serve_only_the_share_aged_35():
    two = study(births([2000], ages={(15, 34): 800, (35, 49): 200}))
    assert chromosomal_disorders(two)["baseline_live_per_1000"][0] == approx(0.834 + 0.067 * 20)
    by_bands = ChromosomalSettings(method="bands")
    for model in (modelled_births, people_alive, lambda one: chromosomal_disorders(one, by_bands)):
        with pytest.raises(DataError, match="only one or two age bands"):
            model(two)
