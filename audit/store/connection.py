"""Opening the database file: read-only for analysis, and all or nothing for a change.

Only DuckDB opens the file. Closing any other handle on it would drop this process's lock on POSIX,
and on Windows opening one would fail at once while another program writes.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

import duckdb
import polars as pl

from audit.errors import StoreError
from audit.files import PathLike, has_duckdb_header, is_in_use, written_whole
from audit.store.migrations import latest_format, migrate, stored_format
from audit.store.queries import SETTINGS, Connection, append, query, scratch_database

DEFAULT_DATABASE = "registry.duckdb"
WAIT_SECONDS = 10.0
_DRAFT = ".registry-audit-{}.draft"
_COPY = "import shutil, sys; shutil.copyfile(*sys.argv[1:])"
_ABANDONED_AFTER_SECONDS = 24 * 3600
_DAMAGE = (
    "corrupt",
    "checksum",
    "could not read",
    "not a valid duckdb",
    "serialization",
    "internal",
)

T = TypeVar("T")


def database_path(db: PathLike | None) -> Path:
    return Path(db or os.environ.get("REGISTRY_AUDIT_DB") or DEFAULT_DATABASE).expanduser()


@contextmanager
def temporary(version: int | None = None) -> Iterator[Connection]:
    """An empty store in memory, for files that are analysed without being loaded."""
    # Attached to the scratch database, since starting a second one takes as long as a small audit.
    name = f"store_{uuid4().hex}"
    with scratch_database().cursor() as connection:
        connection.execute(f"ATTACH ':memory:' AS {name}; USE {name}")
        try:
            _in_transaction(connection, lambda db: migrate(db, 0, version))
            yield connection
        finally:
            scratch_database().cursor().execute(f"DETACH {name}")


@contextmanager
def reading(path: Path, *, check_whole: bool = False) -> Iterator[Connection]:
    """The store, read-only. An older format is upgraded in memory.

    DuckDB refuses a damaged block when it reads it. `check_whole` reads them all first.
    """
    with _explained(path), closing(_connect(path, read_only=True)) as connection:
        version = stored_format(connection, path)
        if version < latest_format():
            with _in_memory(connection, version) as upgraded:
                yield upgraded
            return
        if check_whole:
            _read_every_block(connection)
        yield connection


def change(path: Path, work: Callable[[Connection], T], *, create: bool = False) -> T:
    """Run `work` in one transaction with any upgrade, which is committed only if it returns."""
    with _explained(path):
        if create and not path.exists():
            with suppress(FileExistsError):  # another load got there first: add to its file
                return _create(path, work)
        # Checked read-only first, since opening for writing can alter a file that is not ours.
        with closing(_connect(path, read_only=True)) as connection:
            version = stored_format(connection, path)
            _read_every_block(connection)
            if version < latest_format():
                _back_up(path, path.with_name(f"{path.name}.format-{version}.backup"))
        with closing(_connect(path, read_only=False)) as connection:
            return _upgraded_and_changed(connection, stored_format(connection, path), work)


def rehearse(path: Path, work: Callable[[Connection], T]) -> T:
    """What `change` would return, from a copy in memory. The file need not exist."""
    if not path.exists():
        with temporary() as empty:
            return work(empty)
    with (
        _explained(path),
        closing(_connect(path, read_only=True)) as connection,
        _in_memory(connection, stored_format(connection, path)) as copy,
    ):
        return work(copy)


@contextmanager
def _in_memory(connection: Connection, version: int) -> Iterator[Connection]:
    with temporary(version) as copy:
        for table in query(copy, "stored_tables")["table_name"]:
            if table != "stored_format":
                append(copy, table, pl.DataFrame(connection.table(table)))
        _in_transaction(copy, lambda db: migrate(db, version))
        yield copy


def _read_every_block(connection: Connection) -> None:
    for table in query(connection, "stored_tables")["table_name"]:
        connection.table(table).aggregate("max(hash(COLUMNS(*)))").fetchall()


def _in_transaction(connection: Connection, work: Callable[[Connection], T]) -> T:
    connection.begin()
    outcome = work(connection)
    connection.commit()
    return outcome


def _upgraded_and_changed(
    connection: Connection, version: int, work: Callable[[Connection], T]
) -> T:
    def both(db: Connection) -> T:
        migrate(db, version)
        return work(db)

    return _in_transaction(connection, both)


def _create(path: Path, work: Callable[[Connection], T]) -> T:
    """Build the file under another name, so that a failed first load leaves no database."""
    if not path.parent.is_dir():
        raise StoreError(f"Cannot create {path}: there is no folder {path.parent}.")
    if Path(f"{path}.wal").exists() and not path.exists():
        raise StoreError(
            f"{path}.wal holds the last changes to a database that is no longer here. Move it "
            "to where that database went, or delete it."
        )
    _remove_abandoned_drafts(path.parent)
    # Beside its destination, and so with that folder's access: on Windows a file made in a
    # temporary folder stays its maker's alone.
    draft = path.with_name(_DRAFT.format(uuid4().hex)).absolute()
    try:
        with closing(duckdb.connect(draft, config=SETTINGS)) as connection:
            outcome = _upgraded_and_changed(connection, 0, work)
            connection.execute("CHECKPOINT")
        try:
            path.hardlink_to(draft)  # unlike a rename, this never replaces a file
        except OSError:
            if path.exists():
                raise FileExistsError from None
            draft.rename(path)  # a file system without links
    finally:
        for leftover in (draft, Path(f"{draft}.wal")):
            with suppress(OSError):
                leftover.unlink()
    return outcome


def _remove_abandoned_drafts(folder: Path) -> None:
    """A first load that is killed cannot clear up after itself."""
    for draft in folder.glob(_DRAFT.format("*") + "*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()


def _back_up(path: Path, backup: Path) -> None:
    """Another process does the copying, so that this one keeps its lock."""
    for suffix in ("", ".wal"):
        source, target = Path(f"{path}{suffix}"), Path(f"{backup}{suffix}")
        if not source.exists():
            target.unlink(missing_ok=True)
            continue
        with written_whole(target, over_database=True) as scratch:
            command = [sys.executable, "-I", "-S", "-c", _COPY, str(source), str(scratch)]
            copying = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if copying.returncode:
                raise OSError(copying.stderr.strip().rpartition("\n")[2] or "the copy was stopped")


def _connect(path: Path, *, read_only: bool) -> Connection:
    if not path.exists():
        raise StoreError(
            f"There is no database at {path}. Check --db, name the files to analyse, or create "
            "it with: registry-audit load FILE"
        )
    not_ours = StoreError(
        f"{path} is not a registry-audit database, and was left untouched. "
        "Name a different file with --db."
    )
    if not path.is_file():
        raise not_ours
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            # Absolute, so that a name such as md:x or :memory: is only ever a file name.
            return duckdb.connect(path.absolute(), read_only=read_only, config=SETTINGS)
        except duckdb.Error as error:
            # A file that DuckDB cannot open has no lock to lose.
            if not is_in_use(error) and not has_duckdb_header(path):
                raise not_ours from error
            if not is_in_use(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.1)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {path}: {error.strerror or error}.") from error
    except duckdb.InterruptException as error:
        raise KeyboardInterrupt from error
    except duckdb.Error as error:
        if is_in_use(error):
            raise StoreError(
                f"{path} is in use by another program. Wait for it, or close it, and try again."
            ) from error
        reason = str(error).splitlines()[0]
        if any(sign in reason.lower() for sign in _DAMAGE):
            raise StoreError(
                f"{path} is damaged or cut off, and was left untouched. Restore it from a copy, or "
                "load your files again under another --db."
            ) from error
        raise StoreError(f"Cannot use {path}; nothing was changed. {reason}") from error
