"""Maternal ages, in completed years at delivery.

A band is a pair `age_from`, `age_to`, both included. A single age has the two equal, an open end
is `OPEN_BELOW` or `OPEN_ABOVE`, and an unknown age has both null.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import polars as pl

from audit.errors import OptionError

YOUNGEST = 10
OLDEST = 69
OPEN_BELOW = 0
OPEN_ABOVE = 99
BAND_WIDTH = 5


class AgeRange(NamedTuple):
    """The ages selected for an analysis, both ends included."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str | int | tuple[int, int]) -> AgeRange:
        """Read `25-44`, `35`, `35+`, `<35` or `all`."""
        spelled = "-".join(map(str, text)) if isinstance(text, tuple) else str(text).strip().lower()
        if spelled == "all":
            return ALL_AGES
        if match := re.fullmatch(r"(\d{1,3})(?:\s*[-–]\s*(\d{1,3}))?", spelled):
            first, last = int(match[1]), int(match[2] or match[1])
        elif match := re.fullmatch(r"(\d{1,3})\+", spelled):
            first, last = int(match[1]), OLDEST
        elif match := re.fullmatch(r"<(\d{1,3})", spelled):
            first, last = YOUNGEST, int(match[1]) - 1
        else:
            raise OptionError(f'--ages "{text}" is not a range of ages. Write it like 25-44.')
        if not YOUNGEST <= first <= last <= OLDEST:
            raise OptionError(
                f'--ages "{text}" must run from younger to older, within {YOUNGEST}-{OLDEST}.'
            )
        return cls(first, last)

    def __str__(self) -> str:
        return "all" if self == ALL_AGES else age_text(self.first, self.last)


ALL_AGES = AgeRange(YOUNGEST, OLDEST)


def age_text(age_from: int | None, age_to: int | None) -> str:
    """A band as users write it: `35`, `35-39`, `<20`, `45+` or `unknown`."""
    if age_from is None or age_to is None:
        return "unknown"
    if age_from == age_to:
        return str(age_from)
    if age_from == OPEN_BELOW:
        return f"<{age_to + 1}"
    return f"{age_from}+" if age_to == OPEN_ABOVE else f"{age_from}-{age_to}"


def with_age_text(frame: pl.DataFrame, name: str = "maternal_age") -> pl.DataFrame:
    """Add `age_text` of the columns `age_from` and `age_to`."""
    keys = ["age_from", "age_to"]
    bands = frame.select(keys).unique()
    labels = pl.Series(name, [age_text(*band) for band in bands.iter_rows()], pl.String)
    return frame.join(
        bands.with_columns(labels), on=keys, how="left", nulls_equal=True, maintain_order="left"
    )
