"""Sources as people write them, and keys as they come."""

import polars as pl
import pytest

import audit
from tests.support import written

AB = {"source": ["a", "b"]}


def overlaps(*files, **options):
    result = audit.inspect(*files, **options)
    rows = result.tables["overlaps"].group_by("found_by").agg(pl.sum("cases"))
    return dict(rows.rows()), " ".join(result.notes)


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: overlaps(written(tmp_path, text.replace("¶", "\n")), **options)


@pytest.fixture
def match(tmp_path):
    def matched(match_on="id", options=None, **lists):
        files = {n: written(tmp_path, t.replace("¶", "\n"), f"{n}.csv") for n, t in lists.items()}
        return overlaps(list=files, match_on=match_on, **(options or {}))

    return matched


@pytest.mark.parametrize(
    "text",
    [
        "a,b¶1,0¶1,0¶0,1¶1,1",
        "id,a,b¶k1,Yes,no¶k2,oui,N¶k3,FALSE,TRUE¶k4,Checked,sí",
        "id;a;b¶k1;x;¶k2;X;¶k3;;x¶k4;✓;x",
        "a,b,count¶1,0,2¶0,1,1¶1,1,1¶0,0,NA",
        "a,b,Freq¶1,0,2¶0,1,1¶1,1,1¶0,0,¶Total,,4",
        "Sources of cases¶¶A,B,cases¶yes,no,2¶no,yes,1¶yes,yes,1¶¶Source: the register",
        "sex,a,b,n¶F,1,0,1¶M,1,0,1¶M,0,1,1¶F,1,1,1",
    ],
)
def test_columns_of_yes_and_no(read, text):
    found = {names.lower(): cases for names, cases in read(text, **AB)[0].items()}
    assert found == {"a": 2, "b": 1, "a | b": 1}


@pytest.mark.parametrize(
    "text",
    [
        "id,from¶k1,lab¶k2,LAB¶k3,Obs/Gyn¶k4,Obs/Gyn; lab",
        "id,from¶k1,lab¶k2,lab + lab¶k3,Obs/Gyn¶k4,lab|obs/gyn",
        'from¶lab¶lab¶Obs/Gyn¶"lab, Obs/Gyn"',
        "id,from¶k1,lab¶k2,lab¶k3,Obs/Gyn¶k4,lab Obs/Gyn",
        "id,from¶k1,lab¶k2,lab¶k3,Obs/Gyn¶k4,lab and Obs/Gyn",
        "from,count¶lab,2¶Obs/Gyn,1¶lab;Obs/Gyn,1",
    ],
)
def test_one_column_that_lists_the_sources(read, text):
    assert read(text, source="from")[0] == {"lab": 2, "Obs/Gyn": 1, "Obs/Gyn | lab": 1}


