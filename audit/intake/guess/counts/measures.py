"""Decides what each column of numbers counts, from its headings, its rows and the titles."""

from __future__ import annotations

from audit.dataset import OUTCOMES
from audit.intake.findings import Finding, answer
from audit.intake.guess.counts.context import measure_from_context, measure_told
from audit.intake.guess.counts.measure_words import (
    NOT_A_COUNT,
    Cells,
    Measures,
    combined,
    first_reading,
    renamed,
)
from audit.intake.guess.counts.outcomes import settle_outcomes
from audit.intake.layout.headings import FIGURE_TERMS
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import BY_ROW, MEASURE_NAMES, UNREAD
from audit.intake.plan.saved import lasting, same_key
from audit.text import listed


def assign_measures(
    table: Table, all_cells: list[Cells], constants: list[str], by_age: bool
) -> tuple[Measures, list[Finding]]:
    """Each is one of our measures, one of the `TOTALS`, or `NOT_A_COUNT`."""
    if table.is_planned and not measure_told(table):
        return _as_planned(table, all_cells)
    one_row_label = len({cells.said for cells in all_cells}) == 1
    measures: Measures = {cells: _own_measure(table, cells, one_row_label) for cells in all_cells}
    measures, found = _with_unnamed_settled(table, measures, constants)
    measures = _without_totals_of_conditions(measures)
    free = [c for c in all_cells if not c.series.column.told or " " in str(measures[c])]
    told = {str(measures[cells]) for cells in all_cells if cells not in free}
    if {"observed", "expected"} & {*measures.values()} and not by_age:
        measures = renamed(measures, free, {"live births": "births", "case births": "cases"})
    else:
        measures, doubts = settle_outcomes(table, measures, free)
        found += doubts
    if by_age:
        measures = renamed(measures, free, dict.fromkeys(FIGURE_TERMS, NOT_A_COUNT))
    return renamed(measures, free, dict.fromkeys(told - {"cases"}, NOT_A_COUNT)), found


def _own_measure(table: Table, cells: Cells, one_row_label: bool) -> str | None:
    role = cells.series.column.role
    if role in MEASURE_NAMES and not table.is_planned:
        by_row = None if one_row_label else first_reading(combined([role, *cells.said]))
        return by_row if role in ("cases", "births") and by_row else role
    if measure_told(table) and one_row_label and not first_reading(combined(cells.series.labels)):
        return None
    return first_reading(cells.terms)


def _with_unnamed_settled(
    table: Table, measures: Measures, constants: list[str]
) -> tuple[Measures, list[Finding]]:
    """Columns such as `Value` or `2019` count what the title says, unless others name a measure."""
    unnamed = [cells for cells, measure in measures.items() if measure is None]
    named = {*measures.values()} - {None, NOT_A_COUNT, "any stillbirths", "population"}
    if unnamed and not named:
        all_series = [cells.series for cells in unnamed]
        beside_rates = len(unnamed) < len(measures)
        measure, found = measure_from_context(table, all_series, constants, beside_rates)
        return {**measures, **dict.fromkeys(unnamed, measure)}, found
    by_outcome = len(named & {*OUTCOMES, "any live"}) > 1
    settled = {
        cells: "all_cases" if by_outcome and cells.terms.has("total") else NOT_A_COUNT
        for cells in unnamed
    }
    return {**measures, **settled}, []


def _without_totals_of_conditions(measures: Measures) -> Measures:
    if len({cells.condition for cells in measures} - {None}) < 2:
        return measures
    totals = [
        cells
        for cells in measures
        if cells.terms.has("total")
        and cells.terms.has("cases")
        and cells.condition is None
        and not cells.series.column.told
    ]
    return {**measures, **dict.fromkeys(totals, NOT_A_COUNT)}


def _row_keys(table: Table, cells: Cells) -> tuple[str, str]:
    """What a saved plan calls a row's label: in one column, and in all."""
    label = " / ".join(map(lasting, cells.said))
    return f"{table.keys[cells.series.column]} | {label}", label


def row_measures(table: Table, measures: Measures) -> tuple[tuple[str, str], ...]:
    """For a saved plan: what the rows with each label count."""
    roles = {c: UNREAD if its == NOT_A_COUNT else str(its) for c, its in measures.items() if c.said}
    read = {cells.series.column for cells, role in roles.items() if role != UNREAD}
    roles = {cells: role for cells, role in roles.items() if cells.series.column in read}
    by_label: dict[str, set[str]] = {}
    for cells, role in roles.items():
        by_label.setdefault(_row_keys(table, cells)[1], set()).add(role)
    entries = {}
    for cells, role in roles.items():
        in_column, label = _row_keys(table, cells)
        entries[label if len(by_label[label]) == 1 else in_column] = role
    return tuple(entries.items())


def _as_planned(table: Table, all_cells: list[Cells]) -> tuple[Measures, list[Finding]]:
    rows = {same_key(key): role for key, role in (table.saved.rows if table.saved else {}).items()}

    def planned(cells: Cells) -> str | None:
        if cells.series.column.role != BY_ROW:
            return cells.series.column.role
        keys = map(same_key, _row_keys(table, cells))
        return next((rows[key] for key in keys if key in rows), None)

    roles = {cells: planned(cells) for cells in all_cells}
    measures = {c: NOT_A_COUNT if role in (None, UNREAD) else role for c, role in roles.items()}
    new = {_row_keys(table, c)[1]: c.series.column for c, role in roles.items() if role is None}
    if not new:
        return measures, []
    if "" in new:
        column = new[""]
        leave_out = answer("If it is not needed", table.option_for("ignore", column))
        problem, otherwise = "The plan does not say what this column counts.", "Or edit the plan."
        return measures, [table.ask(problem, leave_out, column=column, otherwise=otherwise)]
    problem = f"The plan does not know the rows labelled {listed(map(quoted, new))}."
    return measures, [table.ask(problem, otherwise="Add them under [table.rows] in the plan.")]
