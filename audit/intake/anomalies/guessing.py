"""What a list of conditions changes in guessing a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from audit.errors import OptionError
from audit.intake.anomalies.cells import condition_named, system_of_short_numbers
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.periods import read_period
from audit.intake.cells.subjects import subject_of
from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.subjects import Named, lines_around
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.plan.saved import SavedPlan, bundled_plans
from audit.intake.plan.told import Told
from audit.intake.vocabulary import terms, words
from audit.questions import Question
from audit.reference.anomalies.codes import NUMERIC
from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.lists import ConditionList
from audit.reference.anomalies.names import BUNDLED_LISTS, name_of

_SHORT_NUMBERS = {
    "ICD-9-CM": "Numeric codes of fewer than six digits are read as ICD-9-CM. If they are CDC/BPA "
    "codes, write all six digits.",
    "CDC/BPA": "The numeric codes are read as CDC/BPA codes that have lost their last zeros.",
}
_MOST_CODES_SAMPLED = 20_000


def with_its_list(told: Told, saved: SavedPlan | None) -> Told:
    """The list of the options or the plan, which also knows the names that --rename maps to it."""
    register, planned = told.conditions, saved and saved.conditions
    if register is None and planned:
        if planned not in BUNDLED_LISTS:
            raise OptionError(
                f"The plan reads by the list {planned}. Give its file with --conditions."
            )
        register = bundled_list(planned)
    if register is None:
        return told
    register = register.also_called(told.renames)
    condition = told.condition and (register.find(told.condition) or told.condition)
    # Marks are bits by position, so all the tables must know the same conditions.
    tables = [
        t for plan in (*bundled_plans().values(), *filter(None, [saved])) for t in plan.tables
    ]
    roles = (role for table in tables for role in table.columns.values())
    flagged = [role.removeprefix("flag ") for role in roles if role.startswith("flag ")]
    shared = [condition, *(table.told.condition for table in tables)]
    named = filter(None, (*known_conditions(), *flagged, *shared))
    return replace(told, conditions=register.with_room_for(named), condition=condition)


def for_its_list(table: Table) -> tuple[Table, list[Finding]]:
    """A table of records: which of its flags are read, and the system of its numeric codes."""
    register = table.told.conditions
    others = [column for column in table.having("flag") if column.means not in known_conditions()]
    if register is None:
        return table.changed(
            others, role="ignore", means=None, reason="read only with --conditions"
        ), []
    blank = [column for column in others if not column.sample]
    table = table.changed(blank, role="ignore", means=None, reason="empty")
    columns = table.having("diagnosis")
    if not columns or register.systems.isdisjoint(NUMERIC):
        return table, []
    cells = pl.concat(table.body[column.letter] for column in columns).unique().drop_nulls()
    numeric = cells.filter(cells.str.contains(r"7[45]\d")).sort().head(_MOST_CODES_SAMPLED)
    system = system_of_short_numbers(numeric)
    if system is None:
        return table, []
    return table.changed(columns, unit=system), [Remark(table.place, _SHORT_NUMBERS[system])]


def names_conditions(table: Table, column: Column) -> bool:
    register, labels = table.told.conditions, set(column.variety)
    if register is None or column.is_numeric:
        return False
    return sum(bool(register.find(label)) for label in labels) > max(1, len(labels) / 2)


def holds_cohorts(table: Table, column: Column) -> bool:
    """In a table by condition, a "birth cohort" is the children's years of birth."""
    heading = terms(column.heading)
    is_of_births = heading.has("births") and not heading.has("mother", "father")
    periods = all(map(read_period, column.variety)) and "cohort" in words(column.heading)
    return bool(table.having("condition")) and is_of_births and periods


def by_its_list(
    table: Table, register: ConditionList, named: Named, constants: Sequence[str] = ()
) -> Named:
    """The one condition of a table that has no column of them. By a list, none is the default."""
    told = table.told.condition
    if named.condition and not named.findings:
        return named
    for line in lines_around(table, constants):
        subject = subject_of(line)
        keys = {condition_named(text, register) for text in subject.others}
        plain = not (subject.conditions or subject.excluded or subject.deaths)
        if plain and len(keys) == 1 and (key := keys.pop()) and told in (None, key):
            return Named(key, ())
        if plain and told and subject.generic and not subject.others and told in _tops(register):
            return Named(told, ())
    if (
        told
        or named.condition
        or any(isinstance(its, Question) and its.answers[1:] for its in named.findings)
    ):
        return named
    answers = (
        answer(f"If they are of {name_of(key)}", ("condition", key))
        for key in dict.fromkeys([*_tops(register)[:1], known_conditions()[0]])
    )
    question = table.ask(
        "Nothing here says which condition these cases have.",
        *answers,
        otherwise="Otherwise name it with --condition, or its column with --column.",
    )
    return Named(None, (question,))


def _tops(register: ConditionList) -> list[str]:
    return [
        e.key for e in register.having("condition") if e.parent is None and register.children(e.key)
    ]
