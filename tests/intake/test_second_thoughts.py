"""Files that can be read, but with something that their owner should hear of. All made up."""

import pytest

import audit
from tests.support import said, written

CASES = "year,maternal_age,live_cases\n2024,30,2\n2024,31,{}\n"


def says(tmp_path, text, words, **options):
    return said(audit.inspect(written(tmp_path, text), **options), words)


def stays(tmp_path, text, words, **options):
    """Whether a warning with these words is stored, and so comes with a later result."""
    births = "year,maternal_age,births\n2024,30,4000\n2024,31,3000\n2024,40,900\n"
    files = [written(tmp_path, text)]
    if "births" not in text.lower() and "records" not in options:
        files.append(written(tmp_path, births, "other.csv"))
    database = tmp_path / f"{len(list(tmp_path.iterdir()))}.duckdb"
    audit.load(*files, db=database, registry="Example", **options)
    return said(audit.aoe(db=database), words)


@pytest.mark.parametrize(("karyotype", "noted"), [("48,XY,+18,+21", True), ("47,XY,+21", False)])
def test_a_record_with_two_trisomies(tmp_path, karyotype, noted):
    text = (
        "id,year,maternal_age,outcome,icd10,karyotype\n"
        f'1,2024,30,live,Q90.0,"47,XX,+21"\n2,2024,38,live,Q90.0,"{karyotype}"\n'
    )
    assert says(tmp_path, text, "That is very rare, so check row 3") == noted


def test_fractions_of_cases(tmp_path):
    assert stays(tmp_path, CASES.format(1.4), "fractions")
    assert not stays(tmp_path, CASES.format(1.4), "fractions", confirm="counts")
    assert not stays(tmp_path, CASES.format(1), "fractions")


@pytest.mark.parametrize(
    ("title", "warned"),
    [
        ("Tay-Sachs", True),
        ("Ajakhasadék esetek", True),
        ("Wolfsrachen nach Alter der Mutter", True),
        ("Cases in Northshire", False),
        ("Northshire Register: annual return", False),
        ("Gemeldete Fälle nach Alter der Mutter, Musterland", False),
        ("Tay-Sachs clinic: Down syndrome", False),
    ],
)
def test_a_title_that_may_be_a_place_or_a_disease(tmp_path, title, warned):
    text = f'"{title}"\n{CASES.format(1)}'
    assert stays(tmp_path, text, "names no condition") == warned
    assert not stays(tmp_path, text, "names no condition", confirm="subject")


@pytest.mark.parametrize(("known", "warned"), [(18, True), (19, False)])  # 1 in 19, and 1 in 20
@pytest.mark.parametrize(
    "text",
    [
        "year,maternal_age,live_cases,Outcome not known\n2024,30,{known},1\n",
        "Jahr,Alter der Mutter,Ausgang,Fälle\n2024,30,lebend,{known}\n2024,30,unbekannt,1\n",
        "year,maternal_age,outcome\n{rows}2024,31,lost to follow-up\n",
    ],
)
def test_cases_of_unknown_outcome(tmp_path, text, known, warned):
    text = text.format(known=known, rows="2024,30,live\n" * known)
    assert stays(tmp_path, text, "unknown outcome and is not counted") == warned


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
    assert stays(tmp_path, text, "non-resident", records="births")
    assert not stays(tmp_path, text, "non-resident", records="births", where={"Resident": "yes"})


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("year,maternal_age,Male births,live_cases\n2024,30,4000,2\n", True),
        ("year,maternal_age,Geschlecht,births,live_cases\n2024,30,weiblich,4000,2\n", True),
        ("year,maternal_age,Sex of parent,births,live_cases\n2024,30,female,4000,2\n", False),
        ("year,maternal_age,sex,live_cases\n2024,30,F,1\n2024,31,F,1\n", False),
    ],
)
def test_births_of_one_sex_alone(tmp_path, text, warned):
    assert stays(tmp_path, text, "one sex") == warned


def test_non_residents_in_a_total_of_births(tmp_path):
    text = (
        "year,maternal_age,Residents,Non-residents,Total births,live_cases\n2024,30,950,50,1000,1"
    )
    assert stays(tmp_path, text, "non-resident")
    assert not stays(tmp_path, text, "non-resident", column={"births": "Residents"})


def test_births_by_residence_and_by_occurrence(tmp_path):
    text = "year,maternal_age,Births by residence,Births by occurrence\n2024,30,900,1100\n"
    assert says(tmp_path, text, "--where heading=occurrence")
    file = written(tmp_path, text)
    assert audit.inspect(file)["births"].item() == 900
    assert audit.inspect(file, where="heading=occurrence")["births"].item() == 1100


@pytest.mark.parametrize(("subject", "noted"), [("Spina bifida", True), ("Down syndrome", False)])
def test_a_subject_that_only_the_source_names(tmp_path, subject, noted):
    text = f"{CASES.format(1)}\nSource: {subject} register\n"
    assert says(tmp_path, text, "names another subject") == noted
