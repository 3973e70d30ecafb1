"""Tables of counts as people make them in a spreadsheet. Every number is made up."""

# ruff: noqa: E501

import pytest

import audit
from audit.intake.cells.ages import read_age
from tests.intake.writers import after_asking, counts, found, saved, xlsx
from tests.support import written

BIRTHS = {(2020, "20-29"): 1000 + 1100, (2020, "30-39"): 1700 + 1700}

TABLES = {
    "No. and %": "Live births 2020\nAge of mother,No.,%\n20-29,2100,38.2\n30-39,3400,61.8",
    "No. and % under the sexes": "Births\nAge,2020,,,\n,Male,,Female,\n,No.,%,No.,%\n20-29,1000,37.0,1100,39.3\n30-39,1700,63.0,1700,60.7",
    "rows numbered": "No.,Age,Births 2020\n1,20-29,2100\n2,30-39,3400",
    "a percentage in the cell": "Year,Age,Births\n2020,20-29,2100 (38.2%)\n2020,30-39,3400 (61.8%)",
    "a pivot table": "Sum of Births,Column Labels,\nRow Labels,2020,Grand Total\n20-29,2100,2100\n30-39,3400,3400\nGrand Total,5500,5500",
    "years above their ages": "Row Labels,Sum of Births\n2020,5500\n20-29,2100\n30-39,3400\nGrand Total,5500",
    "a mean among the ages": "Age,Births 2020\n20-29,2100\n30-39,3400\nMean age,31.2",
    "two columns for a band": "Year,Age from,Age to,Births\n2020,20,29,2100\n2020,30,39,3400",
    "persons beside the sexes": "Year,Age,Sex,Births\n2020,20-29,Persons,2100\n2020,20-29,Males,1000\n2020,30-39,Persons,3400\n2020,30-39,Males,1700",
    "a path and a unit in each heading": "Perioden;Geboorte: leeftijd moeder/20 tot 30 jaar (aantal);Geboorte: leeftijd moeder/30 tot 40 jaar (aantal)\n2020;2100;3400",
    "keys packed in one cell": "unit,age\\TIME_PERIOD\t2020 \nBirths,Y20-29\t2100 \nBirths,Y30-39\t3400 p",
    "a key to the marks": "Births\nAge,2020\n20-29,2100\n30-39,3400\n:,not available",
    "ages as a section": "Births\n,Units,2019,2020\nAge of mother,,,\n20-29,no.,,2100\n30-39,no.,,3400",
    "births in the population": "Year,Age,Population births\n2020,20-29,2100\n2020,30-39,3400",
    "live and still in rows": "Year,Age,Outcome,Number\n2020,20-29,Live,2100\n2020,20-29,Still,9\n2020,30-39,Live,3400\n2020,30-39,Still,12",
}  # fmt: skip


@pytest.mark.parametrize("name", TABLES)
def test_table(tmp_path, name):
    assert counts(written(tmp_path, TABLES[name])) == BIRTHS


ASKED = {
    "two breakdowns": ("--where", "Births 2020\nAge,Male,Female,Married,Unmarried\n30,400,500,600,300"),
    "two named breakdowns": ("--where", "Births 2020\n,Sex,,Marital status,\nAge,Male,Female,Married,Unmarried\n30,400,500,600,300"),
    "of which": ("--where", "Year,Age,Nationality,Births\n2020,30,Home,400\n2020,30,Abroad,500\n2020,30,of which EU,70"),
    "an open class": ("--where", "Year,Age,Birth order,Births\n2020,30,1,400\n2020,30,2,70\n2020,30,2+,500"),
    "both parents": ("--where", "Year,Age,Sex of parent,Births\n2020,30,Female,900\n2020,30,Male,700"),
    "an age across that is none": ("--column ignore", "Births by age\nYear,30,31,32 or so\n2020,900,0,70"),
    "a year across that is none": ("--column ignore", "Births\nAge,2020,2O21\n30,900,70"),
    "births under a condition's title": ("--column births", "Down syndrome\nYear,Age,Births\n2020,30,900"),
    "thousands in a footnote": ("--measure", "Year,Age,Births\n2020,30,900\nNote: in thousands"),
    "a multiplier": ("--measure", "Year,Age,Births,UNIT_MULT\n2020,30,900,3"),
    "unaffected births": ("--column births", "Year,Age,Births without Down syndrome\n2020,30,900"),
}  # fmt: skip


