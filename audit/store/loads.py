"""Adding a load to the store, and taking one back."""

from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from audit.ages import age_text
from audit.dataset import Dataset
from audit.errors import MAX_FAULTS_LISTED, StoreError
from audit.names import name_key
from audit.store.overlaps import resolve_overlaps
from audit.store.queries import Connection, append, query
from audit.text import amount, listed
from audit.version import __version__
from audit.years import period_text


class Loaded(NamedTuple):
    number: int
    notes: list[str]


def add_load(connection: Connection, data: Dataset, *, replace: bool = False) -> Loaded:
    """Append `data` as the next load. The caller's transaction makes it all or nothing."""
    loads = pl.DataFrame(connection.table("stored_loads"))
    number = len(loads) + 1
    load = pl.lit(number, pl.Int32).alias("load")
    ids = _register_names(connection, number, data.registries())

    append(
        connection,
        "stored_loads",
        pl.select(load, loaded_at=_now(), program_version=pl.lit(__version__)),
    )
    files = [
        {
            **vars(source),
            "position": position,
            "registry_ids": [ids[name] for name in source.registries if name in ids],
        }
        for position, source in enumerate(data.sources)
    ]
    lists = {"registry_ids": pl.List(pl.Int32), "caveats": pl.List(pl.String)}
    if files:
        stored_files = pl.DataFrame(files, schema_overrides=lists).with_columns(load)
        append(connection, "stored_files", stored_files)
    registry_id = pl.col("registry").replace_strict(ids, return_dtype=pl.Int32)
    for name, frame in data.frames.items():
        append(connection, f"stored_{name}", frame.with_columns(load, registry_id=registry_id))

    if number == 1:
        return Loaded(number, [])
    notes = resolve_overlaps(connection, number, replace=replace)
    _refuse_more_cases_than_births(connection, number, data)
    return Loaded(number, notes)


def undo_load(connection: Connection, number: int) -> None:
    """Take a load back. Its rows stay in the history, and what it replaced comes back."""
    standing = pl.DataFrame(connection.table("current_loads"))["load"].sort()
    if number not in standing.to_list():
        exists = 1 <= number <= len(connection.table("stored_loads"))
        problem = f"Load {number} is already undone." if exists else f"There is no load {number}."
        others = f"Loads that can be undone: {listed(standing, 10)}. " if len(standing) else ""
        raise StoreError(f"{problem} {others}See: registry-audit history")
    if later := query(connection, "loads_built_on", load=number)["load"].to_list():
        raise StoreError(
            f"Load {number} replaced pooled counts, which cannot come back while a later load "
            f"gives some of their years. First undo load {listed(later, 10)}."
        )
    append(connection, "stored_undos", pl.select(load=number, undone_at=_now()))


def _now() -> pl.Expr:
    return pl.lit(datetime.now(UTC).replace(tzinfo=None, microsecond=0))


def _register_names(connection: Connection, number: int, names: list[str]) -> dict[str, int]:
    stored = pl.DataFrame(connection.table("stored_registries"))
    by_key: dict[str, int] = dict(stored.select("name_key", "registry_id").iter_rows())
    ids = {name: by_key.setdefault(name_key(name), len(by_key) + 1) for name in names}
    rows = [(number, ids[name], name, name_key(name)) for name in names]
    append(connection, "stored_registries", pl.DataFrame(rows, stored.schema, orient="row"))
    return ids


def _refuse_more_cases_than_births(connection: Connection, number: int, data: Dataset) -> None:
    excess = query(connection, "more_cases_than_births", load=number)
    if excess.is_empty():
        return
    lines = [
        f"  {registry}, {period_text(first, last)}, age {age_text(youngest, oldest)}: "
        f"live_cases {amount(cases)}, births {amount(births)}"
        for registry, first, last, youngest, oldest, cases, births in excess.head(
            MAX_FAULTS_LISTED
        ).iter_rows()
    ]
    files = listed(source.file for source in data.sources)
    raise StoreError(
        f"{files}: with what is already stored, there would be more live cases than births.\n"
        + "\n".join(lines)
        + "\nNothing was stored. Check that the columns and the years are the right ones."
    )
