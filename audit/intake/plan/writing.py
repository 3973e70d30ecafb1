"""A plan as short, commented TOML."""

from __future__ import annotations

from collections import Counter
from pathlib import PurePath
from typing import Any

import tomlkit
from tomlkit.items import Table

from audit.errors import OptionError
from audit.intake.plan.model import ColumnPlan, Plan, TablePlan
from audit.intake.plan.roles import (
    BY_ROW,
    LASTING_TOPICS,
    OUTCOME_NAMES,
    PRIVATE_ROLES,
    TOPICS,
    UNREAD,
)
from audit.intake.plan.saved import FORMAT, lasting
from audit.text import printable

_OPENING = (
    "How registry-audit reads these files. Next year: registry-audit load FILE --plan THIS_FILE",
    "Each heading has a role. {year} and {age} stand for any year or age. An unread column is",
    'still watched for marks such as "suspected"; to stop that, write "ignore".',
)
_COMMENTS = {
    "kind": "counts; or cases or births, for one row per pregnancy",
    "conditions": "the list that the files register; give a list of your own with --conditions",
    "where": "the rows to read",
    "condition": "where nothing in the table names one",
    "year_from": "the table has no years in it",
    "every_outcome": "there is no column of outcomes",
    "yes": "these count as yes",
    "suppressed_as": "the value of each missing cell",
    "positions": "the first and last character of each column",
}


def plan_text(plan: Plan) -> str:
    document = tomlkit.document()
    for line in _OPENING:
        document.add(tomlkit.comment(line))
    _add(
        document,
        format=FORMAT,
        conditions=next((its.conditions.name for its in plan.tables if its.conditions), None),
        registry=list(plan.registries),
        rename=[f"{old}={new}" for old, new in plan.renames],
        sheet=list(plan.sheets),
        encoding=plan.encoding,
        suppressed_as=plan.suppressed_as,
        positions={heading: list(span) for heading, span in plan.positions},
    )
    sheets = Counter(place.file for place in {table.place for table in plan.tables})
    sections = [_section(table, sheets[table.place.file] > 1) for table in plan.tables]
    tables = tomlkit.aot()
    # A sheet or a file for each year is one table.
    for section in {section.as_string(): section for section in sections}.values():
        tables.append(section)
    document.add("table", tables)
    return tomlkit.dumps(document)


def _add(section: tomlkit.TOMLDocument | Table, **settings: Any) -> None:
    for key, value in settings.items():
        if value not in (None, [], {}):
            item = tomlkit.item(value)
            comment = "; ".join(map(TOPICS.__getitem__, value)) if key == "confirm" else None
            if comment := comment or _COMMENTS.get(key):
                item.comment(comment)
            section.add(key, item)


def _section(table: TablePlan, among_sheets: bool) -> Table:
    _refuse_private_filters(table)
    names = {ours: name for name, ours in OUTCOME_NAMES.items()}
    marks = {column.decimal for column in table.columns} - {None}
    section = tomlkit.table()
    _add(
        section,
        file=lasting(PurePath(table.place.file).name),
        sheet=lasting(table.place.sheet or "") if among_sheets else None,
        kind=table.kind,
        layout=table.layout,
        condition=table.condition,
        year_from=table.period_from,
        every_outcome=table.outcome,
        where=list(dict.fromkeys(str(wanted) for _, wanted in table.filters)),
        column=[f"{ours}={theirs}" for ours, theirs in table.told_of_labels],
        outcome=[f"{names[ours]}={theirs}" for ours, theirs in table.outcome_codes],
        yes=list(table.yes),
        age_definition=table.age_definition,
        date_order=table.date_order,
        decimal=marks.pop() if len(marks) == 1 else None,
        confirm=sorted(table.confirmed & LASTING_TOPICS),
    )
    section.add("columns", _columns(table))
    _add(section, rows=dict(table.row_measures))
    return section


def _columns(table: TablePlan) -> Table:
    alike: dict[str, list[ColumnPlan]] = {}
    for column in table.columns:
        if column.key:
            alike.setdefault(column.key, []).append(column)
    section = tomlkit.table()
    for key, columns in alike.items():
        usual = min(columns, key=lambda column: column.role in (UNREAD, "ignore", BY_ROW))
        # One year among many may have a role of its own.
        others = (c for c in columns if (c.role, c.means) != (usual.role, usual.means))
        odd = {column.heading: column for column in others if column.role != BY_ROW}
        for name, column in ({key: usual} | odd).items():
            item = tomlkit.item(f"{column.role} {column.means}" if column.means else column.role)
            if column.role == UNREAD and column.reason:
                item.comment(printable(column.reason))
            section.add(name, item)
    return section


def _refuse_private_filters(table: TablePlan) -> None:
    for letter, wanted in table.filters:
        if letter.isupper() and table.column(letter).role in PRIVATE_ROLES:
            raise OptionError(
                f"--where {wanted.column} picks single records, and a plan holds nothing of any "
                "record. Save the plan without it, and give it beside --plan."
            )
