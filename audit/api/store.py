"""Keeping counts in the database, and seeing what is there."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import polars as pl

from audit.api.lists import ListOptions
from audit.api.options import Inputs, LoadOptions, flattened, given, read_files, registry_names
from audit.errors import OptionError
from audit.files import PathLike, write_csv
from audit.result import Result
from audit.store.changes import NO_CHANGES
from audit.store.connection import change, database_path, reading, rehearse
from audit.store.export import export_table, read_everything
from audit.store.loads import add_load, undo_load
from audit.store.migrations import latest_format
from audit.store.overlaps import Mode, NothingNew
from audit.store.queries import query
from audit.text import listed
from audit.years import periods_text

DRY_RUN_NOTE = "Nothing was stored: this is what the load would do."


class LoadListOptions(LoadOptions, ListOptions, total=False):
    pass


def load(
    *files: Inputs,
    replace: bool = False,
    append: bool = False,
    dry_run: bool = False,
    **options: Unpack[LoadListOptions],
) -> Result:
    """Store the files, all or nothing, creating the database if need be.

    The result has a row per file. Its `load` is the number that `undo` takes, or null if all of
    it was stored already. `replace` allows other values for what is stored, and `append` adds
    late cases to those stored. `dry_run` stores nothing. With any of the three, the table
    `changes` has each period's totals before and after.
    """
    chosen = given(options, LoadListOptions)
    if not flattened(files) and "list" not in chosen:
        raise OptionError("Name at least one file to load.")
    if replace and append:
        raise OptionError("Give --append for late cases or --replace for whole years, not both.")
    mode: Mode = "replace" if replace else "append" if append else "add"
    data = read_files(files, for_late_cases(chosen) if append else chosen)
    path = database_path(chosen.get("db"))
    work = partial(add_load, data=data, mode=mode, with_changes=dry_run or mode != "add")
    try:
        number, notes, changes = (
            rehearse(path, work) if dry_run else change(path, work, create=True)
        )
    except NothingNew as repeat:
        reason = (
            f"Already loaded (load {listed(repeat.loads)})" if repeat.loads else "No case to add"
        )
        number, notes, changes = None, [f"{reason}, so nothing changed.", *repeat.notes], NO_CHANGES
    if dry_run:
        notes = [*notes, DRY_RUN_NOTE]
    rows = pl.DataFrame(
        [(number, s.file, s.sha256, s.rows, len(s.registries)) for s in data.sources],
        {"load": pl.Int32, "file": str, "sha256": str, "rows": int, "registries": int},
        orient="row",
    )
    settings = {"db": str(path), "mode": mode, "dry_run": dry_run}
    return Result.of(rows, [*data.caveats, *data.notes, *notes], settings, {"changes": changes})


def for_late_cases(options: Mapping[str, Any]) -> dict[str, Any]:
    """The reading options, given that late cases are seldom spread over their year."""
    confirmed = options.get("confirm", ())
    topics = [confirmed] if isinstance(confirmed, str) else confirmed
    return {**options, "confirm": [*topics, "whole-year"]}


def status(*, db: PathLike | None = None) -> Result:
    """What is stored: a row for each registry, condition and measure, with its years and total."""
    path = database_path(db)
    with reading(path, check_whole=True) as connection:
        rows = query(connection, "status")
    years = pl.Series(
        [periods_text(map(tuple, p)) for p in rows["periods"].to_list()], dtype=pl.String
    )
    rows = rows.with_columns(periods=years).rename({"periods": "years"})
    notes = ["The database holds no counts."] if rows.is_empty() else []
    return Result.of(rows, notes, {"db": str(path), "format_version": latest_format()})


def history(*, db: PathLike | None = None) -> Result:
    """Every load, with a row for each of its files. Times are in UTC."""
    path = database_path(db)
    with reading(path, check_whole=True) as connection:
        rows = query(connection, "history")
    times = pl.col("loaded_at", "undone_at").dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    return Result.of(rows.with_columns(times), settings={"db": str(path)})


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
    with reading(database_path(db), check_whole=True) as connection:
        data = read_everything(connection, registry_names(registry))
    table = export_table(data)
    if output is not None:
        write_csv(table, output)
    return Result.of(table, data.caveats)
