"""Case records as registries keep them. Every record is made up."""

# ruff: noqa: E501

import pytest

import audit
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.outcomes import read_outcome, read_timing
from audit.intake.grids import decoding
from tests.intake.writers import after_asking, found, saved, xlsx
from tests.support import written

# One live birth at 30, and one termination at 36 in the 18th week.
TWO = {(2020, "30", "t21", "live_cases"): 1, (2020, "36", "t21", "terminations_late"): 1}

SHEETS = {
    "a gestation that names the termination": "Year,Age,Delivery outcome,GA at TOP\n2020,30,live,\n2020,36,TOP,18",
    "gestation at diagnosis too": "Year,Age,Outcome,Gestation at diagnosis,Gestation at delivery\n2020,30,live,12,39\n2020,36,TOP,12,18",
    "weeks and days apart": "Year,Age,Outcome,Gestation (weeks),Gestation (days)\n2020,30,live,39,1\n2020,36,TOP,18,5",
    "gestation in days": f"Year,Age,Outcome,Gestation (days)\n2020,30,live,{39 * 7}\n2020,36,TOP,{18 * 7}",
    "ages beside their groups": "Year,Mother's age,Mother's age group,Outcome,GA\n2020,30,30-34,live,39\n2020,36,35-39,TOP,18",
    "years and months of age": "Year,Maternal age at outcome,Outcome,GA\n2020,30y 11m,live,39\n2020,36y 1m,TOP,18/40",
    "a further column of codes": "Year,Age,Outcome,GA,Diagnosis,Additional ICD-10\n2020,30,live,39,Q21,Q90\n2020,36,TOP,18,Q90,",
    "numbered codes": "Year,Age,Outcome,GA,Code 1,Code 2\n2020,30,live,39,Q21,Q90\n2020,36,TOP,18,Q90,",
    "a suspected diagnosis": "Year,Age,Outcome,GA,Suspected diagnosis,Confirmed diagnosis\n2020,30,live,39,T21,Q90\n2020,36,TOP,18,T21,Q90\n2020,25,live,40,T21,normal",
    "a relative's diagnosis": "year,agemo,type,gestlength,syndrome,sp_sibanom\n2020,30,1,39,Q90,\n2020,36,4,18,Q90,\n2020,25,1,40,Q87,Q90",
    "the year of notification": "Year notified,Age,Date of birth/TOP,Outcome,GA\n2021,30,2020-12-15,live,39\n2020,36,2020-03-15,TOP,18",
    "a date of something else": "Date,Age,Date of birth,Outcome,GA\n2021-01-05,30,2020-12-15,live,39\n2020-04-01,36,2020-03-15,TOP,18",
    "both parents over two rows": ",Mother,Father,Baby,,\nID,DOB,DOB,DOB,Outcome,GA\na,1990-01-01,1980-01-01,2020-03-15,live,39\nb,1984-01-01,1980-01-01,2020-03-15,TOP,18",
    "dates that lost a zero": "birth_date,datemo,type,gestlength\n150320,150190,1,39\n10720,10184,4,18",
    "a column for each outcome": "ID,Year,Age,Live birth,TOP,GA\na,2020,30,Y,N,39\nb,2020,36,N,Y,18",
    "a date for each outcome": "Date of birth,Date of termination,Age,GA,Diagnosis\n2020-03-15,,30,39,Q90\n,2020-03-16,36,18,Q90",
    "crosses under a condition": "ID,Year,Age,Outcome,GA,T21\na,2020,30,live,39,x\nb,2020,36,TOP,18,x\nc,2020,25,live,40,",
    "rows numbered from 1": "Nr.,Year,Age,Outcome,GA\n1,2020,30,live,39\n2,2020,36,TOP,18",
    "other numbers in a record": "ID,Year,Age,Outcome,GA,Number of babies,Birth weight,Previous live births\na,2020,30,live,39,2,3000,3\nb,2020,36,TOP,18,1,200,2",
    "1 and 0 under a condition": "Year,Age,Outcome,GA,T21\n2020,30,live,39,1\n2020,36,TOP,18,1\n2020,36,TOP,18,0",
    "terminations marked beside the outcome": "Year,Age,Outcome,TOP,GA\n2020,30,live,N,39\n2020,36,stillbirth,Y,18",
    "a doubt about another code": "Year,Age,Outcome,GA,ICD\n2020,30,live,39,Q90; ?Q21\n2020,36,TOP,18,Q90",
    "the year written once": "Year,Age,Outcome,GA\n2020,30,live,39\n,36,TOP,18",
    "a consultant and a study number": "Year,Age,Outcome,GA,Consultant,Study\n2020,30,live,39,Edwards,DS001\n2020,36,TOP,18,Smith,X2",
    "the year as a section": "Age,Outcome,GA\nYear 2020,,\n30,live,39\n36,TOP,18",
}  # fmt: skip


