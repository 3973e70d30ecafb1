import gzip
from pathlib import Path

import duckdb
import pytest

import audit
from audit import resources
from audit.store.connection import change
from audit.store.migrations import latest_format
from tests.support import BRITISH_COLUMBIA, WORKED_EXAMPLE, assert_same


def version(path):
    with duckdb.connect(path, read_only=True) as db:
        return db.sql("SELECT max(version) FROM stored_format").fetchall()[0][0]


def test_reading_an_older_format_changes_nothing(tmp_path, next_format, monkeypatch):
    audit.load(WORKED_EXAMPLE)
    before = (tmp_path / "registry.duckdb").read_bytes()
    monkeypatch.setattr(resources, "SQL", next_format)
    assert_same(audit.aoe(), audit.aoe(WORKED_EXAMPLE))
    assert (tmp_path / "registry.duckdb").read_bytes() == before


def test_a_change_first_makes_a_copy(tmp_path, next_format, monkeypatch):
    audit.load(WORKED_EXAMPLE)
    before, old = (tmp_path / "registry.duckdb").read_bytes(), version("registry.duckdb")
    monkeypatch.setattr(resources, "SQL", next_format)
    audit.load(BRITISH_COLUMBIA)
    assert (tmp_path / f"registry.duckdb.format-{old}.backup").read_bytes() == before
    assert version("registry.duckdb") == 999
    assert len(audit.aoe()) == 2


def test_a_migration_that_fails_leaves_the_old_format(next_format, monkeypatch):
    audit.load(WORKED_EXAMPLE)
    with (next_format / "migrations" / "999_next.sql").open("a") as step:
        step.write("DELETE FROM stored_cases; SELECT error('halfway');")
    with monkeypatch.context() as later, pytest.raises(audit.StoreError, match="halfway"):
        later.setattr(resources, "SQL", next_format)
        audit.load(BRITISH_COLUMBIA)
    assert_same(audit.aoe(), audit.aoe(WORKED_EXAMPLE))


FORMAT_1 = Path(__file__).parent.parent / "compatibility" / "format-1.duckdb.gz"
VIEWS = ["births", "cases", "summaries", "figures", "gaps", "history"]


def views(path):
    with duckdb.connect(path, read_only=True) as db:
        found = (db.sql(f"FROM {view} ORDER BY ALL") for view in VIEWS)
        return [(rows.columns, rows.types, rows.fetchall()) for rows in found]


def test_format_1_keeps_its_views_through_the_upgrade(tmp_path):
    (path := tmp_path / "registry.duckdb").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    before = views(path)
    change(path, lambda db: None)
    assert version(path) == latest_format()
    assert views(path) == before


def test_a_refused_change_does_not_upgrade(tmp_path):
    (path := tmp_path / "registry.duckdb").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    with pytest.raises(audit.StoreError):
        audit.undo(99)
    assert version(path) == 1
