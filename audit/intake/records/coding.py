"""Each field of a record as a small number, which is quick to count."""

from __future__ import annotations

import re

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.intake.cells.ages import ALL, UNKNOWN_AGE, Band, is_unknown, read_age
from audit.intake.cells.dates import read_date
from audit.intake.cells.diagnoses import UNSURE, read_timing
from audit.intake.cells.periods import read_period
from audit.intake.records.fields import is_yes
from audit.intake.vocabulary import says

OUTCOMES = ("live", "still", "termination", "miscarriage", "unknown")
TIMINGS = ("early", "late", "after_24w", "untimed")
# These two stand for no value.
NONE, BAD = -1, -2
FIELDS = ("registry", "year", "age", "outcome", "timing", "findings")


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
        .then(years * 101)
        .otherwise(BAD)
    )
    dated = pl.when(date < 0).then(date).otherwise(date // 10_000 * 10_001)
    return [
        pl.when(year == NONE).then(dated).otherwise(year).alias("year"),
        pl.when(from_dates).then(worked_out).otherwise(age).alias("age"),
        from_dates.alias("from_dates"),
    ]


def year_code(text: str) -> int:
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


def age_code(text: str) -> int:
    """A band as first * 100 + last."""
    band: Band | None = (
        read_age(re.sub(r"^(\d\d)([.,]\d+| ?y[a-z]* \d\d? ?m[a-z]*)$", r"\1", text))
        if text.strip("-")
        else UNKNOWN_AGE
    )
    if band is None or band[0] == ALL or (text.startswith("-") and text != "-"):
        return BAD
    return NONE if band[0] is None else band[0] * 100 + band[1]


def timing_code(text: str) -> int:
    timing = read_timing(text)
    return TIMINGS.index(timing) if timing else BAD


def timing_code_from_days(text: str) -> int:
    return timing_code(str(int(text) // 7) if text.isdecimal() and text != "999" else text)


def flag_code(bit: int, text: str) -> int:
    """An answer that is neither yes nor no is an uncertain diagnosis."""
    if is_yes(text):
        return bit
    return 0 if not text.strip("-") or says(text, "no") or says(text, "unknown") else UNSURE
