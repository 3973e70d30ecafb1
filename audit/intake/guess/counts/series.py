"""Which columns hold counts, and what the headings over each one say of them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from audit.intake.anomalies.cells import condition_named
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
from audit.intake.findings import Finding, answer
from audit.intake.grids.grid import is_error
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import ACROSS, COUNT_ROLES, MEASURE_NAMES
from audit.intake.read.filters import passes, tried
from audit.intake.vocabulary import is_total, squash, terms
from audit.questions import Question
from audit.reference.anomalies.lists import ConditionList


class Series(NamedTuple):
    """A column of numbers. `labels` are its headings, less the year and the age `across` it."""

    column: Column
    labels: tuple[str, ...]
    period: Period | None = None
    band: Band | None = None
    across: tuple[str, ...] = ()
    no_age: str = ""  # a label in the place of an age
    listed: str | None = None  # the condition of a list that a label named

    def says(self, *meanings: str) -> bool:
        return any(terms(label).has(*meanings) for label in self.labels)

    def less(self, level: int, rest: str, across: str) -> Series:
        labels = (*self.labels[:level], rest, *self.labels[level + 1 :])
        return self._replace(labels=labels, across=(*self.across, across))


def find_series(table: Table) -> tuple[list[Series], list[Question]]:
    candidates = [
        _with_period(Series(column, column.labels))
        for column in table.columns
        if column.role in COUNT_ROLES
        or (not column.role and column.heading and _may_hold_counts(column))
    ]
    if not table.having("maternal_age"):
        candidates = _with_ages(table, candidates)
    if register := table.told.conditions:
        candidates = [_by_list(series, register) for series in candidates]
    if any(series.says("births") for series in candidates):
        candidates = list(map(_with_condition, candidates))
    found = _with_totals_across(_holding_counts(table, candidates))
    questions = [*_misspellings(table, candidates), *_odd_ones_out(table, found)]
    in_doubt = {question.place.column for question in questions}
    return [series for series in found if series.column.name not in in_doubt], questions


def _may_hold_counts(column: Column) -> bool:
    if not column.sample or all(map(is_error, column.sample)):
        return terms(column.heading).has(*MEASURE_TERMS, "by_sex") or bool(
            read_period(column.leaf)
            or read_age(column.leaf)
            or (column.sample and terms(column.heading).has("count", "piece"))
        )
    return column.is_numeric or _own_name(column.leaf) is not None


def _own_name(heading: str) -> str | None:
    return next((name for name in MEASURE_NAMES if squash(name) == squash(heading)), None)


def _with_period(series: Series) -> Series:
    for level, label in enumerate(series.labels):
        period, rest = split_off_period(label)
        if period:
            series = series.less(level, rest, label)._replace(period=period)
    return series


def _with_ages(table: Table, candidates: list[Series]) -> list[Series]:
    for level in reversed(range(len(table.header.lines))):
        split = [_split_off_age(series.labels[level]) for series in candidates]
        ages = read_ages(age for age, _ in split if age)
        known = {band for band in ages.values() if band and band[0] not in (None, ALL)}
        if len(known) >= (1 if any(series.says("age") for series in candidates) else 2):
            return [
                series
                if not age or series.says("father", "gestation")
                else series.less(level, rest, age)._replace(band=ages[age])
                if ages[age]
                else series._replace(no_age=age)
                for series, (age, rest) in zip(candidates, split, strict=True)
            ]
    return candidates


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


def _by_list(series: Series, register: ConditionList) -> Series:
    """A heading that is one of the list's conditions counts its cases."""
    keys = {
        label: key
        for label in series.labels
        if not is_total(label) and (key := condition_named(label, register))
    }
    if len(keys) != 1 or series.column.role:
        return series
    rest = tuple(label for label in series.labels if label not in keys)
    return series._replace(labels=rest or ("cases",), listed=next(iter(keys.values())))


def _with_condition(series: Series) -> Series:
    """Beside a column of births, `Down's` and `758.2` name a condition, and not a place."""
    *upper, label = series.labels
    if series.says(*MEASURE_TERMS) or label.isdecimal():
        return series
    return series._replace(labels=(*upper, read_condition(label) or label))


