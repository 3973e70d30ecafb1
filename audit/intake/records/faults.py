"""The cells of records that cannot be read.

No message here quotes a cell that could be an identifier or a date of birth.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.errors import Fault
from audit.intake.cells.diagnoses import ANY_CONDITION
from audit.intake.choices import option
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import Log, quoted
from audit.intake.records.coding import BAD, OUTCOMES
from audit.intake.records.fields import Fields


def log_faults(
    table: Table, fields: Fields, batch: pl.DataFrame, records: pl.DataFrame, log: Log
) -> None:
    """`records` has the coded fields of each row of `batch`."""
    counted = pl.lit(True)
    if (fields.diagnoses or fields.flags) and table.choices.records != "births":
        counted = (pl.col("findings") & ANY_CONDITION) > 0
    terminated = pl.col("outcome") == OUTCOMES.index("termination")
    is_case = (pl.col("findings") & ANY_CONDITION > 0) | pl.lit(not fields.diagnoses)
    a_date = "Write it like 2024-03-31, or leave it blank. --date-order sets the order."
    a_name = "Fill it in."
    if fields.registry and fields.registry.rank > 0:
        a_name = f"Fill it in, or pool the rows with {table.option_for('ignore', fields.registry)}."
    ages = f"an age from {YOUNGEST} to {OLDEST}"
    bad = {name: pl.col(name) == BAD for name in records.columns}
    from_dates = pl.col("from_dates")
    checks = [
        (fields.registry, bad["registry"], "is not a registry's name", a_name),
        (fields.year, bad["year"] & ~bad["date"], "is not a year", "Write it like 2024."),
        (
            next(iter(fields.dates), None),
            bad["date"] & (bad["year"] | (bad["age"] & from_dates)),
            "is not a date",
            a_date,
        ),
        (
            fields.age,
            bad["age"] & ~from_dates,
            f"is not {ages}",
            'Correct it, or write "unknown".',
        ),
        (
            fields.mother_born,
            bad["age"] & from_dates & ~bad["date"],
            f"is not a date that gives {ages}",
            a_date,
        ),
        (fields.outcome, bad["outcome"], "is not a known outcome", ""),
        (
            fields.gestation,
            bad["timing"] & terminated & is_case,
            "is not a length of pregnancy in weeks",
            "Correct it, or leave it blank.",
        ),
    ]
    for column, wrong, problem, remedy in checks:
        if column:
            rows = batch.filter(records.select(wrong & counted).to_series())
            log.faults_at(rows, _describer(table, column, problem, remedy))


def _describer(
    table: Table, column: Column, problem: str, remedy: str
) -> Callable[[dict[str, Any]], Fault]:
    def describe(row: dict[str, Any]) -> Fault:
        text = (row[column.letter] or "").strip()
        # In a row that has slipped sideways, any cell may hold something private.
        is_word = column.role == "outcome" and re.fullmatch(r"\D{1,25}|\d", text)
        is_small = column.role in ("maternal_age", "gestation_weeks") and 0 < len(text) < 4
        shown = quoted(text) if is_word or is_small else "This cell"
        told = option("--outcome", f"live={text if is_word else 'THEIRS'}")
        advice = (
            remedy or f"Write live, stillbirth or termination, or say which it is, as in {told}."
        )
        return Fault(table.at(row["row"], column), f"{shown} {problem}.", advice)

    return describe
