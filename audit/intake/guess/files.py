"""Guesses the plan of one file: which sheets to read, and each table on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from audit.errors import Fault, InputError, Place
from audit.intake.findings import Finding, Remark, answer, findings_in
from audit.intake.grids.grid import Grid
from audit.intake.guess.counts.export import export_plan, has_details
from audit.intake.guess.counts.table import guess_counts
from audit.intake.guess.covers import with_cover_read
from audit.intake.guess.fitting import fitted, missing_sheets, unplanned
from audit.intake.guess.guessed import Guessed
from audit.intake.guess.records.legend import outcome_codes
from audit.intake.guess.records.recognition import holds_records
from audit.intake.guess.records.table import guess_records
from audit.intake.layout.blocks import first_table, tables_of
from audit.intake.layout.edits import bound_filters
from audit.intake.layout.table import NoTable, Setting, Table
from audit.intake.log import quoted
from audit.intake.plan.model import RECORD_KINDS
from audit.intake.vocabulary import squash
from audit.questions import Question
from audit.text import listed


class GuessedFile(NamedTuple):
    tables: tuple[Guessed, ...]
    passed_over: tuple[tuple[Place, str], ...]
    findings: tuple[Finding, ...]


def guess_file(grids: list[Grid], setting: Setting) -> GuessedFile:
    chosen = _chosen(grids, setting.told.sheets)
    passed_over = [(grid.place, "Not named by --sheet.") for grid in grids if grid not in chosen]
    if not chosen:
        return GuessedFile((), (), (_no_such_sheet(grids, setting.told.sheets),))
    setting = replace(setting, several_sheets=len(chosen) > 1)
    tables, found = list[Guessed](), list[Finding]()
    refusals: dict[Grid, Fault | Question] = {}
    for grid in chosen:
        try:
            if grid.hidden and not setting.told.sheets:
                text = "A hidden sheet is read only if --sheet names it."
                found.append(Remark(grid.place, text))
                passed_over.append((grid.place, text))
                continue
            mine, left = _guess_grid(grid, setting)
            tables, found = tables + mine, found + left
        except NoTable as error:
            refusals[grid] = error.why
        except InputError as error:
            found += findings_in(error)
    passed_over += [(grid.place, why.problem) for grid, why in refusals.items()]
    if len(passed_over) == len(grids):
        found += refusals.values() or [
            Fault(grids[0].place, "Every sheet is hidden.", "Add --sheet.")
        ]
    elif with_numbers := [quoted(grid.place.sheet) for grid in refusals if _has_numbers(grid)]:
        file, sheets = grids[0].place.file, listed(with_numbers)
        found.append(f"{file}: no counts were read from the sheet {sheets}; --sheet NAME says why.")
    found += missing_sheets([guessed.table for guessed in tables])
    tables = [_with_outcome_codes(guessed, list(refusals)) for guessed in tables]
    covers = [grid for grid in refusals if not _has_numbers(grid)]
    if covers and len(tables) == 1 and len(covers) == len(grids) - 1:
        tables = [with_cover_read(tables[0], covers)]
    return GuessedFile(tuple(tables), tuple(passed_over), tuple(found))


def _chosen(grids: list[Grid], sheets: tuple[str, ...]) -> list[Grid]:
    chosen: list[Grid] = []
    for wanted in sheets:
        exact = [grid for grid in grids if grid.place.sheet == wanted]
        chosen += exact or [g for g in grids if squash(g.place.sheet or "?") == squash(wanted)]
    # A second workbook with one sheet is read, whichever sheet was named for the first.
    return list(dict.fromkeys(chosen)) if sheets and len(grids) > 1 else grids


def _no_such_sheet(grids: list[Grid], sheets: tuple[str, ...]) -> Question:
    names = [str(grid.place.sheet) for grid in grids[:25]]
    return Question(
        grids[0].place._replace(sheet=None),
        f"There is no sheet {listed(map(quoted, sheets), joiner='or')}.",
        tuple(answer(f"For {quoted(name)}", ("sheet", name)) for name in names),
    )


def _guess_grid(grid: Grid, setting: Setting) -> tuple[list[Guessed], list[Finding]]:
    first = first_table(grid, setting)
    tables, refusals = list[Guessed](), list[NoTable]()
    for number, table in enumerate(_tables(first)):
        table, changes = fitted(table, number)
        try:
            guessed = _guess_table(table)
        except NoTable as error:
            if changes and not (setting.several_sheets or number):
                return [], [changes]
            refusals.append(error)
            continue
        if changes:
            said = unplanned(guessed, changes)
            if said is changes:
                return [], [changes]
            guessed = guessed._replace(findings=(said, *guessed.findings))
        tables.append(guessed)
    if not tables:
        raise refusals[0]
    whys = (error.why for error in refusals)
    return tables, [f"{why.place}: this table is passed over. {why.problem}" for why in whys]


def _guess_table(table: Table) -> Guessed:
    if has_details(table):  # many of its rows have no count, and none is a note
        return export_plan(table, bound_filters(table, []))
    return guess_records(table) if holds_records(table) else guess_counts(table)


def _tables(first: Table) -> Iterator[Table]:
    """Records are one table, of any length."""
    if has_details(first):
        return iter(
            [replace(first, body=first.grid.whole().filter(pl.col("row") > first.header.last_row))]
        )
    return iter([first]) if holds_records(fitted(first, 0)[0]) else tables_of(first)


def _with_outcome_codes(guessed: Guessed, other_sheets: list[Grid]) -> Guessed:
    if guessed.plan.kind not in RECORD_KINDS:
        return guessed
    codes = outcome_codes(guessed.table, other_sheets)
    return guessed._replace(findings=(*guessed.findings, *codes))


def _has_numbers(grid: Grid) -> bool:
    """A cover sheet needs no mention."""
    cells = pl.col(pl.String).str.contains(r"^[\d., ]+$").any()
    return bool(grid.first_batch.select(pl.any_horizontal(False, cells)).item())
