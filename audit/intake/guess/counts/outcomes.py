"""Decides whether columns such as `Live births` and `Stillbirths` count everyone, or cases."""

from __future__ import annotations

from collections.abc import Iterator

from audit.dataset import OUTCOMES, TERMINATIONS, TIMED_TERMINATIONS
from audit.intake.cells.subjects import subject_of
from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.counts.context import measure_told, only_births_reach
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, Cells, Measures, renamed
from audit.intake.layout.headings import CASE_TERMS
from audit.intake.layout.table import Table
from audit.intake.vocabulary import terms
from audit.questions import Question

_BIRTHS = ("births", "live births")
_OF_CASES = {*OUTCOMES, "all_terminations"}


def settle_outcomes(
    table: Table, measures: Measures, free: list[Cells]
) -> tuple[Measures, list[Finding]]:
    """`Live births` and `Stillbirths` are cases in a registry's table, not in an office's."""
    names = {*measures.values()}
    beside_outcomes = "live_cases" if names & {*TERMINATIONS, "stillborn_cases"} else "cases"
    case_births = "births" if "live_cases" in names else beside_outcomes
    measures = renamed(measures, free, {"case births": case_births})
    measures, found = _with_lone_births_settled(table, measures, free)
    live, doubts = _meaning_of_live(table, measures)
    if live == "births" and any(
        measures[c] == "live births" and not terms(c.series.column.leaf).rest for c in free
    ):
        measures = renamed(measures, free, {"births": NOT_A_COUNT})
    measures = renamed(measures, free, {"live births": live, "any live": live})
    names, still = {*measures.values()}, NOT_A_COUNT
    if (names & _OF_CASES or measure_told(table) == "cases") and "stillborn_cases" not in names:
        doubts += _stillbirths_in_doubt(table, measures)
        still = "stillborn_cases"
    settled = {"any stillbirths": still}
    if not names & {*TIMED_TERMINATIONS, "terminations"}:
        settled["all_terminations"] = "terminations"
    measures = renamed(measures, free, settled)
    if "live_cases" in names:
        measures = renamed(measures, measures, {"cases": "all_cases"})
    elif "cases" in names and names & _OF_CASES:
        doubts.append(_cases_beside_outcomes(table, measures))
    return measures, [*found, *doubts]


def _first(measures: Measures, *names: str) -> Cells | None:
    return next((cells for cells, measure in measures.items() if measure in names), None)


def _cases_beside_outcomes(table: Table, measures: Measures) -> Question:
    column = next(cells for cells, its in measures.items() if its == "cases").series.column
    return table.ask(
        "It is not clear whether these cases include the terminations or stillbirths beside them.",
        answer("If they are live-born cases only", table.option_for("live_cases", column)),
        column=column,
        otherwise="If not, add a column live_cases.",
    )


def _with_lone_births_settled(
    table: Table, measures: Measures, free: list[Cells]
) -> tuple[Measures, list[Finding]]:
    """On a sheet or in a table about a condition, a few `Births` may be those with it."""
    births = [cells for cells in free if measures[cells] in _BIRTHS]
    if not births or {*measures.values()} - {*_BIRTHS, "any stillbirths", NOT_A_COUNT}:
        return measures, []
    if told := measure_told(table):
        # Among several files, --measure is for those that do not say what they count.
        is_meant = (
            not table.setting.several_files
            or told != table.told.measure
            or any(
                subject_of(line).conditions
                for line in (*table.subject_lines, *table.footnotes[:200])
            )
        )
        of_cases = told in ("cases", "live_cases") and is_meant
        return renamed(measures, births, dict.fromkeys(_BIRTHS, told) if of_cases else {}), []
    if any(only_births_reach(cells.series) for cells in births):
        return measures, []
    sheet = terms(table.place.sheet or "")
    if (
        sheet.has(*CASE_TERMS)
        and not sheet.has("births")
        and len({measures[c] for c in births}) == 1
    ):
        text = "Going by the name of the sheet, its births are the live-born cases."
        as_cases = renamed(measures, births, dict.fromkeys(_BIRTHS, "live_cases"))
        return as_cases, [Remark(table.place, text)]
    own_name = births[0].series.column.leaf == "births"
    by_condition = any(column.sample for column in table.having("condition"))
    titled = any(subject_of(line).conditions for line in table.subject_lines)
    in_doubt = not own_name and (by_condition or titled)
    return measures, [_births_or_cases(table, births[0])] if in_doubt else []


def _stillbirths_in_doubt(table: Table, measures: Measures) -> Iterator[Question]:
    """Between the births and the first column of cases, `Stillbirths` could belong to either."""
    order = [measure for measure in measures.values() if measure != NOT_A_COUNT]
    still = _first(measures, "any stillbirths")
    if still is None or still.said or "live_cases" not in order:
        return
    if set(order[: order.index("any stillbirths")]) == {"births"}:
        column = still.series.column
        yield table.ask(
            "These could be all stillbirths, or the stillborn cases.",
            answer("If they are all stillbirths", table.option_here("ignore", column)),
            answer("If they are cases", table.option_here("stillborn_cases", column)),
            column=column,
        )


def _meaning_of_live(table: Table, measures: Measures) -> tuple[str, list[Question]]:
    names, told = {*measures.values()}, measure_told(table)
    live = _first(measures, "live births", "any live")
    if live is None or "live_cases" in names:
        return "births", []
    says_births = measures[live] == "live births"
    if told in ("births", "cases", "live_cases"):
        could_be_all = "births" not in names or says_births
        return "births" if told == "births" and could_be_all else "live_cases", []
    titled_cases = table.title_terms.has(*CASE_TERMS) and "cases" not in names
    if names & {*TERMINATIONS, "all_terminations"}:
        if "births" in names or not says_births or live.said or titled_cases:
            return "live_cases", []
    elif not titled_cases:
        by_outcome = any(column.sample for column in table.having("outcome"))
        plainly = says_births or "cases" in names
        if only_births_reach(live.series) or (plainly and not by_outcome):
            return "births", []
    return "live_cases", [_births_or_cases(table, live)]


def _births_or_cases(table: Table, live: Cells) -> Question:
    column = live.series.column
    options = [table.option_to_tell(name) for name in ("births", "cases")]
    if not live.said and not live.series.across:
        options = [table.option_here(name, column) for name in ("births", "live_cases")]
    return table.ask(
        "These could be all live births, or the live-born cases.",
        answer("If they are all live births", options[0]),
        answer("If they are the cases", options[1]),
        column=column,
    )