@pytest.mark.parametrize("name", ASKED)
def test_the_option_offered_settles_it(tmp_path, name):
    option, text = ASKED[name]
    read = after_asking(option, written(tmp_path, text))
    assert read == {(2020, "30", None, "births"): 400 + 500}


def test_a_band_is_left_out_however_it_is_spelled(tmp_path):
    file = written(tmp_path, "Year,Age,Births\n2020,15 to 19,100\n2020,15 to 17,30\n")
    assert after_asking("--where", file) == {(2020, "15-19", None, "births"): 100}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Year,Age,Births ('000)\n2020,30,9", "thousands"),
        ("Population (thousands)\nYear,Population\n2020,5100", "thousands"),
        ("Age,Births\n20,950\n30,1.5\n31,2.501\n32,3.25\n45,120", "had become 1.5"),
        ("Age,Live cases\n30,1\n31,2\n32,4\n,7", '"total" or "unknown"'),
        ("year,mother_age,sex,weight\n2020,30,M,3000\n2020,30,F,3100", "--records births"),
    ],
)
def test_refused(tmp_path, text, named):
    with pytest.raises(audit.InputError, match=named):
        audit.inspect(written(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("40 u. älter", (40, 99)),
        ("=>40", (40, 99)),
        ("40 ans et +", (40, 99)),
        ("40 and over [note 2, 3]", (40, 99)),
        ("Between 20 and 29", (20, 29)),
        ("2. 20-29", (20, 29)),
        ("hasta 19", (0, 19)),
    ],
)
def test_age_spellings(text, band):
    assert read_age(text) == band


def test_bands_that_share_their_ends(tmp_path):
    file = written(tmp_path, "Age,Births\nunder 20,1\n20-25,2\n25-30,3\n30+,4\n")
    assert [age for _, age in counts(file)] == ["<20", "20-24", "25-29", "30+"]


def test_groups_named_by_their_first_age(tmp_path):
    text = "{},births\n20,1\n25,2\n30,3\n35,4\n"
    assert counts(written(tmp_path, text.format("Age group")))[None, "35-39"] == 4
    assert counts(written(tmp_path, text.format("maternal_age")))[None, "35"] == 4


def test_a_dash_is_nil_unless_the_key_says_suppressed(tmp_path):
    text = "Age,Births\n30,900\n31,-\n"
    assert counts(written(tmp_path, text))[None, "31"] == 0
    assert counts(written(tmp_path, f"{text}- = suppressed\n"))[None, "31"] is None


def test_all_stillbirths_are_not_stillborn_cases(tmp_path):
    expected = {(2020, "30", "t21", "births"): 900, (2020, "30", "t21", "live_cases"): 2}
    text = "Year,Age,Live births,Stillbirths,Down syndrome live births\n2020,30,900,5,2\n"
    assert after_asking("--column ignore", written(tmp_path, text)) == expected
    text = "Year,Age,All births,,Down syndrome,\n,,Live,Still,Live,Still\n2020,30,900,5,2,0\n"
    assert found(written(tmp_path, text)) == expected


def test_conditions_across_and_their_total(tmp_path):
    file = written(tmp_path, "Year,Age,Births,Down's,758.2,Total cases\n2020,30,900,2,1,3\n")
    assert found(file) == {
        (2020, "30", "t21", "births"): 900,
        (2020, "30", "t21", "live_cases"): 2,
        (2020, "30", "t18", "live_cases"): 1,
    }


def test_a_blank_condition_above_another_is_the_default(tmp_path):
    file = written(tmp_path, "maternal_age,condition,live_cases\n30,,1\n30,t18,2\n31,,3\n")
    assert found(file)[None, "31", "t21", "live_cases"] == 3


def test_cases_with_three_decimals_are_fractions(tmp_path):
    file = written(tmp_path, "maternal_age,live_cases\n30,1.234\n31,2.345\n32,120\n")
    assert sum(counts(file, measure="live_cases").values()) == pytest.approx(1.234 + 2.345 + 120)


def test_a_reduction_in_per_cent(tmp_path):
    file = written(tmp_path, "Year,Reduction (%)\n2020,35\n")
    assert audit.inspect(file)["reduction"].item() == pytest.approx(35 / 100)


