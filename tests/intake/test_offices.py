"""Layouts in the manner of statistics offices. Every number is made up."""

# ruff: noqa: E501

import pytest

import audit
from tests.intake.writers import counts
from tests.support import written

BANDS = {"<20": 1100, "20-29": 21000, "30-39": 34000, "40+": 2500}
IN_2020 = {(2020, age): births for age, births in BANDS.items()}

TABLES = {
    "titles and a footer, with the year across": """
        GENESIS-Tabelle: 12612-0005
        Lebendgeborene: Deutschland, Jahre, Alter der Mutter;;
        Statistik der Geburten;;
        Deutschland;;
        Lebendgeborene (Anzahl);;
        ;2020;
        unter 20 Jahre;1100;
        20 bis unter 30 Jahre;21000;
        30 bis unter 40 Jahre;34000;
        40 Jahre und mehr;2500;
        Insgesamt;58600;
        __________
        (C)opyright Statistisches Bundesamt (Destatis), 2023
        Stand: 01.02.2023 / 10:00:00
        """,
    "a flat file that names its columns in its cells": """
        Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit;2_Merkmal_Label;2_Auspraegung_Code;2_Auspraegung_Label;BEV001__Lebendgeborene__Anzahl
        12612;Statistik der Geburten;JAHR;Jahr;2020;Alter der Mutter;ALT000B20;unter 20 Jahre;1100
        12612;Statistik der Geburten;JAHR;Jahr;2020;Alter der Mutter;ALT020B30;20 bis unter 30 Jahre;21000
        12612;Statistik der Geburten;JAHR;Jahr;2020;Alter der Mutter;ALT030B40;30 bis unter 40 Jahre;34000
        12612;Statistik der Geburten;JAHR;Jahr;2020;Alter der Mutter;ALT040UM;40 Jahre und mehr;2500
        """,
    "counts and percentages in one column": """
        REF_DATE,GEO,DGUID,Age of mother,Characteristics,UOM,UOM_ID,SCALAR_FACTOR,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS
        2020,"Canada, place of residence of mother",A1,"Age of mother, all ages",Number of live births,Number,223,units,v1,1.1.1,58600,,0
        2020,"Canada, place of residence of mother",A1,"Age of mother, all ages",Percentage,Percent,239,units,v2,1.1.2,100.0,,1
        2020,"Canada, place of residence of mother",A1,"Age of mother, under 20 years",Number of live births,Number,223,units,v3,1.2.1,1100,,0
        2020,"Canada, place of residence of mother",A1,"Age of mother, under 20 years",Percentage,Percent,239,units,v4,1.2.2,1.9,,1
        2020,"Canada, place of residence of mother",A1,"Age of mother, 20 to 29 years",Number of live births,Number,223,units,v5,1.3.1,21000,,0
        2020,"Canada, place of residence of mother",A1,"Age of mother, 30 to 39 years",Number of live births,Number,223,units,v6,1.4.1,34000,,0
        2020,"Canada, place of residence of mother",A1,"Age of mother, 40 years and over",Number of live births,Number,223,units,v7,1.5.1,2500,,0
        """,
    "ages across, with thin spaces": """
        Naissances vivantes selon l'âge de la mère;;;;;
        ;;;;;
        Année;Moins de 20 ans;20 à 29 ans;30 à 39 ans;40 ans ou plus;Ensemble
        2020 (p);1\u202f100;21\u202f000;34\u202f000;2\u202f500;58\u202f600
        (p) résultats provisoires;;;;;
        Champ : France.;;;;;
        """,
    "the period in a subtitle": """
        Nascidos vivos - Brasil
        Nascim p/resid.mãe por Idade da mãe
        Período:2020
        "Idade da mãe";"Nascim p/resid.mãe"
        "Menor de 20 anos";1100
        "20 a 29 anos";21000
        "30 a 39 anos";34000
        "40 anos e mais";2500
        "Total";58600
        Fonte: MS/SVS
        """,
    "the measure and the year in one heading": """
        "06990: Levendefødte, etter mors alder, statistikkvariabel og år"

        "mors alder";"Levendefødte 2020"
        "Under 20 år";1100
        "20-29 år";21000
        "30-39 år";34000
        "40 år eller eldre";2500
        """,
    "dots for thousands, and sexes beside their total": """
        Nacimientos por edad de la madre y sexo. Año 2020
        ;Ambos sexos;Hombres;Mujeres
        Todas las edades;58.600;30.100;28.500
        Menos de 20 años;1.100;600;500
        De 20 a 29 años;21.000;11.000;10.000
        De 30 a 39 años;34.000;17.200;16.800
        De 40 y más años;2.500;1.300;1.200
        """,
    "one block among many characteristics": """
        Births by selected characteristics,,
        Characteristic,2020
        Live births,58600
        per 1000 population,"9,4"
        Sex,
        Male,30100
        Female,28500
        Age groups of mother,
        under 20 years,1100
        20 to 29 years,21000
        30 to 39 years,34000
        40 years and over,2500
        Mean age of women at childbirth,"30,3"
        """,
    "values with no name": """
        "Country or Area","Year","Area","Sex","Age of mother","Record Type","Source Year","Value","Value Footnotes"
        "Atlantis","2020","Total","Both Sexes","Total","By year of occurrence","2022","58600","1"
        "Atlantis","2020","Total","Both Sexes","0 - 19","By year of occurrence","2022","1100","1"
        "Atlantis","2020","Total","Both Sexes","20 - 29","By year of occurrence","2022","21000","1"
        "Atlantis","2020","Total","Both Sexes","30 - 39","By year of occurrence","2022","34000","1"
        "Atlantis","2020","Total","Both Sexes","40 +","By year of occurrence","2022","2500","1"

        "footnoteSeqID","Footnote"
        "1","Excluding some infants."
        """,
    "a number and a rate under each age": """
        Live births and birth rates by age of mother,,,,,,,,
        Year,Under 20,,20-29,,30-39,,40 and over,
        ,Number,Rate,Number,Rate,Number,Rate,Number,Rate
        2020,"1,100",8.1,"21,000",61.5,"34,000",88.2,"2,500",9.9
        """,
    "measures in sections": """
        Births by age of mother,
        Age of mother,2020
        Number of live births,
        Under 20,1100
        20-29,21000
        30-39,34000
        40 and over,2500
        Age-specific fertility rate,
        Under 20,8.1
        20-29,61.5
        30-39,88.2
        40 and over,9.9
        """,
    "by both parents' ages": """
        Live births by age of parents 2020
        Age of father,Age of mother,,,,
        ,All ages,Under 20,20-29,30-39,40+
        All ages,58600,1100,21000,34000,2500
        Under 30,20000,1000,15000,3900,100
        30 and over,38600,100,6000,30100,2400
        """,
    "codes and labels together": """
        DATAFLOW,MEASURE: Measure,AGE: Age of mother,REGION: Region,FREQ: Frequency,TIME_PERIOD: Time Period,OBS_VALUE,UNIT_MEASURE: Unit of Measure
        X:BIRTHS(1.0),1: Births,A19: Under 20,AUS: Australia,A: Annual,2020,1100,NUM: Number
        X:BIRTHS(1.0),1: Births,A20: 20 - 29,AUS: Australia,A: Annual,2020,21000,NUM: Number
        X:BIRTHS(1.0),1: Births,A30: 30 - 39,AUS: Australia,A: Annual,2020,34000,NUM: Number
        X:BIRTHS(1.0),1: Births,4099: 40 and over,AUS: Australia,A: Annual,2020,2500,NUM: Number
        X:BIRTHS(1.0),1: Births,TOT: All ages,AUS: Australia,A: Annual,2020,58600,NUM: Number
        """,
    "Dutch bands that stop short of their last age": """
        "Perioden";"Leeftijd van de moeder";"Levend geboren kinderen (aantal)"
        "2020";"Totaal";"58600"
        "2020";"Jonger dan 20 jaar";"1100"
        "2020";"20 tot 30 jaar";"21000"
        "2020";"30 tot 40 jaar";"34000"
        "2020";"40 jaar of ouder";"2500"
        """,
    "a stub printed twice, and a footnote on the year": """
        Live births by age of mother
        Age of mother,Year,Age of mother
        ,2020¹,
        under 20,1100,under 20
        20 - 29,21000,20 - 29
        30 - 39,34000,30 - 39
        40 and over,2500,40 and over
        """,
}


