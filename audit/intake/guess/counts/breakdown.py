"""The labels that break a table down further than registry, year, age and condition."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

import polars as pl

from audit.intake.anomalies.labels import condition_in
from audit.intake.cells.ages import is_unknown
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.outcomes import read_timing
from audit.intake.entries import TOTAL
from audit.intake.guess.counts.measure_words import Cells
from audit.intake.guess.counts.stub import wordiness
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS, Evidence
from audit.intake.layout.table import Table
from audit.intake.plan.model import Part
from audit.intake.plan.roles import ACROSS, COUNT_ROLES, KEY_ROLES
from audit.intake.read.counts.rows import RowLabels
from audit.intake.vocabulary import is_total, look_up, squash, terms

_MOST_MEASURE_LABELS = 60
_MOST_PART_LABELS = 500
_TIMING_WORDS = {"after_24w": "after 24", "untimed": "timing unknown"}
_OUTCOME_WORDS = {"unknown": "pregnancies, outcome unknown", "still": "stillborn"}
_NO_LABELS = (*COUNT_ROLES, "notes", "id", "kind", "ignore", "upper_end")

Wording = Mapping[str, str]


def measure_labels(table: Table, labels: RowLabels) -> dict[Column, Wording]:
    """The columns whose labels say what a row counts, with each label in a measure's words."""
    found: dict[Column, Wording] = {}
    for column in table.having("measure", "outcome", OPEN):
        if column.role == "outcome" and (outcomes := _outcomes(table, labels, column)):
            found[column] = outcomes
        elif table.is_planned and column.told:
            found[column] = {}
        elif not column.is_numeric:
            distinct = labels.of(column)
            texts = distinct.filled
            if not 0 < len(texts) <= _MOST_MEASURE_LABELS:
                continue
            named = sum(terms(text).has(*MEASURE_TERMS, *NOT_COUNT_TERMS) for text in texts)
            mostly = 2 * named >= len(texts) > 1 and "" not in distinct.texts
            if named and (column.role or mostly):
                found[column] = {}
    for column in table.having("gestation_weeks") if found else ():
        timings = {text: read_timing(text) or "" for text in labels.of(column).texts}
        found[column] = {text: _TIMING_WORDS.get(its, its) for text, its in timings.items()}
    return found


def _outcomes(table: Table, labels: RowLabels, column: Column) -> Wording:
    """Outcomes written as codes, or as --outcome names them."""
    told = {squash(theirs): ours for ours, theirs in table.told.outcomes}
    texts = labels.of(column).filled
    read = {
        text: told.get(squash(text))
        or ("unknown" if is_unknown(text) else look_up("outcomes", text))
        for text in texts
    }
    is_type = column.is_numeric and column.leaf.lower() == "type"
    plain = column.evidence <= Evidence.NAME or bool(told) or is_type
    if not plain or (column.is_numeric and not all(read.values())):
        return {}
    return {text: _OUTCOME_WORDS.get(its, its) for text, its in read.items() if its}


def row_parts(table: Table, labels: RowLabels, by_row: list[Column]) -> dict[Column, Part]:
    """Known parts such as sex, and any other column needed to tell one row from another."""
    keys = [*table.having(*KEY_ROLES), *by_row]
    others = [
        column
        for column in table.columns
        if column.role not in _NO_LABELS
        and (column.role in ("condition", "gestation_weeks") or column not in keys)
        and labels.of(column).filled
    ]
    others.sort(key=wordiness, reverse=True)
    chosen: list[Column] = []
    for column in others:
        if column.role in ("part", "father") and not any(_twins(labels, column, c) for c in chosen):
            chosen.append(column)
    others = [
        c for c in others if c not in chosen and 1 < len(labels.of(c).texts) <= _MOST_PART_LABELS
    ]
    height = labels.rows.height

    def distinct_rows(*more: Column) -> int:
        columns = {f"key {c.letter}": _as_key(labels, c) for c in keys}
        columns |= {c.letter: labels.of(c).positions for c in (*chosen, *more)}
        return pl.DataFrame(columns).n_unique() if columns else 1

    while others and (rows := distinct_rows()) < height:
        gains = {
            column: distinct_rows(column) - rows
            for column in others
            if len(labels.of(column).texts) < height or not column.is_numeric or column in keys
        }
        best = max(gains, key=lambda column: (gains[column], not column.is_numeric), default=None)
        if best is None or not gains[best]:
            break
        chosen.append(best)
        others.remove(best)
    return {c: _part(table, labels, c) for c in sorted(chosen, key=table.columns.index)}


