"""Follows the plan through every table, while the files are open."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from audit.dataset import Source
from audit.errors import InputError
from audit.intake import registry_names
from audit.intake.anomalies.tables import by_list
from audit.intake.entries import Piece
from audit.intake.findings import (
    Finding,
    Remark,
    findings_in,
    stops,
)
from audit.intake.plan.model import RECORD_KINDS, TablePlan
from audit.intake.planning import Draft
from audit.intake.read.counts.reader import Counts, read_counts
from audit.intake.read.records.reader import Records, read_records
from audit.intake.read.sources.captures import read_sources
from audit.intake.tidy.regions import without_regions


class TablesRead(NamedTuple):
    """`counts` has the pieces of the tables whose plan is sure, and `in_doubt` of the others."""

    counts: list[list[Piece]]
    in_doubt: list[list[Piece]]
    records: list[Records]
    by_source: list[Piece]
    files: list[Source]
    findings: list[Finding]

    @property
    def registries(self) -> list[str | None]:
        """As the tables write them, in order."""
        frames = [records.counts for records in self.records]
        frames += [frame for pieces in self.counts for frame, _ in pieces]
        return [name for names in registry_names.names_in(frames) for name in names]


def read_tables(draft: Draft) -> TablesRead:
    """A table whose plan is in doubt is read too, as its cells may raise further questions."""
    done, rows = TablesRead([], [], [], [], [], []), Counter[str]()
    for guessed in draft.tables:
        plan, grid = guessed.plan, guessed.table.grid
        try:
            if plan.kind in RECORD_KINDS:
                records = read_records(plan, grid)
                done.records.append(records)
                height, found = int(records.counts["records"].sum()), records.findings
            else:
                pieces, height, found = _counts(plan, guessed.table.body, draft.plan.registries)
                (done.in_doubt if stops(guessed.findings) else done.counts).append(pieces)
        except InputError as error:
            height, found = 0, findings_in(error)
        rows[plan.place.file] += height
        done.findings.extend([*found, *(Remark(grid.place, text) for text in grid.remarks)])
    by_source, found = _sources(draft, done)
    files = [Source(file.name, file.sha256(), rows[file.name]) for file in draft.files]
    return done._replace(by_source=by_source, files=files, findings=[*done.findings, *found])


def _counts(plan: TablePlan, body: pl.DataFrame, wanted: Sequence[str]) -> Counts:
    pieces, height, found = read_counts(plan, body)
    pieces, on_regions = without_regions(pieces, wanted)
    if plan.conditions and plan.kind != "export":
        pieces, on_names = by_list(plan, plan.conditions, pieces)
        return Counts(pieces, height, [*found, *on_regions, *on_names])
    return Counts(pieces, height, [*found, *on_regions])


def _sources(draft: Draft, done: TablesRead) -> tuple[list[Piece], list[Finding]]:
    plans = [records.plan for records in done.records]
    if stops(draft.findings) or not any(plan.sources or plan.match_on for plan in plans):
        return [], []
    grids = {guessed.plan.place: guessed.table.grid for guessed in draft.tables}
    tables = [(records, grids[records.plan.place]) for records in done.records]
    return read_sources(tables, registry_names.spellings(done.registries, draft.plan), draft.plan)
