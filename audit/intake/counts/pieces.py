"""Turns columns of numbers into entries: one frame for the columns that share their keys."""

from __future__ import annotations

from typing import NamedTuple

import polars as pl

from audit.dataset import CONDITIONS, MEASURES
from audit.intake.cells.ages import ALL, Band
from audit.intake.cells.periods import Period
from audit.intake.counts import scale, totals
from audit.intake.counts.breakdown import heading_parts
from audit.intake.counts.cells import TOTALS, Cells
from audit.intake.counts.labels import Labels
from audit.intake.counts.series import ACROSS
from audit.intake.counts.values import read_values
from audit.intake.entries import AGE, Entries, Origin, Part, stored_name
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.log import quoted
from audit.intake.vocabulary import terms


class _Shared(NamedTuple):
    row_labels: tuple[str, ...]
    period: Period | None
    band: Band | None
    condition: str | None
    parts: tuple[str, ...]


def add_pieces(
    labels: Labels,
    keys: pl.DataFrame,
    all_cells: list[Cells],
    row_parts: list[Part],
    handles: list[str],
    entries: Entries,
) -> None:
    table = labels.table
    parts = heading_parts(table, all_cells, handles)
    groups = _grouped(table, all_cells, parts)
    kind = _kind(table, all_cells)
    rows = {
        texts: _rows_labelled(keys, labels.rows, texts)
        for texts in {c.row_labels for c in all_cells}
    }
    wanted = [(c.series.column, str(c.measure), rows[c.row_labels][1]) for c in all_cells]
    values = dict(zip(all_cells, read_values(table, wanted, exported=False), strict=True))
    scale.refuse_scaled(table, values)
    scale.refuse_rates(table, values)
    scale.refuse_thousands_read_as_decimals(table, values)
    frames = []
    for shared, group in groups.items():
        frame = rows[shared.row_labels][0].with_columns(
            *_constants(table, shared),
            *(pl.lit(text).alias(part.key) for part, text in zip(parts, shared.parts, strict=True)),
            *(values[cells].alias(_stored(kind, measure)) for measure, cells in group.items()),
        )
        if "terminations" in group:
            totals.refuse_terminations_counted_twice(
                table, frame, group["terminations"].series.column
            )
        frames.append(frame.filter("keep") if "keep" in frame.columns else frame)
    if "blank_age" in keys.columns and totals.blank_ages_are_totals(
        table, frames, table.best("maternal_age")[0]
    ):
        as_total = [pl.when("blank_age").then(ALL).otherwise(name).alias(name) for name in AGE]
        frames = [frame.with_columns(as_total) for frame in frames]
    totals.check_totals_of_measures(table, frames)
    all_parts = (*row_parts, *parts)
    if named := _registries_across(table, parts):
        all_parts = tuple(part for part in all_parts if part != named)
        frames = [frame.with_columns(registry=named.key).drop(named.key) for frame in frames]
    number = len(entries.origins)
    has_ages = bool(table.having("maternal_age")) or any(shared.band for shared in groups)
    reached = has_ages and table.choices.age_definition == "reached"
    for frame, group in zip(frames, groups.values(), strict=True):
        columns = {_stored(kind, name): cells.series.column.name for name, cells in group.items()}
        columns |= {str(c.role): c.name for c in table.having("maternal_age", "year")}
        spare = [
            name
            for name in frame.columns
            if name in (*TOTALS, "keep", "blank_age") or name.startswith("label ")
        ]
        entries.add(
            frame.drop(spare),
            Origin(table.grid.place, number, columns, all_parts, has_ages, reached),
        )


def _grouped(
    table: Table, all_cells: list[Cells], parts: dict[Part, dict[Cells, str]]
) -> dict[_Shared, dict[str, Cells]]:
    groups: dict[_Shared, dict[str, Cells]] = {}
    for cells in all_cells:
        series, measure = cells.series, str(cells.measure)
        labels = tuple(rests[cells] for rests in parts.values())
        shared = _Shared(cells.row_labels, series.period, series.band, cells.condition, labels)
        if rival := groups.setdefault(shared, {}).get(measure):
            one, other = rival.series.column, series.column
            if measure in TOTALS:
                continue
            raise table.refuse(
                f"Columns {one.letter} ({quoted(one.name)}) and {other.letter} both give "
                f"{measure}.",
                f"Leave one out, with {table.option_for('ignore', one)} or "
                f"{table.option_for('ignore', other)}.",
                other,
            )
        groups[shared][measure] = cells
    return groups


def _kind(table: Table, all_cells: list[Cells]) -> str:
    pair = {"observed", "expected"}
    present = pair & {cells.measure for cells in all_cells}
    if len(present) == 1:
        (missing,) = pair - present
        problem = f"A summary needs observed and expected, and there is no column {missing}."
        raise table.refuse(problem, f"Add it, or name it, as in --column {missing}=C.")
    return "summaries" if present else "counts"


def _stored(kind: str, measure: str) -> str:
    return stored_name(kind, measure) if measure in MEASURES.get(kind, ()) else measure


def _rows_labelled(
    keys: pl.DataFrame, rows: pl.DataFrame, texts: tuple[str, ...]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    if not texts:
        return keys, rows
    labelled = pl.all_horizontal(pl.col(f"label {n}") == text for n, text in enumerate(texts))
    mine = keys.select(labelled).to_series()
    return keys.filter(mine), rows.filter(mine)


def _constants(table: Table, shared: _Shared) -> list[pl.Expr]:
    """The keys that the headings or the title give to every row."""
    constants = [
        pl.lit(value, pl.Int16).alias(f"{name}_{end}")
        for name, pair in (("year", shared.period), ("age", shared.band))
        for end, value in zip(("from", "to"), pair or (), strict=False)
    ]
    titled = [
        name
        for name in CONDITIONS
        if title_terms(table).has(name) or terms(table.grid.place.sheet or "").has(name)
    ]
    if shared.condition:
        constants.append(pl.lit(shared.condition).alias("condition"))
    elif len(titled) == 1 and not table.having("condition"):
        constants.append(pl.lit(titled[0]).alias("condition"))
    return constants


def _registries_across(table: Table, parts: dict[Part, dict[Cells, str]]) -> Part | None:
    """The row of headings that names registries, if the user or a heading says that one does."""
    across = [part for part in parts if part.handle == ACROSS]
    if not across or table.having("registry"):
        return None
    if ("registry", ACROSS) in table.choices.columns:
        table.choices.used.add(("column", "registry", ACROSS))
        varied = [part for part in across if len(set(parts[part].values())) > 1] or across
        return next((part for part in varied if not part.sure), varied[0])
    return None
