import duckdb
import pytest

import audit
from audit.store.overlaps import Clash
from tests.support import command, written

HEAD = "registry,year,maternal_age,"
BASE = HEAD + "births,live_cases\nA,2020,30,9000,10\nA,2021,30,8000,12\nA,2021,35-39,900,4\n"
LATE = HEAD + "outcome,diagnosis\nA,2021,30,live,Q90\nA,2021,37,live,Q90\n"


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: audit.load(written(tmp_path, text), **options)


def live():
    with duckdb.connect("registry.duckdb", read_only=True) as db:
        query = "SELECT year_from, age_from, live_cases FROM cases WHERE live_cases > 0"
        return sorted(db.sql(query).fetchall())


BEFORE = [(2020, 30, 10), (2021, 30, 12), (2021, 35, 4)]
AFTER = [(2020, 30, 10), (2021, 30, 13), (2021, 35, 5)]


def test_late_cases_add_once_and_can_be_taken_back(load):
    load(BASE)
    with pytest.raises(Clash, match=r"(?s)--append.*--replace") as refusal:
        load(LATE)
    assert refusal.value.can_append
    changes = load(LATE, append=True).tables["changes"]
    assert changes.rows() == [("A", 2021, "t21", "live_cases", 16, 18, "changed")]
    assert live() == AFTER
    assert audit.aoe(by="year")["cases"].to_list() == [10, 18]
    for again in (LATE, BASE):
        assert load(again, append=True)["load"].item() is None
    assert load(BASE)["load"].item() is None
    audit.export("all.csv")
    assert audit.load("all.csv", replace=True)["load"].item() is None
    assert audit.history()["appended"].to_list() == [False, True]
    with pytest.raises(audit.StoreError, match="First undo load 2"):
        audit.undo(1)
    audit.undo(2)
    assert live() == BEFORE


def test_a_replacement_takes_the_place_of_the_late_cases_too(load, tmp_path):
    load(BASE)
    load(LATE, append=True)
    printed = command("load", written(tmp_path, BASE), "--replace").stdout
    assert "2021  live_cases  t21            18     16" in printed
    assert live() == BEFORE
    audit.undo(3)
    assert live() == AFTER


def test_a_list_of_late_cases_that_has_grown_is_added_with_a_warning(load):
    load(BASE)
    load(LATE, append=True)
    grown = load(LATE + "A,2021,30,live,Q90\nA,2020,30,live,Q90\n", append=True)
    assert "all those of load 2. If they are the same cases" in grown.notes[-1]
    assert "undo 3" in grown.notes[-1]


def test_a_corrected_year_that_is_appended_by_mistake_gets_the_warning(load):
    load(BASE)
    corrected = load(HEAD + "live_cases\nA,2021,30,13\nA,2021,35-39,4\n", append=True)
    assert "all those of load 1." in corrected.notes[-1]


def test_late_cases_that_share_one_age_with_earlier_ones_get_no_warning(load):
    load(BASE)
    load(HEAD + "outcome,diagnosis\nA,2021,30,live,Q90\n", append=True)
    assert not load(LATE, append=True).notes


def test_other_late_cases_that_look_the_same_are_added_with_a_warning(load):
    load(BASE)
    load(LATE, append=True)
    assert "count twice" in load(LATE.replace("Q90", "Q90.9"), append=True).notes[-1]
    audit.undo(2)
    assert live() == AFTER


def test_a_repeated_file_among_new_ones_is_named(load, tmp_path):
    load(BASE)
    load(LATE, append=True)
    more = written(tmp_path, HEAD + "live_cases\nA,2020,30,1\n", "more.csv")
    with pytest.raises(audit.StoreError, match=r"load 2.*table\.csv"):
        audit.load("table.csv", more, append=True)


def test_late_cases_join_a_pooled_period(load):
    load(HEAD + "births,live_cases\nA,2019-2022,30-39,9000,10\n")
    load(LATE, append=True)
    assert live() == [(2019, 30, 12)]


@pytest.mark.parametrize(
    ("late", "named"),
    [
        (HEAD + "live_cases\nA,2020-2021,30,1\n", "its year"),
        (HEAD + "live_cases\nA,2021,30-34,1\n", "single ages"),
        (HEAD + "live_cases\nA,2021,30,<5\n", "--suppressed-as"),
        (HEAD + "births,live_cases\nA,2020,30,7,1\n", "adds only cases"),
        (HEAD + "live_cases\nA,2021,36,897\n", "more live cases than births"),
        ("registry,maternal_age,live_cases\nA,30,1\n", "--year"),
    ],
)
def test_what_cannot_be_added_is_refused(load, late, named):
    load(BASE)
    with pytest.raises(audit.StoreError, match=named):
        load(late, append=True)
    assert live() == BEFORE


@pytest.mark.parametrize(
    "late", [HEAD + "live_cases\nA,2022,30,1\n", HEAD + "terminations\nA,2021,30,1\n"]
)
def test_cases_that_add_to_nothing_carry_a_warning(load, late):
    load(BASE)
    load(late, append=True)
    assert any("taken as the whole count" in note for note in audit.aoe().notes)


def test_no_late_case_is_not_a_count_of_none(load):
    load(BASE)
    late = HEAD + "live_cases,terminations\nA,2021,30,1,0\nA,2022,30,0,0\n"
    assert load(late, append=True).tables["changes"]["after"].to_list() == [17]


def test_a_late_case_in_a_suppressed_cell_leaves_it_suppressed(load):
    load(BASE.replace("900,4", "900,<5"))
    load(LATE, append=True)
    assert live() == AFTER[:2]
    assert audit.aoe(suppressed_as=2, years=2021)["cases"].item() == 13 + 2 + 1


def test_a_dry_run_shows_the_changes_and_stores_nothing(load, tmp_path):
    added = load(BASE, dry_run=True).tables["changes"]
    assert added["after"].to_list() == [9000, 10, 8900, 16]
    assert not (tmp_path / "registry.duckdb").exists()
    load(BASE)
    content = (tmp_path / "registry.duckdb").read_bytes()
    wiped = load(LATE, replace=True, dry_run=True).tables["changes"]
    assert wiped.select("before", "after").rows() == [(16, 2)]
    assert (tmp_path / "registry.duckdb").read_bytes() == content
