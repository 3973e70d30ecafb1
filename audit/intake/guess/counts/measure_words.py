"""The measure that a label names, before the rest of its table is considered."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from audit.intake.cells.subjects import subject_of
from audit.intake.guess.counts.series import Series
from audit.intake.layout.headings import CASE_TERMS, FIGURE_TERMS, NOT_COUNT_TERMS, OUTCOME_TERMS
from audit.intake.vocabulary import Terms, terms

NOT_A_COUNT = "not a count of births or cases"


class Cells(NamedTuple):
    """The cells of one series in the rows that share `row_labels`, which `said` puts in words."""

    series: Series
    row_labels: tuple[str, ...] = ()
    said: tuple[str, ...] = ()

    @property
    def terms(self) -> Terms:
        return combined([*self.series.labels, *self.said])

    @property
    def condition(self) -> str | None:
        if self.series.listed:
            return self.series.listed
        labels = [*self.series.labels, *self.said]
        named = {name for label in labels if label for name in subject_of(label).conditions}
        return named.pop() if len(named) == 1 else None


Measures = Mapping[Cells, str | None]


def renamed(measures: Measures, among: Iterable[Cells], names: Mapping[str, str]) -> Measures:
    return {**measures, **{c: names.get(str(measures[c]), measures[c]) for c in among}}


def combined(labels: Iterable[str]) -> Terms:
    """Of two labels that name an outcome, the later is the more exact."""
    meanings: frozenset[str] = frozenset()
    for label in labels:
        found = terms(label)
        if found.has(*OUTCOME_TERMS):
            meanings -= set(OUTCOME_TERMS)
        meanings |= found.meanings
    return Terms(meanings, "")


def first_reading(found: Terms) -> str | None:
    """A measure, or a name with a space in it for one that depends on the rest of the table."""
    outcomes = [name for name in OUTCOME_TERMS if found.has(name)]
    of_cases = found.has(*CASE_TERMS)
    if found.has("reduction"):
        return "reduction"
    if found.has("ratio", "thousands", "unaffected") or (
        found.has(*NOT_COUNT_TERMS) and not outcomes
    ):
        return NOT_A_COUNT
    if found.has("population") and found.has("births", *OUTCOME_TERMS) and not of_cases:
        return "births" if outcomes in ([], ["live"]) else NOT_A_COUNT
    if figure := next((name for name in FIGURE_TERMS if found.has(name)), None):
        return figure
    if len(outcomes) > 1:
        return "cases" if of_cases else NOT_A_COUNT if "termination" in outcomes else "births"
    if outcomes == ["termination"]:
        timing = next((name for name in ("after_24w", "late", "early") if found.has(name)), None)
        return (
            f"terminations_{timing}"
            if timing
            else "all_terminations"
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
