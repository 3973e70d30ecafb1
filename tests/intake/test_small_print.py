"""Titles, footnotes and headings that change what a number means, each beside harmless twins."""

import openpyxl
import pytest
from openpyxl.styles import Font

import audit
from tests.intake.writers import saved
from tests.support import each, said, written

CASES, BIRTHS = (4, 11, 6), (2100, 5300, 900)


def cases(table):
    return pytest.mark.parametrize(("text", "meant"), each(table))


def counts(tmp_path, title="", note="", *, of="live_cases", age="maternal_age", values=None):
    values = values or (BIRTHS if of == "births" else CASES)
    rows = [[2021, 30 + n, value] for n, value in enumerate(values)]
    return saved(tmp_path, [[title], ["year", age, of], *rows, [], [note]])


def records(tmp_path, heading, values, year="year"):
    rows = [[2021, 25 + n, "live", "Q90.9", value] for n, value in enumerate(values)]
    return saved(tmp_path, [[year, "maternal_age", "outcome", "diagnosis", heading], *rows])


def reaction(path, warning="drops the warning", **options):
    guess = audit.guess_plan(path, **options)
    assert not guess.faults
    if guess.questions:
        return "asks"
    return "warns" if said(guess.inspection, warning) else "reads"


@cases(
    {
        "asks": "Rate of trisomy 21 ¦ Tasas de síndrome de Down ¦ Mosaic trisomy 21"
        " ¦ Trisomy 21, rolling average ¦ Trisomy 21 (2010=100) ¦ Trisomie 21, kumuliert"
        " ¦ Trisomie 21 par translocation ¦ Downs syndrom till och med maj 2021",
        "warns": "Prävalenz der Trisomie 21 ¦ Predicted cases of trisomy 21"
        " ¦ Trisomy 21 with complications",
        "reads": "Trisomy 21: numbers and rates ¦ Trisomy 21, Malé ¦ Trisomy 21 in Oran"
        " ¦ Trisomy 21 with or without jaundice ¦ Trisomy 21, observed and predicted",
    }
)
def test_a_title_over_cases(tmp_path, text, meant):
    assert reaction(counts(tmp_path, text)) == meant


@cases(
    {
        "asks": "Nati con taglio cesareo ¦ Förstföderskor efter ålder ¦ Births (hundreds)"
        " ¦ Births to single mothers",
        "warns": "Births to refugees ¦ Nacimientos de madres indígenas ¦ Births, forecast",
        "reads": "Births to residents of Fife ¦ Births to women living in the county"
        " ¦ Births to mothers aged 15 to 49 ¦ Births in Malé ¦ Birth rates"
        " ¦ Nacimientos de madres residentes en el país ¦ Births to Ohio mothers"
        " ¦ Births to mothers ordinarily resident here",
    }
)
def test_a_title_over_births(tmp_path, text, meant):
    assert reaction(counts(tmp_path, text, of="births")) == meant


@cases(
    {
        "asks": "Twins are omitted. ¦ Zonder tweelingen. ¦ Coverage: singleton pregnancies"
        " ¦ The table shows only those cases that were diagnosed before birth."
        " ¦ Inklusive Verdachtsdiagnosen ¦ Includes cases not confirmed ¦ En centaines"
        " ¦ The values are moving averages. ¦ Includes cases born to non-residents"
        " ¦ Recording started in April 2021. ¦ 2021: seis primeros meses",
        "warns": "Figures for 2021 are forecasts. ¦ Corrected for under-reporting.",
        "reads": "Twins are not omitted. ¦ Non-residents are omitted. ¦ Coverage: whole country"
        " ¦ Each twin is counted only once. ¦ Parental translocations are omitted."
        " ¦ Recording started in April 1990. ¦ Figures for 2030 are forecasts."
        " ¦ Corrected for a misprint. ¦ Rates are moving averages. ¦ Printing began in May 2022."
        " ¦ Not adjusted for fetal loss. ¦ Rounded to the nearest 5. ¦ 0 = suppressed",
    }
)
def test_a_footnote_under_cases(tmp_path, text, meant):
    assert reaction(counts(tmp_path, "Trisomy 21", text)) == meant


@pytest.mark.parametrize(
    ("note", "values", "meant"),
    [
        ("Werte unter 3 werden als 0 ausgewiesen.", (0, 4, 7), "asks"),
        ("9999: withheld", (9999, 4, 7), "asks"),
        ("0 = less than 0.5", (0, 4, 7), "reads"),
        ("Afgerond op vijftallen.", (5, 15, 10), "warns"),
    ],
)
def test_numbers_that_stand_for_others(tmp_path, note, values, meant):
    path = counts(tmp_path, note=note, values=values)
    assert reaction(path) == meant
    assert audit.inspect(path, confirm="counts")["live_cases"].sum() == sum(values)


