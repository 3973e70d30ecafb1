"""What a table counts: each other subject beside a near twin that is sound.

Every figure is made up.
"""

# ruff: noqa: E501

import pytest

import audit
from tests.intake.asking import answered, asked, totals
from tests.intake.writers import saved, xlsx
from tests.support import written

COUNTS = "maternal_age,live_cases\n30-34,4\n35-39,7\n"
BIRTHS = "maternal_age,births\n30-34,4000\n35-39,2000\n"


@pytest.mark.parametrize(
    ("title", "naming", "twin"),
    [
        ("Gastroschisis, 2022", "gastroschisis", "Down syndrome with or without gastroschisis, 2022"),
        ("Lippen-Kiefer-Gaumenspalten 2022", "spalten", "Fehlbildungsregister Musterland 2022"),
        ("Hypospadias chez les garçons, 2022", "hypospadias", "Registre des malformations, 2022"),
        ("Casos de anencefalia, 2022", "anencefalia", "Casos de síndrome de Down, 2022"),
        ("Rozszczep podniebienia, 2022", "rozszczep", "Zespół Downa, 2022"),
        ("Cases of scurvy, 2022", "scurvy", "Cases of known outcome, 2022"),
        ("Fälle von Wolfsrachen 2022", "wolfsrachen", "Fälle aus Wolfsburg 2022"),
        ("Casos de sarampión, 2022", "sarampión", "Casos de Galicia, 2022"),
        ("Enfants nés avec rachitisme, 2022", "rachitisme", "Cas de la région, 2022"),
        ("Гидроцефалия, 2022", "гидроцефалия", "Синдром Дауна, 2022"),
        ("Anomalie cromosomiche senza trisomia 21, 2022", "exclu", "Trisomia 21 senza IVG, 2022"),
        ("Trisomie 13, 18 en 21, 2022", "together", "Trisomie 21, 2022"),
        ("Infant deaths from Down syndrome, 2022", "deaths", "Down syndrome, including infant deaths, 2022"),
        ("Hospital admissions for trisomy 21, 2022", "admissions", "Hospital register of trisomy 21, 2022"),
        ("All birth defects, 2022", "defects", "Birth Defects Monitoring Program, 2022"),
        ("Mosaic Down syndrome, 2022", "only some", "Down syndrome, including mosaics, 2022"),
        ("Probable cases of Down syndrome, 2022", "suspected", "Down syndrome, duplicates removed, 2022"),
        ("Trisomie 21, 1. Halbjahr 2022", "part of", "Trisomie 21, Januar bis Dezember 2022"),
        ("Síndrome de Down, de enero a septiembre de 2022", "part of", "Síndrome de Down, 2022 (publicado el 3 de mayo)"),
        ("Neonatal deaths among babies with trisomy 21, 2022", "deaths", "Trisomy 21: live births and neonatal deaths, 2022"),
        ("Down syndrome with cardiac defects, 2022", "cardiac", "Down syndrome, with and without cardiac defects, 2022"),
        ("Trisomy 21, insured mothers only, 2022", "only some", "Trisomy 21, resident mothers only, 2022"),
        ("Trisomie 21, Jahresdurchschnitt 2018-2022", "averages", "Trisomie 21, 2018-2022"),
        ("Zespół Downa na 100 tys. urodzeń, 2022", "rate", "Zespół Downa, liczba, 2022"),
        ("Down syndrome 2022, until the end of August", "part of", "Down syndrome 2022, until the end of December"),
        ("Trisomie 21, 01/2022-09/2022", "part of", "Trisomie 21, 01/2022-12/2022"),
        ("Trisomie 21, avril 2022", "part of", "Down syndrome, year ending April 2022"),
        ("Down syndrome, weeks 1 to 30 of 2022", "part of", "Down syndrome, weeks 1 to 52 of 2022"),
        ("Down syndrome, 2022 Q1", "part of", "Down syndrome (Q90), 2022"),
        ("Trisomie 21 pour 10 000 naissances, 2022", "rate|10 000", "Trisomie 21, nombre de cas, 2022"),
    ],
)  # fmt: skip
def test_a_title_over_cases(tmp_path, title, naming, twin):
    assert asked(naming, written(tmp_path, f'"{title}"\n\n{COUNTS}'))
    assert totals(written(tmp_path, f'"{twin}"\n\n{COUNTS}')) == {"live_cases": 11}


@pytest.mark.parametrize(
    ("table", "footnote", "naming", "twin"),
    [
        (BIRTHS, "Plurality: Twin", "twin", "Plurality: All"),
        (BIRTHS, "Geschlecht: weiblich", "weiblich", "Quelle: Statistisches Amt"),
        (BIRTHS, "First-time mothers only", "mothers", "Some are registered by the mother only"),
        (BIRTHS, "Singleton births only", "singleton", "Residents only"),
        (COUNTS, "* January to June", "part of", "Clinics were closed from March to June."),
        (COUNTS, "Includes probable cases.", "suspected", "Probable cases are not included."),
        (COUNTS, "Cases of omphalocele.", "omphalocele", "See table 5 for omphalocele."),
        (COUNTS, "Krankheit: Masern", "masern", "Diagnosis: by karyotype"),
        (COUNTS, "Underlying cause of death: Q90", "death", "Condition: Q90"),
        (COUNTS, "Filtered by: hospital = Central", "hospital", "Sorted by: hospital"),
        (COUNTS, "Sex: Male", "male", "Sex: All"),
        (COUNTS, "Values are percentages.", "percent", "Percentages may not add to 100."),
        (COUNTS, "Excludes Down syndrome.", "exclu", "Excludes miscarriages."),
    ],
)
def test_a_footnote(tmp_path, table, footnote, naming, twin):
    asked(naming, written(tmp_path, f"{table}\n{footnote}\n"), year=2022)
    assert totals(written(tmp_path, f"{table}\n{twin}\n")) == totals(written(tmp_path, table))


