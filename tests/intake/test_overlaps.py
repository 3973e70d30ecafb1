"""Counts that two files share, that a column lacks, or that cover some months. All made up."""

import pytest

import audit
from tests.intake.writers import counts, found
from tests.support import written

BY_AGE = "year,maternal_age,terminations_late\n2024,30,2\n2024,31,1\n"


def two(folder, second):
    return written(folder, BY_AGE, "a.csv"), written(folder, second, "b.csv")


@pytest.mark.parametrize(
    "second",
    ["year,maternal_age,terminations\n2024,30,2\n", "year,outcome,GA\n2024,TOP,18\n2024,TOP,19\n"],
)
def test_the_same_cases_may_stand_under_other_keys(tmp_path, second):
    files = two(tmp_path, second)
    (question,) = audit.guess_plan(*files).questions
    assert "count twice" in question.problem
    assert sum(found(*files, **question.answers[0].keywords).values()) == 2 + 1 + 2


def test_files_that_share_only_some_cells_are_refused(tmp_path):
    with pytest.raises(audit.InputError, match="--append"):
        audit.inspect(*two(tmp_path, "year,maternal_age,terminations_late\n2024,31,1\n2024,32,1\n"))


@pytest.mark.parametrize(
    ("second", "total"),
    [("2024,40,5", 2 + 1 + 5), ("2024,31,1", 2 + 1), ("2023,unknown,5", 2 + 1 + 5)],
)
def test_other_ages_a_copy_or_another_year_need_no_question(tmp_path, second, total):
    files = two(tmp_path, f"year,maternal_age,terminations_late\n{second}\n")
    assert sum(found(*files).values()) == total


def test_boys_beside_a_blank_column_of_girls_are_not_all_births(tmp_path):
    file = written(tmp_path, "Births 2020\nAge,Boys,Girls\n30,450,\n31,400,\n")
    assert set(counts(file).values()) == {None}


@pytest.mark.parametrize(("last", "warned"), [(6, True), (12, False)])
@pytest.mark.parametrize(("measure", "cell", "times"), [("births", 90, 1), ("outcome", "live", 4)])
def test_numbered_months(tmp_path, last, warned, measure, cell, times):
    rows = "".join(f"2024,{month},30,{cell}\n" for month in range(1, last + 1)) * times
    notes = audit.inspect(written(tmp_path, f"Year,Month,Age,{measure}\n{rows}")).notes
    assert any("after June 2024" in note for note in notes) == warned


def test_earlier_children_in_a_birth_record_count_nothing(tmp_path):
    file = written(tmp_path, "Year,Age,Live births\n2024,30,3\n2024,30,2\n2024,31,0\n")
    assert counts(file, records="births") == {(2024, "30"): 2, (2024, "31"): 1}


@pytest.mark.parametrize(
    ("names", "kept"),
    [
        (["Upland", ".. Hill", ".. Dale", "Coast"], [".. Dale", ".. Hill", "Coast"]),
        (["Upland", "Hill", "Dale", "Coast"], ["Coast", "Dale", "Hill", "Upland"]),
    ],
)
def test_a_region_beside_its_parts(tmp_path, names, kept):
    sizes = dict(zip(names, (100 + 200, 100, 200, 200), strict=True))
    rows = "".join(f"{name},{age},{n}\n" for name, n in sizes.items() for age in (30, 31, 32))
    file = written(tmp_path, f"Region,Age,Births\n{rows}")
    result = audit.inspect(file)
    assert sorted(set(result["registry"])) == kept
    assert any('"Upland"' in note and "sums" in note for note in result.notes)
    assert audit.inspect(file, registry="Upland")["births"].sum() == 3 * 300


def test_a_footnote_that_lists_years_is_no_row_in_another_delimiter(tmp_path):
    file = written(tmp_path, "Year;Age;Births\n2020;30;900\nProvisional for 2019, 2020, 2021\n")
    assert counts(file) == {(2020, "30"): 900}
