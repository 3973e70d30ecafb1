"""Years and pooled periods.

A period is a pair `year_from`, `year_to`, both included. Counts with no year have both null.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from audit.errors import OptionError

FIRST_YEAR = 1800
LAST_YEAR = 2200
# Until then no pregnancy was terminated after a diagnosis, so there were none to report.
LAST_YEAR_BEFORE_PRENATAL_DIAGNOSIS = 1970


class YearRange(NamedTuple):
    """One year, or several in a row, both ends included."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str | int | tuple[int, int], option: str = "--years") -> YearRange:
        """Read `2024` or `2001-2005`."""
        spelled = "-".join(map(str, text)) if isinstance(text, tuple) else str(text).strip()
        match = re.fullmatch(r"(\d{4})(?:\s*[-–]\s*(\d{4}))?", spelled)
        if not match:
            raise OptionError(f'{option} "{text}" is not a year or a period such as 2001-2005.')
        first, last = int(match[1]), int(match[2] or match[1])
        if not FIRST_YEAR <= first <= last <= LAST_YEAR:
            raise OptionError(
                f'{option} "{text}" must run from earlier to later, '
                f"within {FIRST_YEAR}-{LAST_YEAR}."
            )
        return cls(first, last)

    def __str__(self) -> str:
        return period_text(self.first, self.last)


def period_text(year_from: int | None, year_to: int | None) -> str:
    """`2024`, `2001-2005` or `no year`."""
    if year_from is None:
        return "no year"
    return str(year_from) if year_from == year_to else f"{year_from}-{year_to}"


def periods_text(periods: Iterable[tuple[int | None, int | None]]) -> str:
    """Many periods in few words, neighbours joined: `2001-2003, 2005`."""
    distinct = set(periods)
    runs: list[list[int]] = []
    for first, last in sorted((a, b) for a, b in distinct if a is not None and b is not None):
        if runs and first <= runs[-1][1] + 1:
            runs[-1][1] = max(runs[-1][1], last)
        else:
            runs.append([first, last])
    undated = [period_text(None, None)] if (None, None) in distinct else []
    return ", ".join([period_text(first, last) for first, last in runs] + undated)


def years_by_registry(periods: pl.DataFrame) -> pl.DataFrame:
    """`periods_text` of each registry's dated periods, which do not overlap, as `years`."""
    follows = pl.col("year_from") == pl.col("year_to").shift().over("registry") + 1
    runs = (
        periods.drop_nulls("year_from")
        .sort("registry", "year_from")
        .group_by("registry", run=(~follows.fill_null(False)).cum_sum(), maintain_order=True)
        .agg(pl.min("year_from"), pl.max("year_to"))
    )
    return runs.group_by("registry").agg(years=period_label().str.join(", "))


def before_prenatal_diagnosis() -> pl.Expr:
    return (pl.col("year_to") <= LAST_YEAR_BEFORE_PRENATAL_DIAGNOSIS).fill_null(False)


def period_label() -> pl.Expr:
    """The columns `year_from` and `year_to` as text; null where there is no year."""
    first, last = pl.col("year_from").cast(pl.String), pl.col("year_to").cast(pl.String)
    return pl.when(first == last).then(first).otherwise(first + "-" + last)


def with_year(frame: pl.DataFrame) -> pl.DataFrame:
    """Add the `year` that results show: integers, or text once any row is a pooled period."""
    pooled = (frame["year_from"] != frame["year_to"]).any()
    return frame.with_columns(year=period_label() if pooled else pl.col("year_from").cast(pl.Int64))
