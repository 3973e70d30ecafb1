"""Each fault names its place and its remedy, and nothing is stored."""

import pytest

import audit
from tests.intake.writers import saved, xlsx
from tests.support import WORKED_EXAMPLE, command, written

HEAD = "registry,year,maternal_age,births,live_cases\nA,2020,30,900,1\n"

FAULTS = {
    "A,2020,31,-4,1": 'row 3, column "births": "-4" is negative',
    "A,2020,31,many,1": 'row 3, column "births": "many" is not a number',
    "A,2020,31,inf,1": 'row 3, column "births"',
    "A,2020,7,900,1": 'row 3, column "maternal_age"',
    "A,2020,35.5,900,1": 'row 3, column "maternal_age"',
    "A,2020,39-35,900,1": 'row 3, column "maternal_age"',
    "A,20,31,900,1": 'row 3, column "year"',
    "A,2020,30,900,1": "repeats row 2",
    "A,2020,28-32,5000,1": "overlap",
    "A,2019-2021,30,900,1": "overlaps",
    "A,2020,31,3,4": 'row 3, column "live_cases": There are more live cases',
    'A,2020,31,"900,1': "quotation mark",
    "A,2020,31,1,900,1": "under no heading",
}


@pytest.mark.parametrize("row", FAULTS)
def test_fault(tmp_path, row):
    result = command("load", written(tmp_path, HEAD + row + "\n"), "--db", "x.duckdb")
    assert result.exit_code == 1
    assert "table.csv" in result.stderr
    assert FAULTS[row] in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]


def test_the_same_fault_in_many_rows_is_one_message(tmp_path):
    rows = "".join(f"A,2020,{age},-1,0\n" for age in range(31, 61))
    with pytest.raises(audit.InputError) as error:
        audit.inspect(written(tmp_path, HEAD + rows + "A,2020,61,9,few\n"))
    negative, words = str(error.value).splitlines()
    assert "row 3," in negative
    assert "rows 4, 5, 6, 7, 8, 9 and 23 more" in negative
    assert 'row 33, column "live_cases"' in words


def test_different_faults_are_listed_together_up_to_a_cap(tmp_path):
    years = range(1991, 2021)
    rows = [["Births"], ["Age of mother", *years], [30, *[-1] * 30], [31, *[9] * 30]]
    with pytest.raises(audit.InputError) as error:
        audit.inspect(saved(tmp_path, rows))
    assert len(str(error.value).splitlines()) == 21
    assert str(error.value).endswith("and 10 more.")


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"", "empty"),
        (b"maternal_age,births\n", "no rows"),
        (b"maternal_age,colour\n30,red\n", "no column of births or cases"),
        (b"year,observed\n2020,5\n", "no column expected"),
        (b"%PDF-1.7 ...", "a PDF"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (xlsx({"A": [["age", "births"], [30, 1]]})[:2000], "cut off"),
        (bytes(range(256)) * 9, "not a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_with_no_table(tmp_path, content, named):
    with pytest.raises(audit.InputError, match=named):
        audit.inspect(saved(tmp_path, content))


def test_an_unknown_registry_gets_the_nearest(tmp_path):
    with pytest.raises(audit.DataError, match='Did you mean --registry "Wales"'):
        audit.aoe(written(tmp_path, HEAD.replace("A,", "Wales,")), registry="Whales")


def test_names_that_differ_by_case_spacing_or_form_are_one_registry(tmp_path):
    text = "registry,maternal_age,births\nÎle  de France,30,9\ni\u0302le de france ,31,8\n"
    assert set(audit.inspect(written(tmp_path, text))["registry"]) == {"Île de France"}


def test_births_and_cases_with_no_registry_in_common(tmp_path):
    births = written(tmp_path, "registry,maternal_age,births\nCymru,30,9000\n", "a.csv")
    cases = written(tmp_path, "registry,maternal_age,live_cases\nWales,30,9\n", "b.csv")
    with pytest.raises(audit.DataError, match="--rename Cymru=Wales"):
        audit.aoe(births, cases)
    assert audit.aoe(births, cases, rename="Cymru=Wales")["observed"].item() == 9


@pytest.mark.parametrize("option", [{"column": "births=Z9"}, {"where": "sex=F"}, {"rename": "X=Y"}])
def test_an_option_that_matches_nothing_is_refused(option):
    with pytest.raises(audit.DataError, match="matches nothing"):
        audit.inspect(WORKED_EXAMPLE, **option)


def test_a_lone_column_of_cases_is_live_cases_with_a_warning(tmp_path):
    result = audit.inspect(written(tmp_path, "maternal_age,births,cases\n30,900,2\n"))
    assert result["live_cases"].item() == 2
    assert any("unadjusted" in note for note in result.notes)
