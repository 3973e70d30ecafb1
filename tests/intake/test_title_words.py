"""One title, heading, label or footnote at a time. Each has a near twin that says nothing."""

import pytest

from audit.intake.cells import periods, spans
from audit.intake.cells.ages import read_age, read_ages
from audit.intake.cells.dates import read_date
from audit.intake.cells.standing import standing_of, standing_of_title
from audit.intake.cells.subjects import Subject, subject_of
from audit.intake.cells.subsets import filter_in
from audit.intake.cells.units import gestation_unit, rate_in, states_a_rate
from audit.intake.layout.headings import heading_role
from audit.intake.vocabulary import terms
from tests.support import each, shared


def cases(table):
    return pytest.mark.parametrize(("text", "meant"), each(table))


ALL = {"t21", "t18", "t13"}
SUBJECTS = {
    "Trisomies 21, 18 and 13 combined, 2024": Subject(ALL),
    "Down, Edwards and Patau syndromes": Subject(ALL),
    "T21/18/13": Subject(ALL),
    "Trisomie 13 und 18": Subject({"t13", "t18"}),
    "Cases of Q90, 2019": Subject({"t21"}),
    "down_syndrome_2020": Subject({"t21"}),
    "Down syndrome with or without heart defects": Subject({"t21"}),
    "Down syndrome (including those with a cleft palate)": Subject({"t21"}),
    "Down syndrome, excluding terminations": Subject({"t21"}),
    "Down syndrome: live births, fetal deaths and terminations for fetal anomaly": Subject({"t21"}),
    "Non-mosaic Down syndrome, including neonatal deaths": Subject({"t21"}),
    "National Congenital Anomaly Register: Down syndrome": Subject({"t21"}),
    "Registre parisien des malformations congénitales": Subject(),
    "Births in County Down, Bohemia and Emilia-Romagna, Table 750": Subject(),
    "w1000": Subject(),
    "Table A12, FM1, B2020, q1_2024": Subject(),
    "Nacidos vivos y muertes fetales": Subject(),
    "Anomalies other than Down syndrome": Subject(excluded={"t21"}, generic="Anomalies"),
    "Fehlbildungen ohne Trisomie 21": Subject(excluded={"t21"}, generic="Fehlbildungen"),
    "Down sendromu hariç anomaliler": Subject(excluded={"t21"}, generic="anomaliler"),
    "Non-Down syndrome cases": Subject(excluded={"t21"}),
    "T21, excluding T18 and T13": Subject({"t21"}, {"t18", "t13"}),
    "All anomalies including Down syndrome": Subject(generic="anomalies"),
    "Naissances avec anomalie congénitale": Subject(generic="anomalie congénitale"),
    "Q90-Q99": Subject(generic="Q90-Q99"),
    "Spina bifida by maternal age": Subject(others=("Spina bifida",)),
    "Congenital heart defects, 2020": Subject(others=("Congenital heart defects",)),
    "Ösophagusatresie": Subject(others=("Ösophagusatresie",)),
    "Casos de gastrosquisis": Subject(others=("gastrosquisis",)),
    "Williams syndrome": Subject(others=("Williams syndrome",)),
    "Syndrome de Rett": Subject(others=("Syndrome de Rett",)),
    "Cases of Q05.9": Subject(others=("Q05.9",)),
    "Infant deaths with Down syndrome": Subject({"t21"}, deaths="deaths"),
    "Säuglingssterbefälle": Subject(deaths="Säuglingssterbefälle"),
    "Hospital admissions, trisomy 21": Subject({"t21"}, people="admissions"),
    "Personas con síndrome de Down": Subject({"t21"}, people="Personas con"),
}


@pytest.mark.parametrize("text", SUBJECTS)
def test_subject(text):
    assert subject_of(text) == SUBJECTS[text]


@cases(
    {
        True: "Down Syndrome: Confirmed; Pending ¦ Gender: Male ¦ Plurality: Twin ¦ Singletons only"
        " ¦ Filter: smokers ¦ Tobacco Use: Yes ¦ Eclampsia: Yes ¦ Geschlecht: weiblich"
        " ¦ Mother's Single Race: White ¦ Note: boys only ¦ Delivery Method: Cesarean",
        False: "Gender: All ¦ Year: 2019; 2020 ¦ States: Alabama (01) ¦ Source: Health office"
        " ¦ Age of Mother 9: 25-29 years; 30-34 years ¦ Show Totals: Yes ¦ Filters: none"
        " ¦ Down syndrome: ICD-10 Q90 ¦ Residents only ¦ Live births only ¦ TOP: termination"
        " ¦ Sex: includes births of unknown sex ¦ Provisional: yes ¦ Filter: Year is 2020"
        " ¦ Sex: males and females ¦ Gestation: 22 weeks or more ¦ Race: as the mother gave it",
    }
)
def test_filter(text, meant):
    assert bool(filter_in(text)) is meant


