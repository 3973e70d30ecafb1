"""Decides what each column of numbers counts, from its headings, its rows and the titles."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from audit.dataset import CONDITIONS, OUTCOMES, TERMINATIONS, TIMED_TERMINATIONS
from audit.errors import Fault
from audit.intake.choices import MEASURE_NAMES
from audit.intake.counts.series import Series
from audit.intake.layout.headings import CASE_TERMS, FIGURE_TERMS, NOT_COUNT_TERMS, OUTCOME_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import is_remark, title_terms
from audit.intake.log import NoTable, quoted
from audit.intake.vocabulary import Terms, terms

NOT_A_COUNT = "not a count of births or cases"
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
        return _combined([*self.series.labels, *self.row_labels])

    @property
    def condition(self) -> str | None:
        named = [name for name in CONDITIONS if self.terms.has(name)]
        return named[0] if len(named) == 1 else None


def _combined(labels: Iterable[str]) -> Terms:
    """Of two labels that name an outcome, the later is the more exact."""
    meanings: frozenset[str] = frozenset()
    for label in labels:
        found = terms(label)
        if found.has(*OUTCOME_TERMS):
            meanings -= set(OUTCOME_TERMS)
        meanings |= found.meanings
    return Terms(meanings, "")


def _first_reading(found: Terms) -> str | None:
    """A measure, or a name with a space in it for one that depends on the rest of the table."""
    outcomes = [name for name in OUTCOME_TERMS if found.has(name)]
    of_cases = found.has(*CASE_TERMS)
    if found.has("reduction"):
        return "reduction"
    if found.has("ratio", "thousands") or (found.has(*NOT_COUNT_TERMS) and not outcomes):
        return NOT_A_COUNT
    if figure := next((name for name in FIGURE_TERMS if found.has(name)), None):
        return figure
    if len(outcomes) > 1:
        return "cases" if of_cases else NOT_A_COUNT if "termination" in outcomes else "births"
    if outcomes == ["termination"]:
        timing = next((name for name in ("after_24w", "late", "early") if found.has(name)), None)
        return (
            f"terminations_{timing}"
            if timing
            else "all terminations"
            if found.has("total")
            else "terminations"
        )
    if outcomes == ["still"]:
        return "stillborn_cases" if of_cases else "any stillbirths"
    if outcomes == ["live"]:
        return "live_cases" if of_cases else "live births" if found.has("births") else "any live"
    if found.has("births"):
        return "case births" if of_cases else "births"
    return "cases" if of_cases else None


def assign_measures(
    table: Table, all_cells: list[Cells], constants: list[str], by_age: bool
) -> None:
    """Set each `measure` to one of ours, one of the `TOTALS`, or `NOT_A_COUNT`."""
    told = table.choices.measure
    one_row_label = len({cells.row_labels for cells in all_cells}) == 1
    for cells in all_cells:
        cells.measure = _first_reading(cells.terms)
        role = cells.series.column.role
        if role in MEASURE_NAMES:
            by_row = None if one_row_label else _first_reading(_combined([role, *cells.row_labels]))
            cells.measure = by_row if role in ("cases", "births") and by_row else role
        elif told and one_row_label and _first_reading(_combined(cells.series.labels)) is None:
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


def _rename(all_cells: list[Cells], names: dict[str | None, str] | dict[str, str]) -> None:
    for cells in all_cells:
        cells.measure = names.get(cells.measure, cells.measure)  # type: ignore[arg-type]


def _settle_unnamed(table: Table, all_cells: list[Cells], constants: list[str]) -> None:
    """Columns such as `Value` or `2019` count what the title says, unless others name a measure."""
    unnamed = [cells for cells in all_cells if cells.measure is None]
    named = _names(all_cells) - {None, NOT_A_COUNT, "any stillbirths", "population"}
    if unnamed and not named:
        measure = table.choices.measure or _measure_in_titles(
            table, unnamed, constants, len(unnamed) < len(all_cells)
        )
        table.choices.used.add("measure")
    for cells in unnamed:
        if not named:
            cells.measure = measure
        elif cells.terms.has("total") and len(named & {*OUTCOMES, "any live"}) > 1:
            cells.measure = "all cases"
        else:
            cells.measure = NOT_A_COUNT


def _measure_in_titles(
    table: Table, unnamed: list[Cells], constants: list[str], beside_rates: bool
) -> str:
    stubs = [column.heading for column in table.columns if column.role]
    titles = [line for line in table.titles or table.outer_titles if not is_remark(line)]
    file = PurePath(table.grid.place.file).name.split(".")[0]
    sheet = table.grid.place.sheet or ""
    scaled = any(terms(line).has("thousands") for line in [*titles, *constants])
    for text in [*constants, *titles, *table.outer_titles, *stubs, sheet, file]:
        found = terms(text[:300])
        mixed = found.has("ratio") and (
            beside_rates
            or found.has("count")
            or (
                unnamed[0].terms.has("count")
                and not unnamed[0].series.column.leaf.lower().endswith("value")
            )
        )
        if mixed:
            found = Terms(found.meanings - {"ratio", "other"}, "")
        measure = NOT_A_COUNT if scaled else _first_reading(found)
        if measure in (NOT_A_COUNT, "any stillbirths") and text not in stubs:
            raise NoTable(
                _ask_measure(
                    table,
                    unnamed[0],
                    f"Going by {quoted(text)}, these are not counts of live births or of cases.",
                )
            )
        if measure and text in stubs and measure not in ("live births", "births"):
            continue
        if measure:
            if (found.has("still", "termination") and not found.has(*CASE_TERMS)) or (
                found.has("births") and found.has("cases")
            ):
                break
            if text is file:
                table.remark(
                    "Nothing in the table says what it counts, so its file name decides: "
                    f"{measure}. --measure overrides it."
                )
            return measure
    fault = _ask_measure(table, unnamed[0], "Nothing says for certain what these numbers count.")
    raise table.refuse(fault.problem, fault.remedy, unnamed[0].series.column)


def _ask_measure(table: Table, cells: Cells, problem: str) -> Fault:
    column = cells.series.column
    if cells.series.across or not column.heading:
        remedy = "If they are plain counts of births, add --measure births"
    else:
        remedy = f"If they are plain counts of births, add {table.option_for('births', column)}"
    remedy += "; in place of births, write live_cases, terminations or population for those."
    return Fault(table.at(table.header.last_row, column), problem, remedy)


def _settle_outcomes(table: Table, all_cells: list[Cells], free: list[Cells]) -> None:
    """`Live births` and `Stillbirths` are cases in a registry's table, not in an office's."""
    names = _names(all_cells)
    _rename(
        free,
        {"case births": "births" if "live_cases" in names else "cases"}
        if names != {"case births"} and "live_cases" in names
        else {},
    )
    if "case births" in _names(all_cells):
        _rename(
            free,
            {
                "case births": "live_cases"
                if names & {*TERMINATIONS, "stillborn_cases"}
                else "cases"
            },
        )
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
        return (
            "births"
            if told == "births" and "births" not in names
            else "births"
            if told == "births" and live.measure == "live births"
            else "live_cases"
        )
    titled_cases = title_terms(table).has(*CASE_TERMS) and "cases" not in names
    if names & {*TERMINATIONS, "all terminations"}:
        if "births" in names or live.measure == "any live" or live.row_labels or titled_cases:
            return "live_cases"
    elif (
        not titled_cases
        and (live.measure == "live births" or "cases" in names)
        and not table.having("outcome")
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
