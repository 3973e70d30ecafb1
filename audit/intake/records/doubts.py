"""Asks about a column of records that is not read, or is read on a guess, and could move counts."""

from __future__ import annotations

from itertools import combinations
from typing import NoReturn

import polars as pl

from audit.dataset import CONDITIONS
from audit.intake.cells.dates import read_date
from audit.intake.cells.diagnoses import ANY_CONDITION, findings, has_code, read_outcome
from audit.intake.cells.periods import read_period
from audit.intake.choices import option
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.layout.titles import stated_period, title_terms
from audit.intake.records.fields import Fields, holds_diagnoses, shows_terminations
from audit.intake.vocabulary import clean, terms

_ROWS_COMPARED = 2_000
_USUAL_AGES = range(13, 56)


def refuse_doubts(table: Table, fields: Fields) -> None:
    unread = [c for c in table.columns if c.role is None and c.sample and c not in fields.read_as]
    for check in (_dates, _age, _year, _outcome, _diagnoses, _counts):
        check(table, fields, unread)


def _ask(table: Table, column: Column, problem: str, role: str) -> NoReturn:
    options = table.option_for(role, column), table.option_for("ignore", column)
    raise table.refuse(problem, "If so, add {}; if not, {}.".format(*options), column)


def _first_cells(column: Column) -> list[str]:
    texts = pl.Series(dtype=pl.String) if column.texts is None else column.texts
    return list(map(clean, texts.head(_ROWS_COMPARED)))


def _year_of(text: str) -> int:
    return (read_date(text, "dmy") or read_date(text, "mdy") or 0) // 10_000


def _dates(table: Table, fields: Fields, _: list[Column]) -> None:
    """Several dates may fill each other's blanks, but not disagree on the year."""
    for one, other in combinations([c for c in fields.dates if not c.chosen], 2):
        years = zip(*(map(_year_of, _first_cells(c)) for c in (one, other)), strict=True)
        gaps = [first - second for first, second in years if first and second]
        if any(abs(gap) in _USUAL_AGES for gap in gaps):
            earlier = one if sum(gaps) < 0 else other
            _ask(table, earlier, "This may be the mother's date of birth.", "mother_birth_date")
        if any(gaps):
            options = " or ".join(table.option_for("date", column) for column in (one, other))
            raise table.refuse("Two columns of dates give different years.", f"Add {options}.", one)


def _age(table: Table, fields: Fields, unread: list[Column]) -> None:
    if fields.age:
        if fields.age.rank > 2:
            _ask(table, fields.age, "This may be the mother's age at delivery.", "maternal_age")
        if fields.mother_born and fields.dates and fields.age.rank > 0:
            _compare_with_dates(table, fields.age, fields.mother_born, fields.dates[0])
        return
    if fields.mother_born:
        if not fields.dates:
            remedy = "Add the date of delivery, or name its column, as in --column date=C."
            problem = "The mother's date of birth gives no age without a date."
            raise table.refuse(problem, remedy, fields.mother_born)
        return
    births = [c for c in unread if terms(c.leaf).has("mother") and terms(c.leaf).has("year")]
    for columns, problem in (
        (table.having("father"), "The only ages here are the father's."),
        (births, "The mother's year of birth leaves her age in doubt by a year."),
    ):
        for column in columns:
            ignore = table.option_for("ignore", column)
            remedy = f"Add the mother's age, or read every age as unknown with {ignore}."
            raise table.refuse(problem, remedy, column)
    for column in unread:
        ages = [text for text in column.sample if text.isdecimal() and int(text) in _USUAL_AGES]
        if len(ages) > 0.8 * len(column.sample):
            _ask(table, column, "This column may hold the mother's age.", "maternal_age")
        if terms(column.leaf).has("mother") and all(map(_year_of, column.sample)):
            _ask(table, column, "This may be the mother's date of birth.", "mother_birth_date")


