import csv

import openpyxl
import pytest

import audit
from tests.support import command, worked_example


def fill(headings, row):
    """A template's row, with the worked example's counts if it has that age."""
    age = row[headings.index("maternal_age")]
    counts = next((found for found in worked_example() if str(found["maternal_age"]) == age), None)
    if counts is None:
        return row
    values = {**counts, "registry": "Wales", "year": 2024}
    return [values.get(name) for name in headings]


def test_a_filled_workbook_loads():
    assert command("template", "-o", "blank.xlsx").exit_code == 0
    book = openpyxl.load_workbook("blank.xlsx")
    sheet = book["Counts"]
    assert sheet.data_validations.count == sheet.max_column
    headings, *rows = sheet.iter_rows(values_only=True)
    for number, row in enumerate(rows, start=2):
        for column, value in enumerate(fill(headings, row), start=1):
            sheet.cell(number, column, value)
    book.save("filled.xlsx")
    assert audit.load("filled.xlsx").notes == []
    assert audit.aoe()["aoe"].item() == pytest.approx(0.98734, abs=5e-6)


def test_a_filled_csv_loads(tmp_path):
    audit.write_template("blank.csv")
    assert (tmp_path / "blank.csv").read_bytes().startswith(b"\xef\xbb\xbfregistry,")
    headings, *rows = csv.reader((tmp_path / "blank.csv").read_text("utf-8-sig").splitlines())
    with (tmp_path / "filled.csv").open("w", newline="") as file:
        csv.writer(file).writerows([headings, *(fill(headings, row) for row in rows)])
    assert audit.aoe("filled.csv")["aoe"].item() == pytest.approx(0.98734, abs=5e-6)


@pytest.mark.parametrize("name", ["blank.csv", "blank.xlsx"])
def test_a_template_left_blank_is_refused(name):
    audit.write_template(name)
    with pytest.raises(audit.InputError, match="Fill the table in"):
        audit.load(name)