@pytest.mark.parametrize("name", TABLES)
def test_layout(tmp_path, name):
    assert counts(written(tmp_path, TABLES[name])) == IN_2020


REFUSED = {
    "thousands in the headings": (
        "Births\nAge of mother,2020 (x 1000)\n20-24,11.9\n25-29,29.1\n",
        "is in thousands",
    ),
    "thousands in the title": (
        "Births in thousands\nAge of mother,2020\n20-24,12\n25-29,29\n",
        "thousands",
    ),
    "rates": (
        "Live births per 1000 women\nAge of mother,2020\n20-24,41.5\n25-29,90.2\n",
        "--measure",
    ),
    "rates that do not say so": ("Births\nAge of mother,2020\n20-24,41.5\n25-29,90.2\n", "rates"),
    "fathers": ("Age of father,Live births\n20-24,4100\n25-29,9000\n", "father"),
    "fathers in the title": (
        "Live births by age of father\nAge,2020\n20-24,4100\n25-29,9000\n",
        "father",
    ),
    "maternities": ("Age of mother,Maternities\n20-24,4100\n25-29,9000\n", "--column"),
    "small numbers with no name": ("Age of mother,2020\n20-24,4\n25-29,9\n", "--measure"),
    "an unknown breakdown": ("maternal_age,scenario,births\n30,high,900\n30,low,700\n", "--where"),
    "age reached": (
        "Births by age reached during the year\nAge,Births\n30,900\n31,700\n",
        "--age-definition",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_table_of_something_else_is_not_read_as_births(tmp_path, name):
    text, named = REFUSED[name]
    with pytest.raises(audit.InputError, match=named):
        audit.inspect(written(tmp_path, text))


def test_a_footnote_mark_that_became_a_fifth_digit(tmp_path):
    text = "Live births\nAge of mother,1980,19813,1982\n30,900,800,700\n31,90,80,70\n"
    assert counts(written(tmp_path, text))[1981, "30"] == 800


def test_where_picks_a_year_across_the_top(tmp_path):
    text = "Live births\nAge of mother,Year,\n,2019,2020\n30,900,800\n31,90,80\n"
    assert counts(written(tmp_path, text), where="year=2020") == {
        (2020, "30"): 800,
        (2020, "31"): 80,
    }


def test_a_registry_is_named_by_its_label_unless_its_code_is_asked_for(tmp_path):
    file = written(tmp_path, "geo,Country,age,births\nDE_TOT,Germany,30,900\nMT,Malta,30,80\n")
    assert audit.inspect(file)["registry"].to_list() == ["Germany", "Malta"]
    assert audit.inspect(file, registry="DE_TOT")["births"].to_list() == [900]