def _misspellings(table: Table, candidates: list[Series]) -> Iterator[Question]:
    """A slip in one of our own names must not leave its counts out, or file them wrongly."""
    present = {_own_name(series.column.leaf) for series in candidates}
    missing = [name for name in MEASURE_NAMES if name not in present]
    for series in candidates:
        column = series.column
        understood = series.across or series.says("piece", "part", *NOT_COUNT_TERMS)
        if column.told or understood or not terms(column.leaf).rest:
            continue
        spelled = re.sub(r"\W+", "_", column.leaf.lower())
        close = difflib.get_close_matches(spelled, missing, n=1, cutoff=0.82)
        if close and squash(close[0]) not in squash(spelled):
            yield table.ask(
                f"This heading may be a slip for {close[0]}.",
                answer("If so", table.option_for(close[0], column)),
                answer("If not", table.option_for("ignore", column)),
                column=column,
            )


def _holding_counts(table: Table, candidates: list[Series]) -> list[Series]:
    """Of the columns of numbers, those that are not codes or row numbers."""
    named = [
        series
        for series in candidates
        if series.across or series.column.told or series.says(*MEASURE_TERMS, "count")
    ]
    if any(not series.says(*NOT_COUNT_TERMS) or series.column.told for series in named):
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
        and not (series.column.sample and all(map(read_period, series.column.sample)))
    ]


def _may_be_misspelled(series: Series, candidates: list[Series]) -> bool:
    """An age or a year that we cannot read, next to those that we can, must not be passed over."""
    at = candidates.index(series)
    beside = candidates[max(0, at - 1) : at + 2]
    leaf = series.column.leaf
    if any(other.band for other in beside):
        return bool(re.search(r"\d\d", leaf))
    return any(other.period for other in beside) and bool(re.fullmatch(r"\d\w{0,3}\d", leaf))


def _with_totals_across(all_series: list[Series]) -> list[Series]:
    """Beside years or ages across the top, a column without one may be their total."""
    by_age, by_year = any(s.band for s in all_series), any(s.period for s in all_series)

    def marked(series: Series) -> Series:
        if series.says(*NOT_COUNT_TERMS):
            return series
        totals = any(map(is_total, series.labels))
        plain = series.says(*MEASURE_TERMS) and not terms(series.column.leaf).rest
        if by_age and not series.band and (totals or plain):
            series = series._replace(band=(ALL, ALL))
        if by_year and not series.period and totals:
            series = series._replace(period=(ALL, ALL))
        return series

    return list(map(marked, all_series))


def _odd_ones_out(table: Table, all_series: list[Series]) -> Iterator[Question]:
    by_age = any(series.band for series in all_series)
    by_year = any(series.period for series in all_series) and not table.having("year")
    for series in all_series:
        if series.no_age:
            problem = f"{quoted(series.no_age)} is not an age that a mother can have."
        elif series.says(*NOT_COUNT_TERMS):
            continue
        elif by_age and not series.band:
            problem = "Other headings give the age, and this one does not."
        elif by_year and not series.period:
            problem = "Other headings give the year, and this one does not."
        else:
            continue
        yield table.ask(
            problem,
            answer("If its counts are not needed", table.option_for("ignore", series.column)),
            column=series.column,
            otherwise="Otherwise correct the heading.",
        )


def wanted_series(table: Table, all_series: list[Series]) -> tuple[list[Series], list[Finding]]:
    """Apply each --where that speaks of the labels across the top."""
    names = {ACROSS} | {squash(label) for s in all_series for label in s.column.labels[:-1]}
    if any(series.period for series in all_series):
        names.add("year")
    if any(series.band for series in all_series):
        names |= {"maternalage", "age"}
    found: list[Finding] = []
    for name in sorted(names - {""}):
        if filters := [wanted for wanted in table.told.filters if squash(wanted.column) == name]:
            labels = [label for series in all_series for label in _spellings(series)]
            found += tried(filters, labels, [series.column.leaf for series in all_series])
            all_series = [series for series in all_series if passes(_spellings(series), filters)]
    return all_series, found


def _spellings(series: Series) -> list[str]:
    year = [str(series.period[0])] if series.period else []
    rests = (terms(label).rest for label in series.labels)
    return [*series.column.labels, *year, *series.across, *rests]
