"""Keeping counts in the database, and seeing what is there."""

from collections.abc import Sequence
from typing import Unpack

import polars as pl

from audit.api.options import Inputs, LoadOptions, flattened, given, read_files, registry_names
from audit.errors import OptionError
from audit.files import PathLike, write_csv
from audit.result import Result
from audit.store.connection import change, database_path, reading
from audit.store.current import read_current
from audit.store.export import export_table
from audit.store.loads import add_load, undo_load
from audit.store.migrations import latest_format
from audit.store.overlaps import NothingNew
from audit.store.queries import query
from audit.text import listed
from audit.years import periods_text


def load(*files: Inputs, replace: bool = False, **options: Unpack[LoadOptions]) -> Result:
    """Store the files, all or nothing, creating the database if need be.

    The result has a row per file. Its `load` is the number that `undo` takes, or null if all of
    it was stored already. `replace` allows other values for what is stored.
    """
    chosen = given(options, LoadOptions)
    if not flattened(files):
        raise OptionError("Name at least one file to load.")
    data = read_files(files, chosen)
    path = database_path(chosen.get("db"))
    try:
        number, notes = change(path, lambda db: add_load(db, data, replace=replace), create=True)
    except NothingNew as repeat:
        number = None
        notes = [
            f"Already loaded (load {listed(repeat.loads)}), so nothing changed.",
            *repeat.notes,
        ]
    rows = pl.DataFrame(
        [(number, s.file, s.sha256, s.rows, len(s.registries)) for s in data.sources],
        {"load": pl.Int32, "file": str, "sha256": str, "rows": int, "registries": int},
        orient="row",
    )
    return Result.of(rows, [*data.caveats, *data.notes, *notes], {"db": str(path)})


def status(*, db: PathLike | None = None) -> Result:
    """What is stored: a row for each registry, condition and measure, with its years and total."""
    path = database_path(db)
    with reading(path) as connection:
        rows = query(connection, "status")
    years = pl.Series(
        [periods_text(map(tuple, p)) for p in rows["periods"].to_list()], dtype=pl.String
    )
    rows = rows.with_columns(periods=years).rename({"periods": "years"})
    notes = ["The database holds no counts."] * rows.is_empty()
    return Result.of(rows, notes, {"db": str(path), "format_version": latest_format()})


def history(*, db: PathLike | None = None) -> Result:
    """Every load, with a row for each of its files. Times are in UTC."""
    path = database_path(db)
    with reading(path) as connection:
        rows = pl.DataFrame(connection.table("history")).sort("load", "position")
    times = pl.col("loaded_at", "undone_at").dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    return Result.of(rows.drop("position").with_columns(times), settings={"db": str(path)})


def undo(load: int, *, db: PathLike | None = None) -> None:
    """Take back a load, by its number in `history`. What it replaced comes back."""
    change(database_path(db), lambda connection: undo_load(connection, load))


def export(
    output: PathLike | None = None,
    *,
    db: PathLike | None = None,
    registry: str | Sequence[str] | None = None,
) -> Result:
    """The current counts as one table of text that loads again; as CSV in `output`, if given."""
    with reading(database_path(db)) as connection:
        data = read_current(connection, registry_names(registry))
    table = export_table(data)
    if output is not None:
        write_csv(table, output)
    return Result.of(table, data.caveats)
