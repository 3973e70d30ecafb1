"""How we read it: questions, roles, what would change, and storing once."""

import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest

import audit
from audit.web.pages import start
from tests.support import assert_same, command
from tests.web.serving import uploaded_files

TWO_WAYS = b"""Year;Age of mother;Basis;Live births
2024;30-34;Residence;6100
2024;30-34;Occurrence;6350
2024;35-39;Residence;3300
2024;35-39;Occurrence;3420
"""
UNCLEAR = ("2024.csv", TWO_WAYS)


@pytest.fixture(autouse=True)
def _no_result_in_advance(monkeypatch):
    """The start page would work one out after each load, which only costs time here."""
    monkeypatch.setattr(start, "begin_findings", lambda _: None)


def counts(cases, year=2020, name="counts.csv"):
    text = f"year,maternal_age,births,live_cases\n{year},30,9000,{cases}\n{year},40,800,7\n"
    return name, text.encode()


def can_store(page):
    return bool(page.tree.xpath("//button[@name='store']"))


def stored(measure):
    return audit.status().filter(measure=measure)["total"].item()


def store(visitor, *files):
    return visitor.submit(visitor.upload(*files), store="yes")


def answer(page, words):
    [radio] = page.tree.xpath("//label[contains(., $words)]/input", words=words)
    return {radio.name: radio.get("value")}


def test_rows_roles_and_totals_come_before_anything_is_stored(visitor, tmp_path):
    page = visitor.upload(counts(9))
    assert page.texts("//table[@class='sheet']//option[@selected]") == [
        "Year",
        "Mother's age",
        "Births",
        "Live cases",
    ]
    assert page.texts("//table[@class='sheet']/tbody/tr[2]/td") == ["2020", "30", "9000", "9"]
    assert page.texts("//table[@aria-label='In the files']//td[last()]") == ["9,800", "16"]
    assert "2 added" in page.text
    assert not (tmp_path / "registry.duckdb").exists()
    assert "stored as load 1" in visitor.submit(page, store="yes").text
    assert audit.history()["file"].to_list() == ["counts.csv"]


def test_a_question_is_a_form_and_the_command_does_the_same(visitor, tmp_path):
    asking = visitor.upload(UNCLEAR)
    assert not can_store(asking)
    page = visitor.submit(asking, registry="Île d'Yeu", **answer(asking, "=Residence"))
    visitor.submit(page, store="yes")
    assert stored("births") == 6100 + 3300

    (tmp_path / "2024.csv").write_bytes(TWO_WAYS)
    assert command(*shlex.split(page.commands[-1])[1:], "--db", "same.duckdb").exit_code == 0
    assert_same(audit.status(db="same.duckdb"), audit.status())


def test_an_answer_can_be_taken_back(visitor):
    asking = visitor.upload(UNCLEAR)
    page = visitor.submit(asking, **answer(asking, "=Residence"))
    assert can_store(page) and not can_store(visitor.submit(page, forget=0))


def test_a_role_is_changed_and_seen_before_it_is_stored(visitor, tmp_path):
    page = visitor.submit(visitor.upload(counts(9)), store="yes", **{"role-0-D": "terminations"})
    assert "Nothing is stored yet" in page.text and not (tmp_path / "registry.duckdb").exists()
    page = visitor.submit(page, **{"role-0-D": "stillborn_cases"})
    assert page.commands[-1].count("--column") == 1
    visitor.submit(page, store="yes")
    assert stored("stillborn_cases") == 16


def test_the_plan_reads_next_years_file(visitor):
    asking = visitor.upload(UNCLEAR)
    done = visitor.submit(visitor.submit(asking, **answer(asking, "=Residence")), store="yes")
    plan = visitor.open(done.link("Keep the plan")).content
    next_year = ("2025.csv", TWO_WAYS.replace(b"2024", b"2025"))
    page = visitor.upload(next_year, ("plan.toml", plan))
    assert "--plan plan.toml" in page.commands[-1]
    visitor.submit(page, store="yes")
    assert stored("births") == 2 * (6100 + 3300)


