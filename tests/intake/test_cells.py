"""Ages, numbers and missing cells, as people write them."""

import pytest

import audit
from tests.intake.writers import counts, saved
from tests.support import worked_example, written

AGES = {
    "35": ["35", "35.0", "35 years", "Y35", " 35 ", "35¹", "35 (a)", "35*", "35 3", "35 ans"],
    "35-39": ["35-39", "35–39", "35 — 39", "35 to 39", "Y35-39", "35 bis unter 40", "[35,40)"],
    "<20": ["<20", "under 20", "19 and under", "Y_LT20", "≤19", "-19", "Moins de 20 ans"],
    "<13": ["12-"],
    "45+": ["45+", "45 and over", ">=45", "Y_GE45", "45 y más", "45-"],
    "unknown": ["unknown", "not stated", "99", "UNK", "Unbekannt", "N/A"],
    "10-14": ["Oct-14", "14-Oct", "2014-10-01"],
}


@pytest.mark.parametrize(("age", "text"), [(a, t) for a, texts in AGES.items() for t in texts])
def test_age(tmp_path, age, text):
    file = saved(tmp_path, [["maternal_age", "births"], ["30", "900"], [text, "70"]])
    assert counts(file) == {(None, "30"): 900, (None, age): 70}


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,234", "12,345,678"], [1234, 12345678]),
        (["1.234", "12.345.678"], [1234, 12345678]),
        (["1 234", "1'234"], [1234, 1234]),
        (["1.234,5", "2,25"], [1234.5, 2.25]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["-", "1e3"], [0, 1000]),
        (["120 p", "7*"], [120, 7]),
    ],
)
def test_numbers_are_settled_by_their_column(tmp_path, texts, values):
    file = written(tmp_path, f"maternal_age;births\n30;{texts[0]}\n31;{texts[1]}\n")
    assert list(counts(file).values()) == values


def test_a_number_that_reads_two_ways_is_asked_about(tmp_path):
    file = written(tmp_path, "maternal_age;births\n30;1.234\n31;2.345\n")
    with pytest.raises(audit.InputError, match=r"row 2.*--decimal"):
        audit.inspect(file)
    assert counts(file, decimal="comma")[None, "30"] == 1234
    assert counts(file, decimal="point")[None, "30"] == 1.234


def with_cell(folder, age, mark):
    rows = [[row["maternal_age"], row["births"], row["live_cases"]] for row in worked_example()]
    rows = [row for row in rows if row[0] != age] + [[age, 5000, mark]]
    return saved(folder, [["maternal_age", "births", "live_cases"], *rows])


@pytest.mark.parametrize("mark", ["<5", "*", "..", ":", "Suppressed", "x", ""])
def test_a_hidden_cell_is_never_zero(tmp_path, mark):
    file = with_cell(tmp_path, 25, mark)
    assert audit.inspect(file).row(0, named=True)["live_cases"] is None
    with pytest.raises(audit.DataError, match=r'(?s)row 21, column "live_cases".*--suppressed-as'):
        audit.aoe(file)
    others = sum(row["live_cases"] for row in worked_example()[1:])
    assert audit.aoe(file, suppressed_as=2.5)["observed"].item() == others + 2.5


def test_a_hidden_cell_outside_the_ages_gets_a_note(tmp_path):
    result = audit.aoe(with_cell(tmp_path, 19, "<5"))
    assert result["observed"].item() == 105
    assert any("Suppressed" in note for note in result.notes)


def test_totals_and_bands_beside_their_years_are_checked_but_not_added(tmp_path):
    text = "age,births\n30,10\n31,20\n30-31,30\n32,40\nTotal,75\n"
    result = audit.inspect(written(tmp_path, text))
    assert result["births"].to_list() == [10, 20, 40]
    assert any("states 75 births against 70" in note for note in result.notes)


def test_parts_are_added_once(tmp_path):
    text = "age,sex,births\n30,Boys,11\n30,Girls,9\n30,Both sexes,20\n31,Boys,6\n31,Girls,4\n"
    assert counts(written(tmp_path, text)) == {(None, "30"): 20, (None, "31"): 10}


def test_half_of_an_age_reached_belongs_to_the_age_below(tmp_path):
    file = written(tmp_path, "age,births\n30,100\n31,300\n")
    assert counts(file, age_definition="reached") == {
        (None, "29"): 50,
        (None, "30"): 200,
        (None, "31"): 150,
    }
