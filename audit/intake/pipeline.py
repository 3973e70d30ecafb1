"""From files to one `Dataset`: guess a plan, read by it, and tidy what was read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from audit.dataset import DEFAULT_CONDITION, LIST_ENTRIES, Dataset, Source
from audit.errors import Fault, InputError, OptionError, Place
from audit.intake import registry_names, unused_options
from audit.intake.anomalies.listing import parts_above_wholes, with_listings
from audit.intake.anomalies.tables import by_list
from audit.intake.details import details_of
from audit.intake.entries import Entries, Piece
from audit.intake.findings import (
    Caveat,
    Finding,
    ListTrees,
    Remark,
    answer,
    error_of,
    findings_in,
    notes_of,
    only,
    stops,
)
from audit.intake.inputs import Input
from audit.intake.plan.model import RECORD_KINDS, Plan
from audit.intake.plan.saved import SavedPlan
from audit.intake.plan.told import Told
from audit.intake.planning import Draft, guess
from audit.intake.read.counts.reader import read_counts
from audit.intake.read.records.reader import Records, read_records
from audit.intake.read.records.summing import summed
from audit.intake.read.sources.captures import Sourced, apart, captures_of, read_sources
from audit.intake.tidy.regions import without_regions
from audit.intake.tidy.tables import tidy_tables
from audit.names import UNNAMED_REGISTRY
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


class _Read(NamedTuple):
    """`tables` has the pieces of the tables whose plan is sure, and `in_doubt` of the others."""

    tables: list[list[Piece]]
    in_doubt: list[list[Piece]]
    records: list[Records]
    rows: Counter[str]
    findings: list[Finding]


def read(inputs: Sequence[Input], told: Told, saved: SavedPlan | None = None) -> Reading:
    if not inputs:
        raise OptionError("Give at least one file.")
    with ExitStack() as stack:
        draft = guess(inputs, told, saved, stack)
        previews = {its.plan.place: _preview(draft, its.plan.place) for its in draft.tables}
        done = _read_tables(draft)
        by_source, on_sources = _read_sources(draft, done)
        sources = [Source(file.name, file.sha256(), done.rows[file.name]) for file in draft.files]
    plan = draft.plan
    found = [
        *draft.findings,
        *(it for table in draft.tables for it in table.findings),
        *done.findings,
        *on_sources,
    ]
    if not stops(draft.findings):
        unused_options.check_sheets(
            told, (g.place.sheet for file in draft.files for g in file.grids)
        )
        unused_options.check_options(told, draft.tables, found)
    names, more = _named(done, by_source, plan, told, sure=not stops(found))
    mismatch = registry_names.mismatch(names)
    if plan.registries and not mismatch and not stops([*found, *more]):
        names = names.only(plan.registries)
    entries, sourced = apart(names.entries, [records.plan for records in done.records])
    tables, faults = tidy_tables(entries, told.condition or DEFAULT_CONDITION)
    tables |= details_of(entries)
    if sourced:
        captures, overlapping = captures_of(sourced)
        tables["captures"] = pl.concat([tables["captures"], captures])
        faults += overlapping
    trees = [its.entries for its in only(ListTrees, found)]
    data = Dataset().with_frames(
        tables | {"list_entries": pl.concat([LIST_ENTRIES.to_frame(), *trees])}
    )
    register = next((table.conditions for table in plan.tables), None)
    if register and not stops(faults):
        faults += parts_above_wholes(data, register, entries)
    found += [*more, *faults, *_questions_of(done.in_doubt, found), *names.notes]
    if not stops(found) and all(table.is_empty() for table in tables.values()):
        remedy = "Check the --where options." if told.filters else "Fill the table in."
        found.append(Fault(Place(sources[0].file), "No counts were found.", remedy))
    if stops(found):
        return Reading(plan, (*_choice_of_sheets(plan, found), *found), previews)
    found += unused_options.idle_options(told, plan.tables)
    fed = tuple(_with_what_it_fed(source, names, found) for source in sources)
    dataset = replace(with_listings(data, register), sources=fed, notes=notes_of(found))
    return Reading(
        plan, tuple(found), previews, dataset.suppressed_as(plan.suppressed_as), mismatch, sourced
    )


def _preview(draft: Draft, place: Place) -> pl.DataFrame:
    table = next(guessed.table for guessed in draft.tables if guessed.plan.place == place)
    lines = [*table.header.titles, *table.header.lines]
    letters = table.body.columns[1:]
    above = [(line.row, *(line.cells.get(at) for at in range(len(letters)))) for line in lines]
    head = table.body.head(_ROWS_PREVIEWED)
    return pl.concat([pl.DataFrame(above, head.schema, orient="row"), head])


def _read_tables(draft: Draft) -> _Read:
    """A table whose plan is in doubt is read too, as its cells may raise further questions."""
    done = _Read([], [], [], Counter(), [])
    for guessed in draft.tables:
        plan, grid = guessed.plan, guessed.table.grid
        try:
            if plan.kind in RECORD_KINDS:
                records = read_records(plan, grid)
                done.records.append(records)
                rows, found = int(records.counts["records"].sum()), records.findings
            else:
                pieces, rows, found = read_counts(plan, guessed.table.body)
                pieces, more = without_regions(pieces, draft.plan.registries)
                if plan.conditions and plan.kind != "export":
                    pieces, on_names = by_list(plan, plan.conditions, pieces)
                    more += on_names
                (done.in_doubt if stops(guessed.findings) else done.tables).append(pieces)
                found += more
        except InputError as error:
            rows, found = 0, findings_in(error)
        done.rows[plan.place.file] += rows
        done.findings.extend([*found, *(Remark(grid.place, text) for text in grid.remarks)])
    return done


def _read_sources(draft: Draft, done: _Read) -> tuple[list[Piece], list[Finding]]:
    plans = [records.plan for records in done.records]
    if stops(draft.findings) or not any(plan.sources or plan.match_on for plan in plans):
        return [], []
    grids = {guessed.plan.place: guessed.table.grid for guessed in draft.tables}
    tables = [(records, grids[records.plan.place]) for records in done.records]
    return read_sources(tables, registry_names.spellings(_names_met(done), draft.plan), draft.plan)


def _names_met(done: _Read) -> list[str | None]:
    frames = [records.counts for records in done.records]
    frames += [frame for pieces in done.tables for frame, _ in pieces]
    return [name for names in registry_names.names_in(frames) for name in names]


def _named(
    done: _Read, by_source: list[Piece], plan: Plan, told: Told, sure: bool
) -> tuple[registry_names.Named, list[Finding]]:
    met = _names_met(done)
    if sure:
        known = [name or UNNAMED_REGISTRY for name in (*met, *plan.registries)]
        unused_options.check_renames(told, known)
    spelled = registry_names.spellings(met, plan)
    tables, found = done.tables, list[Finding]()
    if counted := [records for records in done.records if not records.plan.sources_alone]:
        unnamed = spelled[plan.registries[0]] if len(plan.registries) == 1 else None
        pieces, found = summed(counted, spelled, unnamed)
        if sure:
            tables = [*tables, *([piece] for piece in pieces)]
        else:  # what follows from a plan in doubt would only mislead
            found = [question for question in only(Question, found) if question.topic]
    return registry_names.named(Entries.of([*tables, by_source]), spelled, plan), found


def _questions_of(in_doubt: list[list[Piece]], found: list[Finding]) -> list[Question]:
    """Those that tidying would raise next, of columns that are not asked about yet."""
    asked = {(question.place[:2], question.place.column) for question in only(Question, found)}
    questions = []
    for pieces in in_doubt:
        unnamed = pl.col("registry").fill_null(UNNAMED_REGISTRY)
        entries = Entries.of([[(frame.with_columns(unnamed), origin) for frame, origin in pieces]])
        questions += only(Question, tidy_tables(entries, DEFAULT_CONDITION)[1])
    return [its for its in questions if (its.place[:2], its.place.column) not in asked]


def _choice_of_sheets(plan: Plan, found: list[Finding]) -> list[Question]:
    """Faults in several sheets mostly mean that the workbook holds tables of other things."""
    places = [fault.place for fault in only(Fault, found)]
    places += [question.place for question in only(Question, found) if not question.topic]
    file = next((place.file for place in places if place.sheet), None)
    read = (table.place for table in plan.tables if table.kind not in RECORD_KINDS)
    sheets = list(dict.fromkeys(str(place.sheet) for place in read if place.file == file))
    if len(sheets) < 2 or plan.sheets:
        return []
    problem = "Several sheets hold tables, and not all of them could be read together."
    answers = (answer(f'For "{sheet}" alone', ("sheet", sheet)) for sheet in sheets[:12])
    return [Question(Place(str(file)), problem, tuple(answers), "Or mend the faults below.")]


def _with_what_it_fed(source: Source, names: registry_names.Named, found: list[Finding]) -> Source:
    fed = (
        name
        for origin, its in zip(names.entries.origins, names.by_origin, strict=True)
        if source.file in (origin.files or [origin.place.file])
        for name in its
    )
    caveats = (caveat.text for caveat in only(Caveat, found) if caveat.file == source.file)
    return replace(
        source, registries=tuple(dict.fromkeys(fed)), caveats=tuple(dict.fromkeys(caveats))
    )
