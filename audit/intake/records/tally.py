"""Counts records batch by batch, so that a file of any length takes little memory.

No message here quotes a cell that could be an identifier or a date of birth.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.errors import Fault
from audit.intake.cells.ages import ALL, UNKNOWN_AGE, Band, is_unknown, read_age
from audit.intake.cells.dates import TIME_OF_DAY, read_date
from audit.intake.cells.diagnoses import (
    ANY_CONDITION,
    BITS,
    findings,
    read_condition,
    read_outcome,
    read_timing,
)
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.periods import read_period
from audit.intake.choices import option
from audit.intake.layout.columns import Column
from audit.intake.layout.filters import filtered
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.table import Table
from audit.intake.layout.titles import is_remark
from audit.intake.log import Log, quoted
from audit.intake.progress import with_progress
from audit.intake.records.fields import Fields
from audit.intake.registry_names import registry_name
from audit.intake.vocabulary import is_total, says, squash
from audit.names import name_key

OUTCOMES = ("live", "still", "termination", "miscarriage", "unknown")
TIMINGS = ("early", "late", "after_24w", "untimed")
# Each field is a small number while it is counted. These two stand for no value.
NONE, BAD = -1, -2
FIELDS = ("registry", "year", "age", "outcome", "timing", "findings")
_IS_BAD = pl.any_horizontal(pl.col(*FIELDS, "date", "born") == BAD)
_IS_AGELESS = pl.col("age") == NONE
_MOST_CELLS_IN_A_NOTE = 2
_DATES = ("date", "mother_birth_date")


class Tally:
    """The records of one file under one order of day and month, counted by their `FIELDS`."""

    def __init__(self, table: Table, fields: Fields, order: str) -> None:
        self.table, self.fields, self.order = table, fields, order
        self.log = Log()
        self.registries: dict[str, int] = {}
        self.dates_met: set[str] = set()
        self.identifiers: list[pl.DataFrame] = []
        self.other_rows: list[int] = []
        self._told = {squash(theirs): ours for ours, theirs in table.choices.outcomes}
        batches = with_progress(table.grid.batches(), table.grid.place.file)
        counts = pl.concat([self._count(batch) for batch in batches])
        self.counts = counts.group_by(FIELDS).agg(pl.col("records").sum(), pl.col("row").min())

    def _count(self, batch: pl.DataFrame) -> pl.DataFrame:
        if batch.height and batch["row"][0] <= self.table.header.last_row:
            batch = batch.filter(pl.col("row") > self.table.header.last_row)
        batch = filtered(self.table, batch)
        self._refuse_long_rows(batch)
        records = self._read_alike(batch)
        if records is None:
            records = self._read_each(batch).with_columns(records=pl.lit(1, pl.UInt32))
        return records.group_by(FIELDS).agg(pl.col("row").min(), pl.col("records").sum())

    def _read_alike(self, batch: pl.DataFrame) -> pl.DataFrame | None:
        """Rows that say the same are read once. None if any row needs a look of its own."""
        fields = self.fields
        if fields.identifier or fields.dates or not fields.read_as:
            return None
        letters = [column.letter for column in fields.read_as]
        groups = batch.lazy().group_by(letters).agg(pl.col("row").min(), records=pl.len())
        alike = groups.sort("row").collect(engine="streaming")
        records = self._read(alike)
        filled = alike.select(pl.sum_horizontal(pl.col(letters).str.contains(r"\S"))).to_series()
        if records.select(
            (_IS_BAD | (_IS_AGELESS & (filled <= _MOST_CELLS_IN_A_NOTE))).any()
        ).item():
            return None
        return records.with_columns(alike["records"])

    def _read_each(self, batch: pl.DataFrame) -> pl.DataFrame:
        records = self._read(batch)
        is_doubtful = records.select(_IS_BAD | _IS_AGELESS).to_series()
        if is_doubtful.any():
            others = self._not_records(batch.filter(is_doubtful))
            if others:
                keep = ~batch["row"].is_in(others)
                batch, records = batch.filter(keep), records.filter(keep)
            self._log_faults(batch, records)
        if column := self.fields.identifier:
            name = batch[column.letter].str.strip_chars()
            names = pl.Series(list(map(name_key, self.registries)), dtype=pl.String).hash()
            registry = names.gather(records["registry"].replace([NONE, BAD], None))
            hashes = pl.DataFrame([name, registry, records["year"]]).hash_rows()
            ids = pl.DataFrame({"id": hashes, "row": batch["row"]})
            self.identifiers.append(ids.filter(name != ""))
        return records

    def _read(self, batch: pl.DataFrame) -> pl.DataFrame:
        fields = self.fields

        def distinct(column: Column) -> Distinct:
            texts = batch[column.letter]
            if column.role in _DATES and any(":" in text for text in column.sample):
                texts = texts.str.replace(TIME_OF_DAY, "")
            return Distinct(texts)

        columns = [column for column in fields.read_as if column is not fields.identifier]
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            labels = dict(zip(columns, pool.map(distinct, columns), strict=True))

        def coded(column: Column | None, read: Callable[[str], int], absent: int = NONE) -> pl.Expr:
            return pl.lit(labels[column].map(read, pl.Int32) if column else absent, pl.Int32)

        found = pl.lit(0, pl.Int32)
        for column in fields.diagnoses:
            found |= coded(column, findings)
        for column in fields.flags:
            bit = BITS[read_condition(column.leaf) or ""]
            found |= coded(column, lambda text: says(text, "yes")) * bit
        date = pl.lit(NONE, pl.Int32)
        for column in reversed(fields.dates):
            given = coded(column, self._date)
            date = pl.when(given == NONE).then(date).otherwise(given)
        records = batch.select(
            "row",
            registry=coded(fields.registry, self._registry),
            year=coded(fields.year, _year),
            age=coded(fields.age, _age),
            outcome=coded(fields.outcome, self._outcome, OUTCOMES.index("live")),
            timing=coded(fields.gestation, _timing, TIMINGS.index("untimed")),
            findings=found,
            date=date,
            born=coded(fields.mother_born, self._date),
        )
        return records.with_columns(
            _derived(self.table.choices.age_definition == "reached" and bool(fields.age))
        )

    def _registry(self, text: str) -> int:
        if not text:
            return BAD if self.fields.registry and self.fields.registry.sample else NONE
        return self.registries.setdefault(registry_name(text), len(self.registries))

    def _date(self, text: str) -> int:
        if not text.strip("9x?/.- ") or (not text[0].isdecimal() and is_unknown(text)):
            return NONE
        self.dates_met.add(text)
        return read_date(text, self.order) or BAD

    def _outcome(self, text: str) -> int:
        outcome = self._told.get(squash(text)) or read_outcome(text)
        return OUTCOMES.index(outcome) if outcome else BAD

    def _not_records(self, rows: pl.DataFrame) -> list[int]:
        """Empty rows, repeated headings, totals and footnotes."""
        letters = [column.letter for column in self.table.columns]
        filled = pl.sum_horizontal(pl.col(letters).str.contains(r"\S"))
        headings = [pl.col(c.letter).str.strip_chars() == c.leaf for c in self.fields.read_as]
        rows = rows.with_columns(
            filled=filled, heading=pl.all_horizontal(headings).fill_null(False)
        )
        others = rows.filter((pl.col("filled") == 0) | pl.col("heading"))["row"].to_list()
        short = rows.filter(
            pl.col("filled").is_between(1, _MOST_CELLS_IN_A_NOTE), ~pl.col("heading")
        )
        notes = [
            line.row for line in lines_of(short.select("row", *letters)) if self._is_note(line)
        ]
        self.other_rows += notes
        return others + notes

    def _is_note(self, line: Line) -> bool:
        at, first = next(iter(line.cells.items()))
        if is_total(first) or is_remark(first):
            return True
        column = self.table.columns[at]
        if len(line.cells) > 1 or (read_period(first) and column is not self.fields.year):
            return False
        return (
            " " in first
            and not (column is self.fields.age and read_age(first))
            and column not in self.fields.dates
        )

    def _log_faults(self, batch: pl.DataFrame, records: pl.DataFrame) -> None:
        fields = self.fields
        counted = pl.lit(True)
        if (fields.diagnoses or fields.flags) and self.table.choices.records != "births":
            counted = (pl.col("findings") & ANY_CONDITION) > 0
        terminated = pl.col("outcome") == OUTCOMES.index("termination")
        is_case = (pl.col("findings") & ANY_CONDITION > 0) | pl.lit(not fields.diagnoses)
        a_date = "Write it like 2024-03-31, or leave it blank. --date-order sets the order."
        ages = f"an age from {YOUNGEST} to {OLDEST}"
        bad = {name: pl.col(name) == BAD for name in records.columns}
        from_dates = pl.col("from_dates")
        checks = [
            (fields.registry, bad["registry"], "is not a registry's name", "Fill it in."),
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
                self.log.faults_at(rows, self._describer(column, problem, remedy))

    def _describer(
        self, column: Column, problem: str, remedy: str
    ) -> Callable[[dict[str, Any]], Fault]:
        def describe(row: dict[str, Any]) -> Fault:
            text = (row[column.letter] or "").strip()
            # In a row that has slipped sideways, any cell may hold something private.
            is_word = column is self.fields.outcome and re.fullmatch(r"\D{1,25}|\d", text)
            is_small = column.role in ("maternal_age", "gestation_weeks") and 0 < len(text) < 4
            shown = quoted(text) if is_word or is_small else "This cell"
            told = option("--outcome", f"live={text if is_word else 'THEIRS'}")
            advice = (
                remedy
                or f"Write live, stillbirth or termination, or say which it is, as in {told}."
            )
            return Fault(self.table.at(row["row"], column), f"{shown} {problem}.", advice)

        return describe

    def _refuse_long_rows(self, batch: pl.DataFrame) -> None:
        """A delimiter inside a cell pushes the rest of its row under the wrong headings."""
        last = max(
            at for at, column in enumerate(self.table.columns) if column.heading or column.role
        )
        beyond = batch.columns[last + 2 :]
        if beyond and self.table.grid.delimiter:
            rows = batch.filter(pl.any_horizontal(pl.col(beyond).str.contains(r"\S")))
            problem = "This row has more cells than there are headings."
            remedy = "Put quotation marks round any cell that holds the delimiter."
            self.log.faults_at(rows, lambda row: Fault(self.table.at(row["row"]), problem, remedy))


def _derived(ages_are_reached: bool) -> list[pl.Expr]:
    """The year and the age from the dates, where the record does not give them itself."""
    year, age, date, born = (pl.col(name) for name in ("year", "age", "date", "born"))
    # Dates are yyyymmdd, so their difference counts completed years in its ten-thousands.
    years = (date - born) // 10_000
    partial = (date % 100 == 0) | (born % 100 == 0)
    undecided = (
        (date // 100 % 100 == born // 100 % 100) | (date % 10_000 < 100) | (born % 10_000 < 100)
    )
    from_dates = (age == NONE) & (born != NONE) & (date != NONE) & pl.lit(not ages_are_reached)
    worked_out = (
        pl.when((date == BAD) | (born == BAD))
        .then(BAD)
        .when(partial & undecided)
        .then(NONE)
        .when(years.is_between(YOUNGEST, OLDEST))
        .then(years * 101)
        .otherwise(BAD)
    )
    dated = pl.when(date < 0).then(date).otherwise(date // 10_000 * 10_001)
    return [
        pl.when(year == NONE).then(dated).otherwise(year).alias("year"),
        pl.when(from_dates).then(worked_out).otherwise(age).alias("age"),
        from_dates.alias("from_dates"),
    ]


def _year(text: str) -> int:
    """A period as first * 10,000 + last."""
    if not text or text == "9999" or is_unknown(text):
        return NONE
    period = read_period(text)
    if (
        period is None
        and len(text) > 7
        and (date := read_date(text, "dmy") or read_date(text, "mdy"))
    ):
        period = date // 10_000, date // 10_000
    return period[0] * 10_000 + period[1] if period else BAD


def _age(text: str) -> int:
    """A band as first * 100 + last."""
    band: Band | None = (
        read_age(re.sub(r"^(\d\d)[.,]\d+$", r"\1", text)) if text.strip("-") else UNKNOWN_AGE
    )
    if band is None or band[0] == ALL or (text.startswith("-") and text != "-"):
        return BAD
    return NONE if band[0] is None else band[0] * 100 + band[1]


def _timing(text: str) -> int:
    timing = read_timing(text)
    return TIMINGS.index(timing) if timing else BAD
