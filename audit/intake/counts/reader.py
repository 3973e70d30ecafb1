"""Reads one table of counts, summaries or yearly figures into entries."""

from __future__ import annotations

import polars as pl

from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.choices import KEY_ROLES
from audit.intake.counts.body import data_rows
from audit.intake.counts.breakdown import measure_labels, row_parts
from audit.intake.counts.cells import Cells
from audit.intake.counts.exported import add_export, is_export
from audit.intake.counts.filling import filled_down
from audit.intake.counts.labels import Labels
from audit.intake.counts.measure_words import NOT_A_COUNT
from audit.intake.counts.measures import assign_measures
from audit.intake.counts.mixed_stub import with_ages_only, with_ends_joined
from audit.intake.counts.pieces import add_pieces
from audit.intake.counts.series import Series, find_series, note_unread_numbers, wanted_series
from audit.intake.counts.stub import (
    guess_roles_from_content,
    key_column,
    only_rows_by_age,
    refuse_fathers_ages,
)
from audit.intake.entries import Entries
from audit.intake.layout.columns import Column, apply_choices
from audit.intake.layout.filters import filtered
from audit.intake.layout.table import Table
from audit.intake.layout.titles import check_age_definition, stated_period
from audit.intake.log import NoTable, quoted
from audit.intake.vocabulary import is_total, says, terms
from audit.text import listed

SHEET = "sheet"


def read_counts(table: Table, body: pl.DataFrame, entries: Entries) -> int:
    """Returns the number of rows read."""
    body = with_ends_joined(table, body)
    guess_roles_from_content(table)
    body = only_rows_by_age(table, body)
    all_series = find_series(table)
    ages_across = any(series.band for series in all_series)
    refuse_fathers_ages(table, ages_across)
    if not all_series:
        raise _no_counts(table)
    check_age_definition(table, [column.heading for column in table.columns])
    labels = _labelled_rows(table, body, [series.column for series in all_series])
    unwanted = {series.column for series in all_series}
    all_series = wanted_series(table, all_series)
    unwanted -= {series.column for series in all_series}
    if labels.rows.is_empty() or not all_series:
        return 0
    keys = _keys(labels, all_series)
    if labels.exported:
        add_export(labels, keys, entries)
        return keys.height
    by_row = measure_labels(labels)
    keys = keys.with_columns(texts.alias(f"label {n}") for n, texts in enumerate(by_row.values()))
    row_labels = pl.DataFrame([*by_row.values()]).unique(maintain_order=True).rows() or [()]
    all_cells = [Cells(series, texts) for series in all_series for texts in row_labels]
    constants = [
        found.texts[0]
        for column in labels.labels
        if column.role in (None, "measure") and len((found := labels.distinct(column)).texts) == 1
    ]
    check_age_definition(table, constants)
    by_age = ages_across or bool(table.having("maternal_age"))
    assign_measures(table, all_cells, constants, by_age)
    counted = [cells for cells in all_cells if cells.measure != NOT_A_COUNT]
    if not counted:
        raise _no_counts(table)
    _note_rows_left_out(table, all_cells, counted)
    taken = {*by_row, *table.having(*KEY_ROLES)}
    parts = row_parts(labels, keys.drop("row"), taken)
    keys = keys.with_columns(texts.alias(part.key) for part, texts in parts.items())
    add_pieces(labels, keys, counted, [*parts], [table.handle(c) for c in by_row], entries)
    _report(table, all_cells, {part.name for part in parts}, set(by_row), unwanted)
    return keys.height


def _labelled_rows(table: Table, body: pl.DataFrame, values: list[Column]) -> Labels:
    exported = is_export(table)
    rows = with_ages_only(table, data_rows(table, body, values))
    if rows.is_empty():
        problem = "There are no rows of counts under the headings."
        raise NoTable(Fault(table.at(table.header.last_row), problem, "Fill the table in."))
    sheet = table.grid.place.sheet
    by_sex = says(sheet or "", "child_sex")
    if sheet and (by_sex or any(theirs == SHEET for _, theirs in table.choices.columns)):
        table.columns.insert(0, Column(SHEET, (SHEET,), [sheet], role="part" if by_sex else None))
        rows = rows.with_columns(pl.lit(sheet).alias(SHEET))
    apply_choices(table.columns, table.choices, table.grid.place)
    labels = [
        column for column in table.columns if column not in values and column.role != "ignore"
    ]
    if not exported:
        rows = filled_down(table, rows, labels)
    return Labels(table, filtered(table, rows, values), labels, exported)


