"""Finds the columns of a record."""

from __future__ import annotations

import re
from dataclasses import dataclass

from audit.dataset import CONDITIONS
from audit.intake.cells.diagnoses import OUTCOME_WORDS, has_code, read_condition, read_outcome
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import says, terms, words
from audit.text import listed

_ANSWERS = ("yes", "no", "unknown", "undecided")
# Initials, a surname and a study number, which only a column of diagnoses may read as one.
_LOOKALIKE = re.compile(r"(?i)\w\w|([dm]rs?\.? )?edwards|(ds|t\d\d\W)\W?\d{2,}")
_TICKS = ("✓", "✔")


@dataclass
class Fields:
    """`flags` say yes or no to a condition. `marks` stand in for a column of outcomes."""

    registry: Column | None
    year: Column | None
    age: Column | None
    mother_born: Column | None
    outcome: Column | None
    gestation: Column | None
    identifier: Column | None
    dates: list[Column]
    diagnoses: list[Column]
    flags: list[Column]
    marks: dict[Column, str]
    years_above: bool = False

    @classmethod
    def of(cls, table: Table) -> Fields:
        _correct_roles_by_content(table)
        spare = [column for column in table.columns if column.role is None]
        named = table.having("diagnosis", "condition")
        outcome = _one(table, "outcome")
        return cls(
            registry=_one(table, "registry"),
            year=_one(table, "year"),
            age=_one(table, "maternal_age"),
            mother_born=_one(table, "mother_birth_date"),
            outcome=outcome,
            gestation=_one(table, "gestation_weeks"),
            identifier=next(iter(table.having("id")), None),
            dates=table.best("date"),
            diagnoses=[*named, *_further_diagnoses(spare, named)],
            flags=[column for column in spare if flagged_condition(column)],
            marks=_marks(table, outcome),
        )

    @property
    def read_as(self) -> dict[Column, str]:
        single = (
            self.registry,
            self.year,
            self.age,
            self.mother_born,
            self.outcome,
            self.gestation,
        )
        names = dict.fromkeys(self.marks, "outcome")
        names |= {column: str(column.role) for column in (*single, *self.dates) if column}
        names |= dict.fromkeys([*self.diagnoses, *self.flags], "diagnosis")
        return names | ({self.identifier: "id, to find repeats"} if self.identifier else {})


def is_yes(text: str) -> bool:
    return text in _TICKS or says(text, "yes")


def is_flag(column: Column) -> bool:
    return all(
        text in (*_TICKS, "-") or any(says(text, answer) for answer in _ANSWERS)
        for text in column.sample
    )


def flagged_condition(column: Column) -> str | None:
    """The condition of a column such as `Down syndrome` that says yes or no."""
    return read_condition(column.leaf) if is_flag(column) else None


def _correct_roles_by_content(table: Table) -> None:
    for column in table.having("outcome"):
        column.role = column.role if column.sample or column.chosen else None
    outcomes = table.having("outcome")
    for column in outcomes if len(outcomes) > 1 else ():
        if column.rank > 0 and column.sample and not any(map(read_outcome, column.sample)):
            column.role = None
    # A column headed "code" may hold a country or a diagnosis.
    codes = [column for column in table.having("registry") if column.rank > 2]
    if any(holds_diagnoses(column, 0) for column in codes):
        for column in codes:
            if (
                not column.sample
                or holds_diagnoses(column, 0)
                or not terms(column.leaf).has("place")
            ):
                column.role = "diagnosis"
    for column in codes:
        if not column.sample and column.role == "registry":
            column.role = None
    # A date of birth says more than a year of notification.
    if any(column.sample and column.rank < 1 for column in table.having("date")):
        for column in table.having("year"):
            column.role = None if column.rank > 1 else column.role


def _one(table: Table, role: str) -> Column | None:
    claims = table.best(role)
    if role == "maternal_age":  # single years before their groups
        claims = [c for c in claims if c.sample and all(map(str.isdecimal, c.sample))] or claims
    if len(claims) > 1 and any(column.sample != claims[0].sample for column in claims):
        options = listed((table.option_for(role, column) for column in claims), joiner="or")
        problem = f"{listed(quoted(column.name) for column in claims)} could each be the {role}."
        raise table.refuse(problem, f"Choose with {options}.")
    return claims[0] if claims else None


def _further_diagnoses(spare: list[Column], named: list[Column]) -> list[Column]:
    if any(column.chosen for column in named):
        return []
    return [
        column
        for column in spare
        if holds_diagnoses(column, 0 if terms(column.heading).has("diagnosis") else 0.3)
        and (not named or terms(column.heading).has("diagnosis"))
    ]


def holds_diagnoses(column: Column, share: float) -> bool:
    found = terms(column.heading)
    if found.has("mother", "father", "part", "other", "doubt", *CONDITIONS):
        return False
    may_be_digits = found.has("diagnosis") or "code" in words(column.heading)
    coded = sum(
        (has_code(text) or (read_condition(text) is not None and not _LOOKALIKE.fullmatch(text)))
        and (not text.isdecimal() or (may_be_digits and text.startswith("758")))
        for text in column.sample
    )
    return coded > share * len(column.sample)


def shows_terminations(column: Column) -> bool:
    return any(read_outcome(text) == "termination" for text in column.variety)


def _marks(table: Table, outcome: Column | None) -> dict[Column, str]:
    """Columns such as `TOP` that say yes or no, and a date that only one outcome has."""
    marks: dict[Column, str] = {}
    if outcome and (outcome.chosen or shows_terminations(outcome)):
        return marks
    for column in table.columns:
        found = terms(column.leaf)
        named = [outcome for outcome in OUTCOME_WORDS if found.has(outcome)]
        # Beside a column of outcomes, only terminations may be recorded apart.
        if len(named) != 1 or not column.sample or (outcome and named != ["termination"]):
            continue
        if column.role == "date":
            if not found.has("births") and "dob" not in words(column.leaf):
                marks[column] = named[0]
        elif column.role is None and is_flag(column) and not found.rest:
            marks[column] = named[0]
    return marks
