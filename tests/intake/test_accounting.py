"""Each kind of fault beside a near twin that is sound. Every figure is made up."""

# ruff: noqa: E501

import io
import re
from collections import Counter

import pytest
import xlsxwriter

import audit
from audit.questions import keywords_of
from tests.intake.writers import found, saved, xlsx
from tests.support import written

COUNTS = "maternal_age,live_cases\n30-34,4\n35-39,7\n"
BIRTHS = "maternal_age,births\n30-34,4000\n35-39,2000\n"


def totals(*files, **options):
    """Each measure's sum, with the condition where that is not Down syndrome."""
    sums = Counter()
    for (_, _, condition, measure), count in found(*files, **options).items():
        sums[measure if condition in (None, "t21") or measure == "births" else condition] += count
    return dict(sums)


def asked(naming, *files, **options):
    """The questions of a refusal that names the cause."""
    with pytest.raises(audit.InputError) as refusal:
        audit.inspect(*files, **options)
    assert re.search(naming, str(refusal.value).replace(str(files[0].parent), ""), re.IGNORECASE)
    return refusal.value.questions


def answered(questions, meaning, *files):
    """The sums, once the answer with these words is given to each question."""
    answers = [next(a for a in q.answers if re.search(meaning, a.meaning)) for q in questions]
    assert answers
    return totals(*files, **keywords_of(option for a in answers for option in a.options))


def notes(*files, **options):
    return " ".join(audit.inspect(*files, **options).notes).replace(str(files[0].parent), "")


def records(folder, heading, cells, name="list.csv"):
    """One live-born case for each cell. A heading of diagnoses replaces the usual codes."""
    rows = [[f"R{n}", 2022, 30 + n, "live birth", "Q90.9", cell] for n, cell in enumerate(cells)]
    rows = [["id", "year", "maternal_age", "outcome", "diagnosis", heading], *rows]
    return saved(folder, [[*r[:4], r[5]] if heading == "diagnosis" else r for r in rows], name)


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


def test_a_later_diagnosis_that_refutes_an_earlier(tmp_path):
    file = records(tmp_path, "Final diagnosis", ["T21", "T21 excluded"] * 2)
    assert answered(asked("excluded", file), "leave", file) == {"live_cases": 2}
    file = records(tmp_path, "Final diagnosis", ["T21", "AVSD excluded", "T21"])
    assert totals(file) == {"live_cases": 3}


def test_a_section_of_another_anomaly(tmp_path):
    text = "maternal_age,live_cases\nDown syndrome,\n30,4\n31,2\nEncephalocele,\n32,1\n33,2\n"
    file = written(tmp_path, text)
    assert answered(asked("encephalocele", file), "", file) == {"live_cases": 6}


def test_a_year_that_is_marked_as_partial(tmp_path):
    text = "year,maternal_age,live_cases\n2021,30,4\n2022 ({}),30,2\n"
    assert asked("part of", written(tmp_path, text.format("Jan-May")))
    assert totals(written(tmp_path, text.format("provisional"))) == {"live_cases": 6}


def test_a_column_of_another_anomaly_can_be_left_out(tmp_path):
    file = written(tmp_path, "year,maternal_age,Down syndrome cases,Clubfoot cases\n2022,35,4,9\n")
    assert answered(asked("clubfoot", file), "leave", file) == {"live_cases": 4}


def test_a_files_name_does_not_say_what_is_counted(tmp_path):
    file = written(tmp_path, "Year,Value\n2021,14\n2022,11\n", "births_with_clefts.csv")
    assert asked("count", file)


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


@pytest.mark.parametrize("name", ["T", "Trisomy "])
def test_a_plan_keeps_each_trisomys_column_apart(tmp_path, name):
    file = written(
        tmp_path,
        f"id,year,maternal_age,outcome,{name}21,{name}18\nA,2022,30,live,1,0\nB,2022,31,live,0,1\n",
    )
    audit.inspect(file, save_plan=tmp_path / "plan.toml")
    assert totals(file, plan=tmp_path / "plan.toml") == {"live_cases": 1, "t18": 1}


def test_a_total_that_still_holds_what_is_left_out(tmp_path):
    file = written(tmp_path, "maternal_age,live_cases,of which suspected\n30,7,3\n")
    assert answered(asked("suspected", file), "counted too", file) == {"live_cases": 7}
    file = written(
        tmp_path, "maternal_age,status,live_cases\n30,sure,9\n30,probable,2\n30,All,11\n"
    )
    assert asked("total", file, where=["status!=probable"])


def test_an_answer_is_no_heading(tmp_path):
    text = "Twin,Maternal age,Gestation,Year,Outcome\nno,38,39,2022,live\nno,30,40,2022,live\n"
    assert totals(written(tmp_path, text)) == {"live_cases": 2}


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


def workbook(rows, hidden=(), **settings):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **settings}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.set_row(number, options={"hidden": number in hidden})
            for at, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(number, at, cell[0], None, cell[1])
                else:
                    sheet.write(number, at, cell)
    return content.getvalue()


def test_hidden_rows(tmp_path):
    rows = [["year", "maternal_age", "live_cases"], [2022, 30, 1], [2022, 31, 2]]
    assert "hidden" in notes(saved(tmp_path, workbook(rows, hidden=[2])))
    assert "hidden" not in notes(saved(tmp_path, workbook(rows)))


