"""Counts records batch by batch, so that a file of any length takes little memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import polars as pl

from audit.errors import Fault
from audit.intake.cells.ages import is_unknown, read_age
from audit.intake.cells.dates import TIME_OF_DAY, read_date
from audit.intake.cells.diagnoses import (
    BITS,
    findings,
    read_condition,
    read_outcome,
)
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.periods import read_period
from audit.intake.grids.grid import letters_of
from audit.intake.layout.columns import Column
from audit.intake.layout.filters import filtered
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.headings import is_in_days
from audit.intake.layout.table import Table
from audit.intake.layout.titles import is_remark
from audit.intake.log import Log
from audit.intake.progress import with_progress
from audit.intake.records import coding
from audit.intake.records.coding import BAD, FIELDS, NONE, OUTCOMES, TIMINGS
from audit.intake.records.faults import log_faults
from audit.intake.records.fields import Fields, is_yes
from audit.intake.records.years_above import YearsAbove
from audit.intake.registry_names import registry_name
from audit.intake.vocabulary import is_total, squash
from audit.names import name_key
from audit.parallel import mapped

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
        self.notes: list[Line] = []
        self._unmarked = "unknown" if "live" in fields.marks.values() else "live"
        self._years = YearsAbove(fields.year) if fields.year and fields.years_above else None
        dated = [*fields.dates, *filter(None, [fields.mother_born])]
        self._unpadded = [column for column in dated if _lost_leading_zeros(column)]
        self._told = {squash(theirs): ours for ours, theirs in table.choices.outcomes}
        batches = with_progress(table.grid.batches(), table.grid.place.file)
        counts = pl.concat([self._count(batch) for batch in batches])
        self.counts = counts.group_by(FIELDS).agg(pl.col("records").sum(), pl.col("row").min())

    def _count(self, batch: pl.DataFrame) -> pl.DataFrame:
        if batch.height and batch["row"][0] <= self.table.header.last_row:
            batch = batch.filter(pl.col("row") > self.table.header.last_row)
        if self._years:
            batch = self._years.written_out(batch)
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
        # Twice as quick as grouping by the texts. The chance that two of 50,000 different rows
        # share their 64 bits is 1 in 10^10.
        hashed = pl.DataFrame({"hash": batch.select(letters).hash_rows()}).with_row_index("at")
        groups = hashed.group_by("hash").agg(pl.col("at").min(), records=pl.len()).sort("at")
        alike = batch[groups["at"]]
        records = self._read(alike)
        filled = alike.select(pl.sum_horizontal(pl.col(letters).str.contains(r"\S"))).to_series()
        if records.select(
            (_IS_BAD | (_IS_AGELESS & (filled <= _MOST_CELLS_IN_A_NOTE))).any()
        ).item():
            return None
        return records.with_columns(groups["records"])

    def _read_each(self, batch: pl.DataFrame) -> pl.DataFrame:
        records = self._read(batch)
        is_doubtful = records.select(_IS_BAD | _IS_AGELESS).to_series()
        if is_doubtful.any():
            others = self._not_records(batch.filter(is_doubtful))
            if others:
                keep = ~batch["row"].is_in(others)
                batch, records = batch.filter(keep), records.filter(keep)
            log_faults(self.table, self.fields, batch, records, self.log)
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
            if column in self._unpadded:
                texts = texts.str.replace(r"^(\d{5})$", "0${1}")
            return Distinct(texts)

        columns = [column for column in fields.read_as if column is not fields.identifier]
        labels = dict(zip(columns, mapped(distinct, columns, batch.height), strict=True))

        def coded(column: Column | None, read: Callable[[str], int], absent: int = NONE) -> pl.Expr:
            return pl.lit(labels[column].map(read, pl.Int32) if column else absent, pl.Int32)

        found = pl.lit(0, pl.Int32)
        for column in fields.diagnoses:
            found |= coded(column, findings)
        for column in fields.flags:
            bit = BITS[read_condition(column.leaf) or ""]
            found |= coded(column, partial(coding.flag_code, bit))
        outcome = coded(fields.outcome, self._outcome, OUTCOMES.index(self._unmarked))
        for column, marked in sorted(fields.marks.items(), key=lambda m: OUTCOMES.index(m[1])):
            is_marked = coded(column, self._is_dated if column.role == "date" else is_yes) == 1
            outcome = pl.when(is_marked).then(OUTCOMES.index(marked)).otherwise(outcome)
        in_days = fields.gestation and is_in_days(fields.gestation.leaf)
        timing = coding.timing_code_from_days if in_days else coding.timing_code
        date = pl.lit(NONE, pl.Int32)
        for column in reversed(fields.dates):
            given = coded(column, self._date)
            date = pl.when(given == NONE).then(date).otherwise(given)
        records = batch.select(
            "row",
            registry=coded(fields.registry, self._registry),
            year=coded(fields.year, coding.year_code),
            age=coded(fields.age, coding.age_code),
            outcome=outcome,
            timing=coded(fields.gestation, timing, TIMINGS.index("untimed")),
            findings=found,
            date=date,
            born=coded(fields.mother_born, self._date),
        )
        return records.with_columns(
            coding.derived(self.table.choices.age_definition == "reached" and bool(fields.age))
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

    def _is_dated(self, text: str) -> bool:
        return self._date(text) != NONE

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
        notes = [line for line in lines_of(short.select("row", *letters)) if self._is_note(line)]
        self.notes += notes
        return others + [line.row for line in notes]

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

    def _refuse_long_rows(self, batch: pl.DataFrame) -> None:
        """A delimiter inside a cell pushes the rest of its row under the wrong headings."""
        last = max(
            at for at, column in enumerate(self.table.columns) if column.heading or column.role
        )
        beyond = letters_of(batch)[last + 1 :]
        if beyond and self.table.grid.delimiter:
            rows = batch.filter(pl.any_horizontal(pl.col(beyond).str.contains(r"\S")))
            problem = "This row has more cells than there are headings."
            remedy = "Put quotation marks round any cell that holds the delimiter."
            self.log.faults_at(rows, lambda row: Fault(self.table.at(row["row"]), problem, remedy))


def _lost_leading_zeros(column: Column) -> bool:
    """Beside 150320, which is no spreadsheet's serial, 10720 is 010720."""
    return any(len(text) == 6 and text.isdecimal() and text != "999999" for text in column.sample)