def test_one_part_alone_is_pointed_out(tmp_path):
    result = audit.inspect(written(tmp_path, "Age,Sex,Births\n30,Males,400\n"))
    assert any('"Males" alone' in note for note in result.notes)


def sheets(folder, **births):
    tables = {name: [["Age", "Live births"], [30, n]] for name, n in births.items()}
    return saved(folder, xlsx({name.strip("_"): rows for name, rows in tables.items()}))


def test_what_the_names_of_sheets_say(tmp_path):
    assert counts(sheets(tmp_path, Males=450, Females=450)) == {(None, "30"): 450 + 450}
    assert counts(sheets(tmp_path, Mothers=900, Fathers=700)) == {(None, "30"): 900}
    years = sheets(tmp_path, _2019=400, _2020=500, Total=400 + 500)
    assert counts(years) == {(2019, "30"): 400, (2020, "30"): 500}
    assert found(sheets(tmp_path, Denominators=900, T21=2)) == {
        (None, "30", "t21", "births"): 900,
        (None, "30", "t21", "live_cases"): 2,
    }


def test_only_a_series_of_files_takes_years_from_its_names(tmp_path):
    files = [written(tmp_path, f"Age,Births\n30,{y - 1900}\n", f"b_{y}.csv") for y in (2019, 2020)]
    assert counts(*files) == {(2019, "30"): 119, (2020, "30"): 120}
    assert counts(files[0]) == {(None, "30"): 119}


def test_a_file_name_does_not_make_cases_of_births(tmp_path):
    with pytest.raises(audit.InputError, match="--measure"):
        audit.inspect(written(tmp_path, "Age of mother,2020\n30,21000\n", "cases.csv"))


def test_each_file_can_be_told_what_it_counts(tmp_path):
    files = [written(tmp_path, f"Age,2020\n30,{n}\n", f"{n}.csv") for n in (900, 2)]
    with pytest.raises(audit.InputError, match=r"--column births=900\.csv:heading"):
        audit.inspect(*files)
    told = ["births=900.csv:heading", "live_cases=2.csv:heading"]
    assert list(found(*files, column=told).values()) == [900, 2]


def test_known_words_pick_the_code_page(tmp_path):
    text = "Kraj;Věk matky;Živě narození\nPlzeňský;30;900\n"
    assert audit.inspect(saved(tmp_path, text.encode("cp1250")))["registry"].item() == "Plzeňský"


@pytest.mark.parametrize(
    "text",
    [
        "Live cases,Terminations,Age,Date\n1,2,30,2020\n2,0,31,2020",
        "Year,Age,Live cases,TOP,Outcome unknown\n2020,30,1,2,4\n2020,31,2,0,1",
        "Cases 2020\nAge,Outcome,,\n,Live,TOP,Total\n30,1,2,3\n31,2,0,2",
    ],
)
def test_small_counts_are_no_codes_and_no_row_numbers(tmp_path, text):
    assert found(written(tmp_path, text)) == {
        (2020, "30", "t21", "live_cases"): 1,
        (2020, "30", "t21", "terminations"): 2,
        (2020, "31", "t21", "live_cases"): 2,
    }


@pytest.mark.parametrize(
    ("births", "told"),
    [
        ("x,y\n30,900\n", {"column": ["maternal_age=A", "births=B"], "year": 2020}),
        ("Age,2020\n30,900\n", {"measure": "births"}),
    ],
)
def test_an_option_spares_the_file_that_speaks_for_itself(tmp_path, births, told):
    cases = written(tmp_path, "Down syndrome cases\nYear,Age,Number\n2020,30,2\n", "a.csv")
    assert found(written(tmp_path, births), cases, **told) == {
        (2020, "30", "t21", "births"): 900,
        (2020, "30", "t21", "live_cases"): 2,
    }


def test_year_leaves_sheets_their_own_years(tmp_path):
    years = sheets(tmp_path, _2019=400, _2020=500)
    assert counts(years, year=2020) == {(2019, "30"): 400, (2020, "30"): 500}


def test_letters_name_the_columns_of_a_table_with_no_headings(tmp_path):
    file = written(tmp_path, "2020;30;900\n")
    assert counts(file, column=["year=A", "maternal_age=B", "births=C"]) == {(2020, "30"): 900}
