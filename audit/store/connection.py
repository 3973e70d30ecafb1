"""Opening the database file: read-only for analysis, and all or nothing for a change."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

import duckdb

from audit.errors import StoreError
from audit.files import PathLike, looks_like_duckdb, written_whole
from audit.store.migrations import latest_format, migrate, stored_format
from audit.store.queries import SETTINGS, Connection, query, scratch_database

DEFAULT_DATABASE = "registry.duckdb"
WAIT_SECONDS = 10.0
_DRAFT_PREFIX, _DRAFT = ".registry-audit-", "draft.duckdb"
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
def temporary() -> Iterator[Connection]:
    """An empty store in memory, for files that are analysed without being loaded."""
    # Attached to the scratch database, since starting a second one takes as long as a small audit.
    name = f"store_{uuid4().hex}"
    with scratch_database().cursor() as connection:
        connection.execute(f"ATTACH ':memory:' AS {name}; USE {name}")
        try:
            migrate(connection)
            yield connection
        finally:
            scratch_database().cursor().execute(f"DETACH {name}")


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """The store, read-only. An older format is upgraded on a scratch copy."""
    with _explained(path), closing(_connect(path, read_only=True)) as connection:
        version = _checked_format(connection, path)
        if version == latest_format():
            yield connection
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "upgraded.duckdb")
            _copy(path, copy)
            with closing(_connect(copy, read_only=False)) as upgraded:
                migrate(upgraded, version)
                yield upgraded


def change(path: Path, work: Callable[[Connection], T], *, create: bool = False) -> T:
    """Run `work` in one transaction, which is committed only if it returns."""
    with _explained(path):
        if create and not path.exists():
            with suppress(FileExistsError):  # another load got there first: add to its file
                return _create(path, work)
        # Checked read-only first, since opening for writing can alter a file that is not ours.
        with closing(_connect(path, read_only=True)) as connection:
            version = _checked_format(connection, path)
            if version < latest_format():
                _copy(path, path.with_name(f"{path.name}.format-{version}.backup"))
        with closing(_connect(path, read_only=False)) as connection:
            migrate(connection, stored_format(connection, path))
            return _in_transaction(connection, work)


def _checked_format(connection: Connection, path: Path) -> int:
    """DuckDB checks a block only when it reads it, so read them all before trusting the file."""
    version = stored_format(connection, path)
    for table in query(connection, "stored_tables")["table_name"]:
        connection.table(table).aggregate("max(hash(COLUMNS(*)))").fetchall()
    return version


def _in_transaction(connection: Connection, work: Callable[[Connection], T]) -> T:
    connection.begin()
    outcome = work(connection)
    connection.commit()
    return outcome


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
    with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=path.parent) as folder:
        draft = Path(folder, _DRAFT).absolute()
        with closing(duckdb.connect(draft, config=SETTINGS)) as connection:
            migrate(connection)
            outcome = _in_transaction(connection, work)
            connection.execute("CHECKPOINT")
        try:
            path.hardlink_to(draft)  # unlike a rename, this never replaces a file
        except OSError:
            if path.exists():
                raise FileExistsError from None
            draft.rename(path)  # a file system without links
    return outcome


def _remove_abandoned_drafts(folder: Path) -> None:
    """A first load that is killed cannot clear up after itself."""
    for draft in folder.glob(f"{_DRAFT_PREFIX}*/{_DRAFT}"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(draft.parent)


def _copy(path: Path, target: Path) -> None:
    for suffix in ("", ".wal"):
        source = Path(f"{path}{suffix}")
        if source.exists():
            with written_whole(f"{target}{suffix}", over_database=True) as scratch:
                shutil.copyfile(source, scratch)


def _connect(path: Path, *, read_only: bool) -> Connection:
    if not path.exists():
        raise StoreError(
            f"There is no database at {path}. Check --db, name the files to analyse, or create "
            "it with: registry-audit load FILE"
        )
    if not path.is_file() or not looks_like_duckdb(path):
        raise StoreError(
            f"{path} is not a registry-audit database, and was left untouched. "
            "Name a different file with --db."
        )
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            # Absolute, so that a name such as md:x or :memory: is only ever a file name.
            return duckdb.connect(path.absolute(), read_only=read_only, config=SETTINGS)
        except duckdb.Error as error:
            if not _is_in_use(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def _is_in_use(error: Exception) -> bool:
    signs = ("could not set lock", "another process", "already open", "different configuration")
    return any(sign in str(error).lower() for sign in signs)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"Cannot use {path}: {error.strerror or error}.") from error
    except duckdb.InterruptException as error:
        raise KeyboardInterrupt from error
    except duckdb.Error as error:
        if _is_in_use(error):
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
