"""Adding a load to the store, and taking one back."""

from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from audit.ages import age_text
from audit.dataset import Dataset
from audit.errors import MAX_FAULTS_LISTED, StoreError
from audit.names import name_key
from audit.store.changes import NO_CHANGES, changes_between, period_totals
from audit.store.late_cases import fit_late_cases
from audit.store.overlaps import Mode, resolve_overlaps
from audit.store.queries import Connection, append, query
from audit.store.repeated_cases import repeat_note
from audit.text import amount, listed
from audit.version import __version__
from audit.years import period_text


class Loaded(NamedTuple):
    """`changes` has the totals before and after, if they were asked for."""

    number: int
    notes: list[str]
    changes: pl.DataFrame = NO_CHANGES


def add_load(
    connection: Connection, data: Dataset, mode: Mode = "add", *, with_changes: bool = False
) -> Loaded:
    """Store `data` as the next load. The caller's transaction makes it all or nothing."""
    number = len(connection.table("stored_loads")) + 1
    ids = _register_names(connection, number, data.registries())
    before = period_totals(connection, list(ids.values())) if with_changes else None
    notes = []
    if mode == "append":
        late, built_on, may_repeat = fit_late_cases(connection, data, ids)
        notes = [caveat for caveat in late.caveats if caveat not in data.caveats]
        notes += [repeat_note(may_repeat, number)] if may_repeat else []
        data = late
        row = pl.select(load=number, built_on=pl.lit(built_on, pl.List(pl.Int32)))
        append(connection, "stored_appends", row)
    _insert(connection, number, data, ids)
    if number > 1:
        notes += resolve_overlaps(connection, number, mode)
        _refuse_more_cases_than_births(connection, number, data)
    if before is None:
        return Loaded(number, notes)
    after = period_totals(connection, list(ids.values()))
    return Loaded(number, notes, changes_between(before, after))


def _insert(connection: Connection, number: int, data: Dataset, ids: dict[str, int]) -> None:
    load = pl.lit(number, pl.Int32).alias("load")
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
        if not frame.is_empty():
            append(connection, f"stored_{name}", frame.with_columns(load, registry_id=registry_id))
    entries = data.list_entries.with_row_index("position").with_columns(load)
    append(connection, "stored_list_entries", entries)


def undo_load(connection: Connection, number: int) -> None:
    """Take a load back. Its rows stay in the history, and what it replaced comes back."""
    standing = pl.DataFrame(connection.table("current_loads"))["load"].sort()
    if number not in standing.to_list():
        exists = 1 <= number <= len(connection.table("stored_loads"))
        problem = f"Load {number} is already undone." if exists else f"There is no load {number}."
        others = f"Loads that can be undone: {listed(standing, 10)}. " if len(standing) else ""
        raise StoreError(f"{problem} {others}See: registry-audit history")
    later = query(connection, "loads_built_on", load=number)
    if not later.is_empty():
        problem = (
            f"Late cases were appended to load {number}, and would pass for the whole count."
            if later["appended"].any()
            else f"Load {number} replaced pooled counts, which cannot come back while a later "
            "load gives some of their years."
        )
        raise StoreError(f"{problem} First undo load {listed(later['load'], 10)}.")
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