def test_a_fault_is_marked_and_a_corrected_copy_takes_its_place(visitor, server):
    page = visitor.upload(counts("-9"))
    assert page.texts("//td[contains(@class, 'faulty')]") == ["-9"]
    assert page.texts("//section/p[@class='error']")[0].startswith('Row 2, column "live_cases"')
    assert can_store(visitor.submit(page, files=counts(9)))
    assert len(uploaded_files(server.folder)) == 1


def test_an_option_that_cannot_work_is_refused_beside_its_field(visitor):
    page = visitor.submit(visitor.upload(counts(9)), encoding="nonsense")
    assert "nonsense" in page.error_beside("encoding")
    assert can_store(visitor.submit(page, forget=0))


@pytest.mark.parametrize("file", [("empty.csv", b""), ("a.xlsx", b"PK\3\4"), ("a.toml", b"x = 1")])
def test_a_file_that_is_no_table(visitor, file):
    page = visitor.upload(file)
    assert page.status == 200 and page.texts("//*[@class='error']") and not can_store(page)


def test_no_file_at_all(visitor):
    assert "Choose" in visitor.upload().error_beside("files")


def test_a_list_of_ones_own_is_uploaded_and_never_named_by_its_path(visitor, tmp_path):
    own = tmp_path / "ours.csv"
    own.write_text("condition,name,include\nholes,Holes in the heart,Q21\n")
    cases = ("cases.csv", b"year,maternal_age,outcome,diagnosis\n2020,30,live,Q21.0\n")
    page = visitor.submit(visitor.upload(cases), own_list=own)
    assert "holes" in page.text.lower() and "--conditions ours.csv" in page.commands[-1]

    plan = visitor.open(page.link("Keep the plan")).content.decode()
    by_path, edits = re.subn("(?m)^conditions = .*", f'conditions = "{own.as_posix()}"', plan)
    assert edits == 1
    assert "holes" not in visitor.upload(cases, ("plan.toml", by_path.encode())).text.lower()

    page = visitor.upload(cases)
    assert visitor.submit(page, conditions="ours.csv").status == 400
    again = visitor.submit(page, plan="ours.csv", db="other.duckdb", own_list="ours.csv")
    assert "ours.csv" not in again.text and "other.duckdb" not in again.text


@pytest.mark.parametrize(("mode", "after"), [("replace", 2 + 7), ("append", 16 + 2)])
def test_what_would_be_replaced_or_added_to(visitor, mode, after):
    store(visitor, counts(9))
    late = ("late.csv", b"year,maternal_age,live_cases\n2020,30,2\n")
    clash = visitor.upload(counts(2) if mode == "replace" else late)
    assert not can_store(clash)
    page = visitor.submit(clash, mode=mode)
    assert page.texts("(//table)[last()]//tbody/tr[1]/td")[-3:] == ["16", str(after), "Changed"]
    assert stored("live_cases") == 16
    visitor.submit(page, store="yes")
    assert stored("live_cases") == after


def test_a_double_click_stores_once(visitor):
    page = visitor.upload(counts(9))
    with ThreadPoolExecutor(4) as clicks:
        pages = list(clicks.map(lambda _: visitor.submit(page, store="yes"), range(4)))
    assert all("stored as load 1" in one.text for one in pages)
    assert len(audit.history()) == 1


def test_two_tabs_store_late_cases_once(visitor):
    store(visitor, counts(9))
    late = ("late.csv", b"year,maternal_age,live_cases\n2020,30,2\n")
    tabs = [visitor.submit(visitor.upload(late), mode="append") for _ in range(2)]
    with ThreadPoolExecutor(2) as clicks:
        list(clicks.map(lambda tab: visitor.submit(tab, store="yes"), tabs))
    assert (len(audit.history()), stored("live_cases")) == (2, 18)


