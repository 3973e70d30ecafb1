"""Plans: saved, edited, bundled, and as data. Every number is made up."""

# ruff: noqa: E501

import dataclasses
import re
import tomllib

import pytest

import audit
from audit.questions import keywords_of
from tests.intake import test_case_sheets, test_count_sheets, test_offices
from tests.intake.test_worked_example import LAYOUTS
from tests.intake.writers import delimited, found, saved, xlsx
from tests.support import assert_same, command, written

READ_AT_ONCE = {
    **test_count_sheets.TABLES,
    **test_offices.TABLES,
    **test_case_sheets.SHEETS,
    **{name: delimited(rows) for name, rows in LAYOUTS.items()},
}
ASKED = {
    name: text for name, (_, text) in (test_count_sheets.ASKED | test_case_sheets.ASKED).items()
}


def later(text):
    """The same file, three years on."""
    return re.sub(r"(?<!\d)20(19|20|21)(?!\d)", lambda year: str(int(year[0]) + 3), text)


@pytest.mark.parametrize("name", READ_AT_ONCE)
def test_a_saved_plan_reads_a_later_file_as_guessing_does(tmp_path, name):
    audit.inspect(written(tmp_path, READ_AT_ONCE[name]), save_plan="plan.toml")
    file = written(tmp_path, later(READ_AT_ONCE[name]), "next.csv")
    assert_same(audit.inspect(file, plan="plan.toml"), audit.inspect(file))


@pytest.mark.parametrize("name", ASKED)
def test_a_saved_plan_keeps_the_answers(tmp_path, name):
    file = written(tmp_path, ASKED[name])
    options = keywords_of(o for q in audit.guess_plan(file).questions for o in q.answers[0].options)
    answered = audit.inspect(file, save_plan="plan.toml", **options)
    assert_same(audit.inspect(file, plan="plan.toml"), answered)


CASES = "Ref no,Yr,MA,Ending,ICD,Check\nK-77,{0},30,B,Q90.9,done\nK-78,{0},36,A,Q90.0,{1}\n"
ANSWERS = {
    "column": ["id=Ref no", "maternal_age=MA", "outcome=Ending"],
    "outcome": ["live=B", "termination=A"],
}


@pytest.fixture
def plan(tmp_path):
    file = written(tmp_path, CASES.format(2023, "done"), "cases_2023.csv")
    audit.inspect(file, save_plan="plan.toml", registry="North", **ANSWERS)
    return tmp_path / "plan.toml"


def test_next_years_file_needs_the_plan_alone(tmp_path, plan):
    rows = audit.inspect(written(tmp_path, CASES.format(2024, "done")), plan=plan)
    assert rows.select("registry", "year", "live_cases", "terminations").rows() == [
        ("North", 2024, 1, 0),
        ("North", 2024, 0, 1),
    ]


def test_a_plan_is_short_and_holds_nothing_of_a_record(plan):
    text = plan.read_text()
    assert len(text.splitlines()) < 25
    assert text.startswith("#")
    assert not re.search("K-7|Q90|2023|done", text)


def test_a_filter_on_identifiers_is_not_saved(tmp_path):
    file = written(tmp_path, CASES.format(2023, "done"))
    with pytest.raises(audit.OptionError, match="nothing of any record"):
        audit.inspect(file, save_plan="plan.toml", where="Ref no!=K-77", **ANSWERS)
    assert not (tmp_path / "plan.toml").exists()


def test_columns_may_move(tmp_path, plan):
    file = written(tmp_path, "icd,MA,Check,Ending,Yr,Ref no\nQ90,30,done,B,2024,K-1\n")
    assert found(file, plan=plan) == {(2024, "30", "t21", "live_cases"): 1}


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("MA,", "Age at booking,", 'Missing: "MA". New: "Age at booking".'),
        ("Check", "Check,Twin", 'New: "Twin".'),
        ("Ref no,Yr,MA,Ending,ICD,Check", "p,q,r,s,t,u", 'Missing: "Ref no", "Yr"'),
    ],
)
def test_changed_headings_are_named(tmp_path, plan, old, new, named):
    file = written(tmp_path, CASES.format(2024, "done").replace(old, new))
    result = command("load", file, "--plan", plan)
    assert result.exit_code == 1
    assert named in " ".join(result.stderr.split())
    assert not (tmp_path / "registry.duckdb").exists()


def test_an_unread_column_is_still_watched(tmp_path, plan):
    file = written(tmp_path, CASES.format(2024, "ruled out"))
    with pytest.raises(audit.InputError, match="marks 1 case as excluded"):
        audit.inspect(file, plan=plan)
    assert len(found(file, plan=plan, where="Check!=ruled out")) == 1


