"""The paper's worked example gives 0.98734 however it is written down."""

import pytest

import audit
from tests.intake.writers import FORMATS, GRID_FORMATS, delimited, saved, xlsx
from tests.support import WORKED_EXAMPLE, command, worked_example

RATIO = pytest.approx(0.98734, abs=5e-6)
ROWS = worked_example()
NAMES = list(ROWS[0])
LONG = [NAMES, *(list(row.values()) for row in ROWS)]
AGES = [row["maternal_age"] for row in ROWS]
BIRTHS = [["Age of mother", "Live births"], *([row["maternal_age"], row["births"]] for row in ROWS)]


def halves(row):
    """A row's counts, divided between two years."""
    first = [row[name] // 2 for name in NAMES[1:]]
    return first, [row[name] - part for name, part in zip(NAMES[1:], first, strict=True)]


def by_year(at):
    return [[row["maternal_age"], *halves(row)[at]] for row in ROWS]


LAYOUTS = {
    "titles, totals and footnotes": [
        ["Table 4. Births and cases, 2020"],
        [],
        *(["", *row] for row in LONG),
        ["", "Total", *(sum(row[name] for row in ROWS) for name in NAMES[1:])],
        [],
        ["Source: the paper"],
        ["1 Provisional figures"],
    ],
    "ages across": [
        ["measure", *AGES],
        *([name, *(row[name] for row in ROWS)] for name in NAMES[1:]),
    ],
    "years across, merged": [
        ["maternal_age", 2019, "", "", "", "", 2020, "", "", "", ""],
        ["", *NAMES[1:], *NAMES[1:]],
        *([row["maternal_age"], *halves(row)[0], *halves(row)[1]] for row in ROWS),
    ],
    "three rows of headings": [
        ["Mother's age", "Live births", "Down syndrome", "", "", ""],
        ["", "", "Live births", "Stillbirths", "Terminations", ""],
        ["", "", "", "", "Before 16 weeks", "16 to 24 weeks"],
        *LONG[1:],
    ],
    "labels written once": [
        ["year", *NAMES],
        *(
            [year if at == 0 else "", *row]
            for year in (2019, 2020)
            for at, row in enumerate(by_year(year - 2019))
        ),
    ],
    "sections": [NAMES, [2019], *by_year(0), [], [2020], *by_year(1)],
    "tables one below another": [["2019"], NAMES, *by_year(0), [], ["2020"], NAMES, *by_year(1)],
    "one row for each count": [
        ["maternal_age", "measure", "value"],
        *([row["maternal_age"], name, row[name]] for row in ROWS for name in NAMES[1:]),
    ],
    "German": [
        [
            "Alter der Mutter",
            "Lebendgeborene",
            "Fälle lebend",
            "Fälle totgeboren",
            "Abbrüche früh",
            "Abbrüche spät",
        ],
        *([f"{row[0]} Jahre", *(cell or "-" for cell in row[1:])] for row in LONG[1:]),
    ],
}


@pytest.mark.parametrize("form", FORMATS)
def test_each_format(tmp_path, form):
    assert audit.aoe(saved(tmp_path, FORMATS[form](LONG), "counts.csv"))["aoe"].item() == RATIO


@pytest.mark.parametrize("form", GRID_FORMATS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout(tmp_path, layout, form):
    assert audit.aoe(saved(tmp_path, GRID_FORMATS[form](LAYOUTS[layout])))["aoe"].item() == RATIO


def test_a_sheet_for_each_year(tmp_path):
    sheets = {
        "Notes": [["Made for a test"]],
        "2019": [NAMES, *by_year(0)],
        "2020": [NAMES, *by_year(1)],
    }
    row = audit.aoe(saved(tmp_path, xlsx(sheets))).row(0, named=True)
    assert (row["aoe"], row["years"]) == (RATIO, "2019-2020")


def test_standard_input():
    assert "0.99" in command("aoe", "-", stdin=WORKED_EXAMPLE.read_bytes()).stdout


def pregnancies(*measures):
    """Each case as its mother's age, its outcome in words and in EUROCAT's code, and its weeks."""
    kinds = {
        "live_cases": ("live birth", 1, 39),
        "stillborn_cases": ("stillbirth", 2, 30),
        "terminations_early": ("termination", 4, 15),
        "terminations_late": ("termination", 4, 16),
    }
    return [
        (row["maternal_age"], *kinds[name])
        for row in ROWS
        for name in measures or kinds
        for _ in range(row[name])
    ]


def own_records(*measures):
    rows = (
        [2020, age, outcome, weeks, "Q90.0"] for age, outcome, _, weeks in pregnancies(*measures)
    )
    return [["year", "maternal_age", "outcome", "gestation_weeks", "diagnosis"], *rows]


def test_case_records_in_our_columns(tmp_path):
    files = saved(tmp_path, BIRTHS, "a"), saved(tmp_path, own_records(), "b")
    assert audit.aoe(*files, year=2020)["aoe"].item() == RATIO


def test_case_records_in_eurocat_columns(tmp_path):
    records = [
        ["centre", "birth_date", "type", "gestlength", "agemo", "syndrome", "malfo1", "malfo2"],
        *(
            [7, "25/03/2020", code, weeks, age, "Q900", "Q212", "75800"]
            for age, _, code, weeks in pregnancies()
        ),
        [7, "25/03/2020", 1, 40, 30, "", "Q212", ""],
        [7, "25/03/2020", 3, 12, 30, "Q909", "", ""],
    ]
    files = saved(tmp_path, BIRTHS, "a"), saved(tmp_path, records, "b")
    assert audit.aoe(*files, year=2020)["aoe"].item() == RATIO


def test_birth_records_with_other_outcomes_in_a_second_file(tmp_path):
    births = [["year", "maternal_age", "diagnosis"]]
    for row in ROWS:
        births += [[2020, row["maternal_age"], "Q90"]] * row["live_cases"]
        births += [[2020, row["maternal_age"], ""]] * (row["births"] - row["live_cases"])
    others = own_records("stillborn_cases", "terminations_early", "terminations_late")
    files = saved(tmp_path, delimited(births).encode(), "a"), saved(tmp_path, others, "b")
    row = audit.aoe(*files, records="births").row(0, named=True)
    assert (row["aoe"], row["births"], row["cases"]) == (RATIO, 100_000, 305)
