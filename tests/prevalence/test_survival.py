import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx

import audit
from audit.errors import InputError
from audit.prevalence.survival.choice import SurvivalChoice
from audit.prevalence.survival.own_survival import read_factors, read_life_table
from audit.prevalence.survival.reconstruction import derived_tables
from audit.reference.catalogue import catalogue
from audit.reference.survival import CURVES, reconstructed_survival
from audit.stats.loess import loess
from tests.prevalence.builders import morris
from tests.support import ROOT, said


@pytest.fixture
def written(tmp_path):
    def write(text):
        path = tmp_path / "table.csv"
        path.write_text(text.replace(" ", "\n"))
        return path

    return write


def test_the_tables_in_reference_follow_from_their_sources():
    for name, table in derived_tables().items():
        assert_frame_equal(catalogue()[name].read(), table, check_dtypes=False, abs_tol=0.011)


@pytest.mark.parametrize("curve", CURVES)
def test_every_cohorts_curve_falls_from_one_to_zero(curve):
    alive = reconstructed_survival(curve).alive
    assert (alive[:, 0] == 1).all()
    assert (alive[:, -1] == 0).all()
    assert (np.diff(alive) <= 1e-15).all()


def test_adults_have_six_times_the_hazard_until_1955():
    at = reconstructed_survival().at_birthday
    assert at(1935, 20) / at(1935, 10) == approx(0.944**6, abs=1e-5)
    assert at(1935, 30) / at(1935, 20) == approx(0.908 / 0.944, abs=1e-5)


def test_loess_follows_a_line_past_one_wild_point():
    x = np.arange(30.0)
    y = 2 * x + 1 + 0.1 * (-1) ** x
    y[15] += 50
    assert loess(x, y, np.array([0, 14.5, 29])) == approx([1, 30, 59], abs=0.1)


@pytest.mark.parametrize("rows", ["0,1 10,0.8 50,0", "50,0 0,100000 10,80000"])
def test_a_life_table_is_linear_between_its_ages_on_any_base(written, rows):
    survival = read_life_table(written(f"age,survival {rows}"))["both"]
    assert survival.life_expectancy(1950) == approx(10 * 0.9 + 40 * 0.4)


def test_sexes_are_averaged_and_cohorts_interpolated(written):
    by_sex = read_life_table(written("sex,age,survival M,0,1 M,40,0 F,0,1 F,60,0"))
    years = {sex: survival.life_expectancy(2000) for sex, survival in by_sex.items()}
    assert years == approx({"male": 20, "female": 30, "both": 25})
    table = written("cohort,age,survival 1950,0,1 1950,40,0 2000,0,1 2000,80,0")
    by_cohort = read_life_table(table)["both"].life_expectancy([1900, 1975, 2020])
    assert by_cohort == approx([20, 30, 40])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,survival 0,1 5,0.8 10,0.9 80,0", 'row 4, column "survival": Survival rises'),
        ("age,survival 0,1 60,0.4", "row 3.*ends at age 60 with people alive"),
        ("age,survival 1,0.9 60,0", "row 2.*Start at age 0"),
        ("age,survival 0,0.96 60,0", "row 2.*not everyone born"),
        ("age,survival 0,1 5,0.9 5,0.8 60,0", "row 4.*twice"),
        ("age,survival 0,1 2.5,0.9 60,0", "row 3.*whole number"),
        ("age,survival 0,1 5,-1 60,0", "row 3"),
        ("sex,age,survival M,0,1 M,60,0", "No row is female"),
        ("sex,age,survival X,0,1 X,60,0", "not a sex"),
    ],
)
def test_a_bad_life_table_names_the_place(written, text, message):
    with pytest.raises(InputError, match=message):
        read_life_table(written(text))


def test_irelands_factors_scale_survival_at_ten_and_after():
    plain = reconstructed_survival()
    scaled = read_factors(ROOT / "docs" / "examples" / "ireland_factors.csv").applied(plain)
    cohorts = [1919, 1920, 1949, 1950, 1955, 1956]
    for age in (10, 40):
        ratios = scaled.at_birthday(cohorts, age) / plain.at_birthday(cohorts, age)
        assert ratios == approx([1, 0.6, 0.6, 0.84, 0.84, 1])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1920-1949,60", "more children alive than were born"),
        ("1920-1949,0.6 1949-1955,0.8", "row 3.*earlier row"),
        ("twenties,0.6", "not a year"),
    ],
)
def test_bad_factors(written, rows, message):
    with pytest.raises(InputError, match=message):
        SurvivalChoice(factors=read_factors(written(f"cohort,factor {rows}")))


def test_an_abridged_life_table_gives_those_alive_at_the_start_of_each_band(written):
    survival = read_life_table(written("x,lx <1,100 1-4,90 5-49,80 50+,0"))["both"]
    assert survival.life_expectancy(2000) == approx(0.95 + 4 * 0.85 + 45 * 0.4)


def test_frames_stand_in_for_files_and_the_factors_used_are_named():
    result = audit.prevalence_population(
        pl.DataFrame({"year": 1960, "maternal_age": [30], "births": 100_000}),
        life_table=pl.DataFrame({"age": [0, 1, 2], "survival": [1.0, 0.8, 0]}),
        survival_factors=pl.DataFrame({"cohort": ["1950-1969"], "factor": [0.5]}),
    )
    assert result["people"].item() == approx(100_000 * morris(30) * (0.7 + 0.2))
    assert said(result, "times 0.5 for births in 1950-1969")
    with pytest.raises(InputError, match="It needs: age"):
        read_life_table(pl.DataFrame({"survival": [1]}))