@pytest.mark.parametrize("name", SHEETS)
def test_sheet(tmp_path, name):
    assert found(written(tmp_path, SHEETS[name])) == TWO


ASKED = {
    "whose date of birth": ("--column mother_birth_date", "ID,DOB,Date of delivery,Outcome,GA\na,1990-01-01,2020-03-15,live,39\nb,1984-01-01,2020-03-15,TOP,18"),
    "an age under an odd heading": ("--column maternal_age", "Year,MA,Outcome,GA\n2020,30,live,39\n2020,36,TOP,18"),
    "a year under an odd heading": ("--column year", "Cohort,Age,Outcome,GA\n2020,30,live,39\n2020,36,TOP,18"),
    "a key in the heading": ("--outcome", "Year,Age,Outcome (1=live 2=stillbirth 3=TOP),GA\n2020,30,1,39\n2020,36,3,18"),
    "a key in a footnote": ("--outcome", "Year,Age,Outcome,GA\n2020,30,1,39\n2020,36,2,18\nOutcome: 1 = live birth; 2 = termination"),
    "forms of one trisomy": ("--column ignore", "Year,Age,Outcome,GA,Karyotype\n2020,30,live,39,Trisomy 21\n2020,36,TOP,18,Translocation"),
    "codes under an odd heading": ("--column diagnosis", "Year,Age,Outcome,GA,Diagnosis,Finding\n2020,30,live,39,Q21,Q90\n2020,36,TOP,18,Q90,"),
    "cases marked 1 and 2": ("--where", "ID,Year,Age,Outcome,GA,Down syndrome\na,2020,30,live,39,1\nb,2020,36,TOP,18,1\nc,2020,25,live,40,2"),
    "a karyotype where one was done": ("--column ignore", "Down syndrome register\nYear,Age,Outcome,GA,Karyotype\n2020,30,live,39,47XX+21\n2020,36,TOP,18,"),
    "an age that the dates deny": ("--column ignore", "Date of birth,Age,Mother's DOB,Outcome,GA\n2020-03-15,12,1990-01-01,live,39\n2020-03-15,12,1984-01-01,TOP,18"),
    "survival under the heading Outcome": ("--column outcome", "Year,Age,Type,Outcome,GA\n2020,30,LB,alive,39\n2020,36,TOP,,18"),
    "a county left blank": ("--column ignore", "Year,County,Age,Outcome,GA\n2020,North,30,live,39\n2020,,36,TOP,18"),
}  # fmt: skip


@pytest.mark.parametrize("name", ASKED)
def test_the_option_offered_settles_it(tmp_path, name):
    option, text = ASKED[name]
    assert after_asking(option, written(tmp_path, text)) == TWO


def test_a_row_may_stand_for_several_cases(tmp_path):
    text = "Year,Age,Outcome,{}\n2020,30,1,3\n2020,30,4,2\n"
    expected = {(2020, "30", "t21", "live_cases"): 3, (2020, "30", "t21", "terminations"): 2}
    assert found(written(tmp_path, text.format("No. of cases"))) == expected
    assert after_asking("--column cases", written(tmp_path, text.format("Count of ID"))) == expected


