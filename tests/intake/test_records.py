"""One row per pregnancy."""

import datetime

import pytest

import audit
from audit.intake.grids import decoding
from tests.intake.writers import saved, xlsx
from tests.support import written

HEAD = ["year", "maternal_age", "outcome", "gestation_weeks", "diagnosis"]


def read(folder, *rows, head=HEAD, **options):
    return audit.inspect(saved(folder, [head, *rows]), **options)


@pytest.mark.parametrize(
    ("code", "condition"),
    [
        *(
            (code, "t21")
            for code in (
                "Q90",
                "q90.9",
                "Q900",
                "758.0",
                "7580",
                "758.000",
                "Down syndrome",
                "Q21.2; Q90.1",
            )
        ),
        *((code, "t18") for code in ("Q91.0", "Q913", "758.2", "75820")),
        *((code, "t13") for code in ("Q91.4", "Q917", "758.1")),
    ],
)
def test_codes(tmp_path, code, condition):
    rows = read(tmp_path, [2020, 30, "live", 40, code]).filter(live_cases=1)
    assert rows["condition"].to_list() == [condition]


@pytest.mark.parametrize(
    ("weeks", "measure"),
    [
        ("15+6", "terminations_early"),
        (16, "terminations_late"),
        (24, "terminations_late"),
        (25, "terminations_after_24w"),
        (99, "terminations"),
        ("", "terminations"),
    ],
)
def test_timing(tmp_path, weeks, measure):
    assert read(tmp_path, [2020, 30, "TOPFA", weeks, "Q90"])[measure].to_list() == [1]


def test_records_left_out_are_counted_by_reason(tmp_path):
    result = read(
        tmp_path,
        [2020, 99, 1, 40, "Q90"],
        [2020, 30, 3, 11, "Q90"],
        [2020, 30, 9, 40, "Q90"],
        [2020, 30, 1, 40, "Q21"],
        [2020, 30, 1, 40, "Q91"],
    )
    assert result.select("maternal_age", "live_cases").rows() == [("unknown", 1)]
    (note,) = (note for note in result.notes if "left out" in note)
    for part in ("4 of 5", "1 that ended in miscarriage", "1 of unknown outcome", "too short"):
        assert part in note


DATED = ["id", "date of birth", "mother's date of birth", "outcome", "icd"]


@pytest.mark.parametrize(
    ("delivered", "born", "age"),
    [
        ("2020-03-14", "1985-03-15", "34"),
        ("2020-03-15", "1985-03-15", "35"),
        ("15/03/2020", "15/03/1985", "35"),
        ("3/14/2020", "3/15/1985", "34"),
        ("15 March 2020", "15-Mar-85", "35"),
        ("43905", "31121", "35"),
    ],
)
def test_age_from_dates(tmp_path, delivered, born, age):
    rows = read(tmp_path, ["A1", delivered, born, "live", "Q90"], head=DATED)
    assert rows.select("year", "maternal_age").rows() == [(2020, age)]


def test_dates_in_a_workbook(tmp_path):
    dates = datetime.date(2020, 3, 4), datetime.date(1985, 4, 3)
    file = saved(tmp_path, xlsx({"Cases": [DATED, ["A1", *dates, "live", "Q90"]]}))
    assert audit.inspect(file)["maternal_age"].to_list() == ["34"]


def test_day_and_month_are_asked_about_only_where_they_matter(tmp_path):
    matters, same = (
        ["A1", "04/03/2020", born, "live", "Q90"] for born in ("03/04/1985", "01/01/1985")
    )
    with pytest.raises(audit.InputError, match="--date-order dmy"):
        read(tmp_path, matters, head=DATED)
    assert read(tmp_path, matters, head=DATED, date_order="mdy")["maternal_age"].item() == "35"
    assert read(tmp_path, same, head=DATED)["maternal_age"].item() == "35"


def test_identifiers_and_dates_reach_no_message_and_no_database(tmp_path):
    record = ["NHS-4711", "2020-03-14", "1985-07-21", "live", "Q90"]
    result = audit.load(saved(tmp_path, [DATED, record, record]), db="x.duckdb")
    assert any("repeated identifier" in note for note in result.notes)
    with pytest.raises(audit.InputError, match="row 3") as error:
        read(tmp_path, record, ["NHS-4711", "2020-03-14", "1985-77-21", "live", "Q90"], head=DATED)
    said = f"{result.notes} {error.value}".encode() + (tmp_path / "x.duckdb").read_bytes()
    assert b"NHS-4711" not in said
    assert b"1985-" not in said


def test_other_outcome_codes_can_be_named(tmp_path):
    with pytest.raises(audit.InputError, match="--outcome"):
        read(tmp_path, [2020, 30, "Z", 13, "Q90"])
    rows = read(tmp_path, [2020, 30, "Z", 13, "Q90"], outcome="termination=Z")
    assert rows["terminations_early"].item() == 1


def test_a_file_read_in_many_batches_keeps_its_counts_and_its_row_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 4096)
    lines = ["year,maternal_age,outcome,diagnosis", *["2020,30,live,"] * 5000, "2020,31,live,Q90"]
    rows = audit.inspect(written(tmp_path, "\n".join(lines)), records="births")
    assert rows["births"].to_list() == [5000, 1]
    lines[4321] = "2020,7,live,"
    with pytest.raises(audit.InputError, match='row 4322, column "maternal_age"'):
        audit.inspect(written(tmp_path, "\n".join(lines)), records="births")
