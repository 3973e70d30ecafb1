"""From files to one `Dataset`: guess a plan, read by it, and gather what was read."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import polars as pl

from audit.dataset import Dataset
from audit.errors import Fault, OptionError, Place
from audit.intake import unused_options
from audit.intake.findings import (
    Finding,
    answer,
    error_of,
    only,
    stops,
)
from audit.intake.following import TablesRead, read_tables
from audit.intake.gathering import gathered
from audit.intake.inputs import Input
from audit.intake.layout.table import Table
from audit.intake.plan.model import RECORD_KINDS, Plan
from audit.intake.plan.saved import SavedPlan
from audit.intake.plan.told import Told
from audit.intake.planning import guess
from audit.intake.read.sources.captures import Sourced
from audit.questions import Question

_ROWS_PREVIEWED = 12


@dataclass(frozen=True)
class Reading:
    """There is a `dataset` unless the `findings` hold a question or a fault.

    `mismatch` says if births and cases share no registry. `previews` has each sheet's first rows.
    `sourced` has the cases that have sources one by one, with their identifiers.
    """

    plan: Plan
    findings: tuple[Finding, ...]
    previews: dict[Place, pl.DataFrame]
    dataset: Dataset | None = None
    mismatch: str | None = None
    sourced: Sourced | None = None

    def data(self) -> Dataset:
        """Raises every question and fault at once."""
        if self.dataset is None:
            raise error_of(self.findings)
        return self.dataset


def read(inputs: Sequence[Input], told: Told, saved: SavedPlan | None = None) -> Reading:
    if not inputs:
        raise OptionError("Give at least one file.")
    plan, previews, done, found = _guess_and_read(inputs, told, saved)
    data, found, mismatch, sourced = gathered(done, plan, told, found)
    if stops(found):
        return Reading(plan, (*_choice_of_sheets(plan, found), *found), previews)
    data = data.suppressed_as(plan.suppressed_as)
    return Reading(plan, tuple(found), previews, data, mismatch, sourced)


def _guess_and_read(
    inputs: Sequence[Input], told: Told, saved: SavedPlan | None
) -> tuple[Plan, dict[Place, pl.DataFrame], TablesRead, list[Finding]]:
    """The files, and their text, are let go when this ends."""
    with ExitStack() as stack:
        draft = guess(inputs, told, saved, stack)
        done = read_tables(draft)
    found = [*draft.findings, *(it for its in draft.tables for it in its.findings), *done.findings]
    if not stops(draft.findings):
        sheets = (grid.place.sheet for file in draft.files for grid in file.grids)
        unused_options.check_sheets(told, sheets)
        unused_options.check_options(told, draft.tables, found)
    previews = {its.plan.place: _preview(its.table) for its in reversed(draft.tables)}
    return draft.plan, previews, done, found


def _preview(table: Table) -> pl.DataFrame:
    lines, width = [*table.header.titles, *table.header.lines], table.body.width - 1
    above = [(line.row, *map(line.cells.get, range(width))) for line in lines]
    rows = [*above, *table.body.head(_ROWS_PREVIEWED).rows()]
    return pl.DataFrame(rows, table.body.schema, orient="row")


def _choice_of_sheets(plan: Plan, found: list[Finding]) -> list[Question]:
    """Faults in several sheets mostly mean that the workbook holds tables of other things."""
    places = [fault.place for fault in only(Fault, found)]
    places += [question.place for question in only(Question, found) if not question.topic]
    file = next((place.file for place in places if place.sheet), None)
    troubled = {place.sheet for place in places}
    # The likeliest first: a sound table by the mother's age.
    tables = sorted(
        (table for table in plan.tables if table.kind not in RECORD_KINDS),
        key=lambda table: (not table.one("maternal_age"), table.place.sheet in troubled),
    )
    sheets = list(dict.fromkeys(str(its.place.sheet) for its in tables if its.place.file == file))
    if len(sheets) < 2 or plan.sheets:
        return []
    problem = "Several sheets hold tables, and not all of them could be read together."
    answers = (answer(f'For "{sheet}" alone', ("sheet", sheet)) for sheet in sheets[:12])
    return [Question(Place(str(file)), problem, tuple(answers), "Or mend the faults below.")]