def test_an_old_tab_cannot_store_what_it_did_not_show(visitor, tmp_path):
    old = visitor.upload(counts(9))
    visitor.submit(old, registry="Changed elsewhere")
    assert "another tab" in visitor.submit(old, store="yes").text
    assert not (tmp_path / "registry.duckdb").exists()


def test_nothing_is_replaced_that_was_not_shown(visitor, tmp_path):
    store(visitor, counts(9, year=2019))
    page = visitor.submit(visitor.upload(counts(2)), mode="replace")
    (tmp_path / "other.csv").write_bytes(counts(5)[1])
    audit.load("other.csv")
    again = visitor.submit(page, store="yes")
    assert "the database changed" in again.text and "1 changed" in again.text
    assert len(audit.history()) == 2


def test_a_companion_file_is_found_beside_its_own(visitor, server):
    page = visitor.upload(counts(9, name="Cases.csv"), ("CASES.DBT", b"memos"))
    one, other = uploaded_files(server.folder)
    assert one.stem == other.stem != "cases"
    assert page.commands[-1] == "registry-audit load Cases.csv" and can_store(page)


def test_files_with_no_registry_can_join_the_stored_one(visitor):
    visitor.submit(visitor.submit(visitor.upload(counts(9)), registry="Wales"), store="yes")
    page = visitor.upload(counts(4, year=2021))
    assert page.texts("//button[@name='whose']") == ["They belong to Wales"]
    visitor.submit(visitor.submit(page, whose="Wales"), store="yes")
    assert audit.status()["registry"].unique().to_list() == ["Wales"]


def test_sources_are_marked_and_give_the_second_opinion(visitor):
    file = ("sources.csv", b"lab,ward,count\n1,1,40\n1,0,20\n0,1,10\n")
    roles = {"role-0-A": "source", "role-0-B": "source"}
    page = visitor.submit(visitor.upload(file), **roles)
    assert page.texts("//table[@aria-label='In the files']//td[last()]") == ["70"]
    done = visitor.submit(page, store="yes")
    result = visitor.open(done.link("See the result"))
    assert f"an estimated {61 * 51 / 41 - 1:.0f}" in result.text  # Chapman's estimate
    assert "registry-audit recapture" in result.commands[-1]


def test_warnings_stand_apart_from_notes_and_beside_what_they_concern(visitor):
    file = ("cases.csv", b"year,maternal_age,cases\n2020,30,4\n2020,40,7\n")
    page = visitor.upload(file)
    assert "the warning" in page.texts("//*[@role='status']")[0]
    assert "read as live cases" in page.texts("//*[@id='warnings']")[0]
    assert page.text.count("read as live cases") == 1
    assert "Nothing was stored" not in page.text

    visitor.submit(page, store="yes")
    again = visitor.submit(visitor.upload(("late.csv", file[1] + b"2020,41,1\n")), mode="append")
    assert "count twice" in " ".join(again.texts("//*[@id='store']/following-sibling::p"))


def test_a_warning_is_dropped_for_the_ticked_file_alone(visitor):
    rows = "year,maternal_age,live_cases\n{0},30,4.5\n{0},40,7\n"
    files = [(f"{year}.csv", rows.format(year).encode()) for year in (2020, 2021)]
    page = visitor.submit(visitor.upload(*files), **{"waiver-0": "yes"})
    (warnings,) = page.texts("//*[@id='warnings']")
    assert "fractions" in warnings and "2021.csv" in warnings and "2020.csv" not in warnings
    assert not visitor.submit(page, **{"waiver-0": "yes"}).texts("//*[@id='warnings']")


def test_late_cases_of_a_few_weeks_get_no_warning_that_is_not_stored(visitor):
    store(visitor, counts(9))
    rows = "".join(f"2020-12-{day},30,live birth\n" for day in range(10, 31))
    page = visitor.upload(("late.csv", f"date_of_birth,maternal_age,outcome\n{rows}".encode()))
    assert "part of a year" in page.text
    assert "part of a year" not in visitor.submit(page, mode="append").text
