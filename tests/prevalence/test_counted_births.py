"""Live births from diagnoses, from mixed counts, and with unknown outcomes (de Graaf 2022, S1)."""

import pytest
from pytest import approx

from audit.errors import DataError, OptionError
from audit.prevalence.births import BirthsSettings, modelled_births
from audit.prevalence.births.settings import LiveShare
from audit.years import YearRange
from tests.prevalence.builders import NATURAL, births, cases, figures, study, suppressed
from tests.support import said


def run(*parts, live_share=None, years=None, **settings):
    chosen = BirthsSettings(
        live_share=live_share and LiveShare.parse(live_share),
        live_share_years=years and YearRange.parse(years),
        all_notes=True,
        **settings,
    )
    return modelled_births(study(*parts), chosen)


def test_diagnoses_before_and_after_birth():
    data = births([2015]) + figures(2015, prenatal_diagnoses=200, postnatal_diagnoses=40)
    born = 0.95 * 40 + 0.058 * 200
    assert run(data)["source", "actual", "reduction"].rows() == [
        ("postnatal_diagnoses", approx(born), approx(1 - born / NATURAL))
    ]
    by_prenatal = run(data, actual_from="prenatal_diagnoses")
    assert by_prenatal["actual"][0] == approx(NATURAL - 0.92 * 0.73 * 200)


def test_postnatal_diagnoses_stand_alone_only_before_prenatal_diagnosis():
    result = run(births([1960, 2015]), *(figures(y, postnatal_diagnoses=40) for y in (1960, 2015)))
    assert result["actual"].to_list() == [approx(38), None]
    assert said(result, "Postnatal diagnoses (2015) are not used")


def test_diagnoses_replace_terminations_that_cannot_be_right():
    diagnoses = figures(2015, prenatal_diagnoses=0, postnatal_diagnoses=20)
    assert run(births([2015]), diagnoses, cases(2015, terminations=900))["actual"][0] == approx(19)


MIXED_1997 = (
    births(range(1996, 1999))
    + cases(1996, live_cases=90.4, stillborn_cases=9.6)
    + cases(1997, live_cases=200)
    + cases(1998, live_cases=87.5, stillborn_cases=12.5)
)


@pytest.mark.parametrize(("share", "taken"), [("nearest", (0.904 + 0.875) / 2), (0.9, 0.9)])
def test_a_count_with_stillbirths_in_it_is_cut_to_its_live_share(share, taken):
    result = run(MIXED_1997, live_share=share)
    assert result["actual"].to_list() == approx([90.4, 200 * taken, 87.5])
    assert said(result, "Live cases (1997) are taken to include stillbirths")


def test_a_live_share_may_fall_over_the_years_named():
    years = [1987, 1988, 1993, 2003]
    counts = [cases(year, live_cases=100) for year in years]
    result = run(births(years), *counts, live_share="0.92-0.88", years="1988-2003")
    assert result["actual"].to_list() == approx([100, 92, 92 - 4 / 3, 88])


def test_a_live_share_with_nothing_to_go_by_or_to_change():
    with pytest.raises(DataError, match="no other year has both"):
        run(births([1997]), cases(1997, live_cases=200), live_share="nearest")
    assert said(run(MIXED_1997, live_share=0.9, years="1998"), "--live-share changes nothing")


@pytest.mark.parametrize(
    ("share", "years"),
    [("90", None), ("nan", None), ("x", None), ("0.9-", None), ("0.92-0.88", None), (None, "1997")],
)
def test_impossible_live_shares(share, years):
    with pytest.raises(OptionError, match="--live-share"):
        run(MIXED_1997, live_share=share, years=years)


UNKNOWN = births([1990]) + figures(1990, unknown_outcomes=20)


def test_unknown_outcomes_are_shared_like_the_known_only_if_asked():
    counts = cases(1990, live_cases=90, stillborn_cases=10)
    assert run(UNKNOWN, counts, share_unknown=True)["actual"][0] == approx(90 + 18)
    left_out = run(UNKNOWN, counts)
    assert left_out["actual"][0] == approx(90)
    assert said(left_out, "--share-unknown")
    assert said(run(births([1990]), counts, share_unknown=True), "changes nothing")


def test_terminations_take_their_part_of_the_unknown_outcomes():
    data = UNKNOWN + cases(1990, live_cases=50, stillborn_cases=10, terminations=40)
    assert run(data, share_unknown=True)["actual"][0] == approx(NATURAL - 0.73 * 48)
    assert run(data, share_unknown=True, actual_from="live_cases")["actual"][0] == approx(60)


def test_a_year_with_no_known_outcome_goes_by_the_others():
    counts = cases(1989, live_cases=3, stillborn_cases=1) + cases(1990, live_cases=0)
    result = run(UNKNOWN, births([1989]), counts, share_unknown=True)
    assert result["actual"].to_list() == approx([3, 15])


def test_unknown_outcomes_are_not_shared_among_suppressed_counts():
    counts = cases(1990, 30, live_cases=90) + suppressed(1990, 42, "stillborn_cases")
    result = run(UNKNOWN, counts, share_unknown=True)
    assert result["actual"].to_list() == [None]
    assert said(result, "--suppressed-as")
