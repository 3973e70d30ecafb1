"""The POSIX lock is tested for real. What Windows does is played by mocks."""

import gzip
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import audit
from audit.files import refuse_to_overwrite
from audit.store import connection
from tests.support import WORKED_EXAMPLE

DB = Path("registry.duckdb")
FORMAT_1 = Path(__file__).parent.parent / "compatibility" / "format-1.duckdb.gz"


def a_second_writer_gets_in():
    attempt = [sys.executable, "-c", f"import duckdb; duckdb.connect('{DB}')"]
    return subprocess.run(attempt, capture_output=True).returncode == 0


def test_an_open_connection_keeps_its_lock_for_real(monkeypatch):
    audit.load(WORKED_EXAMPLE)
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0)
    with duckdb.connect(DB):
        with pytest.raises(audit.StoreError, match="in use"):
            audit.status()
        with pytest.raises(audit.OutputError, match="is a database"):
            refuse_to_overwrite(DB, [])
        assert not a_second_writer_gets_in()
    assert a_second_writer_gets_in()


def test_reading_and_backing_up_an_older_format_keep_the_lock_for_real(monkeypatch):
    DB.write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0)
    with connection.reading(DB):
        audit.status()
        with pytest.raises(audit.StoreError, match="in use"):
            audit.undo(5)
        assert Path(f"{DB}.format-1.backup").exists()
        assert not a_second_writer_gets_in()


def test_a_writer_on_mock_windows_is_waited_for(monkeypatch):
    audit.load(WORKED_EXAMPLE)
    connect, refusals = duckdb.connect, [1, 2]

    def busy_at_first(*given, **options):
        if refusals and refusals.pop():
            raise duckdb.IOException("Cannot open file: it is being used by another process.")
        return connect(*given, **options)

    def shut_out(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(duckdb, "connect", busy_at_first)
    monkeypatch.setattr(connection, "has_duckdb_header", shut_out)
    assert len(audit.history()) == 1
    assert not refusals


def test_a_new_database_is_drafted_in_its_own_folder_as_mock_windows_needs(monkeypatch, tmp_path):
    """There a file takes the access rights of the folder that it is made in, and keeps them."""
    connect, made_in = duckdb.connect, []

    def watched(path, **options):
        if isinstance(path, Path) and not path.exists():
            made_in.append(path.parent)
        return connect(path, **options)

    monkeypatch.setattr(duckdb, "connect", watched)
    audit.load(WORKED_EXAMPLE)
    assert made_in == [tmp_path]
    assert [path.name for path in tmp_path.iterdir()] == [DB.name]
