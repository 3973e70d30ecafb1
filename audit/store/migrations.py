"""The format version inside a database, and the numbered steps that bring it up to date."""

from pathlib import Path

import duckdb

from audit import resources
from audit.errors import StoreError
from audit.store.queries import Connection

APPLICATION = "registry-audit"


def _steps() -> dict[int, Path]:
    files = sorted((resources.SQL / "migrations").glob("[0-9]*.sql"))
    return {int(file.name.split("_")[0]): file for file in files}


def latest_format() -> int:
    return max(_steps())


def stored_format(connection: Connection, name: object) -> int:
    """The format version of the database called `name`, if this release can open it."""
    try:
        found = connection.execute(
            "SELECT max(version) FROM stored_format WHERE application = ?", [APPLICATION]
        ).fetchall()[0][0]
    except (duckdb.CatalogException, duckdb.BinderException):
        found = None
    if found is None:
        raise StoreError(
            f"{name} is a DuckDB file of another program, and was left untouched. "
            "Name a different file with --db."
        )
    if found > latest_format():
        raise StoreError(
            f"{name} has format version {found}, newer than this release reads "
            f"({latest_format()}), and was left untouched. Upgrade registry-audit."
        )
    return int(found)


def migrate(connection: Connection, from_version: int = 0, to_version: int | None = None) -> None:
    """Apply the later steps, inside the caller's transaction. Version 0 is an empty database."""
    for version, file in _steps().items():
        if from_version < version <= (to_version or version):
            connection.execute(file.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO stored_format VALUES (?, ?)", [APPLICATION, version])
