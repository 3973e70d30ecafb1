import hashlib

import duckdb
import polars as pl
import pytest

import audit
from tests.support import (
    BRITISH_COLUMBIA,
    PROGRAMMES,
    WORKED_EXAMPLE,
    assert_same,
    command,
    written,
)

TWO_YEARS = """
    registry,year,maternal_age,births,live_cases
    Wales,2020,30,9000,10
    Wales,2021,30,8000,12
    """


def cases_by_year():
    return audit.aoe(by="year").select("year", "births", "cases").rows()


def test_loading_then_analysing_is_analysing_the_files():
    for file in (BRITISH_COLUMBIA, PROGRAMMES):
        audit.load(file)
    for analyse in (audit.aoe, audit.check, audit.compare):
        assert_same(analyse(), analyse(BRITISH_COLUMBIA, PROGRAMMES))


def test_the_same_content_twice_changes_nothing(tmp_path):
    audit.load(written(tmp_path, TWO_YEARS))
    again = command(
        "load", written(tmp_path, TWO_YEARS.replace(",", ";").replace("Wales", "WALES"), "b.csv")
    )
    assert (again.exit_code, len(audit.history())) == (0, 1)
    assert "Nothing changed" in again.stdout


def test_other_values_are_refused_unless_replacing(tmp_path):
    audit.load(written(tmp_path, TWO_YEARS))
    late = written(
        tmp_path, "registry,year,maternal_age,live_cases\nWales,2021,30,15\n", "late.csv"
    )
    with pytest.raises(audit.StoreError, match=r"(?s)Wales, 2021: live_cases.*--replace"):
        audit.load(late)
    assert cases_by_year() == [(2020, 9000, 10), (2021, 8000, 12)]
    audit.load(late, replace=True)
    assert cases_by_year() == [(2020, 9000, 10), (2021, 8000, 15)]
    audit.undo(2)
    assert cases_by_year() == [(2020, 9000, 10), (2021, 8000, 12)]


def test_replacing_a_year_drops_the_ages_that_it_no_longer_has(tmp_path):
    audit.load(
        written(tmp_path, "year,maternal_age,births,live_cases\n2020,30,900,1\n2020,31,900,2\n")
    )
    audit.load(written(tmp_path, "year,maternal_age,live_cases\n2020,31,5\n"), replace=True)
    assert cases_by_year() == [(2020, 1800, 5)]


def test_part_of_a_pooled_period_cannot_be_replaced(tmp_path):
    audit.load(written(tmp_path, "year,maternal_age,births\n2020-2021,30,900\n"))
    with pytest.raises(audit.StoreError, match="only part of a period"):
        audit.load(written(tmp_path, "year,maternal_age,births\n2020,30,400\n"), replace=True)


def test_more_cases_than_the_births_already_stored(tmp_path):
    audit.load(written(tmp_path, "year,maternal_age,births\n2020,30,3\n"))
    with pytest.raises(audit.StoreError, match="more live cases than births"):
        audit.load(written(tmp_path, "year,maternal_age,live_cases\n2020,30,4\n"))
    assert len(audit.history()) == 1


def test_one_bad_file_stops_the_whole_load(tmp_path):
    audit.load(WORKED_EXAMPLE)
    with pytest.raises(audit.InputError):
        audit.load(BRITISH_COLUMBIA, written(tmp_path, TWO_YEARS.replace("12", "-1")))
    assert audit.status()["registry"].n_unique() == 1


def test_history_has_the_checksum_and_the_rows():
    audit.load(WORKED_EXAMPLE)
    checksum = hashlib.sha256(WORKED_EXAMPLE.read_bytes()).hexdigest()
    assert audit.history().select("load", "sha256", "rows").rows() == [(1, checksum, 20)]


@pytest.mark.parametrize("like_windows", [False, True])
def test_the_checksum_covers_every_block(monkeypatch, like_windows):
    monkeypatch.setattr("audit.intake.grids.source._CHECKSUM_BYTES", 37)
    monkeypatch.setattr("audit.intake.grids.source._HELD_BYTES", 0)
    if like_windows:
        monkeypatch.delattr("os.pread", raising=False)
    audit.load(WORKED_EXAMPLE)
    assert audit.history()["sha256"][0] == hashlib.sha256(WORKED_EXAMPLE.read_bytes()).hexdigest()


def test_undo_names_what_can_be_undone():
    audit.load(WORKED_EXAMPLE)
    with pytest.raises(audit.StoreError, match="can be undone: 1"):
        audit.undo(7)
    audit.undo(1)
    with pytest.raises(audit.StoreError, match="already undone"):
        audit.undo(1)
    assert audit.load(WORKED_EXAMPLE)["load"].item() == 2