def test_a_plan_can_be_edited(tmp_path, plan):
    plan.write_text(plan.read_text().replace('"live=B"', '"stillbirth=B"'), "utf-8-sig")
    assert (2024, "30", "t21", "stillborn_cases") in found(
        written(tmp_path, CASES.format(2024, "done")), plan=plan
    )


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"maternal_age"', '"maternal_agee"', "did you mean maternal_age"),
        ("kind =", "knid =", "did you mean kind"),
        ("format = 1", "format = 2", "reads format 1"),
        ("format = 1", "format = ", "line 4"),
        ('["North"]', '"North"', "must be a list"),
    ],
)
def test_a_slip_in_a_plan_is_named(tmp_path, plan, old, new, named):
    plan.write_text(plan.read_text().replace(old, new))
    with pytest.raises(audit.InputError, match=rf"plan\.toml.*{named}"):
        audit.inspect(written(tmp_path, CASES.format(2024, "done")), plan=plan)


def test_births_beside_a_plan_for_cases(tmp_path, plan):
    births = written(tmp_path, "year,maternal_age,births\n2024,30,900\n", "births.csv")
    cases = written(tmp_path, CASES.format(2024, "done"))
    assert found(births, cases, plan=plan)[2024, "30", "t21", "births"] == 900


def test_a_year_given_once_is_not_next_years(tmp_path):
    file = written(tmp_path, "Age,Births\n30,900\n")
    audit.inspect(file, year=2023, save_plan="plan.toml")
    with pytest.raises(audit.InputError, match="--year"):
        audit.inspect(file, plan="plan.toml")
    assert audit.inspect(file, plan="plan.toml", year=2024)["year"].item() == 2024


def test_a_new_year_across_the_top_is_no_changed_heading(tmp_path):
    audit.inspect(written(tmp_path, "Age,2022\n30,9\n"), measure="births", save_plan="plan.toml")
    file = written(tmp_path, "Age,2022,2023 (p)\n30,9,8\n")
    assert audit.inspect(file, plan="plan.toml")["births"].to_list() == [9, 8]


@pytest.mark.parametrize(
    ("title", "named"),
    [
        ("Gastroschisis", "Gastroschisis"),
        ("Trisomy 18", "names t18"),
        ("Down syndrome, Q1", "part"),
    ],
)
def test_next_years_title_is_still_read(tmp_path, title, named):
    text = '"{} 2024"\nAge,Live cases\n30,2\n'
    audit.inspect(written(tmp_path, text.format("Down syndrome")), save_plan="plan.toml")
    with pytest.raises(audit.InputError, match=named):
        audit.inspect(written(tmp_path, text.format(title)), plan="plan.toml")


def test_a_new_label_in_the_rows_is_named(tmp_path):
    text = "Age,Measure,Value\n30,Live births,9000\n30,Rate,60\n"
    audit.inspect(written(tmp_path, text), save_plan="plan.toml")
    with pytest.raises(audit.InputError, match='rows labelled "Maternities"'):
        audit.inspect(written(tmp_path, f"{text}30,Maternities,8800\n"), plan="plan.toml")


def test_sheets_that_come_and_go(tmp_path):
    head = ["Year", "Age", "GA", "ICD"]
    live, ended = [head, [2020, 30, 39, "Q90"]], [head, [2020, 36, 18, "Q90"]]
    sheets = {"Cover": [["Our register"]], "Live births": live, "Terminations": ended}
    audit.inspect(saved(tmp_path, xlsx(sheets)), save_plan="plan.toml")
    assert len(found(saved(tmp_path, xlsx(sheets)), plan="plan.toml")) == 2
    with pytest.raises(audit.InputError, match=r'"Copy".*no such sheet'):
        audit.inspect(saved(tmp_path, xlsx(sheets | {"Copy": live})), plan="plan.toml")
    del sheets["Terminations"]
    with pytest.raises(audit.InputError, match='"Terminations" too'):
        audit.inspect(saved(tmp_path, xlsx(sheets)), plan="plan.toml")


def test_two_files_with_the_same_headings(tmp_path):
    def files(year):
        sizes = {"all": 900, "affected": 2}
        return [
            written(tmp_path, f"Age,{year}\n30,{n}\n", f"{k}{year}.csv") for k, n in sizes.items()
        ]

    told = ["births=all2023.csv:heading", "live_cases=affected2023.csv:heading"]
    audit.inspect(*files(2023), column=told, save_plan="plan.toml")
    assert list(found(*files(2024)[::-1], plan="plan.toml").values()) == [900, 2]
    with pytest.raises(audit.InputError, match="several ways"):
        audit.inspect(written(tmp_path, "Age,2024\n30,5\n", "other.csv"), plan="plan.toml")


def test_fixed_width_by_a_plan(tmp_path):
    plan = """
        [positions]
        year = [1, 4]
        age = [5, 6]
        code = [8, 11]

        [[table]]
        kind = "births"
        columns = { year = "year", age = "maternal_age", code = "diagnosis" }
        """
    file = written(tmp_path, "202430F    \n202430MQ909\n202431F\n", "births.txt")
    assert found(file, plan=written(tmp_path, plan, "plan.toml")) == {
        (2024, "30", "t21", "births"): 2,
        (2024, "30", "t21", "live_cases"): 1,
        (2024, "31", "t21", "births"): 1,
    }


