"""Rows and cells that are not what they seem, each beside a near twin that is sound.

Every figure is made up.
"""

# ruff: noqa: E501

import io

import pytest
import xlsxwriter

import audit
from tests.intake.asking import asked, notes, totals
from tests.intake.writers import saved
from tests.support import written


def test_an_answer_is_no_heading(tmp_path):
    text = "Twin,Maternal age,Gestation,Year,Outcome\nno,38,39,2022,live\nno,30,40,2022,live\n"
    assert totals(written(tmp_path, text)) == {"live_cases": 2}


def workbook(rows, hidden=(), **settings):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **settings}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.set_row(number, options={"hidden": number in hidden})
            for at, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(number, at, cell[0], None, cell[1])
                else:
                    sheet.write(number, at, cell)
    return content.getvalue()


def test_hidden_rows(tmp_path):
    rows = [["year", "maternal_age", "live_cases"], [2022, 30, 1], [2022, 31, 2]]
    assert "hidden" in notes(saved(tmp_path, workbook(rows, hidden=[2])))
    assert "hidden" not in notes(saved(tmp_path, workbook(rows)))


@pytest.mark.parametrize(("stored", "naming"), [("#DIV/0!", "#DIV|error"), ("", "formula")])
def test_a_formula_that_gives_no_number(tmp_path, stored, naming):
    def file(value):
        cases = [[2022, age, 1, ("=1+1", value)] for age in (30, 31)]
        head = ["year", "maternal_age", "live_cases", "terminations"]
        return saved(tmp_path, workbook([head, *cases]))

    asked(naming, file(stored))
    assert totals(file(2)) == {"live_cases": 2, "terminations": 4}


def test_a_column_of_errors_with_one_number_left(tmp_path):
    rows = "".join(f"2022,{age},1,{n}\n" for age, n in enumerate(["#REF!"] * 4 + [2], start=30))
    assert asked("error cell", written(tmp_path, f"year,maternal_age,live_cases,TOPFA\n{rows}"))


def test_a_first_record_that_starts_with_a_blank_is_no_heading(tmp_path):
    head = "Remarks,Outcome,Date of birth,Gestation,Maternal age,Diagnosis\n"
    rows = ",live,2022-01-13,37,38,Down syndrome\nmoved,live,2022-12-14,40,30,Down syndrome\n"
    assert totals(written(tmp_path, head + rows)) == {"live_cases": 2}


def test_rows_in_another_delimiter(tmp_path):
    table = "maternal_age;live_cases\n30;1\n31;2\n32;3\n33;1\n"
    assert totals(written(tmp_path, f"{table}34,2\n35,4\n")) == {"live_cases": 13}
    asked("spaces", written(tmp_path, "year,maternal_age,births\n2022,30,9\n2022,31,8\n2022 32 7"))
    assert totals(written(tmp_path, f"{table}Source: register, 2023\n")) == {"live_cases": 7}


def test_a_blank_column_beside_its_twin(tmp_path):
    table = "year,maternal_age,births,live_cases,terminations_early,terminations_late\n2022,35,900,1,{},2\n2022,36,800,1,{},1\n"
    with pytest.raises(audit.DataError, match="terminations_early"):
        audit.aoe(written(tmp_path, table.format("", "")))
    assert audit.aoe(written(tmp_path, table.format(0, 0)))["cases"].item() == 5
