"""Reads the labels beside each row: its registry, period, age and condition."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import polars as pl

from audit.ages import OLDEST, YOUNGEST, age_text
from audit.errors import Fault
from audit.intake.anomalies.labels import answers_with_lists, condition_in
from audit.intake.cells.ages import (
    ALL,
    UNKNOWN_AGE,
    band_from_date,
    looks_like_age,
    read_age,
    read_ages,
)
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.periods import is_split_year, read_period, without_footnote_digits
from audit.intake.entries import TOTAL
from audit.intake.findings import Finding, Remark, answer, keeping, leaving_out, one_for_all
from audit.intake.log import quoted
from audit.intake.plan.model import ColumnPlan
from audit.intake.plan.roles import COUNT_ROLES, FIVE_YEARS
from audit.intake.read.counts.rows import RowLabels
from audit.intake.registry_names import registry_name
from audit.intake.vocabulary import clean, is_total
from audit.questions import Answer, Question
from audit.text import listed

_MOST_LEFT_OUT = 6


class Read(NamedTuple):
    keys: list[pl.Series]
    findings: list[Finding]


def row_keys(labels: RowLabels) -> tuple[pl.DataFrame, list[Finding]]:
    """Each row's keys. Those that the table lacks are the plan's, or null, or `ALL` for the age.

    `keep` is false where an age that no mother has comes with no count.
    """
    plan = labels.plan
    first, last = plan.stated_period or (None, None)
    numbers = {"year_from": first, "year_to": last, "age_from": ALL, "age_to": ALL}
    keys = (
        labels.rows["row"]
        .rechunk()
        .to_frame()
        .with_columns(
            *(pl.lit(value, pl.Int16).alias(name) for name, value in numbers.items()),
            registry=pl.lit(None, pl.String),
            condition=pl.lit(None, pl.String),
        )
    )
    found: list[Finding] = []
    readers = {
        "registry": _registries,
        "year": _periods,
        "maternal_age": _ages,
        "condition": _conditions,
    }
    for role, reader in readers.items():
        if column := plan.one(role):
            read = reader(labels, column, keys)
            keys, found = keys.with_columns(read.keys), found + read.findings
    return keys, found


def _registries(labels: RowLabels, column: ColumnPlan, _: pl.DataFrame) -> Read:
    found = labels.of(column)
    # A code such as DE_TOT names a place.
    names = [
        TOTAL
        if is_total(text) and "_" not in text and labels.plan.kind != "export"
        else registry_name(text) or None
        for text in found.texts
    ]
    if names == found.raw and None not in names:
        return Read([labels.rows[column.letter].alias("registry")], [])
    totals = labels.blank_totals(column)
    blank = found.where(lambda text: found.filled and not text) & ~totals
    faults = _faults(labels, column, blank, lambda _: ("The registry is blank.", "Fill it in."))
    return Read([found.spread(names, pl.String).set(totals, TOTAL).alias("registry")], [*faults])


def _periods(labels: RowLabels, column: ColumnPlan, keys: pl.DataFrame) -> Read:
    plan, found = labels.plan, labels.of(column)
    if not found.filled:
        return Read([], [])
    unmarked = without_footnote_digits(found.texts)
    read = ((ALL, ALL) if is_total(t) else read_period(unmarked.get(t, t)) for t in found.texts)
    periods = [period and plan.twelve_months(period) for period in read]
    years, findings = _pairs(labels, column, periods, "year"), list[Finding]()
    if None in periods:
        # A registry may have no years at all, but not lack them on some rows only.
        blank = pl.lit(found.where(lambda text: not text))
        undated = keys.with_columns(blank=blank).select(
            pl.col("blank") if plan.kind == "export" else pl.col("blank").all().over("registry")
        )
        remedy = "Write it like 2024, or a period like 2001-2005."
        findings += _faults(
            labels,
            column,
            years[0].is_null() & ~undated.to_series(),
            lambda text: (
                f"{quoted(text)} is not a year." if text else "The year is blank.",
                remedy,
            ),
        )
    if any(map(is_split_year, found.texts)):
        text = "A year such as 2019/20 is filed under its first calendar year."
        findings.append(Remark(plan.place, text))
    return Read(years, findings)


def _ages(labels: RowLabels, column: ColumnPlan, _: pl.DataFrame) -> Read:
    plan, found = labels.plan, labels.of(column)
    bands = {**read_ages(found.filled), "": UNKNOWN_AGE}
    if column.unit == FIVE_YEARS:
        firsts = (int(text) for text in found.filled if text.isdecimal() and int(text) <= OLDEST)
        bands |= {str(age): read_age(f"{age}-{age + 4}") for age in firsts}
    findings: list[Finding] = [
        Remark(
            plan.place,
            f"{quoted(text)} looks like the band {age_text(*band)} turned into a date by a "
            "spreadsheet, and is read as that band.",
        )
        for text in found.filled
        if read_age(text) is None and (band := band_from_date(text))
    ]
    ages = _pairs(labels, column, [bands[text] for text in found.texts], "age")
    if "" in found.texts and plan.kind != "export":
        ages.append((found.where(lambda text: not text) & ages[0].is_null()).alias("blank_age"))
    if None in bands.values():
        counts = (pl.col(c.letter).str.contains("[^-0. ]") for c in plan.having(*COUNT_ROLES))
        counted = labels.rows.select(pl.any_horizontal(counts).fill_null(False)).to_series()
        bad = found.where(lambda text: bands[text] is None)
        idle = bad & found.where(lambda text: text.isdecimal() and int(text) < 120) & ~counted
        findings += _faults(labels, column, bad & ~idle, _not_an_age)
        ages.append((~idle).alias("keep"))
    return Read(ages, findings)


def _not_an_age(text: str) -> tuple[str, str]:
    if looks_like_age(text):
        problem = f"{quoted(text)} is not an age or a band within {YOUNGEST} to {OLDEST}."
        return problem, 'Correct it, or write "unknown".'
    problem = f"{quoted(text)} is not an age in completed years."
    return problem, "Write it like 35, 35-39, <20, 45+ or unknown."


def _conditions(labels: RowLabels, column: ColumnPlan, _: pl.DataFrame) -> Read:
    found, known = labels.of(column), listed(known_conditions(), joiner="or")
    if labels.plan.conditions or labels.plan.kind == "export":
        return Read(
            [found.map(partial(condition_in, labels.plan), pl.String).alias("condition")], []
        )
    ours = [keeping(column.handle, text) for text in found.filled if read_condition(text)]
    answers: tuple[Answer, ...] = (
        (answer("To read the others alone", *ours),) if 0 < len(ours) <= 20 else ()
    )
    answers += tuple(answers_with_lists(found.filled))

    def describe(row: dict[str, Any]) -> Question:
        problem = f"{quoted(row[column.letter])} is not {known}, by name or by code."
        return Question(labels.plan.at(row["row"], column), problem, answers, "Or correct it.")

    bad = labels.rows.filter(found.where(lambda text: text and not read_condition(text)))
    conditions = found.map(read_condition, pl.String).alias("condition")
    return Read([conditions], list(one_for_all(bad, describe)))


def _pairs(labels: RowLabels, column: ColumnPlan, pairs: list[Any], name: str) -> list[pl.Series]:
    found = labels.of(column)
    ends = [
        found.spread([pair and pair[end] for pair in pairs], pl.Int16).alias(f"{name}_{suffix}")
        for end, suffix in enumerate(("from", "to"))
    ]
    return (
        [end.set(labels.blank_totals(column), ALL) for end in ends] if "" in found.texts else ends
    )


def _faults(
    labels: RowLabels, column: ColumnPlan, bad: pl.Series, explain: Callable[[str], tuple[str, str]]
) -> Iterator[Fault | Question]:
    """Rows under a few labels in words may be no part of the counts, and can be left out."""
    if not bad.any():
        return
    rows = labels.rows.filter(bad)
    texts = list(dict.fromkeys(map(clean, rows[column.letter].unique(maintain_order=True))))
    are_words = all(text and not looks_like_age(text) and len(text) < 60 for text in texts)

    def describe(row: dict[str, Any]) -> Fault | Question:
        place, (problem, remedy) = (
            labels.plan.at(row["row"], column),
            explain(clean(row[column.letter])),
        )
        if not are_words or len(texts) > _MOST_LEFT_OUT:
            return Fault(place, problem, remedy)
        options = (leaving_out(column.handle, text) for text in texts)
        return Question(
            place, problem, (answer("If such rows are no part of the counts", *options),), remedy
        )

    yield from one_for_all(rows, describe)