def test_a_note_on_the_title_does_not_hide_a_question(tmp_path):
    assert asked("twin", written(tmp_path, f"Northshire 2022\n\n{COUNTS}\nPlurality: Twin\n"))


def test_births_with_an_anomaly_are_not_all_births(tmp_path):
    table = '"Nacidos vivos {}, 2022"\n\nEdad de la madre,Total\n30-34,400\n35-39,200\n'
    assert asked("congénitas", written(tmp_path, table.format("con malformaciones congénitas")))
    assert totals(written(tmp_path, table.format("por edad de la madre"))) == {"births": 600}


@pytest.mark.parametrize(
    ("title", "twin"),
    [
        ("Twin births", "Singleton and multiple births"),
        ("Live births outside marriage", "Live births, including preterm births"),
        ("Live births by age and area, Wales: Males", "Live births to females aged 15 to 49"),
        ("Naissances de garçons selon l'âge", "Naissances de garçons et de filles"),
        ("Levande födda efter moderns ålder (flickor)", "Levande födda (pojkar, flickor)"),
        ("Births to teenage mothers", "Ages are sometimes missing for births to teenage mothers"),
        ("Births to non-residents", "Births, excluding non-residents"),
        ("Männliche Lebendgeborene", "Lebendgeborene"),
    ],
)
def test_a_title_that_keeps_some_births(tmp_path, title, twin):
    assert asked("only some", written(tmp_path, f'"{title}"\n\n{BIRTHS}'))
    assert totals(written(tmp_path, f'"{twin}"\n\n{BIRTHS}')) == {"births": 6000}


@pytest.mark.parametrize("line", ["Sex: {}", "Sex,{}", "Note: {} births only"])
def test_a_filter_above_the_table(tmp_path, line):
    assert asked("female", written(tmp_path, f"{line.format('Female')}\n\n{BIRTHS}"))
    assert totals(written(tmp_path, f"{line.format('All')}\n\n{BIRTHS}")) == {"births": 6000}


def test_a_column_that_gives_every_birth_an_anomaly(tmp_path):
    text = "{0},maternal_age,births\n{1},30,40\n{1},31,20\n"
    assert asked("only some", written(tmp_path, text.format("Down Syndrome", "Confirmed")))
    assert totals(written(tmp_path, text.format("Down Syndrome", "All"))) == {"births": 60}


def test_a_section_of_another_anomaly(tmp_path):
    text = "maternal_age,live_cases\nDown syndrome,\n30,4\n31,2\nEncephalocele,\n32,1\n33,2\n"
    file = written(tmp_path, text)
    assert answered(asked("encephalocele", file), "", file) == {"live_cases": 6}


def test_a_column_of_another_anomaly_can_be_left_out(tmp_path):
    file = written(tmp_path, "year,maternal_age,Down syndrome cases,Clubfoot cases\n2022,35,4,9\n")
    assert answered(asked("clubfoot", file), "leave", file) == {"live_cases": 4}


def test_a_files_name_does_not_say_what_is_counted(tmp_path):
    file = written(tmp_path, "Year,Value\n2021,14\n2022,11\n", "births_with_clefts.csv")
    assert asked("count", file)


@pytest.mark.parametrize(
    ("line", "naming", "twin"),
    [
        ("Oesophageal atresia in Exampleland", "atresia", "Exampleland Anomaly Register"),
        ("All figures are per 10,000 births.", "rates", "Rates were not calculated."),
    ],
)
def test_a_cover_sheet(tmp_path, line, naming, twin):
    rows = [["year", "maternal_age", "live_cases"], [2022, 30, 2], [2022, 31, 4]]
    file = saved(tmp_path, xlsx({"About": [[line]], "Data": rows}))
    assert answered(asked(naming, file), "after all", file) == {"live_cases": 6}
    assert totals(saved(tmp_path, xlsx({"About": [[twin]], "Data": rows}))) == {"live_cases": 6}


@pytest.mark.parametrize("name", ["T", "Trisomy "])
def test_a_plan_keeps_each_trisomys_column_apart(tmp_path, name):
    file = written(
        tmp_path,
        f"id,year,maternal_age,outcome,{name}21,{name}18\nA,2022,30,live,1,0\nB,2022,31,live,0,1\n",
    )
    audit.inspect(file, save_plan=tmp_path / "plan.toml")
    assert totals(file, plan=tmp_path / "plan.toml") == {"live_cases": 1, "t18": 1}