@pytest.mark.parametrize("words", [["aoe"], ["status"], ["undo", 1], ["export", "-o", "x.csv"]])
def test_a_mistyped_database_creates_no_file(tmp_path, words):
    result = command(*words, "--db", "typo.duckdb")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "no database at typo.duckdb" in result.stderr


def test_the_environment_names_the_database(tmp_path, monkeypatch):
    monkeypatch.setenv("REGISTRY_AUDIT_DB", "mine.duckdb")
    audit.load(WORKED_EXAMPLE)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.duckdb"]


def test_the_log_of_a_database_that_was_moved_is_not_adopted(tmp_path):
    (tmp_path / "registry.duckdb.wal").write_bytes(b"x")
    with pytest.raises(audit.StoreError, match="no longer here"):
        audit.load(WORKED_EXAMPLE)


def test_the_views_show_current_counts_to_an_old_client(tmp_path):
    audit.load(written(tmp_path, TWO_YEARS))
    audit.load(written(tmp_path, TWO_YEARS.replace("12", "15")), replace=True)
    with duckdb.connect("registry.duckdb", read_only=True) as db:
        query = "SELECT year_from, births, live_cases FROM births NATURAL JOIN cases ORDER BY 1"
        assert db.sql(query).fetchall() == [(2020, 9000, 10), (2021, 8000, 15)]
    storage_version = (tmp_path / "registry.duckdb").read_bytes()[12]
    assert storage_version == 64  # what DuckDB 0.9 to 1.1 write


def test_names_stay_text_through_sql_and_an_export(tmp_path):
    name = "=1+1'); DROP TABLE stored_births; --"
    audit.load(WORKED_EXAMPLE, registry=name)
    audit.export("out.csv")
    assert ",'=1+1" in (tmp_path / "out.csv").read_text()
    assert (
        audit.aoe("out.csv")["registry"].item()
        == name
        == audit.aoe(registry=name)["registry"].item()
    )


def terminations():
    rows = audit.status().filter(pl.col("measure").str.starts_with("terminations"))
    return dict(rows.select("measure", "total").iter_rows())


@pytest.mark.parametrize(
    ("stored", "new", "left"),
    [
        ({"_early": 4, "": 2}, {"": 3}, {"_early": 4, "": 3}),
        ({"_early": 4, "": 2}, {"_early": 5}, {"_early": 5, "": 2}),
        ({"": 7}, {"_after_24w": 1}, {"": 7, "_after_24w": 1}),
        ({"": 7}, {"_early": 4, "_late": 3}, {"_early": 4, "_late": 3}),
    ],
)
def test_timed_and_untimed_terminations(stored, new, left):
    def named(counts):
        return {f"terminations{timing}": count for timing, count in counts.items()}

    for counts in (stored, new):
        audit.load(
            pl.DataFrame([{"year": 2020, "maternal_age": 30, **named(counts)}]), replace=True
        )
    assert terminations() == named(left)


def test_an_outcome_that_corrected_records_no_longer_have_gets_a_note(tmp_path):
    records = "year,maternal_age,outcome,diagnosis\n2020,38,live,Q90\n2020,39,termination,Q90\n"
    audit.load(written(tmp_path, records))
    for corrected in (records.rsplit("2020", 1)[0], records.replace("termination", "live")):
        notes = audit.load(written(tmp_path, corrected), replace=True).notes
        assert [note for note in notes if "Still counted" in note and "2020: terminations" in note]


def test_an_undo_that_would_lose_a_year_is_refused(tmp_path):
    head = "year,maternal_age,live_cases\n"
    for rows in ("2001-2002,30,20", "2001,30,9\n2002,30,11", "2001,30,10"):
        audit.load(written(tmp_path, head + rows), replace=True)
    with pytest.raises(audit.StoreError, match="First undo load 3"):
        audit.undo(2)
    audit.undo(3)
    audit.undo(2)
    assert audit.status()["total"].item() == 20


def test_an_export_carries_the_warnings_on_its_counts(tmp_path):
    lone = written(tmp_path, "registry,maternal_age,births,cases\nA,30,900,<5\nA,31,900,1\n")
    audit.load(lone, suppressed_as=2)
    audit.load(BRITISH_COLUMBIA)
    audit.export("out.csv")
    notes = " ".join(audit.aoe("out.csv").notes)
    assert "A: A lone column of cases" in notes
    assert "A: Suppressed or missing cells were taken as 2" in notes