def _as_key(labels: RowLabels, column: Column) -> pl.Series:
    """Several codes are one condition, and several weeks one timing."""
    readers: dict[str, Callable[[str], str | None]] = {
        "condition": partial(condition_in, labels.plan)
        if labels.plan.conditions
        else read_condition,
        "gestation_weeks": read_timing,
    }
    read = readers.get(column.role)
    return labels.of(column).map(read, pl.String) if read else labels.of(column).positions


def _twins(labels: RowLabels, one: Column, other: Column) -> bool:
    pair = labels.rows.select(one.letter, other.letter)
    return pair.n_unique() == pair[one.letter].n_unique() == pair[other.letter].n_unique() > 1


def _part(table: Table, labels: RowLabels, column: Column) -> Part:
    distinct = labels.of(column)
    known = column.role in ("part", "father", "condition", "gestation_weeks")
    # Each birth has two parents, so a table by their sex has it twice.
    known = (known or _are_pieces(distinct.filled)) and not terms(column.heading).has("parent")
    unlabelled = (distinct.where(lambda text: not text) & ~labels.blank_totals(column)).any()
    told = column.told and column.role == "part"
    sure = told or (known and not (unlabelled and column.role != "gestation_weeks"))
    namesakes = sum(other.name.casefold() == column.name.casefold() for other in table.columns)
    name = column.name if namesakes == 1 else f"{column.name} ({column.letter})"
    return Part(name, table.handle(column), sure)


def _are_pieces(texts: list[str]) -> bool:
    return all(is_total(text) or is_unknown(text) or terms(text).has("piece") for text in texts)


def heading_parts(
    table: Table, all_cells: list[Cells], handles: list[str]
) -> dict[Part, dict[Cells, str]]:
    """What is left of each heading, and of each row's measure label, once the measure is known."""
    levels = len(all_cells[0].series.labels)
    texts = {cells: [*cells.series.labels, *cells.said] for cells in all_cells}
    parts = {}
    for level in range(levels + len(handles)):
        rests = {cells: _rest(labels[level]) for cells, labels in texts.items()}
        if set(rests.values()) == {TOTAL}:
            continue
        labels = [texts[cells][level] for cells, rest in rests.items() if rest != TOTAL]
        above = [text for cells in all_cells for text in texts[cells][: level + 1]]
        numbered = all(text[:1].isdecimal() for text in labels) and table.title_terms.has("part")
        handle = ACROSS if level < levels else handles[level - levels]
        sure = (
            _are_pieces(labels)
            or any(terms(text).has("part", "father") for text in above)
            or numbered
            or bool({("part", ACROSS), ("part", handle)} & {*table.told.columns})
        )
        name = f"{ACROSS} row {level + 1}" if level < levels else handle
        parts[Part(name, handle, sure)] = rests
    return parts


def _rest(label: str) -> str:
    if is_total(label) or not terms(label).rest:
        return TOTAL
    return label if not terms(label).has(*MEASURE_TERMS) else terms(label).rest


def registries_across(table: Table, parts: dict[Part, dict[Cells, str]]) -> Part | None:
    """The row of headings that names registries, if the user says that one does."""
    across = [part for part in parts if part.handle == ACROSS]
    if not across or table.having("registry") or ("registry", ACROSS) not in table.told.columns:
        return None
    varied = [part for part in across if len(set(parts[part].values())) > 1] or across
    return next((part for part in varied if not part.sure), varied[0])
