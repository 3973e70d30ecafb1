"""Columns that say yes or no: flags to a condition, and marks to an outcome."""

from __future__ import annotations

import re

from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.outcomes import OUTCOME_WORDS, read_outcome
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.table import Table
from audit.intake.read.records.coding import is_yes
from audit.intake.vocabulary import says, terms, words

_ANSWERS = ("no", "unknown", "undecided")


def is_flag(column: Column) -> bool:
    return all(
        text == "-" or is_yes(text) or any(says(text, answer) for answer in _ANSWERS)
        for text in column.sample
    )


def choice_of(table: Table, column: Column) -> tuple[str, str] | None:
    """A checkbox's question and its choice."""
    for pattern in table.saved.choices if table.saved else ():
        if match := re.fullmatch(pattern, column.heading):
            return match[1].replace("_", " "), match[2].replace("_", " ")
    return None


def flagged_condition(table: Table, column: Column) -> str | None:
    """The condition of a column such as `Down syndrome` that says yes or no."""
    if not is_flag(column):
        return None
    question, choice = choice_of(table, column) or ("", column.leaf)
    if terms(question).has("doubt", "mother", "father") or (question and choice.isdecimal()):
        return None
    register = table.told.conditions
    return (register.find(choice) if register else None) or read_condition(choice)


def with_checkboxes_open(table: Table) -> Table:
    """The heading `Diagnosis (choice=...)` does not make a column of diagnoses."""
    boxes = [c for c in table.columns if not c.told and choice_of(table, c) and is_flag(c)]
    return table.changed(boxes, role=OPEN)


def with_flags(table: Table) -> Table:
    for column in table.having(OPEN):
        if condition := flagged_condition(table, column):
            table = table.changed([column], role="flag", means=condition)
    return table


def shows_terminations(column: Column) -> bool:
    return any(read_outcome(text) == "termination" for text in column.variety)


def with_marks(table: Table) -> Table:
    """Columns such as `TOP` that say yes or no, and a date that only one outcome has."""
    outcome = next(iter(table.having("outcome")), None)
    if table.is_planned or (outcome and (outcome.told or shows_terminations(outcome))):
        return table
    for column in table.having(OPEN, "date"):
        label = (choice_of(table, column) or ("", column.leaf))[1]
        found = terms(label)
        named = [name for name in OUTCOME_WORDS if found.has(name)]
        # Beside a column of outcomes, only terminations may be recorded apart.
        if len(named) != 1 or not column.sample or (outcome and named != ["termination"]):
            continue
        if column.role == "date":
            if not found.has("births") and "dob" not in words(label):
                table = table.changed([column], means=named[0])
        elif is_flag(column) and not found.rest:
            table = table.changed([column], role="mark", means=named[0])
    return table