def test_a_real_footer_filters_nothing():
    lines = shared("real/cdc_wonder_2015.txt").read_text().partition('"---"')[2].splitlines()
    assert len(lines) > 50
    assert [line for line in lines if filter_in(line.strip('"'))] == []


@cases(
    {
        "suspected": "status=probable ¦ Confirmed=0 ¦ x=Verdacht ¦ Case status=pending"
        " ¦ Statut=non confirmé ¦ Durum=şüpheli ¦ Статус=не подтвержден ¦ Suspected=Y",
        "excluded": "Include=no ¦ Review=ruled out ¦ Clasificación=descartado ¦ Exclude=x"
        " ¦ Reason for exclusion=moved ¦ Notes=Excluded - wrong year ¦ Status=deleted"
        " ¦ Notes=not Down syndrome after all ¦ Case definition met=No",
        "non-resident": "Resident=N ¦ residence=non-resident ¦ Residency=out of area"
        " ¦ Mother resident in Wales=no ¦ Wohnort=Ausland ¦ Residente=No ¦ Out of area=yes",
        "duplicate": "Duplicate=yes ¦ Comment=duplicate of C12 ¦ Duplicate of=C12 ¦ Doublon=oui",
        "of normal karyotype": "Karyotype=46,XY ¦ Lab=46,XX normal ¦ Cariotipo=normal",
        None: "status=confirmed ¦ Duplicate=no ¦ Resident=yes ¦ Heart defect=suspected"
        " ¦ Screening=false positive ¦ Ultrasound=normal ¦ Suspected prenatally=yes"
        " ¦ Mother's karyotype=46,XX ¦ Karyotype=46,XY/47,XY,+21 ¦ Karyotype=pending"
        " ¦ Notes=suspected sepsis ¦ Notes=duplicate kidney ¦ Notes=not a duplicate"
        " ¦ Notes=suspected, later confirmed ¦ Consent confirmed=no ¦ Outcome=pending"
        " ¦ Country of birth=abroad ¦ Status=provisional ¦ Delivery=normal ¦ Resident=unknown"
        " ¦ residmo=0 ¦ Complete?=Unverified ¦ Other anomalies=suspected"
        " ¦ Notes=VSD ruled out ¦ Karyotype=46,XX,der(14;21)(q10;q10),+21",
    }
)
def test_standing(text, meant):
    assert standing_of(*text.split("=")) == meant


@cases(
    {
        "excluded": "Excluded ¦ Exclusions 2020 ¦ Ausgeschlossene Fälle ¦ Casos descartados",
        "suspected": "Suspected cases ¦ Confirmed and probable cases ¦ Verdachtsfälle",
        "duplicate": "Duplicates",
        "non-resident": "Non-residents",
        None: "Cases, excluding duplicates ¦ Duplicates removed ¦ Terminations excluded"
        " ¦ Confirmed cases ¦ Provisional ¦ It is possible that totals differ"
        " ¦ Non-residents are excluded ¦ Births to residents ¦ Births outside marriage",
    }
)
def test_standing_of_a_title(text, meant):
    assert standing_of_title(text) == meant


@cases(
    {
        True: "Down syndrome per 1,000 births ¦ Figures are rates per 1000 ¦ Unit: % ¦ per 1000"
        " ¦ Cases per 10 000 live births ¦ Fälle je 10.000 Geburten ¦ Births by age (%)"
        " ¦ Prévalence pour 10 000 naissances ¦ Values are percentages ¦ на 1000 родившихся",
        False: "Cases and rates per 10,000 births ¦ Number and percentage ¦ Cases (%)"
        " ¦ Prevalence of Down syndrome ¦ Calculate Rates Per: 1,000 ¦ Rates are per 1,000 women"
        " ¦ Percentages may not add to 100 ¦ Age was imputed for 2% of births ¦ Births per year"
        " ¦ Rates per 1,000 and numbers ¦ Figures in brackets are percentages"
        " ¦ Number of cases, prevalence per 10,000",
    }
)
def test_rates(text, meant):
    assert states_a_rate(text) is meant


def test_the_words_of_a_rate():
    texts = ["Cases per 1,000 births", "Taux", "Live births"]
    assert list(map(rate_in, texts)) == ["per 1,000", "Taux", ""]


@cases(
    {
        "months": "Gestation (months) ¦ Meses de gestación ¦ Schwangerschaftsmonat",
        "days": "GA days ¦ Length of pregnancy is given in days",
        "trimesters": "Trimester",
        None: "Gestation (weeks+days) ¦ Month of birth ¦ Terme d'IMG ¦ Gestation",
    }
)
def test_gestation_unit(text, meant):
    assert gestation_unit(text) == meant


