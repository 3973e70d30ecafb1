"""Reads the labels beside each row: its registry, period, age and condition."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import polars as pl

from audit.ages import OLDEST, YOUNGEST, age_text
from audit.errors import Fault
from audit.intake.cells.ages import (
    ALL,
    UNKNOWN_AGE,
    Band,
    band_from_date,
    looks_like_age,
    read_age,
    read_ages,
)
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.periods import is_split_year, read_period, without_footnote_digits
from audit.intake.choices import KEY_ROLES, option
from audit.intake.entries import TOTAL
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.registry_names import registry_name
from audit.intake.vocabulary import fold, is_total
from audit.parallel import mapped


class Labels:
    """Reads the key columns of one table, and logs a fault for each label that it cannot read."""

    def __init__(self, table: Table, rows: pl.DataFrame, labels: list[Column], exported: bool):
        self.table, self.rows, self.labels, self.exported = table, rows, labels, exported
        keys = [column for column in labels if column.role in KEY_ROLES]
        found = mapped(Distinct, [rows[column.letter] for column in keys], rows.height)
        self._distinct = dict(zip(keys, found, strict=True))

    def distinct(self, column: Column) -> Distinct:
        if column not in self._distinct:
            self._distinct[column] = Distinct(self.rows[column.letter])
        return self._distinct[column]

    def blank_totals(self, column: Column) -> pl.Series:
        """Rows that leave this label blank and say "Total" in another."""
        blank = self.distinct(column).where(lambda text: not text)
        total = pl.repeat(False, len(blank), eager=True)
        for other in self.labels if "" in self.distinct(column).texts and not self.exported else ():
            # A column that says "Total" on every row marks none of them out.
            if not all(map(is_total, self.distinct(other).texts)):
                total |= self.distinct(other).where(is_total)
        return blank & total

    def registries(self, column: Column) -> pl.Series:
        found = self.distinct(column)
        # A code such as DE_TOT names a place.
        names = [
            TOTAL
            if is_total(text) and "_" not in text and not self.exported
            else registry_name(text) or None
            for text in found.texts
        ]
        if names == found.raw:
            return self.rows[column.letter]
        totals = self.blank_totals(column)
        if found.filled:
            blank = found.where(lambda text: not text) & ~totals
            self._faults(column, blank, lambda _: ("The registry is blank.", "Fill it in."))
        return found.spread(names, pl.String).set(totals, TOTAL)

    def periods(self, column: Column, registries: pl.Series | None) -> list[pl.Series]:
        found = self.distinct(column)
        unmarked = without_footnote_digits(found.texts)
        periods = [
            (ALL, ALL) if is_total(text) else read_period(unmarked.get(text, text))
            for text in found.texts
        ]
        years = self._pairs(column, periods, "year")
        if None in periods:
            blank = found.where(lambda text: not text)
            # A registry may have no years at all, but not lack them on some rows only.
            undated = pl.DataFrame({"blank": blank, "registry": registries}).select(
                pl.col("blank").all().over("registry") | (pl.col("blank") & self.exported)
            )
            self._faults(
                column,
                years[0].is_null() & ~undated.to_series(),
                lambda text: self._year_fault(column, text),
            )
        if any(map(is_split_year, found.texts)):
            self.table.remark("A year such as 2019/20 is filed under its first calendar year.")
        return years

    def ages(self, column: Column, has_counts: Callable[[], pl.Series]) -> list[pl.Series]:
        """Also returns `keep`: false where an age that no mother has comes with no count."""
        found = self.distinct(column)
        bands = {**read_ages(found.filled), "": UNKNOWN_AGE}
        bands |= self._groups_by_first_age(column, found.filled)
        for text in found.filled:
            if read_age(text) is None and (band := band_from_date(text)):
                self.table.remark(
                    f"{quoted(text)} looks like the band {age_text(*band)} turned into a date by "
                    "a spreadsheet, and is read as that band."
                )
        ages = self._pairs(column, [bands[text] for text in found.texts], "age")
        if None not in bands.values():
            return ages
        bad = found.where(lambda text: bands[text] is None)
        idle = bad & found.where(lambda text: text.isdecimal() and int(text) < 120) & ~has_counts()
        self._faults(column, bad & ~idle, lambda text: self._age_fault(column, text))
        return [*ages, (~idle).alias("keep")]

    def _groups_by_first_age(self, column: Column, texts: list[str]) -> dict[str, Band | None]:
        """Under "Age group", 15, 20, 25 and so on stand for 15-19, 20-24, 25-29."""
        ages = sorted({int(text) for text in texts if text.isdecimal() and int(text) <= OLDEST})
        if len(ages) < 4 or ages != list(range(ages[0], ages[-1] + 1, 5)) or ages[0] % 5:
            return {}
        if not re.search(r"gr[ou]*p|band|class|klasse", fold(column.heading)):
            if column.heading != "maternal_age":
                self.table.remark(
                    "The ages run in steps of five, and are read as single years. If they are "
                    "groups, write them like 20-24."
                )
            return {}
        self.table.remark("Each age is read as the first of a group of five, so 20 is 20-24.")
        return {str(age): read_age(f"{age}-{age + 4}") for age in ages}

    def conditions(self, column: Column) -> pl.Series:
        found = self.distinct(column)
        conditions = found.map(read_condition, pl.String)
        known = next(filter(read_condition, found.filled), None)
        handle = self.table.handle(column)
        remedy = "Correct it" + (
            f", or add {option('--where', f'{handle}={known}')}." if known else "."
        )
        self._faults(
            column,
            found.where(lambda text: text and not read_condition(text)),
            lambda text: (f"{quoted(text)} is not t21, t18 or t13, by name or by code.", remedy),
        )
        return conditions

    def _pairs(self, column: Column, pairs: list[Any], name: str) -> list[pl.Series]:
        found = self.distinct(column)
        ends = [
            found.spread([pair and pair[end] for pair in pairs], pl.Int16).alias(f"{name}_{suffix}")
            for end, suffix in enumerate(("from", "to"))
        ]
        return (
            [end.set(self.blank_totals(column), ALL) for end in ends] if "" in found.texts else ends
        )

    def _leave_out(self, column: Column, text: str) -> str:
        return option("--where", f"{self.table.handle(column)}!={text[:60]}")

    def _year_fault(self, column: Column, text: str) -> tuple[str, str]:
        remedy = "Write it like 2024, or a period like 2001-2005"
        if not text:
            return "The year is blank.", f"{remedy}."
        return (
            f"{quoted(text)} is not a year.",
            f"{remedy}, or add {self._leave_out(column, text)}.",
        )

    def _age_fault(self, column: Column, text: str) -> tuple[str, str]:
        leave_out = self._leave_out(column, text)
        if looks_like_age(text):
            problem = f"{quoted(text)} is not an age or a band within {YOUNGEST} to {OLDEST}."
            return problem, 'Correct it, or write "unknown".'
        problem = f"{quoted(text)} is not an age in completed years."
        return problem, f"Write it like 35, 35-39, <20, 45+ or unknown, or add {leave_out}."

    def _faults(
        self, column: Column, bad: pl.Series, explain: Callable[[str], tuple[str, str]]
    ) -> None:
        def describe(row: dict[str, Any]) -> Fault:
            text = (row[column.letter] or "").strip()
            return Fault(self.table.at(row["row"], column), *explain(text))

        if bad.any():
            self.table.log.faults_at(self.rows.filter(bad), describe)
