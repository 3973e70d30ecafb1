"""Decides what each column of numbers counts, from its headings, its rows and the titles."""

from __future__ import annotations

from audit.dataset import OUTCOMES
from audit.intake.choices import MEASURE_NAMES
from audit.intake.counts.cells import Cells, measures_of, rename
from audit.intake.counts.context import measure_from_context, measure_told
from audit.intake.counts.measure_words import NOT_A_COUNT, combined, first_reading
from audit.intake.counts.outcomes import settle_outcomes
from audit.intake.layout.headings import FIGURE_TERMS
from audit.intake.layout.table import Table


def assign_measures(
    table: Table, all_cells: list[Cells], constants: list[str], by_age: bool
) -> None:
    """Set each `measure` to one of ours, one of the `TOTALS`, or `NOT_A_COUNT`."""
    told = measure_told(table)
    one_row_label = len({cells.row_labels for cells in all_cells}) == 1
    for cells in all_cells:
        cells.measure = first_reading(cells.terms)
        role = cells.series.column.role
        if role in MEASURE_NAMES:
            by_row = None if one_row_label else first_reading(combined([role, *cells.row_labels]))
            cells.measure = by_row if role in ("cases", "births") and by_row else role
        elif told and one_row_label and first_reading(combined(cells.series.labels)) is None:
            cells.measure = None
    _settle_unnamed(table, all_cells, constants)
    _leave_out_totals_of_conditions(all_cells)
    free = [
        cells for cells in all_cells if not cells.series.column.chosen or " " in str(cells.measure)
    ]
    chosen = {cells.measure for cells in all_cells if cells not in free}
    if {"observed", "expected"} & measures_of(all_cells) and not by_age:
        rename(free, {"live births": "births", "case births": "cases"})
    else:
        settle_outcomes(table, all_cells, free)
    if by_age:
        rename(free, dict.fromkeys(FIGURE_TERMS, NOT_A_COUNT))
    rename(free, dict.fromkeys(chosen - {"cases"}, NOT_A_COUNT))


def _settle_unnamed(table: Table, all_cells: list[Cells], constants: list[str]) -> None:
    """Columns such as `Value` or `2019` count what the title says, unless others name a measure."""
    unnamed = [cells for cells in all_cells if cells.measure is None]
    named = measures_of(all_cells) - {None, NOT_A_COUNT, "any stillbirths", "population"}
    if unnamed and not named:
        measure = measure_told(table) or measure_from_context(
            table,
            [cells.series for cells in unnamed],
            constants,
            beside_rates=len(unnamed) < len(all_cells),
        )
        table.choices.used.add("measure")
    for cells in unnamed:
        if not named:
            cells.measure = measure
        elif cells.terms.has("total") and len(named & {*OUTCOMES, "any live"}) > 1:
            cells.measure = "all cases"
        else:
            cells.measure = NOT_A_COUNT


def _leave_out_totals_of_conditions(all_cells: list[Cells]) -> None:
    if len({cells.condition for cells in all_cells} - {None}) > 1:
        for cells in all_cells:
            named = cells.terms.has("total") and cells.terms.has("cases")
            if named and cells.condition is None and not cells.series.column.chosen:
                cells.measure = NOT_A_COUNT
