"""Reads the file that `export` writes. A blank is "not reported", as a missing cell is `..`."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl

from audit.dataset import CAVEAT_SEPARATOR, DETAILS, KEYS, LIST_ENTRIES, MEASURES, OUTCOMES, PERIOD
from audit.errors import Fault
from audit.files import unguarded
from audit.intake.cells.numbers import BLANK
from audit.intake.details import as_piece
from audit.intake.entries import Origin, Piece, stored_name
from audit.intake.findings import Caveat, Finding, ListTrees, one_for_all
from audit.intake.plan.model import TablePlan
from audit.intake.plan.roles import MEASURE_NAMES
from audit.intake.read.counts.rows import RowLabels
from audit.intake.read.counts.values import read_values
from audit.intake.vocabulary import squash

_TREES = "list_entries"
KINDS = (*MEASURES, *DETAILS, _TREES)
DETAIL_COLUMNS = ("list", "genetic_known", "genetic", "sources", "found_by", "name", "parent")
_MAY_BE_BLANK = ("births", "parent", *OUTCOMES)
_CHOICES = {"genetic": ["chromosomal", "other"], "genetic_known": ["true", "false"]}


def without_trees(plan: TablePlan, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """The rows of the lists' trees have no registry, so they are taken out first."""
    is_entry = (rows[plan.having("kind")[0].letter] == _TREES).fill_null(False)
    if not is_entry.any():
        return rows, []
    entries, faults = _cells(plan, rows.filter(is_entry), LIST_ENTRIES.names())
    return rows.filter(~is_entry), faults or [ListTrees(entries.cast(LIST_ENTRIES))]


def _cells(
    plan: TablePlan, rows: pl.DataFrame, names: Iterable[str]
) -> tuple[pl.DataFrame, list[Finding]]:
    """The columns of these headings: numbers where they are counts, and otherwise text."""
    by_name = {squash(column.heading): column for column in plan.columns}
    cells, found = [], list[Finding]()
    for name in names:
        column = by_name.get(squash(name))
        values = pl.repeat(None, rows.height, eager=True)
        if column and column.role in MEASURE_NAMES:
            no_totals = pl.repeat(False, rows.height, eager=True)
            values, faults = read_values(plan, column, column.role, rows, no_totals)
            values, found = values.set(values < 0, None), found + faults
        elif column:
            values = rows.select(unguarded(pl.col(column.letter)).replace("", None)).to_series()
        if name in _CHOICES:
            values = values.cast(pl.String).str.to_lowercase()
            values = values.set(~values.is_in(_CHOICES[name]).fill_null(False), None)
        if name not in _MAY_BE_BLANK and values.has_nulls():
            place = plan.at(rows.filter(values.is_null())["row"][0], column)
            found.append(
                Fault(place, f"This row lacks a sound {name}.", "Export the counts again.")
            )
        cells.append((values == "true" if name == "genetic_known" else values).alias(name))
    return pl.DataFrame(cells), found


def _details(labels: RowLabels, keys: pl.DataFrame) -> tuple[list[Piece], list[Finding]]:
    plan, pieces, found = labels.plan, [], list[Finding]()
    kinds = labels.of(plan.having("kind")[0])
    for kind in DETAILS.keys() & set(kinds.texts):
        mine = kinds.where(kind.__eq__)
        own = [name for name in DETAILS[kind] if name not in KEYS["cases"]]
        cells, faults = _cells(plan, labels.rows.filter(mine), own)
        rows = keys.filter(mine).select("row", *PERIOD, "condition").hstack(cells)
        labelled = [name for name, dtype in DETAILS[kind].items() if dtype != pl.Float64]
        for row in rows.filter(~pl.struct(labelled).is_first_distinct())["row"].head(1):
            faults.append(Fault(plan.at(row), "This repeats an earlier row.", "Remove one."))
        pieces.append(as_piece(kind, rows, Origin(plan.place)))
        found += faults
    return pieces, found


def read_export(labels: RowLabels, keys: pl.DataFrame) -> tuple[list[Piece], list[Finding]]:
    plan, kind_column = labels.plan, labels.plan.having("kind")[0]
    kinds, problem = labels.of(kind_column), f"The kind is not one of {', '.join(KINDS)}."
    found: list[Finding] = list(
        one_for_all(
            labels.rows.filter(kinds.where(lambda text: text not in KINDS)),
            lambda row: Fault(plan.at(row["row"], kind_column), problem, "Correct it."),
        )
    )
    for column in plan.having("caveats"):
        caveats = (
            part for text in labels.of(column).filled for part in text.split(CAVEAT_SEPARATOR)
        )
        found += [Caveat(plan.place.file, caveat) for caveat in caveats]
    pieces, faults = _details(labels, keys)
    found += faults
    for kind, measures in MEASURES.items():
        mine = kinds.where(kind.__eq__)
        frame, rows, names = keys.filter(mine), labels.rows.filter(mine), {}
        for column in plan.having(*measures):
            no_totals, name = (
                pl.repeat(False, rows.height, eager=True),
                stored_name(kind, column.role),
            )
            values, faults = read_values(plan, column, column.role, rows, no_totals)
            frame = frame.with_columns(values.replace(BLANK, None).alias(name))
            found, names[name] = found + faults, column.name
        pieces.append((frame, Origin(plan.place, names)))
    return pieces, found
