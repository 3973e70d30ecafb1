"""One cell of diagnoses at a time."""

import pytest

from audit.intake.cells.diagnoses import Diagnosis, merged, read_diagnosis, resembles_condition
from audit.intake.cells.outcomes import read_weeks
from tests.support import each

PRESENT = {
    "t21": "Q90.9 ¦ q909 ¦ LD40.0 ¦ 758.0 ¦ 758 ¦ 21 ¦ Down ¦ Down (mosaic) ¦ Q90.0 G ¦ Q90.9G"
    " ¦ Q21.0 A, Q90.9 G ¦ Q21.0 ruled out, Q90.9 ¦ Q90.9, suspected Q21.0 ¦ Q90.9 Z37.0"
    " ¦ Q90.9; Q21.0 (suspected) ¦ T21 with possible VSD ¦ Trisomy 21, suspected reflux"
    " ¦ T18 excluded, T21 confirmed ¦ T21 suspected antenatally, confirmed by karyotype"
    " ¦ Trisomy 21, mother carrier ¦ Trisomy 21, placenta praevia ¦ T21, 18 weeks"
    " ¦ Down syndrome; sibling with Down syndrome ¦ T21, partial AVSD ¦ 745.4,758.0"
    " ¦ Q90.9 ?VSD ¦ T21, absent nasal bone ¦ Trisomy 21 (maternal translocation) ¦ No. of T21"
    " ¦ Down syndrome or trisomy 21 ¦ Trisomy 21 (not diagnosed antenatally)"
    " ¦ Zespół Downa ¦ синдром Дауна ¦ Down sendromu ¦ Σύνδρομο Down ¦ Downov sindrom"
    " ¦ Sd. de Down ¦ Trisomie 21 libre ¦ трисомия 21 ¦ 47,XX,+21 ¦ 47 XY +21 ¦ 48,XXY,+21"
    " ¦ mos 47,XY,+21[12]/46,XY[18] ¦ 46,XY/47,XY,+21 ¦ 46,XY,i(21)(q10) ¦ 46,XX,i(21q)"
    " ¦ 46,XY,der(21;21)(q10;q10) ¦ 46,XY,-14,+t(14q21q) ¦ 46,XX,rob(14;21)(q10;q10),+21"
    " ¦ 46,XX,-13,+t(13q21q) ¦ 46,XY,+21,der(21;21)(q10;q10) ¦ arr(21)x3 ¦ arr (21)×3"
    " ¦ arr[GRCh37] 21q11.2q22.3(15,016,486-48,093,361)x3 ¦ rsa(13,18)x2,(21)x3"
    " ¦ nuc ish(D13Z1x2,D21S259x3) ¦ QF-PCR: three copies of chromosome 21 ¦ arr(21)x2~3"
    " ¦ Trisomy 21, not mosaic ¦ Trisomy 21 - maternal age 41 ¦ Q90.9 - Down syndrome, unspecified",
    "t18": "LD40.2 ¦ Q91.3 ¦ Edwards ¦ Síndrome de Edwards ¦ 47,XY,+18 ¦ arr(18)x3 ¦ Q91.0-Q91.3",
    "t13": "LD40.1 ¦ Pätau-Syndrom ¦ 46,XX,+13,der(13;14)(q10;q10) ¦ 46,XY,-14,+t(13q14q)",
}
DOUBTED = {
    "t21": "Q90.9 A ¦ Q90.9V ¦ Q90.0 Z ¦ Q90.9 ruled out, Q21.0 ¦ Q90.9 (suspected); Q21.0"
    " ¦ Q21.0; (suspected) Q90.9 ¦ Q21.0, V.a. Q90.9 ¦ ?Down ¦ Trisomy 21? ¦ Down syndrome: no"
    " ¦ Q90.9 Down syndrome suspected ¦ False positive T21 ¦ NIPT high chance T21"
    " ¦ T21 - ruled out by amniocentesis ¦ T21 not detected ¦ no evidence of trisomy 21"
    " ¦ Confined placental mosaicism trisomy 21 ¦ Trisomy 21 (placenta only)"
    " ¦ Mother has Down syndrome ¦ Down syndrome in sibling ¦ previous child with T21"
    " ¦ Verdacht auf Trisomie 21 ¦ Trisomie 21 non confirmée ¦ sospecha de síndrome de Down"
    " ¦ podejrzenie zespołu Downa ¦ Down sendromu şüphesi ¦ синдром Дауна исключен"
    " ¦ Trisomie 21 uitgesloten ¦ T21 suspected, 46,XX ¦ 46,XX,t(14;21) ¦ T21 carrier",
    "t13 t18": "Q91 ¦ T13 or T18 ¦ T13 and T18 excluded",
    "t13 t18 t21": "LD40 ¦ Trisomy ¦ negative for T21, T18, T13 ¦ no trisomy 13, 18 or 21",
}
OTHER = (
    "Other ¦ 7746"
    " ¦ Q21.0 ¦ P073 ¦ 745.4 ¦ LA02.1 ¦ Spina bifida ¦ Microcefalia ¦ Fendas orais ¦ Gastroschisis"
    " ¦ Turner syndrome ¦ Williams syndrome ¦ Trisomy 16 ¦ 45,X ¦ 47,XXY ¦ 69,XXX ¦ Herzfehler"
    " ¦ 45,XX,der(14;21)(q10;q10) ¦ 45,XY,t(21;21) ¦ 46,XX,t(2;21)(p13;q22) ¦ гидроцефалия"
)
NOTHING = " ¦ - ¦ 0000 ¦ none ¦ Normal ¦ 46,XY ¦ 46,XX normal ¦ unknown ¦ arr(1-22)x2,(X,Y)x1"


@pytest.mark.parametrize(("text", "condition"), each(PRESENT))
def test_a_condition_that_is_present(text, condition):
    found = read_diagnosis(text)
    assert (found.conditions, found.unread) == ({condition}, False)


@pytest.mark.parametrize(("text", "conditions"), each(DOUBTED))
def test_a_condition_in_doubt(text, conditions):
    assert read_diagnosis(text)[:2] == (set(), set(conditions.split()))


@pytest.mark.parametrize("text", OTHER.split(" ¦ "))
def test_another_diagnosis(text):
    assert read_diagnosis(text) == Diagnosis(other=True)


@pytest.mark.parametrize("text", NOTHING.split(" ¦ "))
def test_no_diagnosis(text):
    assert read_diagnosis(text) == Diagnosis()


@pytest.mark.parametrize(
    "text", ["Dwon syndrome", "Trsiomy 21", "trsmy 18", "Edwrads", "Dawn syndrome"]
)
def test_a_misspelt_trisomy_is_not_another_diagnosis(text):
    assert read_diagnosis(text) == Diagnosis(unread=True)
    assert resembles_condition(text)


@pytest.mark.parametrize("text", ["see notes", "#REF!", "7", "not done"])
def test_text_that_is_not_understood(text):
    assert read_diagnosis(text) == Diagnosis(unread=True)
    assert not resembles_condition(text)


def test_cells_add_up():
    both = merged(read_diagnosis("Q90.9"), read_diagnosis("Q21.0, ?T18"))
    assert both == Diagnosis({"t21"}, {"t18"}, other=True)


def test_weeks():
    assert list(map(read_weeks, ["15+6", "38", "20w3d", "99", "266", ""])) == [
        *(15, 38, 20, None, None, None)
    ]
