"""Tells a file of records from a table of counts."""

from __future__ import annotations

from audit.dataset import CONDITIONS
from audit.intake.cells.ages import read_age
from audit.intake.cells.periods import split_off_period
from audit.intake.choices import MEASURE_NAMES
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS, OUTCOME_TERMS
from audit.intake.layout.table import Table
from audit.intake.records.fields import flagged_condition, is_flag
from audit.intake.vocabulary import squash, terms

_PRIVATE = ("id", "date", "mother_birth_date")


def holds_records(table: Table) -> bool:
    """One row per pregnancy: there is something that only a record has, and no column of counts."""
    private = bool(table.having(*_PRIVATE))
    one_each = private or bool(table.having("outcome"))
    one_each |= bool(table.choices.records and table.having("maternal_age") and _ages_repeat(table))
    columns = [column for column in table.columns if not (one_each and _answers(column))]
    if any(_counts_something(column, private) for column in columns):
        return False
    if table.having("outcome", "diagnosis", "gestation_weeks", "mother_birth_date"):
        return True
    unexplained = [
        c for c in columns if c.role is None and c.is_numeric and not flagged_condition(c)
    ]
    if table.choices.records:
        return bool(table.having("maternal_age")) and (
            private or not unexplained or _ages_repeat(table)
        )
    return (
        bool(table.having("maternal_age"))
        and not unexplained
        and (private or (bool(table.having("condition")) and _ages_repeat(table)))
    )


def _answers(column: Column) -> bool:
    """A column such as `T21` or `Stillbirth` whose 1 and 0 say yes and no."""
    found = terms(column.heading)
    asks = found.has(*CONDITIONS, *OUTCOME_TERMS, "prenatal_diagnoses")
    counts = column.role is not None or found.has("count", "cases") or column.leaf in MEASURE_NAMES
    return asks and not counts and is_flag(column)


def _ages_repeat(table: Table) -> bool:
    ages = table.best("maternal_age")[0].sample
    return len(set(ages)) < len(ages) and not table.titles


def _counts_something(column: Column, private: bool) -> bool:
    if column.role is not None or not column.heading:
        return column.role in MEASURE_NAMES
    if any(squash(column.leaf) == squash(name) for name in MEASURE_NAMES):
        return True
    found = terms(column.heading)
    if not column.is_numeric or found.has("other", "part"):
        return False
    if private and found.has(*MEASURE_TERMS) and _is_coded(column):
        return False
    if found.has(*MEASURE_TERMS) and not found.rest and not found.has("ratio"):
        return True
    is_serial = private and len(set(column.sample)) == len(column.sample)
    in_order = all(text.isdecimal() for text in column.sample) and [
        int(t) for t in column.sample
    ] == list(range(1, len(column.sample) + 1))
    if found.has("count", "total") and not found.rest:
        return not (in_order and len(column.sample) > 4) and not (
            is_serial and squash(column.leaf) in ("nr", "number")
        )
    period, rest = split_off_period(column.leaf)
    return bool(period and not terms(rest).rest) or read_age(column.leaf) is not None


def _is_coded(column: Column) -> bool:
    """A column such as `Down syndrome` that holds 1 or 2, beside identifiers or dates."""
    return set(column.sample) <= {"1", "2", "9"} and not terms(column.leaf).has("count", "cases")