def certificate(age, residence, down):
    line = [" "] * 1330
    line[8:12], line[74:76], line[103], line[551] = "2018", str(age), residence, down
    return "".join(line) + "\n"


def test_the_us_public_use_file(tmp_path):
    births = [(30, "1", "N"), (30, "2", "C"), (30, "3", "P"), (30, "1", "U"), (30, "4", "C")]
    births += [(30, "1", "N")] * 96
    file = saved(tmp_path, "".join(certificate(*birth) for birth in births).encode())
    expected = {(2018, "30", "t21", "births"): 100, (2018, "30", "t21", "live_cases"): 2}
    assert found(file) == expected
    audit.inspect(file, save_plan="plan.toml")
    assert found(file, plan="plan.toml") == expected
    plan = tmp_path / "plan.toml"
    plan.write_text(re.sub("(?m)^yes.*", "", plan.read_text()))
    assert found(file, plan=plan)[2018, "30", "t21", "live_cases"] == 1


LAYOUT = {
    "eurocat": "centre,numloc,birth_date,type,agemo,syndrome\n7,1,10220,1,30,Q900\n7,2,30420,1,30,Q870\n",
    "sinasc": "NUMERODN,PESO,IDADEMAE,IDADEPAI,DTNASC,CODANOMAL\n1,758,30,44,1022020,Q909\n",
    "redcap": "record_id,year,age,outcome,dx___t21,dx___cleft\n1,2020,30,live,1,0\n2,2020,30,live,0,1\n",
    "us-births": "dob_yy,mager,mager9,fagecomb,ca_down\n2020,30,4,41,C\n",
}


@pytest.mark.parametrize("name", LAYOUT)
def test_a_standard_layout_is_known_by_its_headings(tmp_path, name):
    file = written(tmp_path, LAYOUT[name])
    assert audit.inspect(file).tables["tables"]["layout"].item() == name
    for options in ({}, {"plan": name}):
        assert found(file, **options)[2020, "30", "t21", "live_cases"] == 1
    # Unless the plan is named, a file of little but cases is an extract, and not all births.
    assert "births" not in audit.inspect(file).columns
    assert ("births" in audit.inspect(file, plan=name).columns) == (name in ("sinasc", "us-births"))


def test_a_named_layout_that_no_file_has_is_refused(tmp_path):
    with pytest.raises(audit.AuditError, match=r"(?i)sinasc.*idademae"):
        audit.inspect(written(tmp_path, LAYOUT["eurocat"]), plan="sinasc")


def test_checkboxes_that_name_nothing_are_asked_about(tmp_path):
    file = written(tmp_path, LAYOUT["redcap"].replace("___t21", "___1").replace("___cleft", "___2"))
    (question,) = audit.guess_plan(file).questions
    assert len(found(file, **question.answers[0].keywords)) == 1


def test_every_question_comes_at_once_and_as_data(tmp_path):
    births = written(
        tmp_path, "Age reached;Basis;Births\n30;Residence;1.200\n30;Occurrence;1.300\n", "b.csv"
    )
    text = "Cohort,MA,Outcome,ICD,Status\n2020,30,live,Q90,ok\n2020,31,IAB?,Q90,ok\n2020,32,live,Q90,duplicate\n"
    with pytest.raises(audit.InputError) as error:
        audit.inspect(births, written(tmp_path, text))
    asked = {question.answers[0].text for question in error.value.questions}
    assert asked == {
        "--decimal point",
        "--age-definition reached",
        "--where Basis=Residence",
        "--column maternal_age=MA",
        "--column year=Cohort",
        '--outcome "live=IAB?"',
        '--where "Status!=duplicate"',
    }
    assert all(text in str(error.value) for text in asked)


def test_a_plan_is_frozen_and_accounts_for_everything(tmp_path):
    rows = [
        ["Births 2020"],
        ["Age", "Births", "Rate", "Flag"],
        [30, 900, 60.5, "a"],
        ["Source: none"],
    ]
    file = saved(tmp_path, xlsx({"Cover": [["Read me"]], "Data": rows}))
    plan = audit.guess_plan(file).plan
    (table,) = plan.tables
    assert [place.sheet for place, _ in plan.sheets_passed_over] == ["Cover"]
    assert [row for row, _ in table.passed_over] == [1, 4]
    assert [bool(column.reason) for column in table.columns] == [False, False, True, True]
    assert tomllib.loads(plan.to_toml())["table"][0]["columns"]["Rate"] == "unread"
    with pytest.raises(dataclasses.FrozenInstanceError):
        table.kind = "cases"


@pytest.mark.parametrize(
    ("option", "named"),
    [
        ({"measure": "population"}, "--measure population matches nothing"),
        ({"records": "births"}, "seems to count several"),
        ({"confirm": "subject=other.csv"}, "matches nothing"),
        ({"sheet": "Births"}, "matches nothing"),
    ],
)
def test_an_option_is_never_ignored(tmp_path, option, named):
    with pytest.raises(audit.AuditError, match=named):
        audit.inspect(written(tmp_path, "year,maternal_age,births\n2020,30,900\n"), **option)
