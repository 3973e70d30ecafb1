"""Decides whether columns such as `Live births` and `Stillbirths` count everyone, or cases."""

from __future__ import annotations

from audit.dataset import CONDITIONS, OUTCOMES, TERMINATIONS, TIMED_TERMINATIONS
from audit.errors import InputError
from audit.intake.counts.cells import Cells, measures_of, rename
from audit.intake.counts.context import measure_told, only_births_reach, option_to_tell
from audit.intake.counts.measure_words import NOT_A_COUNT
from audit.intake.layout.headings import CASE_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.vocabulary import terms

LONE_CASES = (
    "A lone column of cases was read as live cases. Any terminations among them go unadjusted, "
    "which overstates the ratio."
)


def settle_outcomes(table: Table, all_cells: list[Cells], free: list[Cells]) -> None:
    """`Live births` and `Stillbirths` are cases in a registry's table, not in an office's."""
    names = measures_of(all_cells)
    beside_outcomes = "live_cases" if names & {*TERMINATIONS, "stillborn_cases"} else "cases"
    rename(free, {"case births": "births" if "live_cases" in names else beside_outcomes})
    _settle_lone_births(table, all_cells, free)
    live = _meaning_of_live(table, all_cells)
    if live == "births" and any(
        c.measure == "live births" and not terms(c.series.column.leaf).rest for c in free
    ):
        rename(free, {"births": NOT_A_COUNT})
    rename(free, {"live births": live, "any live": live})
    names = measures_of(all_cells)
    of_cases = bool(names & {*OUTCOMES, "all terminations"}) or measure_told(table) == "cases"
    timed = bool(names & {*TIMED_TERMINATIONS, "terminations"})
    if of_cases and "stillborn_cases" not in names:
        _refuse_stillbirths_in_doubt(table, all_cells)
        rename(free, {"any stillbirths": "stillborn_cases"})
    rename(free, {"any stillbirths": NOT_A_COUNT})
    rename(free, {} if timed else {"all terminations": "terminations"})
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


def _settle_lone_births(table: Table, all_cells: list[Cells], free: list[Cells]) -> None:
    """On a sheet or in a table about a condition, a few `Births` may be those with it."""
    births = [cells for cells in free if cells.measure in ("births", "live births")]
    others = measures_of(all_cells) - {"births", "live births", "any stillbirths", NOT_A_COUNT}
    if not births or others or measure_told(table):
        return
    if any(only_births_reach(cells.series) for cells in births):
        return
    sheet = terms(table.grid.place.sheet or "")
    if sheet.has(*CASE_TERMS) and not sheet.has("births") and len(measures_of(births)) == 1:
        table.remark("Going by the name of the sheet, its births are the live-born cases.")
        rename(births, dict.fromkeys(measures_of(births), "live_cases"))
        return
    own_name = births[0].series.column.leaf == "births"
    by_condition = any(column.sample for column in table.having("condition"))
    if not own_name and (by_condition or title_terms(table).has(*CONDITIONS)):
        raise _births_or_cases(table, births[0])


def _refuse_stillbirths_in_doubt(table: Table, all_cells: list[Cells]) -> None:
    """Between the births and the first column of cases, `Stillbirths` could belong to either."""
    measures = [cells.measure for cells in all_cells if cells.measure != NOT_A_COUNT]
    still = next((cells for cells in all_cells if cells.measure == "any stillbirths"), None)
    if still is None or still.row_labels:
        return
    before = set(measures[: measures.index("any stillbirths")])
    if before == {"births"} and "live_cases" in measures:
        column = still.series.column
        raise table.refuse(
            "These could be all stillbirths, or the stillborn cases.",
            f"Add {table.option_here('ignore', column)} for the first, or "
            f"{table.option_here('stillborn_cases', column)} for the second.",
            column,
        )


def _meaning_of_live(table: Table, all_cells: list[Cells]) -> str:
    names, told = measures_of(all_cells), measure_told(table)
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
    elif not titled_cases:
        by_outcome = any(column.sample for column in table.having("outcome"))
        plainly = live.measure == "live births" or "cases" in names
        if only_births_reach(live.series) or (plainly and not by_outcome):
            return "births"
    raise _births_or_cases(table, live)


def _births_or_cases(table: Table, live: Cells) -> InputError:
    column = live.series.column
    options = [option_to_tell(table, name) for name in ("births", "cases")]
    if not live.row_labels and not live.series.across:
        options = [table.option_here(name, column) for name in ("births", "live_cases")]
    return table.refuse(
        "These could be all live births, or the live-born cases.",
        f"Add {options[0]} for the first, or {options[1]} for the second.",
        column,
    )
