"""Tells a file of records from a table of counts."""

from __future__ import annotations

from collections.abc import Iterator

from audit.intake.cells.ages import read_age
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.periods import read_period, split_off_period
from audit.intake.findings import answer
from audit.intake.guess.records.flags import flagged_condition, is_flag
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS, OUTCOME_TERMS
from audit.intake.layout.table import Table
from audit.intake.plan.model import RECORD_KINDS
from audit.intake.plan.roles import MEASURE_NAMES, PRIVATE_ROLES
from audit.intake.vocabulary import squash, terms
from audit.questions import Question

_MOST_CHILDREN = 20


def holds_records(table: Table) -> bool:
    """One row per pregnancy: there is something that only a record has, and no column of counts."""
    saved, told = table.saved, table.told.records
    if saved and table.is_planned:
        return saved.kind in RECORD_KINDS
    if table.having("source") or table.told.match_on:
        return True
    alone = not (table.setting.several_files or table.setting.several_sheets)
    if told and alone:
        return True
    if counting_columns(table):
        return False
    if saved or table.having(
        "outcome", "diagnosis", "gestation_weeks", "mother_birth_date", "flag"
    ):
        return True
    if not table.having("maternal_age"):
        return bool(told) and bool(table.having(*PRIVATE_ROLES))
    private = bool(table.having(*PRIVATE_ROLES))
    unexplained = [
        column
        for column in table.columns
        if not column.role and column.is_numeric and not _answers(table, column)
        if not flagged_condition(table, column)
    ]
    if told:
        return private or not unexplained or _ages_repeat(table)
    return not unexplained and (
        private or (bool(table.having("condition")) and _ages_repeat(table))
    )


def counting_columns(table: Table) -> list[Column]:
    private = bool(table.having(*PRIVATE_ROLES))
    return [c for c in table.columns if not _answers(table, c) and _counts_something(c, private)]


def counts_among_records(table: Table) -> Iterator[Question]:
    """--records is obeyed, but a row that counts many is not taken for one in silence."""
    for column in counting_columns(table):
        # Among records, "Live births" may be the mother's earlier ones.
        is_small = all(text.isdecimal() and int(text) <= _MOST_CHILDREN for text in column.variety)
        named = (
            column.told or column.leaf in MEASURE_NAMES or terms(column.leaf).has("count", "cases")
        )
        repeats = bool(table.having("maternal_age")) and _ages_repeat(table)
        if column.sample and set(column.variety) != {"1"} and (named or not (is_small and repeats)):
            yield table.ask(
                "With --records each row is one pregnancy, but this column seems to count several.",
                answer("If it does not", table.option_for("ignore", column)),
                column=column,
                otherwise="If it does, leave out --records.",
            )


def _answers(table: Table, column: Column) -> bool:
    """Among records, a column such as `T21` or `Stillbirth` whose 1 and 0 say yes and no."""
    repeats = table.told.records and table.having("maternal_age") and _ages_repeat(table)
    one_each = bool(table.having(*PRIVATE_ROLES, "outcome") or repeats or table.saved)
    found = terms(column.heading)
    asks = found.has(*known_conditions(), *OUTCOME_TERMS, "prenatal_diagnoses")
    counts = column.role or found.has("count", "cases") or column.leaf in MEASURE_NAMES
    return one_each and asks and not counts and is_flag(column)


def _ages_repeat(table: Table) -> bool:
    ages = table.best("maternal_age")[0].sample
    return len(set(ages)) < len(ages) and not table.titles


def _counts_something(column: Column, private: bool) -> bool:
    if column.role or not column.heading:
        return column.role in MEASURE_NAMES
    if any(squash(column.leaf) == squash(name) for name in MEASURE_NAMES):
        return True
    found = terms(column.heading)
    if not column.is_numeric or found.has("other", "part"):
        return False
    if found.has("mother") and all(map(read_period, column.sample)):
        return False  # "Mother born"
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