def _compare_with_dates(table: Table, age: Column, born: Column, delivered: Column) -> None:
    agree = [
        abs(_year_of(end) - _year_of(start) - int(text)) <= 1
        for text, start, end in zip(*map(_first_cells, (age, born, delivered)), strict=True)
        if text.isdecimal() and text != "99" and _year_of(start) and _year_of(end)
    ]
    if 2 * sum(agree) < len(agree):
        raise table.refuse(
            "Most of these ages disagree with the mother's date of birth.",
            f"Add {table.option_for('maternal_age', age)} to use them, or "
            f"{table.option_for('ignore', age)} to use the dates.",
            age,
        )


def _year(table: Table, fields: Fields, unread: list[Column]) -> None:
    if fields.year or fields.dates:
        return
    for column in unread:
        years = all(map(read_period, column.sample))
        dates = all(_year_of(text) and not text.isdecimal() for text in column.sample)
        if (years or dates) and not stated_period(table):
            problem = "This column may say when each pregnancy ended."
            _ask(table, column, problem, "year" if years else "date")


def _outcome(table: Table, fields: Fields, unread: list[Column]) -> None:
    outcome = fields.outcome
    if outcome and (outcome.chosen or shows_terminations(outcome)):
        return
    telling = {"termination"} if outcome else {"termination", "still"}
    for column in (*unread, *table.having("outcome")):
        if column is outcome or (outcome and terms(column.heading).has("part", "doubt")):
            continue
        if telling & {read_outcome(text) for text in column.sample if len(text) > 1}:
            _ask(table, column, "This column may hold the outcome.", "outcome")


def _diagnoses(table: Table, fields: Fields, unread: list[Column]) -> None:
    if not fields.diagnoses and not fields.flags:
        for column in unread:
            if terms(column.leaf).has(*CONDITIONS) and not terms(column.leaf).rest:
                _refuse_coded_flag(table, column)
    if not fields.diagnoses or any(column.chosen for column in fields.diagnoses):
        return
    rows = zip(*map(_first_cells, fields.diagnoses), strict=True)
    unmatched = {
        at: cells
        for at, cells in enumerate(rows)
        if not any(findings(text) & ANY_CONDITION for text in cells)
    }
    if len(fields.diagnoses) == 1:
        _refuse_unnamed_trisomies(table, fields.diagnoses[0], [c[0] for c in unmatched.values()])
    for column in unread:
        if holds_diagnoses(column, 0):
            cells = tuple(_first_cells(column))
            if any(findings(cells[at]) & ANY_CONDITION for at in unmatched):
                every = (table.option_for("diagnosis", c) for c in (*fields.diagnoses, column))
                raise table.refuse(
                    "This column names a trisomy in records whose diagnosis does not.",
                    f"If it is a diagnosis too, add {' '.join(every)}; if not, "
                    f"{table.option_for('ignore', column)}.",
                    column,
                )


def _refuse_unnamed_trisomies(table: Table, column: Column, unmatched: list[str]) -> None:
    """A register of one condition may give only its form, or a karyotype where one was done."""
    forms = any(text and all(terms(w).has("subtype") for w in text.split()) for text in unmatched)
    titled = title_terms(table).has(*CONDITIONS) and table.choices.records != "births"
    if forms or (titled and "" in unmatched and not any(map(has_code, column.sample))):
        raise table.refuse(
            "Some records name no trisomy here, and may be cases all the same.",
            f"If every record is a case, add {table.option_for('ignore', column)}; to leave "
            f"those out, {table.option_for('diagnosis', column)}.",
            column,
        )


def _refuse_coded_flag(table: Table, column: Column) -> None:
    if any(terms(text).has("subtype") for text in column.sample):
        return
    value = min(column.sample) if len(min(column.sample)) < 4 else "VALUE"
    keep = option("--where", f"{table.handle(column)}={value}")
    raise table.refuse(
        "This column seems to mark the cases, but not by yes or no.",
        f"Keep the rows that are cases, as in {keep} {table.option_for('ignore', column)}.",
        column,
    )


def _counts(table: Table, fields: Fields, unread: list[Column]) -> None:
    """With no identifier or date, a row may stand for several cases."""
    if fields.identifier or fields.dates or fields.mother_born or table.choices.records:
        return
    numbers = [column for column in unread if column.is_numeric]
    if len(numbers) == 1 and terms(numbers[0].heading).has("count", "cases", "total"):
        _ask(table, numbers[0], "This column may count the cases in each row.", "cases")
