"""Arrays indexed by calendar year, with NaN for what is not known.

Counts that have no year stand at `NO_YEAR`, where they meet only each other.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from audit.completion.by_age import Flags
from audit.dataset import PERIOD
from audit.stats.intervals import Floats
from audit.years import LAST_YEAR, YearRange, periods_text

NO_YEAR = 0
CALENDAR = np.arange(LAST_YEAR + 1)
DATED = CALENDAR != NO_YEAR


class Figure(NamedTuple):
    """A value for a year or a pooled period. NaN is a suppressed count."""

    first: int
    last: int
    value: float

    @property
    def years(self) -> slice:
        return slice(self.first, self.last + 1)


def unknown() -> Floats:
    return np.full(len(CALENDAR), np.nan)


def within(years: YearRange | None) -> Flags:
    """With no range, every year, and the counts that have none."""
    first, last = years or (CALENDAR[0], CALENDAR[-1])
    return np.asarray((first <= CALENDAR) & (last >= CALENDAR))


def covered_by(periods: list[Figure]) -> Flags:
    flags = np.zeros(len(CALENDAR), dtype=bool)
    for period in periods:
        flags[period.years] = True
    return flags


def years_where(flags: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(flags).tolist())


def years_text(flags: Flags) -> str:
    return periods_text((year or None, year or None) for year in years_where(flags))


def joined_up(values: Floats) -> Floats:
    """Dated values with straight lines between them, and the end values carried outwards."""
    known = np.isfinite(values) & DATED
    if not known.any():
        return values
    return np.where(DATED, np.interp(CALENDAR, CALENDAR[known], values[known]), values)


def last_known(values: Floats) -> Floats:
    """Each year's value or, failing that, the latest before it."""
    latest = np.maximum.accumulate(np.where(np.isfinite(values) & DATED, CALENDAR, 1))
    return np.asarray(values[latest])


def period_rows(registry: str | None, periods: list[Figure], **yearly: Floats) -> pl.DataFrame:
    """A row for each period, with each yearly array summed over it. NaN becomes null."""
    keys = pl.DataFrame(
        [(registry, p.first or None, p.last or None) for p in periods],
        dict(zip(PERIOD, (pl.String, pl.Int16, pl.Int16), strict=True)),
        orient="row",
    )
    edges = np.array([(p.first, p.last + 1) for p in periods]).ravel()
    return keys.with_columns(
        pl.Series(name, np.add.reduceat(np.append(values, 0.0), edges)[::2], nan_to_null=True)
        for name, values in yearly.items()
    )
