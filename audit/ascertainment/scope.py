"""The label that goes with a figure: its years, its ages, and whether it is adjusted."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from audit.ages import ALL_AGES, AgeRange
from audit.ascertainment.worksheet import Worksheet
from audit.reference.losses import NO_LOSSES
from audit.words import Sentence, say

Row = Mapping[str, Any]


def scope_of_ratio(sheet: Worksheet, row: Row) -> Sentence:
    """For observed cases and ratios. `row` has `years`, `basis` and `any_terminations`."""
    if row["basis"] == "summaries":
        return _summarised(row["years"])
    losses = sheet.method.losses
    if not (row["any_terminations"] or losses.counts_stillbirths):
        return _label(row["years"], sheet.ages, "live")
    adjusted = "unadjusted" if losses.name == NO_LOSSES else "adjusted"
    return _label(row["years"], sheet.ages, adjusted)


def scope_of_methods(sheet: Worksheet, row: Row) -> Sentence:
    """For the ratios of all the published methods, which each adjust any terminations."""
    return _label(row["years"], sheet.ages, "adjusted" if row["any_terminations"] else "live")


def scope_of_cases(years: str | None, ages: AgeRange) -> Sentence:
    """For cases as they were recorded."""
    return _label(years, ages, "unadjusted")


def scope_of_births(sheet: Worksheet, row: Row, ages: AgeRange | None = None) -> Sentence:
    """For births and expected cases, which are never adjusted."""
    if row["basis"] == "summaries":
        return _summarised(row["years"])
    return _label(row["years"], ages or sheet.ages, "none")


@cache
def _summarised(years: str | None) -> Sentence:
    return say("{years}, as summarised", years=_years(years))


@cache
def _label(years: str | None, ages: AgeRange, cases: str) -> Sentence:
    values = {"years": _years(years), "ages": mothers(ages)}
    if cases == "none":
        return say("{years}, {ages}", **values)
    if cases == "adjusted":
        return say("{years}, {ages}, adjusted for natural loss", **values)
    if cases == "live":
        return say("{years}, {ages}, live births only", **values)
    return say("{years}, {ages}, not adjusted", **values)


def _years(years: str | None) -> str:
    return years or say("undated")


def mothers(ages: AgeRange) -> Sentence:
    if ages == ALL_AGES:
        return say("mothers of all ages")
    return say("mothers aged {ages}", ages=str(ages))