@pytest.mark.parametrize(("stored", "naming"), [("#DIV/0!", "#DIV|error"), ("", "formula")])
def test_a_formula_that_gives_no_number(tmp_path, stored, naming):
    def file(value):
        cases = [[2022, age, 1, ("=1+1", value)] for age in (30, 31)]
        head = ["year", "maternal_age", "live_cases", "terminations"]
        return saved(tmp_path, workbook([head, *cases]))

    asked(naming, file(stored))
    assert totals(file(2)) == {"live_cases": 2, "terminations": 4}


def test_a_column_of_errors_with_one_number_left(tmp_path):
    rows = "".join(f"2022,{age},1,{n}\n" for age, n in enumerate(["#REF!"] * 4 + [2], start=30))
    assert asked("error cell", written(tmp_path, f"year,maternal_age,live_cases,TOPFA\n{rows}"))


def test_a_first_record_that_starts_with_a_blank_is_no_heading(tmp_path):
    head = "Remarks,Outcome,Date of birth,Gestation,Maternal age,Diagnosis\n"
    rows = ",live,2022-01-13,37,38,Down syndrome\nmoved,live,2022-12-14,40,30,Down syndrome\n"
    assert totals(written(tmp_path, head + rows)) == {"live_cases": 2}


def test_rows_in_another_delimiter(tmp_path):
    table = "maternal_age;live_cases\n30;1\n31;2\n32;3\n33;1\n"
    assert totals(written(tmp_path, f"{table}34,2\n35,4\n")) == {"live_cases": 13}
    asked("spaces", written(tmp_path, "year,maternal_age,births\n2022,30,9\n2022,31,8\n2022 32 7"))
    assert totals(written(tmp_path, f"{table}Source: register, 2023\n")) == {"live_cases": 7}


def test_a_blank_column_beside_its_twin(tmp_path):
    table = "year,maternal_age,births,live_cases,terminations_early,terminations_late\n2022,35,900,1,{},2\n2022,36,800,1,{},1\n"
    with pytest.raises(audit.DataError, match="terminations_early"):
        audit.aoe(written(tmp_path, table.format("", "")))
    assert audit.aoe(written(tmp_path, table.format(0, 0)))["cases"].item() == 5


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


def test_gestation_in_months(tmp_path):
    text = "id,year,maternal_age,outcome,{}\nA,2022,30,termination,{}\nB,2022,31,live,{}\n"
    file = written(tmp_path, text.format("Meses de gestación", 5, 9))
    assert answered(asked("month", file), "unknown", file) == {"terminations": 1, "live_cases": 1}
    file = written(tmp_path, text.format("Gestation (days)", 140, 270))
    assert totals(file) == {"terminations_late": 1, "live_cases": 1}


def test_days_of_gestation_are_not_weeks_and_days(tmp_path):
    text = "id,year,maternal_age,outcome,gestation\nA,2022,30,termination,140 days\n"
    asked("length of pregnancy", written(tmp_path, text))


def test_the_year_a_mother_was_born_counts_no_births(tmp_path):
    text = "id,Mother born,Maternal age,Outcome\n1,1985,36,live\n2,1990,31,live\n"
    assert totals(written(tmp_path, text)) == {"live_cases": 2}


def test_a_financial_year_is_twelve_months(tmp_path):
    text = "{},maternal_age,births\n{},30,900\n"
    assert (
        audit.inspect(written(tmp_path, text.format("Fiscal year", "2021-22")))["year"].item()
        == 2021
    )
    assert (
        audit.inspect(written(tmp_path, text.format("Period", "2021-2022")))["year"].item()
        == "2021-2022"
    )


def test_a_mothers_year_of_birth_is_not_the_year_of_delivery(tmp_path):
    rows = [["Lebendgeborene 2022"], [], ["Alter der Mutter", "Geburtsjahr der Mutter", "Anzahl"]]
    rows += [[age, 2022 - age - late, 130 - 60 * late] for age in (30, 31) for late in (0, 1)]
    assert {key[:2]: n for key, n in found(saved(tmp_path, rows)).items()} == {
        (2022, "30"): 200,
        (2022, "31"): 200,
    }


def dated(folder, months, name="list.csv", heading="Case ref", start=0):
    rows = [
        [f"K{n}", f"2022-{months[n % len(months)]:02}-{1 + n % 28:02}", 25 + n % 19, "live", "Q90"]
        for n in range(start, start + 36)
    ]
    return saved(
        folder, [[heading, "Date of birth", "Maternal age", "Outcome", "ICD"], *rows], name
    )


def test_records_that_stop_in_august(tmp_path):
    assert re.search("August|month|part of", notes(dated(tmp_path, range(1, 9))))
    assert not re.search("month|part of", notes(dated(tmp_path, range(1, 13))))


def test_two_extracts_that_overlap_are_told_apart_by_identifier(tmp_path):
    year = range(1, 13)
    files = dated(tmp_path, year, "spring.csv"), dated(tmp_path, year, "autumn.csv", start=30)
    try:
        assert totals(*files) == {"live_cases": 66}
    except audit.InputError as refusal:
        assert re.search("twice|repeat|same|both", str(refusal))
    dated(tmp_path, year, "autumn.csv", start=36)
    assert totals(*files) == {"live_cases": 72}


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
