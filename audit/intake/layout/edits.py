"""Edits to a table's columns: first the saved or bundled plan that fits it, then the options."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import PurePath
from typing import Any

from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import Evidence
from audit.intake.layout.table import Table
from audit.intake.plan.model import Filter
from audit.intake.plan.roles import MEASURE_NAMES, UNREAD
from audit.intake.plan.saved import SavedTable, bundled_plans, lasting, same_key
from audit.intake.plan.told import Told
from audit.intake.vocabulary import squash

# Several columns can have these, so giving one the role does not take it from the others.
_SHARED_ROLES = {"part", "ignore", "flag", "mark", UNREAD}


def edited(table: Table) -> Table:
    if saved := _closest_saved(table) or _layout(table):
        table = _following(table, saved)
    return with_options(table)


def changed_headings(table: Table, saved: SavedTable) -> tuple[list[str], list[str]]:
    """The plan's headings that the table lacks, and the table's that the plan lacks."""
    planned = {same_key(key) for key in saved.columns}
    here = {same_key(name) for column, key in table.keys.items() for name in (key, column.heading)}
    # A column with no heading may be empty this year, and one year among many may have gone.
    gone = [
        key
        for key in saved.columns
        if same_key(key) not in here
        and not (re.fullmatch("column [A-Z]+", key) and saved.columns[key] in (UNREAD, "ignore"))
        and lasting(key) == key
    ]
    new = [
        column.heading or key
        for column, key in table.keys.items()
        if not planned & {same_key(key), same_key(column.heading)}
    ]
    return gone, new


def candidates(table: Table) -> list[SavedTable]:
    """The saved tables with the fewest changed headings, then the same sheet and file name."""
    sheet, file = lasting(table.place.sheet or ""), lasting(PurePath(table.place.file).name)

    def distance(saved: SavedTable) -> tuple[int, bool, bool]:
        gone, new = changed_headings(table, saved)
        return len(gone) + len(new), (saved.sheet or sheet) != sheet, saved.file != file

    strict = [saved for saved in table.setting.saved_tables if not saved.other_columns]
    distances = [distance(saved) for saved in strict]
    return [saved for saved, its in zip(strict, distances, strict=True) if its == min(distances)]


def _closest_saved(table: Table) -> SavedTable | None:
    return next(iter(candidates(table)), None)


def _layout(table: Table) -> SavedTable | None:
    """A standard layout, by its headings. One that --plan names comes first."""
    bundled = [saved for plan in bundled_plans().values() for saved in plan.tables]
    headings = [column.heading for column in table.columns]
    for saved in (*table.setting.saved_tables, *bundled):
        if saved.other_columns and all(
            any(re.fullmatch(wanted, heading, re.IGNORECASE) for heading in headings)
            for wanted in saved.recognised_by
        ):
            return saved
    return None


def following(table: Table, saved: SavedTable) -> Table:
    return with_options(_following(table, saved))


def _following(table: Table, saved: SavedTable) -> Table:
    roles = {same_key(key): role for key, role in saved.columns.items()}

    def role_of(column: Column) -> str | None:
        key = table.keys.get(column, "")
        names = (key, column.heading) if "#" in key else (column.heading, key)
        return next((roles[name] for name in map(same_key, names) if name in roles), None)

    given = {column: role for column in table.columns if (role := role_of(column))}
    evidence = Evidence.NAME if saved.other_columns else Evidence.TOLD
    taken = {role for column, role in given.items() if column.sample} - {"diagnosis", "id"}

    def other(column: Column) -> Column:
        if saved.other_columns == UNREAD and (
            column.role != "registry" or column.evidence > Evidence.LOOSE
        ):
            return replace(column, role=UNREAD, reason="not needed from this layout")
        return replace(column, role=OPEN) if column.role in taken else column

    columns = (c.as_role(given[c], evidence) if c in given else other(c) for c in table.columns)
    told = over(table.setting.told, saved.told)
    return replace(table, columns=tuple(columns), saved=saved, told=told)


def over(told: Told, saved: Told) -> Told:
    """Options add to a plan's lists, and replace its other settings."""
    both: dict[str, Any] = {}
    for name in (field.name for field in fields(Told)):
        given, kept = getattr(told, name), getattr(saved, name)
        adds = isinstance(kept, tuple) and name not in ("year", "sheets", "registries")
        both[name] = (*kept, *given) if adds else kept if given in (None, ()) else given
    # To keep other rows than the plan does is to replace its choice.
    chosen = {squash(wanted.column) for wanted in told.filters if wanted.keep}
    filters = [f for f in saved.filters if not (f.keep and squash(f.column) in chosen)]
    return replace(Told(**both), filters=(*filters, *told.filters))


def told_columns(table: Table) -> Iterator[tuple[tuple[str, str], Column]]:
    """Each --column with a column that it names."""
    for ours, theirs in table.told.columns:
        for column in table.named(theirs):
            if ours == "source" and _is_no_source(table, column, theirs):
                continue
            if not (table.setting.several_files and _is_another_files(column, ours, theirs)):
                yield (ours, theirs), column


def with_options(table: Table) -> Table:
    """A role that the user gives to a column is taken from any other that had it."""
    given = {column: ours for (ours, _), column in told_columns(table)}
    taken = {ours.partition(" ")[0] for ours in given.values()} - _SHARED_ROLES

    def edit(column: Column) -> Column:
        if column in given:
            reason = "left out by --column" if given[column] == "ignore" else ""
            return replace(column.as_role(given[column], Evidence.TOLD), reason=reason)
        if column.role in taken:
            return replace(column, role=UNREAD if column.told else OPEN)
        return column

    return replace(table, columns=tuple(map(edit, table.columns))) if given else table


def _is_no_source(table: Table, column: Column, theirs: str) -> bool:
    """A source may be called "GP" or "registry", which in another table is a letter or a key."""
    if not table.scope:
        return False
    if squash(theirs) == squash(column.letter) != squash(column.heading):
        return True
    named = [name for ours, name in table.told.columns if ours == "source"]
    headed = [
        name for name in named if any(squash(name) == squash(c.heading) for c in table.columns)
    ]
    return len(named) > len(headed) == 1 and column.role not in (OPEN, "source")


def _is_another_files(column: Column, ours: str, theirs: str) -> bool:
    """A bare letter is not meant for a file whose heading there plainly says something else."""
    if theirs.upper() != column.letter or ours in ("ignore", "part") or column.told:
        return False
    if column.role in ("year", "maternal_age", "outcome"):
        return column.role != ours
    return any(squash(column.leaf) == squash(name) for name in {*MEASURE_NAMES} - {ours, "cases"})


def bound_filters(table: Table, counts: list[Column]) -> tuple[tuple[str, Filter], ...]:
    """Each --where with the letter of the column of labels that it names."""
    bound = []
    for wanted in table.told.filters:
        named = table.named(wanted.column)
        labels = [c for c in named if c not in counts and c.role != "ignore"]
        found = labels or [c for c in named if c.told] or table.best(wanted.column.lower())
        bound += [(column.letter, wanted) for column in found[:1]]
    return tuple(bound)
