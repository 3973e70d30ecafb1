import statistics

import numpy as np
import polars as pl
import pytest
from pytest import approx

from audit.errors import DataError, InputError
from audit.prevalence.people import PopulationSettings
from audit.prevalence.people.validation import ValidationSettings, read_counts, validate
from audit.reference.survival import Survival, for_every_cohort
from tests.prevalence.builders import NATURAL, births, figures, said, study

# Deaths fall evenly over 40 years: each age has a fortieth of a cohort's.
EVEN = Survival("even", for_every_cohort([2000], np.linspace(1, 0, 41)[None, :]))
STEADY = births(range(2000, 2011)) + figures(2000, reduction=0)


@pytest.fixture
def run(tmp_path):
    def compare(text, *more, years=None):
        path = tmp_path / "counts.csv"
        path.write_text(text.replace(" ", "\n"))
        settings = ValidationSettings(PopulationSettings(survival=EVEN))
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
