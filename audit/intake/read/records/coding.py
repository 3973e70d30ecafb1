"""Each field of a record as a small number, which is quick to count."""

from __future__ import annotations

import re
from collections.abc import Callable

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.intake.cells.ages import ALL, TOO_YOUNG, UNKNOWN_AGE, Band, is_unknown, read_age
from audit.intake.cells.dates import read_date
from audit.intake.cells.diagnoses import Diagnosis
from audit.intake.cells.outcomes import read_timing
from audit.intake.cells.periods import Period, read_period
from audit.intake.vocabulary import says, squash

ENDINGS = ("live", "still", "termination", "miscarriage", "unknown")
TIMINGS = ("early", "late", "after_24w", "untimed")
# These two stand for no value.
NONE, BAD = -1, -2
FIELDS = ("registry", "year", "age", "outcome", "timing", "diagnosis")
# Such a row may be a note, or hold a fault.
IS_DOUBTFUL = pl.any_horizontal(pl.col(*FIELDS, "date", "born") == BAD, pl.col("age") == NONE)
_TICKS = ("✓", "✔")


def derived(ages_are_reached: bool) -> list[pl.Expr]:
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
        .then(years * 100 + years)
        .otherwise(BAD)
    )
    dated = pl.when(date < 0).then(date).otherwise(date // 10_000 * 10_000 + date // 10_000)
    return [
        pl.when(year == NONE).then(dated).otherwise(year).alias("year"),
        pl.when(from_dates).then(worked_out).otherwise(age).alias("age"),
        from_dates.alias("from_dates"),
    ]


def year_code(twelve_months: Callable[[Period], Period], text: str) -> int:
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
    if period is None:
        return BAD
    first, last = twelve_months(period)
    return first * 10_000 + last


def age_code(text: str) -> int:
    """A band as first * 100 + last."""
    band: Band | None = (
        read_age(re.sub(r"^(\d\d)([.,]\d+| ?y[a-z]* \d\d? ?m[a-z]*)$", r"\1", text))
        if text.strip("-")
        else UNKNOWN_AGE
    )
    if (
        band is None
        or band[0] == ALL
        or band == TOO_YOUNG
        or (text.startswith("-") and text != "-")
    ):
        return BAD
    return NONE if band[0] is None else band[0] * 100 + band[1]


def timing_code(text: str) -> int:
    timing = read_timing(text)
    return TIMINGS.index(timing) if timing else BAD


def timing_code_from_days(text: str) -> int:
    return timing_code(str(int(text) // 7) if text.isdecimal() and text != "999" else text)


def is_yes(text: str) -> bool:
    return text in _TICKS or says(text, "yes")


def flagged(condition: str, also_yes: tuple[str, ...], text: str) -> Diagnosis:
    """An answer that is neither yes nor no is an uncertain diagnosis."""
    if is_yes(text) or (text and squash(text) in map(squash, also_yes)):
        return Diagnosis(conditions=frozenset([condition]))
    if not text.strip("-") or says(text, "no") or says(text, "unknown"):
        return Diagnosis()
    return Diagnosis(doubted=frozenset([condition]))
