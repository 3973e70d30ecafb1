"""Which columns hold counts, and what the headings over each one say of them."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, field

from audit.intake.cells.ages import (
    ALL,
    Band,
    band_from_date,
    is_unknown,
    looks_like_age,
    read_age,
    read_ages,
)
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.periods import Period, read_period, split_off_period
from audit.intake.choices import MEASURE_NAMES
from audit.intake.layout.columns import Column
from audit.intake.layout.filters import passes
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import is_total, squash, terms
from audit.text import listed

# What --column and --where call the labels across the top.
ACROSS = "heading"


@dataclass(eq=False)
class Series:
    """A column of numbers. `labels` are its headings, less the year and the age they give."""

    column: Column
    labels: list[str]
    period: Period | None = None
    band: Band | None = None
    across: list[str] = field(default_factory=list)

    def says(self, *meanings: str) -> bool:
        return any(terms(label).has(*meanings) for label in self.labels)


def find_series(table: Table) -> list[Series]:
    candidates = [
        Series(column, list(column.labels))
        for column in table.columns
        if column.role in MEASURE_NAMES
        or (column.role is None and column.heading and _may_hold_counts(column))
    ]
    _take_periods(candidates)
    if not table.having("maternal_age"):
        _take_ages(table, candidates)
    _take_conditions(candidates)
    _refuse_misspellings(table, candidates)
    series = _holding_counts(table, candidates)
    _mark_totals_across(table, series)
    return series


def _may_hold_counts(column: Column) -> bool:
    if not column.sample:
        return terms(column.heading).has(*MEASURE_TERMS) or bool(
            read_period(column.leaf) or read_age(column.leaf)
        )
    return column.is_numeric or _own_name(column.leaf) is not None


def _own_name(heading: str) -> str | None:
    return next((name for name in MEASURE_NAMES if squash(name) == squash(heading)), None)


def _take_periods(candidates: list[Series]) -> None:
    for series in candidates:
        for level, label in enumerate(series.labels):
            period, rest = split_off_period(label)
            if period:
                series.period, series.labels[level] = period, rest
                series.across.append(label)


def _take_ages(table: Table, candidates: list[Series]) -> None:
    for level in reversed(range(len(table.header.lines))):
        split = {series: _split_off_age(series.labels[level]) for series in candidates}
        ages = read_ages(age for age, _ in split.values() if age)
        known = {band for band in ages.values() if band and band[0] not in (None, ALL)}
        if len(known) < (1 if any(series.says("age") for series in candidates) else 2):
            continue
        for series, (age, rest) in split.items():
            if age and series.says("father", "gestation"):
                continue
            if age and ages[age] is None:
                problem = f"{quoted(age)} is not an age that a mother can have."
                remedy = f"Correct it, or add {table.option_for('ignore', series.column)}."
                table.log.fault(
                    table.at(table.header.lines[level].row, series.column), problem, remedy
                )
            elif age:
                series.band, series.labels[level] = ages[age], rest
                series.across.append(age)
        return


def _split_off_age(label: str) -> tuple[str, str]:
    """`Births 20-24` as `20-24` and `Births`."""
    if not label or looks_like_age(label) or is_unknown(label) or band_from_date(label):
        return label, ""
    if terms(label).has("early", "late", "after_24w", "untimed", "gestation", "ratio"):
        return "", label
    unit = re.search(r"\s*\([^()]*\)$", label)
    text = label[: unit.start()] if unit and terms(unit[0]) == terms("number") else label
    for cut in re.finditer(r"[\s_,:/]+", text[:100]):
        head, tail = text[: cut.start()], text[cut.end() :]
        for age, rest in ((tail, head), (head, tail)):
            found = terms(rest)
            if read_age(age) and found.has(*MEASURE_TERMS, "count", "age") and not found.rest:
                return age, rest
    return "", label


def _refuse_misspellings(table: Table, candidates: list[Series]) -> None:
    """A slip in one of our own names must not leave its counts out, or file them wrongly."""
    present = {_own_name(series.column.leaf) for series in candidates}
    for series in candidates:
        column = series.column
        if (
            column.chosen
            or not terms(column.leaf).rest
            or series.across
            or series.says("piece", "part", *NOT_COUNT_TERMS)
        ):
            continue
        missing = [name for name in MEASURE_NAMES if name not in present]
        spelled = re.sub(r"\W+", "_", column.leaf.lower())
        close = difflib.get_close_matches(spelled, missing, n=1, cutoff=0.82)
        if close and squash(close[0]) not in squash(spelled):
            remedy = (
                f"If so, add {table.option_for(close[0], column)}; if not, "
                f"{table.option_for('ignore', column)}."
            )
            raise table.refuse(f"This heading may be a slip for {close[0]}.", remedy, column)


def _holding_counts(table: Table, candidates: list[Series]) -> list[Series]:
    """Of the columns of numbers, those that are not codes or row numbers."""
    named = [
        series
        for series in candidates
        if series.across or series.column.chosen or series.says(*MEASURE_TERMS, "count")
    ]
    if any(not series.says(*NOT_COUNT_TERMS) or series.column.chosen for series in named):
        extra = ("total", *NOT_COUNT_TERMS)
        return [
            series
            for series in candidates
            if series in named or series.says(*extra) or _may_be_misspelled(series, candidates)
        ]
    keys = [table.columns.index(column) for column in table.having("maternal_age", "year")]
    return [
        series
        for series in candidates
        if table.columns.index(series.column) > max(keys, default=0)
        and not all(map(read_period, series.column.sample))
    ]


def _may_be_misspelled(series: Series, candidates: list[Series]) -> bool:
    """An age or a year that we cannot read, next to those that we can, must not be passed over."""
    at = candidates.index(series)
    beside = candidates[max(0, at - 1) : at + 2]
    leaf = series.column.leaf
    if any(other.band for other in beside):
        return bool(re.search(r"\d\d", leaf))
    return any(other.period for other in beside) and bool(re.fullmatch(r"\d\w{0,3}\d", leaf))


def _take_conditions(candidates: list[Series]) -> None:
    """Beside a column of births, `Down's` and `758.2` name a condition, and not a place."""
    if any(series.says("births") for series in candidates):
        for series in candidates:
            label = series.labels[-1]
            if not series.says(*MEASURE_TERMS) and not label.isdecimal():
                series.labels[-1] = read_condition(label) or label


def _mark_totals_across(table: Table, all_series: list[Series]) -> None:
    """Beside years or ages across the top, a column without one must be their total."""
    for attribute, what in (("band", "age"), ("period", "year")):
        if not any(getattr(series, attribute) for series in all_series):
            continue
        for series in all_series:
            if getattr(series, attribute) or series.says(*NOT_COUNT_TERMS):
                continue
            totals = [n for n, label in enumerate(series.labels) if is_total(label)]
            if totals or (
                series.says(*MEASURE_TERMS) and what == "age" and not terms(series.column.leaf).rest
            ):
                setattr(series, attribute, (ALL, ALL))
            elif not (what == "year" and table.having("year")):
                remedy = f"Correct the heading, or add {table.option_for('ignore', series.column)}."
                problem = f"Other headings give the {what}, and this one does not."
                table.log.fault(table.at(table.header.last_row, series.column), problem, remedy)


def wanted_series(table: Table, all_series: list[Series]) -> list[Series]:
    """Apply each --where that speaks of the labels across the top."""
    names = {ACROSS} | {
        squash(label) for series in all_series for label in series.column.labels[:-1]
    }
    if any(series.period for series in all_series):
        names.add("year")
    if any(series.band for series in all_series):
        names |= {"maternalage", "age"}
    for name in names - {""}:
        filters = [wanted for wanted in table.choices.filters if squash(wanted.column) == name]
        for wanted in filters:
            table.choices.values_seen[wanted] = [series.column.leaf for series in all_series]
        if filters:
            all_series = [
                series
                for series in all_series
                if passes([*series.column.labels, *_spellings(series)], filters, table.choices)
            ]
    return all_series


def _spellings(series: Series) -> list[str]:
    year = [str(series.period[0])] if series.period else []
    return [*year, *series.across, *(terms(label).rest for label in series.labels)]


def note_unread_numbers(table: Table, read: set[Column]) -> None:
    unread = [
        quoted(column.name)
        for column in table.columns
        if column not in read and column.role is None and column.heading and column.is_numeric
    ]
    if unread:
        table.remark(f"Not read: {listed(dict.fromkeys(unread))}. --column OURS=THEIRS reads one.")
