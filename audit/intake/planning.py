"""From open files to one plan, with what guessing found."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from audit.errors import Fault, InputError, Place
from audit.intake.anomalies.guessing import with_its_list
from audit.intake.findings import Finding, findings_in
from audit.intake.guess.files import guess_file
from audit.intake.guess.guessed import Guessed
from audit.intake.guess.periods import years_in_names
from audit.intake.guess.together import settled_together
from audit.intake.inputs import Input, Opened, open_input
from audit.intake.layout.edits import over
from audit.intake.layout.table import Setting
from audit.intake.plan.model import Plan
from audit.intake.plan.saved import SavedPlan
from audit.intake.plan.told import Told
from audit.text import listed


class Draft(NamedTuple):
    plan: Plan
    files: list[Opened]
    tables: list[Guessed]
    findings: list[Finding]


def guess(inputs: Sequence[Input], told: Told, saved: SavedPlan | None, stack: ExitStack) -> Draft:
    told = with_its_list(over(told, saved.told) if saved else told, saved)
    if told.suppressed_as is not None:  # to give missing cells a value is to accept them
        told = replace(told, confirmed=(*told.confirmed, ("missing", "")))
    files, found = _opened(inputs, told, saved, stack)
    years = years_in_names([file.name for file in files])
    tables, passed_over = list[Guessed](), list[tuple[Place, str]]()
    for file in files:
        setting = Setting(told, saved, len(inputs) > 1, year_in_name=years.get(file.name))
        guessed = guess_file(file.grids, setting)
        tables += guessed.tables
        passed_over += guessed.passed_over
        found += guessed.findings
    tables = settled_together(tables)
    found += _layout_not_found(saved, tables)
    plan = Plan(
        tuple(table.plan for table in tables),
        tuple(passed_over),
        told.sheets,
        told.encoding,
        told.registries,
        told.renames,
        told.suppressed_as,
        next((tuple(file.positions.items()) for file in files if file.positions), ()),
        tuple(zip((file.name for file in files), told.lists, strict=False)),
    )
    return Draft(plan, files, tables, found)


def _layout_not_found(saved: SavedPlan | None, tables: list[Guessed]) -> list[Fault]:
    layouts = [table for table in saved.tables if table.other_columns] if saved else []
    if not (saved and layouts and tables) or any(its.table.saved in layouts for its in tables):
        return []
    needed = listed(layouts[0].recognised_by if not layouts[0].choices else ["checkboxes"], 9)
    problem = f"No table has the headings of the plan {saved.name}: {needed.replace('|', ' or ')}."
    return [Fault(tables[0].plan.place, problem, "Check the file, or leave out --plan.")]


def _opened(
    inputs: Sequence[Input], told: Told, saved: SavedPlan | None, stack: ExitStack
) -> tuple[list[Opened], list[Finding]]:
    files, found = list[Opened](), list[Finding]()
    for number, given in enumerate(inputs, start=1):
        name = f"data frame {number}" if len(inputs) > 1 else "data frame"
        try:
            file = open_input(given, name, told, saved, stack)
        except InputError as error:
            found += findings_in(error)
            continue
        same = next((other for other in files if other.sha256() == file.sha256()), None)
        if same and told.lists:
            problem = f"This has the same content as {same.name}."
            found.append(Fault(Place(file.name), problem, "Give each source its own list."))
        elif same:
            found.append(f"{file.name} has the same content as {same.name}, so it is read once.")
        else:
            files.append(file)
    return files, found
