"""Reads one table of counts, summaries or yearly figures: a piece for each set of keys."""

from __future__ import annotations

from typing import NamedTuple

import polars as pl

from audit.caveats import LONE_CASES
from audit.dataset import AGE, MEASURES
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.entries import TOTAL, Origin, Piece, stored_name
from audit.intake.findings import Caveat, Finding, only
from audit.intake.plan.model import ColumnPlan, Count, TablePlan
from audit.intake.plan.roles import TOTALS
from audit.intake.read.counts import totals
from audit.intake.read.counts.exported import read_export, without_trees
from audit.intake.read.counts.labels import row_keys
from audit.intake.read.counts.rows import RowLabels, data_rows
from audit.intake.read.counts.values import read_values
from audit.intake.read.filters import filtered
from audit.intake.read.seasons import months_in_parts
from audit.intake.vocabulary import is_total, says
from audit.questions import Question


class Counts(NamedTuple):
    pieces: list[Piece]
    rows: int
    findings: list[Finding]


def read_counts(plan: TablePlan, body: pl.DataFrame) -> Counts:
    rows, found = filtered(plan, data_rows(plan, body))
    if rows.is_empty() or not (plan.counts or plan.kind == "export"):
        return Counts([], 0, found)
    if plan.kind == "export":
        rows, trees = without_trees(plan, rows)
        found += trees
    labels = RowLabels(plan, rows)
    keys, faults = row_keys(labels)
    found += faults
    if plan.kind == "export":
        pieces, faults = read_export(labels, keys)
        return Counts(pieces, rows.height, found + faults)
    if faults := [*only(Fault, faults), *only(Question, faults)]:
        keys = _without_unread_labels(plan, keys)
    keys = keys.with_columns(_part_labels(labels, c) for c in plan.columns if c.part)
    groups: dict[Count, list[Count]] = {}
    for count in plan.counts:
        groups.setdefault(count._replace(letter="", measure=""), []).append(count)
    pieces = []
    for shared, counts in groups.items():
        piece, faults = _piece(labels, keys, shared, counts)
        pieces, found = [*pieces, piece], found + faults
    frames, faults = totals.with_blank_ages_settled(plan, [frame for frame, _ in pieces])
    found += [*faults, *totals.totals_of_measures(plan, frames)]
    if any(count.measure == "cases" for count in plan.counts) and _kind(plan) == "counts":
        found.append(Caveat(plan.place.file, LONE_CASES))
    pieces = [
        (frame.drop(*TOTALS, "keep", "blank_age", strict=False), origin)
        for frame, (_, origin) in zip(frames, pieces, strict=True)
    ]
    return Counts(pieces, rows.height, [*found, *months_in_parts(plan, pieces)])


def _without_unread_labels(plan: TablePlan, keys: pl.DataFrame) -> pl.DataFrame:
    """Rows whose labels could not be read must not seem to repeat one another."""
    roles = {
        "year": "year_from",
        "maternal_age": "age_from",
        "condition": "condition",
        "registry": "registry",
    }
    given = [pl.col(name).is_not_null() for role, name in roles.items() if plan.one(role)]
    return keys.with_columns(keep=pl.all_horizontal(True, *given))


def _part_labels(labels: RowLabels, column: ColumnPlan) -> pl.Series:
    def label(text: str) -> str:
        return TOTAL if is_total(text) or (column.role == "part" and says(text, "whole")) else text

    texts = labels.of(column).map(label, pl.String).set(labels.blank_totals(column), TOTAL)
    return texts.alias(column.part.key if column.part else "")


def _kind(plan: TablePlan) -> str:
    return "summaries" if any(count.measure == "observed" for count in plan.counts) else "counts"


def _stored(kind: str, measure: str) -> str:
    if measure in MEASURES.get(kind, ()):
        return stored_name(kind, measure)
    return "live_cases" if measure == "cases" else measure


def _piece(
    labels: RowLabels, keys: pl.DataFrame, shared: Count, counts: list[Count]
) -> tuple[Piece, list[Finding]]:
    plan, rows, kind = labels.plan, labels.rows, _kind(labels.plan)
    if shared.row_labels:
        mine = labels.labelled(list(map(plan.column, plan.measure_columns)), shared.row_labels)
        keys, rows = keys.filter(mine), rows.filter(mine)
    frame, found = keys.with_columns(_constants(plan, shared)), list[Finding]()
    parts = (*(c.part for c in plan.columns if c.part), *(part for part, _ in shared.parts))
    has_ages = bool(plan.one("maternal_age")) or any(count.band for count in plan.counts)
    adds_up = frame.select(
        pl.any_horizontal(
            (pl.col("age_from") == ALL) & has_ages,
            pl.col("year_from") == ALL,
            pl.col("registry", *(part.key for part in parts)) == TOTAL,
        ).fill_null(False)
    ).to_series()
    names = {column.role: column.name for column in plan.having("maternal_age", "year")}
    for count in counts:
        column, name = plan.column(count.letter), _stored(kind, count.measure)
        values, faults = read_values(plan, column, count.measure, rows, adds_up | (name in TOTALS))
        frame, found, names[name] = (
            frame.with_columns(values.alias(name)),
            found + faults,
            column.name,
        )
    for count in counts:
        if count.measure == "terminations":
            found += totals.terminations_counted_twice(plan, frame, plan.column(count.letter))
    reached = has_ages and plan.age_definition == "reached"
    origin = Origin(
        plan.place, names, parts, has_ages, reached, separate="separate" in plan.confirmed
    )
    return (frame.filter("keep") if "keep" in frame.columns else frame, origin), found


def _constants(plan: TablePlan, shared: Count) -> list[pl.Expr]:
    """The keys that the headings or the title give to every row."""
    period = shared.period and plan.twelve_months(shared.period)
    constants = [
        pl.lit(value, pl.Int16).alias(name)
        for names, pair in ((("year_from", "year_to"), period), (AGE, shared.band))
        for name, value in zip(names, pair or (), strict=False)
    ]
    if shared.condition:
        constants.append(pl.lit(shared.condition).alias("condition"))
    elif plan.condition:
        constants.append(pl.col("condition").fill_null(plan.condition))
    if shared.registry:
        constants.append(pl.lit(shared.registry).alias("registry"))
    return [*constants, *(pl.lit(label).alias(part.key) for part, label in shared.parts)]
