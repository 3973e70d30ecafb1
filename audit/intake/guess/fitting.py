"""Sets a file beside a saved plan, and names the headings that have changed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from audit.errors import Fault, Place
from audit.intake.findings import Finding, Remark
from audit.intake.guess.guessed import Guessed
from audit.intake.layout.columns import describe_columns
from audit.intake.layout.edits import candidates, changed_headings, edited, following
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.model import RECORD_KINDS
from audit.intake.plan.roles import COUNT_ROLES
from audit.intake.plan.saved import lasting
from audit.text import listed

_REMEDY = "Correct the headings or the plan, or make a new plan with inspect --save-plan."


def fitted(table: Table, number: int) -> tuple[Table, Fault | None]:
    """A table that no saved one fits comes back as if there were no plan, with the reason.

    `number` counts the tables of a sheet, which may share their headings.
    """
    closest = candidates(table)
    if not closest:
        return table, None
    saved, here = closest[min(number, len(closest) - 1)], table.at(table.header.last_row)
    gone, new = changed_headings(table, saved)
    sheet, file = lasting(table.place.sheet or ""), lasting(PurePath(table.place.file).name)
    if gone or new:
        changes = [
            f"{what}: {listed(map(quoted, names), 30)}."
            for what, names in (("Missing", gone), ("New", new))
            if names
        ]
        fault = Fault(here, f"The headings differ from the plan's. {' '.join(changes)}", _REMEDY)
    elif table.setting.several_sheets and saved.sheet not in (None, sheet):
        fault = Fault(table.place, "The plan has no such sheet.", _REMEDY)
    elif saved.file != file and len({other.file for other in closest}) > 1:
        problem = "The plan reads these headings in several ways, and none is for this file's name."
        fault = Fault(here, problem, "Set the right table's file in the plan to this name.")
    else:
        return following(table, saved), None
    mine = {column.letter for column in table.columns}
    columns = describe_columns(table.header, table.body, table.grid.descriptions)
    plain = replace(
        table,
        columns=tuple(column for column in columns if column.letter in mine),
        setting=replace(table.setting, plan=None),
        told=table.setting.told,
        saved=None,
    )
    return replace(edited(plain), setting=table.setting), fault


def unplanned(guessed: Guessed, changes: Fault) -> Finding:
    """Beside the files that a plan is for, one of another kind is read as if without it."""
    setting, plan = guessed.table.setting, guessed.plan
    covered: set[str | None] = set()
    for saved in setting.saved_tables:
        roles = {*saved.columns.values(), *saved.rows.values()} & {*COUNT_ROLES}
        covered |= {"records"} if saved.kind in RECORD_KINDS else roles
    holds = {"records"} if plan.kind in RECORD_KINDS else {count.measure for count in plan.counts}
    if setting.several_files and not holds & covered:
        return Remark(plan.place, "The plan has no table of this kind, so it is read without one.")
    return changes


def missing_sheets(tables: list[Table]) -> Iterator[Fault]:
    """A workbook must have every sheet that it had when its plan was saved."""
    followed = [table.saved for table in tables if table.saved and table.is_planned]
    if not followed or tables[0].setting.told.sheets:
        return
    files, sheets = {saved.file for saved in followed}, {saved.sheet for saved in followed}
    wanted = [saved.sheet for saved in tables[0].setting.saved_tables if saved.file in files]
    if missing := [quoted(sheet) for sheet in wanted if sheet and sheet not in sheets]:
        problem = f"The plan reads the sheet {listed(missing)} too, and here it is missing."
        yield Fault(Place(tables[0].place.file), problem, _REMEDY)
