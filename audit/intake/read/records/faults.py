"""The cells of records that cannot be read.

No message here quotes a cell that could be an identifier or a date of birth.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.errors import Fault
from audit.intake.cells.diagnoses import read_diagnosis, resembles_condition
from audit.intake.findings import Finding, answer, as_role, confirming, one_for_all
from audit.intake.grids.grid import letters_of
from audit.intake.log import quoted
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import OUTCOME_NAMES, UNREAD
from audit.intake.read.counts.values import error_cells
from audit.intake.read.records.coder import Coder
from audit.intake.read.records.coding import BAD
from audit.intake.vocabulary import clean
from audit.questions import Question

_AGES = f"an age from {YOUNGEST} to {OLDEST}"
_A_DATE = "Write it like 2024-03-31, or leave it blank. --date-order sets the order."
_WORDING = {
    "year": ("is not a year", "Write it like 2024."),
    "date": ("is not a date", _A_DATE),
    "maternal_age": (f"is not {_AGES}", 'Correct it, or write "unknown".'),
    "mother_birth_date": (f"is not a date that gives {_AGES}", _A_DATE),
    "outcome": ("is not a known outcome", "Write live, stillbirth or termination."),
    "gestation_weeks": ("is not a length of pregnancy in weeks", "Correct it, or leave it blank."),
}
_DAYS_OF_PREGNANCY = range(56, 320)
_MOST_WORDS_ASKED = 8
_MOST_KEPT = 200_000

# A kind of trouble and a column's letter, with the rows that have it.
Troubles = Iterator[tuple[tuple[str, str], pl.DataFrame]]


def bad_cells(
    plan: TablePlan, batch: pl.DataFrame, records: pl.DataFrame, is_case: pl.Expr
) -> Troubles:
    """`records` has the coded fields of each row of `batch`."""
    counted = pl.lit(True) if plan.kind == "births" else is_case
    bad, from_dates = {name: pl.col(name) == BAD for name in records.columns}, pl.col("from_dates")
    tests = {
        "year": bad["year"] & ~bad["date"],
        "date": bad["date"] & (bad["year"] | (bad["age"] & from_dates)),
        "maternal_age": bad["age"] & ~from_dates,
        "mother_birth_date": bad["age"] & from_dates & ~bad["date"],
        "outcome": bad["outcome"],
        "gestation_weeks": bad["timing"] & is_case,
    }
    for role, test in tests.items():
        if column := plan.one(role):
            yield _trouble("bad", column, batch.filter(records.select(test & counted).to_series()))


def troubles_in(coder: Coder, batch: pl.DataFrame, has_delimiter: bool) -> Troubles:
    """Those that do not show in a record's coded fields."""
    plan = coder.plan
    for column in plan.columns if "missing" not in plan.confirmed else ():
        failed = set(coder.error_texts(column))
        if column.role in ("maternal_age", "gestation_weeks", "mother_birth_date"):
            failed.discard("#N/A")  # written for an age or a length that is not known
        if failed:
            yield _trouble("error", column, batch.filter(pl.col(column.letter).is_in(failed)))
    # A delimiter inside a cell pushes the rest of its row under the wrong headings.
    headed = [
        c.letter for c in plan.columns if c.letter.isupper() and (c.heading or c.role != UNREAD)
    ]
    beyond = letters_of(batch)[letters_of(batch).index(headed[-1]) + 1 :]
    if beyond and has_delimiter:
        long = pl.any_horizontal(pl.col(beyond).str.contains(r"\S"))
        yield ("long", headed[-1]), batch.filter(long).select("row", headed[-1])


def near_misses(plan: TablePlan, unread: pl.DataFrame) -> Troubles:
    """Among records that are no cases, diagnoses that may be a condition misspelt."""
    for column in plan.having("diagnosis") if "other-diagnoses" not in plan.confirmed else ():
        texts = unread[column.letter].unique().drop_nulls().head(_MOST_KEPT)
        near = [
            t for t in texts if read_diagnosis(clean(t)).unread and resembles_condition(clean(t))
        ]
        yield _trouble("near", column, unread.filter(pl.col(column.letter).is_in(near)))


def _trouble(
    kind: str, column: ColumnPlan, rows: pl.DataFrame
) -> tuple[tuple[str, str], pl.DataFrame]:
    return (kind, column.letter), rows.select("row", column.letter)


def worded(plan: TablePlan, kind: str, letter: str, rows: pl.DataFrame) -> Iterator[Finding]:
    column = plan.column(letter)
    if kind == "error":
        yield from error_cells(plan, column, rows)
        return
    texts = rows[letter].unique(maintain_order=True)
    if kind == "bad" and column.role == "outcome" and len(texts) <= _MOST_WORDS_ASKED:
        groups = rows.partition_by(letter)  # each word has an answer of its own
    else:
        groups = [rows]
    for group in groups:
        yield from one_for_all(group, partial(_described, plan, kind, column))


def _described(
    plan: TablePlan, kind: str, column: ColumnPlan, row: dict[str, Any]
) -> Fault | Question:
    place, text = plan.at(row["row"], column), clean(row[column.letter])
    if kind == "long":
        problem = "This row has more cells than there are headings."
        remedy = "Put quotation marks round any cell that holds the delimiter."
        return Fault(plan.at(row["row"]), problem, remedy)
    if kind == "near":
        other = answer("If it is another diagnosis", confirming("other-diagnoses", plan.scope))
        problem = "This diagnosis is not understood, and may be a trisomy."
        return Question(place, problem, (other,), "Otherwise write its code.", "other-diagnoses")
    if kind == "unnamed":
        pooled = answer("To pool all the rows", as_role("ignore", column.handle))
        return Question(place, "The registry is blank.", (pooled,), "Otherwise fill it in.")
    # In a row that has slipped sideways, any cell may hold something private.
    is_word = column.role == "outcome" and re.fullmatch(r"\D{1,25}|\d", text)
    is_small = column.role in ("maternal_age", "gestation_weeks") and 0 < len(text) < 4
    problem, remedy = _WORDING[column.role]
    if column.role == "gestation_weeks" and text.isdecimal() and int(text) in _DAYS_OF_PREGNANCY:
        remedy = 'If these are days, head the column "Gestation (days)". Otherwise correct it.'
    problem = f"{quoted(text) if is_word or is_small else 'This cell'} {problem}."
    if not is_word:
        return Fault(place, problem, remedy)
    answers = (
        answer(f"If it means {ours}", ("outcome", f"{ours}={text}")) for ours in OUTCOME_NAMES
    )
    return Question(place, problem, tuple(answers))
