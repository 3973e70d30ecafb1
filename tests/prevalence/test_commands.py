import json
import re
import textwrap

import polars as pl
import pytest
from click.testing import CliRunner

import audit
from audit.cli.main import cli
from tests.prevalence.builders import morris
from tests.support import ROOT, WORKED_EXAMPLE, written

EXAMPLES = ROOT / "docs" / "examples"
DATA = [EXAMPLES / "simulated_births.csv", EXAMPLES / "simulated_yearly.csv"]
COMMANDS = {
    "births": (
        ["prevalence", "births"],
        "registry year births natural actual natural_per_10000 actual_per_10000 reduction source",
    ),
    "population": (
        ["prevalence", "population", "--years", "2024-2025", "--by", "band"],
        "registry year age people lower upper range_lower range_upper per_10000 "
        "people_without_terminations",
    ),
    "validate": (
        ["prevalence", "validate", "--counts", EXAMPLES / "simulated_people.csv"],
        "registry year age counted modelled ratio",
    ),
    "chromosomal": (
        ["prevalence", "chromosomal", "--years", "2024", "--policy", "high-risk"],
        "registry year disorder baseline_live_per_1000 baseline_total_per_1000 actual_live",
    ),
    "life-lost": (["life-lost"], "sex life_expectancy years_lost_per_100000"),
}


def invoke(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), env={"COLUMNS": "80"})


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("prevalence") / "registry.duckdb"
    assert invoke("load", *DATA, "--db", path).exit_code == 0
    return path


@pytest.mark.parametrize(("command", "fields"), COMMANDS.values(), ids=COMMANDS)
def test_files_and_the_database_give_the_same_documented_rows(database, command, fields):
    from_files = json.loads(invoke(*command, *DATA, "--format", "json").stdout)
    stored = json.loads(invoke(*command, "--db", database, "--format", "json").stdout)
    assert from_files["rows"] == stored["rows"]
    assert set(fields.split()) <= set(stored["rows"][0])


@pytest.mark.parametrize("command", [command for command, _ in COMMANDS.values()], ids=COMMANDS)
def test_tables_fit_80_columns_and_their_notes_five_lines(database, command):
    result = invoke(*command, "--db", database)
    assert 40 < max(map(len, result.stdout.splitlines())) <= 80
    assert "a model's estimates" in result.stderr
    assert sum(len(textwrap.wrap(line, 100)) for line in result.stderr.splitlines()) <= 5


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["population", WORKED_EXAMPLE], 1, "have no year"),
        (["population", *DATA, "--future-reduction", "50"], 2, "Write 50% as 0.5"),
        (["population", *DATA, "--life-table", "absent.csv"], 1, "absent.csv"),
        (["chromosomal", *DATA, "--share-35", "20"], 2, "not both"),
        (["chromosomal", "--share-35", "20", "--registry", "Wales"], 2, "leave out --registry"),
        (["chromosomal", "--share-35", "20", "--access", "0.5"], 2, "needs --policy"),
    ],
)
def test_errors_have_a_status_and_a_remedy(arguments, status, message):
    result = invoke("prevalence", *arguments)
    assert (result.exit_code, message in result.stderr) == (status, True)


@pytest.mark.parametrize("reduction", ["35", "-0.1"])
def test_a_reduction_outside_0_to_1_is_refused(tmp_path, reduction):
    yearly = tmp_path / "yearly.csv"
    yearly.write_text(f"registry,year,reduction\nSimulated country,2020,{reduction}\n")
    result = invoke("prevalence", "births", DATA[0], yearly)
    assert (result.exit_code, "row 2" in result.stderr) == (1, True)


def words_of(*arguments):
    return " ".join(invoke(*arguments).stdout.split())


def test_a_large_countrys_pooled_years_fit_80_columns_and_name_their_sources(tmp_path):
    large = tmp_path / "large.csv"
    pl.read_csv(DATA[0]).with_columns(pl.col("births") * 70).write_csv(large)
    table = invoke("prevalence", "births", large, DATA[1]).stdout
    assert max(map(len, table.splitlines())) <= 80
    assert "Sources in 1975-1979, 1995-1999: reduction, interpolated." in table


def test_with_no_terminations_the_tables_give_what_is_known(tmp_path):
    births, size = tmp_path / "births.csv", tmp_path / "size.csv"
    births.write_text(f"year,maternal_age,births\n2020,30,{round(20 / morris(30))}\n")
    size.write_text("year,population\n2020,1000000\n")
    # The exact Poisson limits for 20 are 12.2 and 30.9.
    assert " 20.0 12-31 " in words_of("prevalence", "births", births)
    *_, people, without, rate = words_of("prevalence", "population", births, size).split()
    assert (people, float(rate)) == ("-", pytest.approx(float(without) / 100, abs=0.06))


def test_people_alive_lead_with_the_range_and_a_warning_comes_before_it(tmp_path):
    printed = invoke("prevalence", "population", *DATA, "--years", "2020-2024").stdout.splitlines()
    row = audit.prevalence_population(*DATA, years=2024).row(0, named=True)
    assert f"2024: {row['range_lower']:,.0f} to {row['range_upper']:,.0f} people" in printed[1]
    assert sum(line.endswith("==") for line in printed) == 5
    recent = tmp_path / "recent.csv"
    recent.write_text("year,maternal_age,births,live_cases\n2020,30,9000,10\n")
    for by in ("year", "band"):
        printed = invoke("prevalence", "population", recent, "--by", by).stdout.splitlines()
        assert printed[1].startswith("Rough: 9")


def test_a_fraction_of_a_person_at_a_single_age_is_not_shown_as_none():
    table = words_of("prevalence", "population", *DATA, "--years", "2024", "--by", "age")
    assert re.search(r" 2024 80 \d+-\d+ 0\.[1-9]", table)


def test_life_lost_shows_the_incidence_and_the_years_that_it_covers(tmp_path):
    assert "1 of 660 live births" in words_of("life-lost")
    counts = tmp_path / "counts.csv"
    counts.write_text("year,maternal_age,births,live_cases\n2019,30,900,1\n2020,30,1500,1\n")
    assert "1 of 1,200 live births (2019-2020, from the recorded cases)" in words_of(
        "life-lost", counts
    )
    assert "the same survival" not in words_of("life-lost", counts)
    assert "the same survival" in words_of("life-lost", *DATA)


@pytest.mark.parametrize(
    ("table", "flags", "actual"),
    [
        ("prenatal_diagnoses,postnatal_diagnoses\n2015,200,40", [], 0.058 * 200 + 0.95 * 40),
        ("live_cases,stillborn_cases,unknown_outcomes\n2015,90,10,20", ["--share-unknown"], 108),
        ("live_cases\n2015,100", ["--live-share", "0.9", "--live-share-years", "2015"], 90),
    ],
)
def test_the_supplements_counts_come_from_files(tmp_path, table, flags, actual):
    births = written(tmp_path, "year,maternal_age,births\n2015,30,200000\n", "births.csv")
    counts = written(tmp_path, f"year,{table}\n")
    printed = invoke("prevalence", "births", births, counts, *flags, "--format", "json").stdout
    assert json.loads(printed)["rows"][0]["actual"] == pytest.approx(actual)


def test_infant_mortality_comes_from_a_file(tmp_path):
    rates = written(tmp_path, "registry,year,infant_mortality\nSimulated country,2000,25.5\n")
    result = invoke("prevalence", "population", *DATA, rates, "--years", "2024")
    assert "Child survival is adapted to infant mortality" in result.stderr