def test_sheets_name_the_condition_or_the_outcome(tmp_path):
    head = ["Year", "Age", "Outcome"]
    book = xlsx({"T21": [head, [2020, 30, "live"]], "Trisomy 18": [head, [2020, 36, "live"]]})
    assert found(saved(tmp_path, book)) == {
        (2020, "30", "t21", "live_cases"): 1,
        (2020, "36", "t18", "live_cases"): 1,
    }
    head = ["Year", "Age", "GA", "ICD"]
    live, ended = [head, [2020, 30, 39, "Q90"]], [head, [2020, 36, 18, "Q90"]]
    assert found(saved(tmp_path, xlsx({"Live births": live, "Terminations": ended}))) == TWO


def test_a_title_that_only_mentions_terminations_gives_no_outcome(tmp_path):
    file = written(tmp_path, "Cases excluding terminations\nYear,Age,ICD\n2020,30,Q90\n")
    assert found(file) == {(2020, "30", "t21", "live_cases"): 1}


def test_a_sheet_of_codes_is_a_key_and_not_records(tmp_path):
    cases = [["Year", "Age", "Outcome", "GA"], [2020, 30, 1, 39], [2020, 36, 3, 18]]
    key = [["Outcome", "Meaning"], [1, "Live birth"], [2, "Stillbirth"], [3, "Termination"]]
    assert after_asking("--outcome", saved(tmp_path, xlsx({"Cases": cases, "Key": key}))) == TWO


def test_a_year_written_once_carries_on_from_batch_to_batch(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 1024)
    years = ["".join([f"{year},30,live\n", *[",30,live\n"] * 499]) for year in (2019, 2020)]
    rows = audit.inspect(written(tmp_path, "".join(["Year,Age,Outcome\n", *years])))
    assert rows.select("year", "live_cases").rows() == [(2019, 1 + 499), (2020, 1 + 499)]


def test_a_mothers_year_of_birth_is_not_her_age(tmp_path):
    file = written(tmp_path, "Year,Mother's year of birth,Outcome\n2020,1990,live\n")
    with pytest.raises(audit.InputError, match="in doubt by a year"):
        audit.inspect(file)


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        ("Trisomy 21, no heart defect", "t21"),
        ("Trisomy 21 without AVSD", "t21"),
        ("Q90.0 trisomy 21 non-disjunction", "t21"),
        ("Down syndrome, not otherwise specified", "t21"),
        ("Q21.2Q90.9", "t21"),
        ("DQ909", "t21"),
        ("46,XX,der(14;21)(q10;q10),+21", "t21"),
        ("758.20000000000005", "t18"),
        ("758.099999999999", "t13"),
        ("Q90 excluded", None),
        ("?Q90", None),
        ("Trisomy 21 (not confirmed)", None),
        ("Partial trisomy 13", None),
        ("Sibling with Down syndrome", None),
        ("46,XX,t(13;21)", None),
    ],
)
def test_diagnoses_in_words(text, condition):
    assert read_condition(text) == condition


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("Neonatal death", "live"),
        ("Live birth, no surgery", "live"),
        ("Intrauterine death", "still"),
        ("T.O.P.", "termination"),
        ("Missed abortion", "miscarriage"),
        ("Lost to follow-up", "unknown"),
        ("Termination declined", None),
        ("Not live born", None),
        ("Abortion", None),
    ],
)
def test_outcomes_in_words(text, outcome):
    assert read_outcome(text) == outcome


@pytest.mark.parametrize("text", ["15/40", "15+6/40", "15 SA + 6j", "15w6d"])
def test_weeks_as_clinicians_write_them(text):
    assert read_timing(text) == "early"


@pytest.mark.parametrize(("heading", "others", "case"), [("Anomaly ICD", "", "Q90"), ("T21", 0, 1)])
def test_a_rare_case_among_births(tmp_path, heading, others, case):
    text = f"Year,Age,{heading}\n" + f"2020,30,{others}\n" * 13_000 + f"2020,30,{case}\n"
    assert found(written(tmp_path, text), records="births") == {
        (2020, "30", "t21", "births"): 13_000 + 1,
        (2020, "30", "t21", "live_cases"): 1,
    }
