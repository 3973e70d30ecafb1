"""The labels that break a table down further than registry, year, age and condition."""

from __future__ import annotations

import polars as pl

from audit.intake.cells.ages import is_unknown
from audit.intake.cells.diagnoses import EUROCAT_OUTCOMES, read_timing
from audit.intake.counts.cells import Cells
from audit.intake.counts.labels import Labels
from audit.intake.counts.series import ACROSS
from audit.intake.counts.stub import wordiness
from audit.intake.entries import TOTAL, Part
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.vocabulary import is_total, look_up, says, squash, terms

_MOST_MEASURE_LABELS = 60
_MOST_PART_LABELS = 500
_TIMING_WORDS = {"after_24w": "after 24", "untimed": "timing unknown"}


def measure_labels(labels: Labels) -> dict[Column, pl.Series]:
    """The columns whose labels say what a row counts, such as `Live births` or `Rate`."""
    found = {}
    for column in labels.labels:
        if column.role == "outcome" and (outcomes := _outcomes(labels, column)) is not None:
            found[column] = outcomes
        elif column.role in ("measure", "outcome", None) and not column.is_numeric:
            distinct = labels.distinct(column)
            texts = distinct.filled
            if not 0 < len(texts) <= _MOST_MEASURE_LABELS:
                continue
            named = sum(terms(text).has(*MEASURE_TERMS, *NOT_COUNT_TERMS) for text in texts)
            mostly = 2 * named >= len(texts) > 1 and "" not in distinct.texts
            if named and (column.role or mostly):
                found[column] = distinct.map(str, pl.String)
    for column in labels.table.having("gestation_weeks") if found else ():
        timings = labels.distinct(column).map(read_timing, pl.String)
        found[column] = timings.replace(_TIMING_WORDS).fill_null("")
    return found


def _outcomes(labels: Labels, column: Column) -> pl.Series | None:
    """Outcomes written as codes, or as --outcome names them, in the words of a measure."""
    told = {squash(theirs): ours for ours, theirs in labels.table.choices.outcomes}
    distinct = labels.distinct(column)
    read = {text: told.get(squash(text)) or look_up("outcomes", text) for text in distinct.filled}
    plain = column.rank < 1 or bool(told) or (column.is_numeric and column.leaf.lower() == "type")
    if not plain or not any(read.values()) or (column.is_numeric and not all(read.values())):
        return None
    if any(text.isdecimal() and squash(text) not in told for text in read):
        labels.table.remark(EUROCAT_OUTCOMES)
    words = {"unknown": "other pregnancies", "still": "stillborn"}
    return distinct.map(lambda t: words.get(read.get(t) or "", read.get(t) or t), pl.String)


def row_parts(labels: Labels, keys: pl.DataFrame, taken: set[Column]) -> dict[Part, pl.Series]:
    """Known parts such as sex, and any other column needed to tell one row from another."""
    table = labels.table
    others = [c for c in labels.labels if c.role not in ("notes", "id", "kind", "ignore")]
    others = [c for c in others if c.role in ("condition", "gestation_weeks") or c not in taken]
    others = [c for c in others if labels.distinct(c).filled]
    others.sort(key=wordiness, reverse=True)
    chosen: list[Column] = []
    for column in others:
        if column.role in ("part", "father") and not any(_twins(labels, column, c) for c in chosen):
            chosen.append(column)
    others = [
        c
        for c in others
        if c not in chosen and 1 < len(labels.distinct(c).texts) <= _MOST_PART_LABELS
    ]
    while others:
        keyed = keys.with_columns(labels.distinct(column).positions for column in chosen)
        rows = keyed.n_unique()
        if rows == keyed.height:
            break
        gains = {
            column: keyed.with_columns(labels.distinct(column).positions).n_unique() - rows
            for column in others
            if len(labels.distinct(column).texts) < keyed.height or not column.is_numeric
        }
        best = max(gains, key=lambda column: (gains[column], not column.is_numeric), default=None)
        if best is None or not gains[best]:
            break
        chosen.append(best)
        others.remove(best)
    chosen.sort(key=table.columns.index)
    return {_part(labels, column): _part_labels(labels, column) for column in chosen}


def _twins(labels: Labels, one: Column, other: Column) -> bool:
    pair = labels.rows.select(one.letter, other.letter)
    return pair.n_unique() == pair[one.letter].n_unique() == pair[other.letter].n_unique() > 1


def _part(labels: Labels, column: Column) -> Part:
    distinct = labels.distinct(column)
    known = column.role in ("part", "father", "condition", "gestation_weeks") or _are_pieces(
        distinct.filled
    )
    unlabelled = (distinct.where(lambda text: not text) & ~labels.blank_totals(column)).any()
    # Each birth has two parents, so a table by their sex has it twice.
    known = known and not terms(column.heading).has("parent")
    sure = column.chosen or (known and not (unlabelled and column.role != "gestation_weeks"))
    namesakes = sum(other.name.casefold() == column.name.casefold() for other in labels.labels)
    name = column.name if namesakes == 1 else f"{column.name} ({column.letter})"
    return Part(name, labels.table.handle(column), sure)


def _are_pieces(texts: list[str]) -> bool:
    return all(is_total(text) or is_unknown(text) or terms(text).has("piece") for text in texts)


def _part_labels(labels: Labels, column: Column) -> pl.Series:
    def label(text: str) -> str:
        return TOTAL if is_total(text) or (column.role == "part" and says(text, "whole")) else text

    texts = labels.distinct(column).map(label, pl.String)
    return texts.set(labels.blank_totals(column), TOTAL)


def heading_parts(
    table: Table, all_cells: list[Cells], handles: list[str]
) -> dict[Part, dict[Cells, str]]:
    """What is left of each heading, and of each row's measure label, once the measure is known."""
    told = ("part", ACROSS) in table.choices.columns
    levels = len(all_cells[0].series.labels)
    texts = {cells: [*cells.series.labels, *cells.row_labels] for cells in all_cells}
    parts = {}
    for level in range(levels + len(handles)):
        rests = {cells: _rest(cells, labels[level]) for cells, labels in texts.items()}
        if set(rests.values()) == {TOTAL}:
            continue
        labels = [texts[cells][level] for cells, rest in rests.items() if rest != TOTAL]
        above = [text for cells in all_cells for text in texts[cells][: level + 1]]
        sure = _are_pieces(labels) or any(terms(text).has("part", "father") for text in above)
        sure = sure or (
            all(text[:1].isdecimal() for text in labels) and title_terms(table).has("part")
        )
        handle = ACROSS if level < levels else handles[level - levels]
        name = f"{ACROSS} row {level + 1}" if level < levels else handle
        if told:
            table.choices.used.add(("column", "part", ACROSS))
        parts[Part(name, handle, sure or told or ("part", handle) in table.choices.columns)] = rests
    return parts


def _rest(cells: Cells, label: str) -> str:
    if is_total(label) or not terms(label).rest:
        return TOTAL
    return label if not terms(label).has(*MEASURE_TERMS) else terms(label).rest
