"""One year set against the years before it, from released figures alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from audit.ascertainment.disclosure import Row, limits_of_quotient
from audit.completion.study import Study
from audit.years import YearRange

POOLED_YEARS = 5
Change = Literal["rise", "fall", "chance"]


def window_of(years: YearRange | None) -> YearRange | None:
    """Where one year is selected: that year and the four before it."""
    if years is None or years.first != years.last:
        return None
    return YearRange(years.last - POOLED_YEARS + 1, years.last)


def five_years(study: Study) -> Study | None:
    window = window_of(study.years)
    return None if window is None else replace(study, years=window)


def earlier_years(this: Row, pooled: Row, sums: Sequence[str], counts: Sequence[str]) -> Row:
    """The pooled years less this one, so that no further count has to be released."""
    earlier: dict[str, Any] = {
        name: None if None in (pooled[name], this[name]) else pooled[name] - this[name]
        for name in (*sums, *counts)
    }
    for name in counts:
        least, most = f"{name}_least", f"{name}_most"
        if pooled[most] is None or this[most] is None:
            earlier |= {least: None, most: None}
            continue
        earlier[least] = max(pooled[least] - this[most], 0.0)
        earlier[most] = max(pooled[most] - this[least], 0.0)
        if earlier[least] == 0 < earlier[most]:  # no more than the rounding of the two
            earlier[name] = None
    return earlier


def change(this: Row, earlier: Row, count: str, base: str, confidence: float) -> Change:
    """Whether `count` per `base` moved by more than chance and the rounding explain."""
    lower, upper = limits_of_quotient((this, earlier), count, base, confidence)
    return "rise" if lower > 1 else "fall" if upper < 1 else "chance"
