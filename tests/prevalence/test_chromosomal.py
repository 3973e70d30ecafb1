import pytest
from pytest import approx

from audit.errors import OptionError
from audit.prevalence.chromosomal import ChromosomalSettings, chromosomal_disorders, from_share_35
from audit.years import YearRange
from tests.prevalence.builders import births, cases, study, suppressed
from tests.support import said

# A fifth of the 100,000 mothers are 35 or more.
DOWN_LIVE = 217.4
DOWN_TOTAL = DOWN_LIVE / 0.95
BANDS = {(0, 19): 5e3, (20, 24): 15e3, (25, 29): 3e4, (30, 34): 3e4, (35, 39): 16e3, (40, 44): 4e3}


def run(*parts, **settings):
    return chromosomal_disorders(study(*parts), ChromosomalSettings(**settings))


def row(result, disorder="down", index=0):
    return result.filter(disorder=disorder).row(index, named=True)


def test_single_ages_bands_and_the_share_alone_agree():
    for result in (run(births([2005])), run(births([2005], ages=BANDS)), from_share_35(20, 1e5)):
        assert row(result)["baseline_live"] == approx(DOWN_LIVE)


def test_five_year_chances():
    expected = 5 * 0.61 + 15 * 0.71 + 30 * 0.87 + 30 * 1.46 + 16 * 4.58 + 4 * 15.71
    result = run(births([2005], ages=BANDS), method="bands")
    assert row(result)["baseline_live"] == approx(expected)
    assert row(result, "other_trisomies")["baseline_live"] == approx(0.195 * expected)


@pytest.mark.parametrize(
    ("year", "policy", "access", "share"),
    [
        (2005, "universal", 1, 0.587),
        (1984, "high-risk", 0.8, 0.043 * 0.5 * 0.8),
        (2020, "universal", 1, 0.587),
        ((2004, 2005), "universal", 1, (0.529 + 0.587) / 2),
        (1975, "not-legal", 1, 0),
        (1960, "universal", 1, 0),
    ],
)
def test_terminations_by_policy_and_access(year, policy, access, share):
    result = run(births([year]), policy=policy, access=access)
    down, total = row(result), row(result, "total")
    assert down["terminations"] == approx(DOWN_TOTAL * share)
    assert down["actual_live"] == approx(DOWN_LIVE * (1 - share))
    outcomes = total["actual_live"] + total["fetal_deaths"] + total["terminations"]
    assert outcomes == approx(total["baseline_total"])
    assert said(result, "end in 2009") == (year == 2020)


@pytest.mark.parametrize(("year", "policy"), [(2005, None), (1975, "universal")])
def test_unknown_terminations_leave_only_the_baseline(year, policy):
    result = run(births([year]), policy=policy)
    assert row(result, "total")["actual_live"] is None
    assert row(result)["baseline_live"] == approx(DOWN_LIVE)
    assert said(result, "baseline is given")


def test_a_registrys_own_shares():
    data = (
        births([2005]),
        cases(2005, live_cases=70, stillborn_cases=5, terminations=25),
        cases(2005, condition="t18", live_cases=2, terminations=10),
        cases(2005, condition="t13", live_cases=3, terminations=5),
    )
    own = run(*data)
    assert row(own)["terminations"] == approx(DOWN_TOTAL * 0.25)
    assert row(own, "other_trisomies")["actual_live"] == approx(DOWN_LIVE * 0.195 * 0.25)
    mixed = run(*data, policy="universal", own_first=True)["terminations_source"].to_list()
    assert mixed == ["registry", "registry", "policy", "policy", "assumed_zero", None]
    assert row(run(*data, policy="not-legal"))["terminations"] == 0


def test_step_5_sets_recorded_cases_beside_the_estimate():
    result = run(births([2005]), cases(2005, live_cases=90, stillborn_cases=10, terminations=100))
    assert row(result)["recorded_potential_live"] == approx(95 + 70)
    assert row(result)["recorded_ratio"] == approx(165 / DOWN_LIVE)
    assert result["recorded_ratio"].null_count() == 5


def test_step_5_takes_nothing_off_where_only_live_births_are_reported():
    result = run(births([2005]), cases(2005, live_cases=90))
    assert row(result)["recorded_potential_live"] == 90
    assert said(result, "Terminations are not reported")


def test_step_5_is_not_made_from_suppressed_or_partial_counts():
    hidden = run(births([2005]), cases(2005, live_cases=90), suppressed(2005, 40, "terminations"))
    partial = run(births([(2004, 2005)]), cases(2005, live_cases=90))
    assert row(hidden)["recorded_ratio"] is row(partial)["recorded_ratio"] is None


def test_pooled_years_compare_only_those_with_cases():
    result = run(births([2003, 2005]), cases(2005, live_cases=90), pool_years=True)
    down = row(result)
    assert (down["year"], down["baseline_live"]) == ("2003-2005", approx(2 * DOWN_LIVE))
    assert down["recorded_ratio"] == approx(90 / DOWN_LIVE)
    assert down["recorded_potential_live_per_1000"] == approx(0.9)
    assert said(result, "leaves out 2003")


def test_the_share_alone_gives_rates_and_no_counts():
    settings = ChromosomalSettings(policy="universal")
    down = row(from_share_35(20, years=YearRange(1992, 1992), settings=settings))
    assert down["actual_live_per_1000"] == approx(2.174 * (1 - 0.283))
    assert down["births"] is down["actual_live"] is None
    assert said(from_share_35(0.2), "For 20%, write 20")
    with pytest.raises(OptionError, match="from 0 to 100"):
        from_share_35(120)
