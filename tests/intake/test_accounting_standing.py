"""Which cases stand: each doubt beside a near twin that is sound.

Every figure is made up.
"""

# ruff: noqa: E501

import re

import pytest

import audit
from tests.intake.asking import answered, asked, notes, records, totals
from tests.intake.writers import saved, xlsx
from tests.support import written


@pytest.mark.parametrize(
    ("heading", "sound", "marked", "twin_heading", "twin"),
    [
        ("Certainty", "definite", "possible", "Heart defect", "possible"),
        ("Fallstatus", "gesichert", "Verdacht", "Ultraschall", "Verdacht"),
        ("Clasificación final", "Confirmado", "Descartado", "Cribado", "Descartado"),
        ("Статус", "подтвержден", "исключен", "Статус", "подтвержден"),
        ("Doğrulandı", "evet", "hayır", "Ameliyat", "hayır"),
        ("Include", "1", "0", "Consent", "0"),
        ("Résidente", "oui", "non", "Primipare", "non"),
        ("Residency", "in area", "out of area", "Place of surgery", "out of area"),
        ("In region", "Y", "N", "In hospital", "N"),
        ("Karyotype", "47,XY,+21", "46,XY", "Karyotype", "not done"),
        ("Karyotype", "47,XY,+21", "45,X", "Karyotype", "45,X/47,XX,+21"),
        ("Zytogenetik", "47,XY,+21", "47,XXY", "Zytogenetik", "47,XY"),
        ("Lab", "47,XY,+21", "69,XXX", "Lab", "48,XXY,+21"),
        ("Dubblett", "nej", "ja", "Tvilling", "ja"),
        ("Remarks", "", "duplicate of R1", "Remarks", "duplicated ureter"),
        ("Cariotipo", "47,XX,+21", "46,XX", "Cariotipo materno", "46,XX"),
    ],
)
def test_records_that_do_not_stand(tmp_path, heading, sound, marked, twin_heading, twin):
    file = records(tmp_path, heading, [sound, sound, marked, sound, marked])
    assert answered(asked(heading, file), "leave", file) == {"live_cases": 3}
    file = records(tmp_path, twin_heading, [sound, sound, twin, sound, twin])
    assert totals(file) == {"live_cases": 5}


@pytest.mark.parametrize("heading", ["Karyotype", "Cytogenetics"])
def test_a_karyotype_of_another_trisomy_than_the_code(tmp_path, heading):
    """No answer may leave it out by its karyotype, which true cases of that trisomy share."""
    (question,) = asked("row 3", records(tmp_path, heading, ["47,XX,+21", "47,XX,+18"]))
    assert [answer.meaning for answer in question.answers] == ["If they are to be counted too"]


@pytest.mark.parametrize(
    ("heading", "codes", "twin_heading", "twin"),
    [
        ("Status", "CCSCX", "Status", "AADAD"),
        ("Diagnosesicherheit", "GGVGA", "Familienstand", "GGVGA"),
        ("Certeza diagnóstica", "11213", "Estado civil", "11213"),
        ("Case status", "11212", "Smoking status", "CCSCX"),
        ("Mother's resident status", "11414", "Residence", "UURUR"),
    ],
)
def test_a_status_in_codes(tmp_path, heading, codes, twin_heading, twin):
    file = records(tmp_path, heading, codes)
    questions = asked("codes", file)
    assert answered(questions, f"only {codes[0]}", file) == {"live_cases": 3}
    assert answered(questions, "all to be", file) == {"live_cases": 5}
    assert totals(records(tmp_path, twin_heading, twin)) == {"live_cases": 5}


def test_counts_that_do_not_stand(tmp_path):
    text = "year,maternal_age,{},live_cases\n2022,30,{},5\n2022,31,{},2\n"
    file = written(tmp_path, text.format("Statut", "confirmé", "suspecté"))
    assert answered(asked("statut", file), "leave", file) == {"live_cases": 5}
    assert totals(written(tmp_path, text.format("Sexe", "garçons", "filles"))) == {"live_cases": 7}


@pytest.mark.parametrize(
    "text",
    [
        "maternal_age,status,live_cases\n30,confirmed,9\n30,probable,2\n30,Total,11\n",
        "maternal_age,Confirmed cases,Probable cases,Total cases\n30,9,2,11\n",
    ],
)
def test_cases_that_are_left_out_leave_their_total_too(tmp_path, text):
    file = written(tmp_path, text)
    assert answered(asked("suspected", file), "leave", file) == {"live_cases": 9}


def test_a_later_diagnosis_that_refutes_an_earlier(tmp_path):
    file = records(tmp_path, "Final diagnosis", ["T21", "T21 excluded"] * 2)
    assert answered(asked("excluded", file), "leave", file) == {"live_cases": 2}
    file = records(tmp_path, "Final diagnosis", ["T21", "AVSD excluded", "T21"])
    assert totals(file) == {"live_cases": 3}


