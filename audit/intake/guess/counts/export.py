"""The file that `export` writes: our own columns, with `kind` to say which table a row is from."""

from __future__ import annotations

from audit.intake.guess.guessed import Guessed, guessed
from audit.intake.guess.periods import Years
from audit.intake.layout.table import Table
from audit.intake.plan.model import Filter
from audit.intake.plan.roles import MEASURE_NAMES
from audit.intake.read.counts.exported import DETAIL_COLUMNS, KINDS
from audit.intake.vocabulary import squash


def is_export(table: Table) -> bool:
    return any(
        column.sample and set(column.sample) <= set(KINDS) for column in table.having("kind")
    )


def has_details(table: Table) -> bool:
    return is_export(table) and any(
        c.heading in ("genetic_known", "found_by") for c in table.columns
    )


def export_plan(table: Table, filters: tuple[tuple[str, Filter], ...]) -> Guessed:
    roles = {squash(name): name for name in (*MEASURE_NAMES, "caveats")}
    roles |= {squash(name): "detail" for name in DETAIL_COLUMNS} | {"condition": "condition"}
    for column in table.columns:
        if column.role != "ignore" and (role := roles.get(squash(column.heading))):
            table = table.changed([column], role=role, decimal="point")
    plan = table.plan("export", filters=filters, last_row=table.body["row"][-1])
    return guessed(table, plan, (), Years())