def test_a_row_for_each_notification(read):
    text = "id,from¶k1,a¶k1,b¶k2,a¶k2,a¶k3,b"
    found, notes = read(text, source="from", match_on="id")
    assert found == {"a | b": 1, "a": 1, "b": 1}
    assert "1 with a repeated key" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b¶k1,1,0¶k2,9,1", 'row 3, column "a": This cell is neither yes nor no'),
        ("id,a,b¶k1,1,0¶k2,1,¶k3,1,1", "--confirm blanks"),
        ("a,b,count¶1,0,2.5¶1,1,1", "not a whole number"),
        ("a,b,count¶1,0,-2¶1,1,1", "not a whole number"),
        ("a,b,count¶1,0,<5¶1,1,9", "--suppressed-as"),
        ("a,b,count¶1,0,¶1,1,9", "never taken as zero"),
        ("a,b,count¶1,0,¶1,1,", "never taken as zero"),
        ("a,b,count¶1,0,2¶1,1,9¶1,0,2", "given twice"),
        ("sex,a,b,count¶F,1,0,2¶M,1,0,2¶Total,1,0,4", "a total of others"),
        ("year,a,b,count¶2020,1,0,2¶2020-2022,1,0,9", "overlap"),
        ("a,b,tally mark¶1,0,29¶0,1,8¶1,1,20", "may count the cases"),
        ("a,b,count,total¶1,0,29,57¶0,1,8,57¶1,1,20,57", "may count the cases"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(read, text, message):
    with pytest.raises(audit.InputError) as error:
        read(text, **AB)
    assert message in str(error.value)


def test_the_answers_to_those_refusals(read):
    assert read("id,a,b¶k1,1,0¶k2,1,¶k3,1,1", confirm="blanks", **AB)[0] == {"a": 2, "a | b": 1}
    found, notes = read("a,b,count¶1,0,<5¶1,1,9", suppressed_as=2, **AB)
    assert found == {"a": 2, "a | b": 9} and "taken as 2" in notes
    text = 'a,b,tally mark¶1,0,"1,029"¶1,1,20'
    assert read(text, column="cases=tally mark", **AB)[0] == {"a": 1029, "a | b": 20}


def test_more_than_eight_listed_sources_and_a_slipped_number(read):
    with pytest.raises(audit.InputError, match="lists 9 sources"):
        read("id,from¶k1,a;b;c;d;e¶k2,a;f;g;h;i", source="from")
    with pytest.raises(audit.InputError, match=r"row 4.* a number or a date") as error:
        read("id,from¶k1,a;b¶k2,a¶k3,ZQ1234", source="from")
    assert "ZQ" not in str(error.value)


def test_cases_that_no_source_knew_are_told(read):
    found, notes = read("id,a,b¶k1,1,1¶k2,0,0¶k3,0,1", **AB)
    assert found == {"a | b": 1, "b": 1}
    assert "1 case with none of the sources, left out of capture-recapture: row 3" in notes


def test_only_the_records_that_count_are_counted(read):
    text = (
        "id,year,maternal_age,outcome,diagnosis,area,a,b¶k1,2020,30,live,Q90,in,1,1¶"
        "k2,2020,30,miscarriage,Q90,in,1,0¶k3,2020,30,live,Q21.0,in,?,0¶"
        "k4,2020,30,live,Q90,out,1,0¶k5,2020,30,termination,Q90,in,0,1"
    )
    assert read(text, where="area=in", **AB)[0] == {"a | b": 1, "b": 1}


def test_a_case_in_two_files_counts_once_with_the_sources_of_both(tmp_path):
    head = "id,year,maternal_age,outcome,a,b\n"
    one = written(tmp_path, head + "k1,2020,30,live,1,0\nk2,2020,31,live,1,0\n", "one.csv")
    two = written(tmp_path, head + "k1,2020,30,live,0,1\nk3,2020,32,live,0,1\n", "two.csv")
    assert overlaps(one, two, **AB)[0] == {"a | b": 1, "a": 1, "b": 1}


def test_the_name_of_a_source_may_mean_something_else_in_another_file(tmp_path):
    births = written(tmp_path, "registry,maternal_age,births\nIsle,30,900\n", "births.csv")
    table = written(tmp_path, "registry,B,count\n1,0,3\n1,1,9\n")
    options = {"source": ["registry", "B"]}
    assert overlaps(births, table, **options)[0] == {"registry": 3, "B | registry": 9}
    assert audit.recapture(births, table, **options)["registry"].to_list() == ["Isle"]


def test_two_tables_for_one_year_are_not_added(tmp_path):
    files = [written(tmp_path, f"a,b,count\n1,0,{n}\n1,1,9\n", f"{n}.csv") for n in (3, 4)]
    with pytest.raises(audit.InputError, match="both give the sources"):
        overlaps(*files, **AB)


def test_missing_and_repeated_keys_are_counted_and_told(match):
    found, notes = match(a="id,x¶AB 1,p¶ab1,q¶,r¶unknown,s¶000,t¶c2,u", b="id¶A B1¶Jo Roe¶d3")
    assert found == {"a | b": 1, "a": 1, "b": 2}
    assert (
        "(a): 6 rows of cases; 3 with no key, left out (rows 4, 5 and 6); 1 with a repeated key, "
        "counted once (row 3)." in notes
    )
    assert "(b): 3 rows of cases; 0 with no key; 0 with a repeated key." in notes
    assert "inflates the total" in notes


def test_a_key_of_several_columns_under_other_headings(match):
    found, _ = match(
        ["surname=name", "born"],
        a="surname,born¶Roe,2020-01-02¶Roe,2020-05-06¶ab,c¶Doe,",
        b="born,name¶2020-01-02,ROE¶bc,a",
        options={"column": "ignore=born"},
    )
    assert found == {"a | b": 1, "a": 2, "b": 1}


def test_no_record_is_taken_for_a_heading(match):
    found, _ = match(a="id,year¶SIM-449,2022¶SIM-513,2022", b="Our list¶¶id¶SIM-449")
    assert found == {"a | b": 1, "a": 1}


def test_one_column_of_identifiers_with_spaces(match):
    lists = {"a": "NHS number¶943 476 5919¶943 476 5920", "b": "nhs_number¶9434765919"}
    assert match("nhs number", **lists)[0] == {"a | b": 1, "a": 1}


def test_a_key_is_never_stored_as_a_registry():
    lists = {"a": pl.DataFrame({"registry": ["R1", "R2"]}), "b": pl.DataFrame({"registry": ["R1"]})}
    result = audit.recapture(list=lists, match_on="registry")
    assert result.select("registry", "seen").rows() == [("Unnamed registry", 2)]


def test_any_condition_of_a_list():
    lists = {
        "a": pl.DataFrame({"id": ["k1", "k2", "k3"], "diagnosis": ["Q05.9", "Q05.9", "Q90"]}),
        "b": pl.DataFrame({"id": ["k1", "k4"], "diagnosis": "Q05.2", "sampled": "2020-01-02"}),
    }
    options = {"conditions": "eurocat", "condition": "spina bifida"}
    assert audit.recapture(list=lists, match_on="id", **options)["seen"].to_list() == [3]


def test_keys_that_nearly_match_do_not_and_are_told(match):
    found, notes = match(a="id¶0071¶x-2¶y3", b="id¶71¶x2¶y3")
    assert found == {"a | b": 1, "a": 2, "b": 2}
    assert "2 keys would match but for leading zeros" in notes


def test_keys_whose_dates_are_written_otherwise_are_told(match):
    a = "id¶1/2/2020¶2020-03-14 00:00:00¶25.12.20¶7/8/2020¶9/9/2020"
    found, notes = match(a=a, b="id¶01/02/2020¶14/03/2020¶12/25/2020¶7/8/2020¶9/9/2021")
    assert found == {"a | b": 1, "a": 4, "b": 4}
    assert "3 keys would match but for the form or order of a date" in notes
    assert "of a date" not in match(a=a, b="id¶1/2/2020¶7/8/2021")[1]


def test_a_list_with_no_diagnoses_takes_those_of_the_others(match):
    register = "id,diagnosis,outcome¶k1,Q90,live¶k2,Q21.0,live¶k3,Q90,miscarriage¶k4,Q90,live"
    found, notes = match(a=register, b="id¶k1¶k2¶k3¶k5")
    assert found == {"a | b": 1, "a": 1, "b": 1}
    assert "2 cases left out, as another file gives another diagnosis" in notes


def test_a_source_that_lacks_the_diagnosis_lacks_the_case(match):
    found, notes = match(
        a="id,diagnosis¶k1,Q90¶k2,Q21.0", b='id,karyotype¶k1,"47,XX,+21"¶k2,"47,XY,+21"¶k3,"46,XX"'
    )
    assert found == {"a | b": 1, "b": 1}
    assert "1 case with different diagnoses" in notes


def test_registries_may_use_the_same_numbers(match):
    found, _ = match(a="id,registry¶k1,North¶k1,South", b="id,registry¶k1,north¶k2,South")
    assert found == {"a | b": 1, "a": 1, "b": 1}
    with pytest.raises(audit.InputError, match="this one no registry"):
        match(a="id,registry¶k1,North¶k2,South", b="id¶k1¶k3")


def test_a_list_with_no_years_pools_them():
    lists = {
        "a": pl.DataFrame({"id": ["k1", "k2"], "year": [2020, 2022]}),
        "b": pl.DataFrame({"id": ["k1", "k3"]}),
    }
    result = audit.recapture(list=lists, match_on="id")
    assert result.select("years", "seen").row(0) == ("2020-2022", 3)
    assert any("Every source must cover just those years" in note for note in result.notes)


def test_a_case_keeps_one_year(match):
    found, notes = match(a="id,year¶k1,2020¶k2,2020", b="id,year¶k1,2021¶k3,2021")
    assert found == {"a | b": 1, "a": 1, "b": 1}
    assert "1 case with different years" in notes


def test_a_list_may_go_by_the_name_of_its_source(match):
    found, _ = match(spina_bifida_clinic="id¶k1¶k2", deaths="id¶k1")
    assert found == {"deaths | spina_bifida_clinic": 1, "spina_bifida_clinic": 1}