@cases(
    {
        True: "Cases, January to June 2024 ¦ Jan-Sep 2024 ¦ First half of 2024 ¦ 2024 Q1"
        " ¦ Cases to 30 September 2024 ¦ 01/01/2024-30/06/2024 ¦ Six months of 2024"
        " ¦ 1.1.-30.6.2024 ¦ 2024-01-01 to 2024-06-30 ¦ 01/01/2024 to 06/30/2024"
        " ¦ 1. Halbjahr 2024 ¦ primer semestre de 2024 ¦ 1er trimestre 2024 ¦ 2024, year to date"
        " ¦ de enero a junio de 2024 ¦ январь-июнь 2024 ¦ January 2020 to June 2024"
        " ¦ du 1er janvier au 30 juin 2024 ¦ Down syndrome (January - June 2024)",
        False: "January to December 2024 ¦ April 2023 to March 2024 ¦ Year ending June 2024"
        " ¦ Births by quarter ¦ Released 30 September 2024 ¦ 01/01/2024-31/12/2024 ¦ Q1-Q4 2024"
        " ¦ Cases diagnosed within six months of birth ¦ First trimester screening, 2024"
        " ¦ Cases to 31 December 2024 ¦ Down syndrome, 2024 (extracted in March 2025)"
        " ¦ 1 July 2023 to 1 July 2024 ¦ Totals may differ ¦ T21 2024 ¦ Table S1 2020 ¦ T2",
    }
)
def test_part_of_a_year(text, meant):
    assert bool(spans.part_of_year(text)) is meant


@cases(
    {
        True: "Financial year ¦ FY2023 ¦ April to March ¦ Year ending June 2024 ¦ Año fiscal",
        False: "Year ¦ January to December ¦ Year ended 31 December",
    }
)
def test_financial_year(text, meant):
    assert spans.says_financial_year(text) is meant


def test_periods():
    assert periods.periods_in_title("Cases, April 2023 to March 2024") == {(2023, 2023)}
    assert periods.periods_in_title("1 April 2021 - 31 March 2024") == {(2021, 2023)}
    assert periods.periods_in_title("April to March 2023/24") == {(2023, 2023)}
    assert periods.read_period("FY 2023-24") == (2023, 2024)
    assert periods.read_period("FY2023/24") == (2023, 2023)
    assert periods.period_in_footer("Year: 2019; 2021") == [2019, 2021]
    assert periods.period_in_footer("Dataset: 2007-2015") == []
    assert periods.says_mothers_birth_year("selon l'âge et l'année de naissance de la mère")
    assert not periods.says_mothers_birth_year("By year of birth and mother's age")


@cases(
    {
        range(3, 4): "March ¦ März 2020 ¦ marzec",
        range(4, 7): "Q2 ¦ 2020 Q2 ¦ 2nd quarter ¦ Apr-Jun",
        range(7, 13): "H2 ¦ Second half",
        None: "2020 ¦ 3 ¦ Total",
    }
)
def test_months_of_a_label(text, meant):
    assert spans.months_of(text) == meant


def test_numbered_bands_are_settled_by_their_table():
    labels = ["1.Under 20", "2.20 to 29", "3.30 to 39", "4.40+", "9.Not stated"]
    assert [*read_ages(labels).values()] == [(0, 19), (20, 29), (30, 39), (40, 99), (None, None)]
    plain = ["14 and under", "15-19", "20-24"]
    assert [*read_ages(plain).values()] == [(0, 14), (15, 19), (20, 24)]


@cases({(0, 9): "under 10", (0, 19): "Ispod 20 ¦ 20 yaş altı ¦ до 19", (40, 99): "40 ve üstü"})
def test_ages(text, meant):
    assert read_age(text) == meant


def test_a_workbook_that_counts_days_from_1904():
    assert read_date("43831", "dmy") == 20200101
    assert read_date("43831", "dmy", epoch_1904=True) == 20240102


@cases(
    {
        "id": "MRN ¦ Hospital number ¦ CHI ¦ case_id ¦ PID ¦ NUMERODN ¦ Fall-Nr ¦ ID paciente",
        "date": "FECHANACIMIENTO ¦ DT_NASC",
        "mother_birth_date": "FECHANACIMIENTOMADRE",
        "maternal_age": "EDADMADRE ¦ Annenin yaşı",
        "father": "EDADPADRE",
        "gestation_weeks": "EDADGESTACIONAL ¦ SSW bei Abbruch ¦ Âge gestationnel d'IMG",
        "diagnosis": "CODIGOCIEANOMALIA1 ¦ cid",
        "year": "ANO_NASC",
        None: "Mother ID ¦ Hospital ID ¦ Mother's MRN ¦ Number of cases ¦ Unknown outcome"
        " ¦ Percentage ¦ Message ¦ Manager",
    }
)
def test_headings(text, meant):
    role = heading_role(text)
    assert (role and role.name) == meant


def test_infant_mortality_is_neither_a_rate_nor_deaths():
    assert terms("Infant mortality rate").meanings == {"infant_mortality"}