def _keys(labels: Labels, all_series: list[Series]) -> pl.DataFrame:
    """Each row's keys. Those that the table lacks are null, or `ALL` for the age."""
    table, rows = labels.table, labels.rows
    registry, year, age, condition = (key_column(table, role, rows) for role in KEY_ROLES)
    names = labels.registries(registry) if registry else None
    keys = rows.select(
        "row",
        registry=pl.lit(None, pl.String) if names is None else names,
        condition=labels.conditions(condition) if condition else pl.lit(None, pl.String),
    )
    years_across = any(series.period for series in all_series)
    if year and labels.distinct(year).filled:
        if years_across and len({series.period for series in all_series} - {None}) > 1:
            remedy = f"If it is something else, add {table.option_for('part', year)}."
            raise table.refuse("There are years both here and across the top.", remedy, year)
        for series in all_series:
            series.period = None
        keys = keys.with_columns(labels.periods(year, names))
    else:
        sums_up = is_total(table.grid.place.sheet or "")
        unstated = (ALL, ALL) if sums_up and not years_across else (None, None)
        first, last = (None if years_across else stated_period(table)) or unstated
        keys = keys.with_columns(year_from=pl.lit(first, pl.Int16), year_to=pl.lit(last, pl.Int16))
    if age is None:
        return keys.with_columns(age_from=pl.lit(ALL, pl.Int16), age_to=pl.lit(ALL, pl.Int16))
    has_counts = pl.any_horizontal(
        pl.col(s.column.letter).str.contains("[^-0. ]") for s in all_series
    )
    keys = keys.with_columns(
        labels.ages(age, lambda: rows.select(has_counts.fill_null(False)).to_series())
    )
    if "" in labels.distinct(age).texts and not labels.exported:
        blank = labels.distinct(age).where(lambda text: not text)
        keys = keys.with_columns(blank_age=blank & pl.col("age_from").is_null())
    return keys


def _no_counts(table: Table) -> NoTable:
    headed = [column for column in table.columns if column.heading]
    spare = [column for column in headed if column.role is None and column.is_numeric]
    spare.sort(key=lambda column: not terms(column.heading).has("ratio"))
    example = table.option_for("births", spare[-1]) if spare else "--column births=B"
    problem = (
        "There is no column of births or cases among "
        f"{listed((quoted(c.name) for c in headed), 8)}."
    )
    remedy = (
        f"Say which column holds them, as in {example}. If each row is one birth or one case, add "
        "--records births or --records cases."
    )
    if scaled := [column for column in headed if terms(column.heading).has("thousands")]:
        problem, remedy = f"{quoted(scaled[0].name)} is in thousands.", "Supply the plain counts."
    return NoTable(Fault(table.at(table.header.last_row), problem, remedy))


def _note_rows_left_out(table: Table, all_cells: list[Cells], counted: list[Cells]) -> None:
    used = {cells.row_labels for cells in counted}
    unused = dict.fromkeys(c.row_labels for c in all_cells if c.row_labels not in used)
    if unused:
        names = listed(quoted(", ".join(filter(None, texts))) for texts in unused)
        table.remark(
            f"The rows for {names} are not counts of live births or cases, and are left out."
        )


def _report(
    table: Table,
    all_cells: list[Cells],
    parts: set[str],
    by_row: set[Column],
    unwanted: set[Column],
) -> None:
    read_as = {column: str(column.role) for column in table.having(*KEY_ROLES)}
    read_as |= {column: "parts of a whole" for column in table.columns if column.name in parts}
    read_as |= dict.fromkeys(by_row, "what each row counts")
    measures: dict[Column, dict[str, None]] = {}
    for cells in all_cells:
        if cells.measure != NOT_A_COUNT:
            measures.setdefault(cells.series.column, {})[str(cells.measure)] = None
    read_as |= {column: ", ".join(names) for column, names in measures.items()}
    read_as |= dict.fromkeys(unwanted, "left out by --where")
    note_unread_numbers(table, set(read_as))
    table.report(read_as)