def test_a_normal_karyotype_is_no_doubt_about_another_anomaly(tmp_path):
    text = 'id,year,maternal_age,outcome,diagnosis,karyotype\nA,2022,30,live,{},"46,XX"\n'
    assert (
        totals(written(tmp_path, text.format("Q79.3")), conditions="eurocat")["gastroschisis"] == 1
    )
    assert asked("karyotype", written(tmp_path, text.format("Q90.9")), conditions="eurocat")


def test_no_answer_drops_a_birth_for_being_no_case(tmp_path):
    file = written(
        tmp_path, "year,maternal_age,diagnosis,status\n2022,30,Q90,suspected\n2022,31,,\n"
    )
    (question,) = asked("suspected", file, records="births")
    for answer in question.answers:
        assert totals(file, records="births", **answer.keywords)["births"] == 2


def test_a_total_that_still_holds_what_is_left_out(tmp_path):
    file = written(tmp_path, "maternal_age,live_cases,of which suspected\n30,7,3\n")
    assert answered(asked("suspected", file), "counted too", file) == {"live_cases": 7}
    file = written(
        tmp_path, "maternal_age,status,live_cases\n30,sure,9\n30,probable,2\n30,All,11\n"
    )
    assert asked("total", file, where=["status!=probable"])


def test_a_sheet_of_records_that_were_left_out(tmp_path):
    head = ["year", "maternal_age", "outcome", "diagnosis"]
    kept, more = (
        [head, *([2022, age, "live", "Q90"] for age in ages)] for ages in ([30, 31], [40])
    )
    file = saved(tmp_path, xlsx({"Casos": kept, "Descartados": more}))
    assert answered(asked("descartados", file), "leave", file) == {"live_cases": 2}
    more[1][0] = 2023
    assert totals(saved(tmp_path, xlsx({"2022": kept, "2023": more}))) == {"live_cases": 3}


def test_unknown_words_that_sort_the_records_are_named(tmp_path):
    assert "Kategooria" in notes(records(tmp_path, "Kategooria", ["kindel", "kahtlus"] * 6))
    assert "Kategooria" not in notes(records(tmp_path, "Kategooria", ["kindel"] * 12))


@pytest.mark.parametrize(
    ("text", "is_case"),
    [
        ("Q21.2, Q90.9 ausgeschlossen", False),
        ("Q21.2 ausgeschlossen, Q90.9", True),
        ("Q90.0 V", False),
        ("Q90.0 G", True),
        ("Trisomie 21 chez la mère", False),
        ("45,XX,rob(14;21)(q10;q10)", False),
        ("46,XX,rob(14;21)(q10;q10),+21", True),
        ("Trisomy 21 on NIPT, normal amniocentesis", False),
        ("Trisomie 21 éliminée", False),
        ("Trisomy 21; mother 46,XX", True),
        ("rsa(21)x3", True),
        ("LD40.0", True),
    ],
)
def test_doubt_belongs_to_its_own_diagnosis(tmp_path, text, is_case):
    file = records(tmp_path, "diagnosis", ["Q90.9", "Q90.9", text])
    try:
        assert totals(file) == {"live_cases": 2 + is_case}
    except audit.InputError as refusal:
        assert not is_case
        assert answered(refusal.questions, "leave|not", file) == {"live_cases": 2}


def test_text_that_is_not_understood_does_not_empty_a_year(tmp_path):
    text = "year,maternal_age,outcome,diagnosis\n2021,30,live,Q90\n2021,31,live,Q90\n2022,32,live,{0}\n2022,33,live,{0}\n"
    try:
        rows = audit.inspect(written(tmp_path, text.format("ダウン症候群")))
        assert 2022 not in rows["year"].to_list()
    except audit.InputError as refusal:
        assert "diagnos" in str(refusal)
    rows = audit.inspect(written(tmp_path, text.format("Q05.9")))
    assert rows.filter(year=2022)["live_cases"].to_list() == [0]


@pytest.mark.parametrize("heading", ["CHI", "Patientennummer", "ID paciente", "Hospital no"])
def test_a_repeated_identifier(tmp_path, heading):
    text = "{},year,maternal_age,outcome\n71,2022,30,live\n72,2022,31,live\n71,2022,30,live\n"
    assert re.search("twice|repeat", notes(written(tmp_path, text.format(heading))))
    assert not re.search("twice|repeat", notes(written(tmp_path, text.format("Hospital ID"))))


def test_all_the_questions_come_at_once(tmp_path):
    rows = [
        ["id", "year", "maternal_age", "outcome", "Gestation (months)", "Resident", "Duplicate"]
    ]
    rows += [
        [f"R{n}", 2022, 30, "termination", 5, *marks] for n, marks in enumerate(["YN", "NN", "YY"])
    ]
    file = saved(tmp_path, rows)
    questions = asked("(?s)(?=.*month)(?=.*resident)(?=.*duplicate)", file)
    assert answered(questions, "leave|unknown", file) == {"terminations": 1}
