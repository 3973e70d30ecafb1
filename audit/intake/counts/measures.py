"""Decides what each column of numbers counts, from its headings, its rows and the titles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from audit.dataset import CONDITIONS, OUTCOMES, TERMINATIONS, TIMED_TERMINATIONS
from audit.intake.choices import MEASURE_NAMES
from audit.intake.counts.context import measure_from_context, only_births_reach
from audit.intake.counts.measure_words import NOT_A_COUNT, combined, first_reading
from audit.intake.counts.series import Series
from audit.intake.layout.headings import CASE_TERMS, FIGURE_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.vocabulary import Terms, terms

# Stated totals, and the measures that should add up to them.
TOTALS = {"all cases": OUTCOMES, "all terminations": TERMINATIONS}
LONE_CASES = (
    "A lone column of cases was read as live cases. Any terminations among them go unadjusted, "
    "which overstates the ratio."
)


@dataclass(eq=False)
class Cells:
    """The cells of one series in the rows that share `row_labels`, which name a measure."""

    series: Series
    row_labels: tuple[str, ...]
    measure: str | None = None

    @property
    def terms(self) -> Terms:
        return combined([*self.series.labels, *self.row_labels])

    @property
    def condition(self) -> str | None:
        named = [name for name in CONDITIONS if self.terms.has(name)]
        return named[0] if len(named) == 1 else None


def assign_measures(
    table: Table, all_cells: list[Cells], constants: list[str], by_age: bool
) -> None:
    """Set each `measure` to one of ours, one of the `TOTALS`, or `NOT_A_COUNT`."""
    told = table.choices.measure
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
    free = [
        cells for cells in all_cells if not cells.series.column.chosen or " " in str(cells.measure)
    ]
    chosen = {cells.measure for cells in all_cells if cells not in free}
    if {"observed", "expected"} & _names(all_cells) and not by_age:
        _rename(free, {"live births": "births", "case births": "cases"})
    else:
        _settle_outcomes(table, all_cells, free)
    if by_age:
        _rename(free, dict.fromkeys(FIGURE_TERMS, NOT_A_COUNT))
    _rename(free, dict.fromkeys(chosen - {"cases"}, NOT_A_COUNT))


def _names(all_cells: list[Cells]) -> set[str | None]:
    return {cells.measure for cells in all_cells}


def _rename(all_cells: list[Cells], names: Mapping[Any, str]) -> None:
    for cells in all_cells:
        cells.measure = names.get(cells.measure, cells.measure)


def _settle_unnamed(table: Table, all_cells: list[Cells], constants: list[str]) -> None:
    """Columns such as `Value` or `2019` count what the title says, unless others name a measure."""
    unnamed = [cells for cells in all_cells if cells.measure is None]
    named = _names(all_cells) - {None, NOT_A_COUNT, "any stillbirths", "population"}
    if unnamed and not named:
        measure = table.choices.measure or measure_from_context(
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


def _settle_outcomes(table: Table, all_cells: list[Cells], free: list[Cells]) -> None:
    """`Live births` and `Stillbirths` are cases in a registry's table, not in an office's."""
    names = _names(all_cells)
    beside_outcomes = "live_cases" if names & {*TERMINATIONS, "stillborn_cases"} else "cases"
    _rename(free, {"case births": "births" if "live_cases" in names else beside_outcomes})
    live = _meaning_of_live(table, all_cells)
    if live == "births" and any(
        c.measure == "live births" and not terms(c.series.column.leaf).rest for c in free
    ):
        _rename(free, {"births": NOT_A_COUNT})
    _rename(free, {"live births": live, "any live": live})
    names = _names(all_cells)
    of_cases = bool(names & {*OUTCOMES, "all terminations"}) or table.choices.measure == "cases"
    timed = bool(names & {*TIMED_TERMINATIONS, "terminations"})
    _rename(free, {"any stillbirths": "stillborn_cases" if of_cases else NOT_A_COUNT})
    _rename(free, {} if timed else {"all terminations": "terminations"})
    for cells in all_cells:
        if cells.measure != "cases":
            continue
        if "live_cases" in names:
            cells.measure = "all cases"
        elif names & {*OUTCOMES, "all terminations"}:
            column = cells.series.column
            raise table.refuse(
                "It is not clear whether these cases include the terminations or stillbirths "
                "beside them.",
                f"If they are live-born cases only, add {table.option_for('live_cases', column)}. "
                "If not, add a column live_cases.",
                column,
            )
        else:
            cells.measure = "live_cases"
            table.log.caveat(table.grid.place.file, LONE_CASES)


def _meaning_of_live(table: Table, all_cells: list[Cells]) -> str:
    names, told = _names(all_cells), table.choices.measure
    live = next(
        (cells for cells in all_cells if cells.measure in ("live births", "any live")), None
    )
    if live is None or "live_cases" in names:
        return "births"
    if told in ("births", "cases", "live_cases"):
        table.choices.used.add("measure")
        could_be_all = "births" not in names or live.measure == "live births"
        return "births" if told == "births" and could_be_all else "live_cases"
    titled_cases = title_terms(table).has(*CASE_TERMS) and "cases" not in names
    if names & {*TERMINATIONS, "all terminations"}:
        if "births" in names or live.measure == "any live" or live.row_labels or titled_cases:
            return "live_cases"
    elif (
        not titled_cases
        and (live.measure == "live births" or "cases" in names or only_births_reach(live.series))
        and not any(column.sample for column in table.having("outcome"))
    ):
        return "births"
    column = live.series.column
    options = [f"--measure {name}" for name in ("births", "cases")]
    if not live.row_labels and not live.series.across:
        options = [table.option_for(name, column) for name in ("births", "live_cases")]
    raise table.refuse(
        "These could be all live births, or the live-born cases.",
        f"Add {options[0]} for the first, or {options[1]} for the second.",
        column,
    )