def test_rounding_does_births_no_harm(tmp_path):
    path = counts(tmp_path, note="Rounded to base 3.", of="births", values=(33, 9, 12))
    assert reaction(path) == "reads"


@cases(
    {
        None: "– tajemnica statystyczna ¦ Key: '-' fewer than 3 ¦ Counts under 3 are marked -",
        0: "- nichts vorhanden, x geheim ¦ Draft - confidential ¦ - = zero",
    }
)
def test_a_key_to_the_dash(tmp_path, text, meant):
    assert audit.inspect(counts(tmp_path, note=text, values=("-", 4, 7)))["live_cases"][0] == meant


@cases({"warns": "2022 (projected) ¦ Ennuste 2022 ¦ 2022 (stima)", "reads": "2022 (provisional)"})
def test_a_year_still_to_come(tmp_path, text, meant):
    path = saved(tmp_path, [["Births"], ["Age of mother", 2021, text], [30, 2000, 2100]])
    assert reaction(path) == meant
    assert reaction(path, column={"ignore": "C"}) == "reads"


@cases(
    {
        "warns": "Mother's age at conception ¦ Âge de la mère au diagnostic",
        "reads": "Mother's age at delivery",
    }
)
def test_an_age_before_delivery(tmp_path, text, meant):
    assert reaction(counts(tmp_path, of="births", age=text), "from before delivery") == meant


@cases({"warns": "Year notified ¦ Anno di diagnosi", "reads": "Year of birth ¦ Year"})
def test_cases_by_the_year_of_their_notification(tmp_path, text, meant):
    assert reaction(records(tmp_path, "sex", "MF", year=text), "year of their") == meant


@pytest.mark.parametrize(
    ("heading", "values", "meant"),
    [
        ("RECWT", (1, 2), "asks"),
        ("Factor de expansión", (1.5, 1.25), "asks"),
        ("RECWT", (1, "1.0"), "reads"),
        ("Birth weight", (3100, 2900), "reads"),
    ],
)
def test_sampling_weights(tmp_path, heading, values, meant):
    path = records(tmp_path, heading, values)
    assert reaction(path, records="births") == meant
    assert audit.inspect(path, records="births", column={"ignore": heading})["births"].sum() == 2


@pytest.mark.parametrize("heading", ["Nº caso", "Nº de cas", "Tunniste", "Reference"])
def test_more_headings_of_identifiers(tmp_path, heading):
    path = records(tmp_path, heading, ("a1", "a2", "a3", "a1"))
    assert reaction(path, "repeat an identifier") == "warns"


def test_a_reference_that_cites_a_paper(tmp_path):
    path = records(tmp_path, "Reference", ("Annual report", "Survey") * 3)
    assert reaction(path, "repeat an identifier") == "reads"


@cases({"reads": "NSEW ¦ NOZW", "asks": "YN ¦ SN ¦ RN"})
def test_n_for_north_or_for_no(tmp_path, text, meant):
    assert reaction(records(tmp_path, "Residence", text * 2)) == meant


def test_a_column_too_narrow(tmp_path):
    assert reaction(counts(tmp_path, values=("#######", 4, 7))) == "asks"
    assert audit.inspect(counts(tmp_path, values=("##", 4, 7)))["live_cases"][0] is None
    path = written(tmp_path, "year,maternal_age,outcome,icd\n2021,30,live,Q90\n2021,31,live,####\n")
    with pytest.raises(audit.InputError, match="widen the column"):
        audit.inspect(path)


def test_the_advice_on_gestation_in_days_can_be_followed(tmp_path):
    text = "year,maternal_age,outcome,{}\n2021,30,termination,111\n2021,30,termination,112\n"
    with pytest.raises(audit.InputError, match=r"Gestation \(days\)"):
        audit.inspect(written(tmp_path, text.format("gestation")))
    read = audit.inspect(written(tmp_path, text.format("Gestation (days)")))
    assert (read["terminations_early"].sum(), read["terminations_late"].sum()) == (1, 1)  # 16 x 7


def workbook(tmp_path, names, struck=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in names:
        sheet = book.create_sheet(name)
        sheet.append(["id", "year", "maternal_age", "outcome"])
        for age in (30, 31):
            sheet.append([f"{name}{age}", 2021, age, "live"])
        for cell in struck:
            sheet[cell].font = Font(strike=True)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@cases({"warns": "A3 B3 C3 D3", "reads": "A3 ¦ A1 B1 C1 D1"})
def test_rows_struck_through(tmp_path, text, meant):
    path = workbook(tmp_path, ["Cases"], text.split())
    assert reaction(path, "Struck through, and counted: row 3.") == meant


@cases({"asks": "Hors région ¦ Kontrollen ¦ Da confermare", "reads": "Others ¦ Extra"})
def test_the_name_of_a_second_sheet(tmp_path, text, meant):
    assert reaction(workbook(tmp_path, ["Cases", text])) == meant
