"""Each rule for incomplete data, with its arithmetic and its note."""

import pytest
from pytest import approx

import audit
from tests.support import said, written


@pytest.fixture
def ratio(tmp_path):
    """Rates of 1 and 3 per 1,000 at 30 and 31; half of early terminations lost, a fifth of late."""
    own = "maternal_age,rate_per_1000,loss_early,loss_late\n30,1,0.5,0.2\n31,3,0.5,0.2\n"
    method = written(tmp_path, own, "method.csv")

    def run(*texts, **options):
        files = [written(tmp_path, text, f"{at}.csv") for at, text in enumerate(texts)]
        return audit.aoe(files, **{"ages": "30-31", "rates": method, "losses": method, **options})

    return run


def test_unknown_ages_follow_the_same_outcome_before_the_cut(ratio):
    result = ratio("""
        maternal_age,births,live_cases,terminations_early
        20,1000,3,0
        30,1000,1,0
        31,1000,0,2
        unknown,0,8,4
        """)
    assert result["observed"].item() == approx(1 + 8 * 1 / 4 + (2 + 4) * 0.5)
    assert said(result, "12 cases of unknown maternal age")


def test_an_outcome_with_no_known_age_follows_all_cases(ratio):
    result = ratio("""
        maternal_age,births,live_cases,terminations_early
        20,1000,3,0
        30,1000,1,0
        unknown,0,0,4
        """)
    assert result["observed"].item() == approx(1 + 4 * 1 / 4 * 0.5)


def test_with_no_known_age_cases_follow_expected_cases(ratio):
    result = ratio("maternal_age,births\n30,1000\n31,1000\n", "live_cases\n8\n", by="age")
    assert result["observed"].to_list() == approx([8 * 1 / 4, 8 * 3 / 4])


def test_births_of_unknown_age_follow_their_own_year(ratio):
    result = ratio(
        """
        year,maternal_age,births,live_cases
        2020,20,3000,0
        2020,30,1000,0
        2020,unknown,400,0
        2021,30,1000,0
        """,
        by="year",
    )
    assert result["births"].to_list() == approx([1000 + 400 / 4, 1000])


@pytest.mark.parametrize(
    ("known", "observed"), [("3,1", (3 + 6) * 0.5 + (1 + 2) * 0.8), ("0,0", 4 * 0.5 + 4 * 0.8)]
)
def test_unknown_timing(ratio, known, observed):
    head = "maternal_age,births,live_cases,terminations_early,terminations_late,terminations"
    result = ratio(f"{head}\n30,1000,0,{known},8\n")
    assert result["observed"].item() == approx(observed)
    assert said(result, "unknown timing")


BIRTHS = "year,maternal_age,births\n2020,30,1000\n2020,31,1000\n2021,30,2000\n2021,31,2000\n"


def test_a_year_with_no_case_data_is_not_a_year_of_zero(ratio):
    result = ratio(BIRTHS, "year,maternal_age,live_cases\n2020,30,2\n")
    assert result.select("observed", "expected", "years").row(0) == (2, approx(1 + 3), "2020")
    assert said(result, "Left out 2021")


def test_pooled_cases_meet_the_births_of_exactly_their_period(ratio):
    assert ratio(BIRTHS, "year,maternal_age,live_cases\n2020-2021,30,2\n")[
        "expected"
    ].item() == approx(12)
    result = ratio(BIRTHS, "year,maternal_age,live_cases\n2020-2022,30,2\n")
    assert result["verdict"].item() == "not_assessable"


def test_an_age_with_no_births_row(ratio):
    births = "maternal_age,births\n30,1000\n"
    assert said(ratio(births, "maternal_age,live_cases\n30,1\n"), "no births row at age 31")
    with pytest.raises(audit.DataError, match="cases but no births row at age 31"):
        ratio(births, "maternal_age,live_cases\n31,1\n")


def test_banded_cases_are_spread_by_expected_cases(ratio):
    result = ratio(
        "maternal_age,births\n30,3000\n31,1000\n", "maternal_age,live_cases\n30-31,10\n", by="age"
    )
    assert result["observed"].to_list() == approx([10 * 3 / 6, 10 * 3 / 6])


def test_each_band_of_births_keeps_its_total(tmp_path):
    bands = {
        "<25": 9000,
        "25-29": 20_000,
        "30-34": 26_000,
        "35-39": 14_000,
        "40-44": 2500,
        "45+": 90,
    }
    text = "maternal_age,births,live_cases\n" + "".join(f"{a},{n},1\n" for a, n in bands.items())
    file = written(tmp_path, text)
    assert audit.aoe(file, by="band")["births"].to_list() == approx([20_000, 26_000, 14_000, 2500])
    assert audit.aoe(file, by="age", ages="35-44")["births"].is_sorted(descending=True)


def test_an_assumed_reduction_applies_only_without_terminations(ratio):
    live_only = "maternal_age,births,live_cases\n30,10000,3\n"
    assert said(ratio(live_only), "Terminations are not reported")
    assert ratio(live_only, assume_reduction=0.4)["aoe"].item() == approx(3 / (10 * 0.6))
    reported = "maternal_age,births,live_cases,terminations\n30,10000,3,0\n"
    assert ratio(reported, assume_reduction=0.4)["aoe"].item() == approx(3 / 10)


def test_one_registry_that_cannot_be_assessed_does_not_stop_the_others(ratio):
    result = ratio("""
        registry,maternal_age,births,live_cases
        No births,30,,4
        No case data,30,1000,
        No cases,30,10000,0
        """)
    assert result["verdict"].to_list() == ["not_assessable", "not_assessable", "under"]
    assert result["reason"].null_count() == 1
    assert result.select("aoe", "lower", "upper").row(2) == (0, 0, approx(3.68888 / 10, abs=1e-6))


def test_a_band_that_is_left_out_has_no_births_and_spoils_no_other(tmp_path):
    text = "maternal_age,births,live_cases\n20-24,9000,1\n30-34,26000,1\n35-39,14000,1\n"
    result = audit.aoe(written(tmp_path, text), by="band")
    assert result["births"].to_list() == approx([0, 26_000, 14_000, 0])
    assert said(result, "no births row at age 25-29, 40-44")


def test_undated_counts_are_not_added_to_dated_ones(ratio):
    result = ratio(
        BIRTHS,
        "year,maternal_age,live_cases\n2020,30,2\n",
        "maternal_age,births,live_cases\n30,1000,2\n",
    )
    assert result["observed"].item() == 2
    assert said(result, "Left out counts with no year")


def test_a_note_does_not_give_one_registry_the_years_of_another(ratio):
    text = """
        registry,year,maternal_age,births,live_cases
        A,2001,30,900,
        A,2002,30,900,1
        B,2001,30,900,1
        B,2002,30,900,
        """
    assert said(ratio(text), "A and B: Left out years within 2001-2002")


def test_terminations_for_part_of_a_pooled_period(ratio):
    cases = "year,maternal_age,live_cases,terminations\n2020,30,3,\n2021,30,3,4\n"
    result = ratio("year,maternal_age,births\n2020-2021,30,9000\n", cases, assume_reduction=0.5)
    flags = result.select("terminations_reported", "any_terminations", "reduction_applied").row(0)
    assert (result["expected"].item(), flags) == (approx(9), (False, True, False))
    assert said(result, "not reported for every year of 2020-2021")
