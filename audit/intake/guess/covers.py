"""A short sheet of text, beside a workbook's only table, may say what that table holds."""

from __future__ import annotations

from collections.abc import Iterator

from audit.dataset import OUTCOMES
from audit.intake.cells.subjects import subject_of
from audit.intake.cells.units import rate_in, states_a_rate
from audit.intake.findings import answer
from audit.intake.grids.grid import Grid
from audit.intake.guess.guessed import Guessed, guessed
from audit.intake.guess.subjects import other_subject, subject_question
from audit.intake.layout.header import lines_of
from audit.intake.log import quoted
from audit.questions import Question

# A longer one is a glossary or a list of codes, which names much that the table does not hold.
_MOST_LINES = 15


def with_cover_read(only: Guessed, sheets: list[Grid]) -> Guessed:
    covers = [lines_of(grid.first_batch.head(4 * _MOST_LINES)) for grid in sheets]
    lines = [line.text for its in covers if len(its) <= _MOST_LINES for line in its]
    titles = [its[0].text for its in covers if its and len(its[0].cells) == 1]
    doubts = [*_subject(only, titles, lines), *_unit(only, lines)]
    settled = guessed(only.table, only.plan, doubts, only.years).findings
    return only._replace(findings=tuple(dict.fromkeys((*only.findings, *settled))))


def _subject(only: Guessed, titles: list[str], lines: list[str]) -> Iterator[Question]:
    table, plan = only.table, only.plan
    of_cases = [count for count in plan.counts if count.measure in (*OUTCOMES, "cases")]
    unnamed = not (plan.condition or table.having("condition"))
    if unnamed and any(count.condition is None for count in of_cases):
        for title in () if any(subject_of(line).conditions for line in lines) else titles:
            if why := other_subject(title, generic_too=False):
                yield subject_question(table, title, why)


def _unit(only: Guessed, lines: list[str]) -> Iterator[Question]:
    table = only.table
    if only.plan.counts and not any(rate_in(column.heading) for column in table.columns):
        for line in filter(states_a_rate, lines):
            yield table.ask(
                f"Going by {quoted(line)} on another sheet, these are rates, not counts.",
                answer("If they are plain counts after all", table.confirm("counts")),
                otherwise="Otherwise supply the counts.",
                topic="counts",
            )
            return
