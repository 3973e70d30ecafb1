import statistics

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from audit.errors import DataError, InputError
from audit.prevalence.births import BirthsSettings
from audit.prevalence.people import PopulationSettings
from audit.prevalence.people.validation import ValidationSettings, read_counts, validate
from audit.prevalence.survival.choice import SurvivalChoice
from audit.reference.survival import CURVES, Survival, for_every_cohort
from tests.prevalence.builders import NATURAL, births, cases, figures, study
from tests.support import said

# Deaths fall evenly over 40 years: each age has a fortieth of a cohort's.
EVEN = Survival("even", for_every_cohort([2000], np.linspace(1, 0, 41)[None, :]))
STEADY = births(range(2000, 2011)) + figures(2000, reduction=0)


@pytest.fixture
def run(tmp_path):
    def compare(text, *more, years=None):
        path = tmp_path / "counts.csv"
        path.write_text(text.replace(" ", "\n"))
        model = PopulationSettings(BirthsSettings(all_notes=True), SurvivalChoice(life_table=EVEN))
        settings = ValidationSettings(model)
        return validate(study(STEADY, *more, years=years), read_counts(path), settings)

    return compare


def test_people_by_band_with_and_without_the_youngest(run):
    result = run("year,age,people 2010,20+,900 2010,<5,100 2010,5-9,1000 2010,10-19,1500")
    counted = [100, 1000, 1500, 900]
    modelled = [NATURAL * years for years in (5 * 37.5 / 40, 5 * 32.5 / 40, 10 * 25 / 40, 20 / 4)]
    assert result["age"].to_list() == ["0-4", "5-9", "10-19", "20+"]
    assert result["ratio"].to_list() == approx(np.divide(counted, modelled))
    summary = result.tables["summary"].row(0, named=True)
    assert summary["ratio"] == approx(3500 / (NATURAL * 20))
    assert summary["r"] == approx(statistics.correlation(counted, modelled))
    assert summary["r_from_age_5"] == approx(statistics.correlation(counted[1:], modelled[1:]))


def test_deaths_add_up_over_a_period_and_people_are_averaged(run):
    result = run("year,age,people,deaths 2001-2010,all,1,1")
    assert result["measure", "modelled"].rows() == [
        ("deaths", approx(10 * NATURAL)),
        ("people", approx(20 * NATURAL)),
    ]
    assert result.tables["summary"]["r"].to_list() == [None, None]


def test_quartiles_of_age_at_death(run):
    row = run("year,age,deaths 2010,0-9,50 2010,10-34,20 2010,35+,30").tables["summary"]
    names = ["q1", "median", "q3"]
    # The counted upper quartile lies in the open band, where no age can be put on it.
    assert [row[f"counted_age_{name}"][0] for name in names] == [5, 10, None]
    assert [row[f"modelled_age_{name}"][0] for name in names] == approx([10, 20, 30])


@pytest.mark.parametrize("rows", ["2010,10-19,5 2010,20+,5", "2010,0-9,5 2010,10-19,5"])
def test_quartiles_need_every_age(run, rows):
    assert run(f"year,age,deaths {rows}").tables["summary"]["counted_age_q1"][0] is None


def test_a_blank_count_is_not_zero(run):
    assert run("year,age,people 2010,0-4, 2010,5-9,7")["age"].to_list() == ["5-9"]


def test_late_enrolment_needs_every_young_age(run):
    result = run("year,age,people 2009,0,5 2010,0,5 2010,1,7")
    assert result.tables["late_enrolment"].is_empty()
    assert said(result, "Late enrolment is not projected")


def test_counts_find_their_registry_by_name(run):
    other = births([2010], registry="B")
    result = run("registry,year,age,people a,2010,all,5 Z,2010,all,5", other)
    assert result["registry"].to_list() == ["A"]
    assert said(result, 'no registry "Z"')
    with pytest.raises(DataError, match="--registry"):
        run("year,age,people 2010,all,5", other)


def test_counts_from_before_the_births_are_refused_or_deselected(run):
    text = "year,age,people 1990,all,5 2010,all,5"
    with pytest.raises(DataError, match="covers 2000-2100"):
        run(text)
    assert run(text, years="2010")["year"].to_list() == [2010]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2010,0-4,5 2010,total,5", 'row 3, column "age".*overlaps'),
        ("2010,05-Sep,5", "row 2.*into a date"),
        ("2010,0-4,-5", 'row 2, column "people"'),
        ("2010,0-4,", "no counts"),
    ],
)
def test_bad_counts_name_the_place(run, rows, message):
    with pytest.raises(InputError, match=message):
        run(f"year,age,people {rows}")


def test_deaths_say_how_many_rest_on_births_before_the_data(run):
    # In 2010, those born from 2000 hold 10.5 of the 40 years over which deaths are spread.
    result = run("year,age,deaths 2010,all,5")
    assert result["modelled_before_data"][0] == approx(NATURAL * 29.5 / 40)
    assert said(result, "74% are of people born before 2000")


@pytest.mark.parametrize(
    ("text", "age"),
    [
        ("65 years and over", "65+"),
        ("65 or older", "65+"),
        ("≥65", "65+"),
        ("Under 1 year", "0"),
        ("Aged 5 to 9", "5-9"),
        ("All ages", "all"),
    ],
)
def test_ages_as_offices_write_them_in_a_frame(text, age):
    counts = read_counts(pl.DataFrame({"Year": [2010], "Age group": [text], "People": [5]}))
    assert validate(study(STEADY), counts)["age", "counted"].rows() == [(age, 5)]


