"""Files that can be read, but with something that their owner should hear of. All made up."""

import pytest

import audit
from tests.support import said, written

CASES = "year,maternal_age,live_cases\n2024,30,2\n2024,31,{}\n"


def says(tmp_path, text, words, **options):
    return said(audit.inspect(written(tmp_path, text), **options), words)


@pytest.mark.parametrize(("karyotype", "noted"), [("47,XY,+18", True), ("47,XY,+21", False)])
def test_a_record_with_two_trisomies(tmp_path, karyotype, noted):
    text = (
        "id,year,maternal_age,outcome,icd10,karyotype\n"
        f'1,2024,30,live,Q90.0,"47,XX,+21"\n2,2024,38,live,Q90.0,"{karyotype}"\n'
    )
    assert says(tmp_path, text, "That is very rare, so check row 3") == noted


@pytest.mark.parametrize(("cases", "noted"), [("1.4", True), ("1", False)])
def test_fractions_of_cases(tmp_path, cases, noted):
    assert says(tmp_path, CASES.format(cases), "has fractions") == noted


@pytest.mark.parametrize(
    ("title", "asked"),
    [
        ("Prenatally diagnosed Down syndrome", True),
        ("Down syndrome diagnosed postnatally", True),
        ("Prenatally and postnatally diagnosed Down syndrome", False),
        ("Live births and terminations of prenatally diagnosed Down syndrome", False),
    ],
)
def test_cases_found_one_way_are_not_all_the_cases(tmp_path, title, asked):
    questions = audit.guess_plan(written(tmp_path, f"{title}\n{CASES.format(1)}")).questions
    assert any("keeps only some" in question.problem for question in questions) == asked


def test_non_residents_among_births_that_are_no_cases(tmp_path):
    rows = "".join(f"{n},2024,30,live,,{'yes' if n % 10 else 'no'}\n" for n in range(200))
    text = f"id,year,maternal_age,outcome,diagnosis,Resident\n{rows}999,2024,40,live,Q90,yes\n"
    assert says(tmp_path, text, "non-resident", records="births")
    assert not says(tmp_path, text, "non-resident", records="births", where={"Resident": "yes"})


@pytest.mark.parametrize(("subject", "noted"), [("Spina bifida", True), ("Down syndrome", False)])
def test_a_subject_that_only_the_source_names(tmp_path, subject, noted):
    text = f"{CASES.format(1)}\nSource: {subject} register\n"
    assert says(tmp_path, text, "names another subject") == noted
