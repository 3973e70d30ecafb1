"""Gathers what the tables gave into one `Dataset`, under one name for each registry."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from audit.dataset import DEFAULT_CONDITION, LIST_ENTRIES, Dataset, Source
from audit.errors import Fault, Place
from audit.intake import registry_names, unused_options
from audit.intake.anomalies.listing import parts_above_wholes, with_listings
from audit.intake.details import details_of
from audit.intake.entries import Entries, Piece
from audit.intake.findings import (
    Caveat,
    Finding,
    ListTrees,
    notes_of,
    only,
    stops,
)
from audit.intake.following import TablesRead
from audit.intake.near_names import near_names
from audit.intake.plan.model import Plan
from audit.intake.plan.told import Told
from audit.intake.read.records.summing import summed
from audit.intake.read.sources.captures import Sourced, apart, captures_of
from audit.intake.tidy.tables import tidy_tables
from audit.names import UNNAMED_REGISTRY
from audit.questions import Question


class Gathered(NamedTuple):
    """`data` is sound only if no finding is a question or a fault."""

    data: Dataset
    findings: list[Finding]
    mismatch: str | None
    sourced: Sourced | None


def gathered(done: TablesRead, plan: Plan, told: Told, found: list[Finding]) -> Gathered:
    """The result's findings are those `found` so far, and its own."""
    names, on_records = _named(done, plan, told, sure=not stops(found))
    found, mismatch = [*found, *on_records], registry_names.mismatch(names)
    found += () if mismatch else near_names(names)
    if plan.registries and not mismatch and not stops(found):
        names = names.only(plan.registries)
    entries, sourced = apart(names.entries, [records.plan for records in done.records])
    data, on_counts = _tidied(entries, sourced, plan, told, found)
    found += [*on_counts, *_questions_of(done.in_doubt, found), *names.notes]
    if not stops(found) and all(frame.is_empty() for frame in data.frames.values()):
        remedy = "Check the --where options." if told.filters else "Fill the table in."
        found.append(Fault(Place(done.files[0].file), "No counts were found.", remedy))
    found += unused_options.idle_options(told, plan.tables)
    sources = tuple(_with_what_it_fed(source, names, found) for source in done.files)
    return Gathered(replace(data, sources=sources, notes=notes_of(found)), found, mismatch, sourced)


def _named(
    done: TablesRead, plan: Plan, told: Told, sure: bool
) -> tuple[registry_names.Named, list[Finding]]:
    met = done.registries
    if sure:
        known = [name or UNNAMED_REGISTRY for name in (*met, *plan.registries)]
        unused_options.check_renames(told, known)
    spelled = registry_names.spellings(met, plan)
    tables, found = done.counts, list[Finding]()
    if counted := [records for records in done.records if not records.plan.sources_alone]:
        unnamed = spelled[plan.registries[0]] if len(plan.registries) == 1 else None
        pieces, found = summed(counted, spelled, unnamed)
        if sure:
            tables = [*tables, *([piece] for piece in pieces)]
        else:  # what follows from a plan in doubt would only mislead
            found = [question for question in only(Question, found) if question.topic]
    return registry_names.named(Entries.of([*tables, done.by_source]), spelled, plan), found


def _tidied(
    entries: Entries, sourced: Sourced | None, plan: Plan, told: Told, found: list[Finding]
) -> tuple[Dataset, list[Finding]]:
    frames, faults = tidy_tables(entries, told.condition or DEFAULT_CONDITION)
    frames |= details_of(entries)
    if sourced:
        captures, overlapping = captures_of(sourced)
        frames["captures"] = pl.concat([frames["captures"], captures])
        faults += overlapping
    data = Dataset().with_frames(frames)
    if all(frame.is_empty() for frame in frames.values()):
        return data, faults
    trees = [LIST_ENTRIES.to_frame(), *(its.entries for its in only(ListTrees, found))]
    data = replace(data, list_entries=pl.concat(trees))
    register = next((table.conditions for table in plan.tables), None)
    if register and not stops(faults):
        faults += parts_above_wholes(data, register, entries)
    return data if stops([*found, *faults]) else with_listings(data, register), faults


def _questions_of(in_doubt: list[list[Piece]], found: list[Finding]) -> list[Question]:
    """Those that tidying would raise next, of columns that are not asked about yet."""
    asked = {(question.place[:2], question.place.column) for question in only(Question, found)}
    questions = []
    for pieces in in_doubt:
        unnamed = pl.col("registry").fill_null(UNNAMED_REGISTRY)
        entries = Entries.of([[(frame.with_columns(unnamed), origin) for frame, origin in pieces]])
        questions += only(Question, tidy_tables(entries, DEFAULT_CONDITION)[1])
    return [its for its in questions if (its.place[:2], its.place.column) not in asked]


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