def test_each_group_has_limits_and_says_whether_the_count_lies_within_them(run):
    means = NATURAL * np.array([5 / 40, 5 / 40, 5 * 37.5 / 40, 5 * 32.5 / 40])
    result = run(f"year,age,deaths,people 2010,0-4,{means[0]},100 2010,5-9,500,{means[3] + 30}")
    assert result["lower"].to_list() == approx(stats.poisson.ppf(0.025, means), abs=3)
    assert result["upper"].to_list() == approx(stats.poisson.ppf(0.975, means), abs=3)
    assert result["within"].to_list() == [True, False, False, True]


def test_deaths_among_counted_births_are_binomial(run):
    counted = [cases(year, registry="B", live_cases=1000) for year in range(1960, 2011)]
    other = births(range(1960, 2011), registry="B")
    result = run("registry,year,age,deaths B,1971-2010,0-19,1", other, *counted)
    # Each cohort's years of life under 20 that fall in the period, at a fortieth for each.
    starts = np.arange(1951, 2011) + 0.5
    chances = (np.minimum(starts + 20, 2011) - np.maximum(starts, 1971)) / 40
    mean = np.where(starts < 1960, NATURAL, 1000) * chances
    variance = np.where(starts < 1960, mean, mean * (1 - chances)).sum()
    assert result["modelled"][0] == approx(mean.sum())
    assert result["upper"][0] - result["lower"][0] == approx(2 * 1.96 * variance**0.5, rel=0.04)


def test_the_ratio_from_age_5_needs_a_cut_at_5(run):
    result = run("year,age,people 2009,0-9,9 2009,10+,9 2010,0-4,1 2010,5-9,1000 2010,10+,3000")
    expected = 4000 / (NATURAL * 35**2 / 80)
    assert result.tables["summary"]["ratio_from_age_5"].to_list() == [None, approx(expected)]


def test_last_years_counts_are_aged_by_survival(run):
    result = run("year,age,people 2009,0,79 2009,1,77 2010,0,5 2010,1,5 2010,2,5 2010,3,5")
    # At a year's end, 79, 77 and 75 in 80 are alive at ages 0, 1 and 2.
    aged = result.filter(year=2010)["aged_from_year_before"].to_list()
    assert aged == [None, approx(77), approx(75), None]


def test_bands_that_match_the_model_age_into_the_model(run):
    bands = {"0-4": 5 * 37.5 / 40, "5-9": 5 * 32.5 / 40, "10+": 30**2 / 80}
    rows = [f"{y},{age},{NATURAL * n}" for y in (2009, 2010) for age, n in bands.items()]
    result = run("year,age,people " + " ".join(rows)).filter(year=2010)
    assert result["aged_from_year_before"].to_list() == [None, *map(approx, result["modelled"][1:])]


def test_running_means_of_quartiles_take_five_years_and_three_at_the_ends(run):
    medians = [10, 20, 60, 30, 70, 40]
    rows = [
        f"{year},0-{age - 1},5 {year},{age}-99,5" for year, age in enumerate(medians, start=2005)
    ]
    summary = run("year,age,deaths " + " ".join(rows)).tables["summary"]
    expected = [90 / 3, 120 / 4, 190 / 5, 220 / 5, 200 / 4, 140 / 3]
    assert summary["counted_age_median_running"].to_list() == approx(expected)


def beside_curves(curve, ages, measure="people", found=1.0):
    """Counts that are `found` times the figures on `curve`, but for the youngest, beside both."""
    data = study(births(range(1930, 2021), 10), figures((1968, 2020), reduction=0))
    counts = pl.DataFrame({"year": 2020, "age": ages, measure: 1.0})
    model = PopulationSettings(survival=SurvivalChoice(curve), draws=200)
    modelled = validate(data, read_counts(counts), ValidationSettings(model))["modelled"]
    counts = counts.with_columns((modelled * found).scatter(0, 1).alias(measure))
    return validate(data, read_counts(counts))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("measure", "found"), [("people", 1), ("deaths", 0.6)])
def test_the_curve_that_made_the_counts_fits_them_better(curve, measure, found):
    result = beside_curves(curve, ["0-4", "5-34", "35-49", "50-59", "60+"], measure, found)
    assert result.tables["curves"].filter("fits_better")["curve"].to_list() == [curve]
    assert said(result, f"curve {curve} fits the counts of {measure} better")


@pytest.mark.parametrize(
    ("ages", "words"),
    [(["5-34", "35-49", "50+"], "better, but neither fits well"), (["5-19"], "Neither survival")],
)
def test_twice_the_people_fit_neither_curve(ages, words):
    assert said(beside_curves("follow-up", ["0-4", *ages], found=2), words)


def test_counts_may_be_headed_persons():
    counts = pl.DataFrame({"Year": 2020, "Age group": "0 to 4", "Persons": 7})
    assert read_counts(counts).select("measure", "counted").rows() == [("people", 7)]


def test_young_people_cannot_tell_the_curves_apart():
    result = beside_curves("follow-up", ["0-4", "5-19"])
    assert not result.tables["curves"]["fits_better"].any()
    assert said(result, "fit both curves about equally")
