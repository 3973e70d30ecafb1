"""Reading each distinct text of a column once, however many rows repeat it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl

from audit.intake.vocabulary import clean

_PROBE = 2_000


class Distinct:
    """A column as its distinct `texts`, cleaned, and each row's position among them."""

    def __init__(self, column: pl.Series) -> None:
        # Sorted labels come in long runs, and only the first of each run has to be hashed.
        head = column.head(_PROBE)
        in_runs = len(column) > _PROBE and head.rle_id()[-1] < _PROBE / 10
        runs = column.rle_id() if in_runs else None
        if runs is not None:
            column = column.filter(runs.ne_missing(runs.shift()))
        raw = column.unique(maintain_order=True).drop_nulls()
        self.raw: list[str] = raw.to_list()
        self.texts = [clean(text) for text in self.raw]
        self.positions = column.cast(pl.Enum(raw)).to_physical().cast(pl.UInt32)
        if column.has_nulls():
            self.positions = self.positions.fill_null(len(self.texts))
            self.texts.append("")
        if runs is not None:
            self.positions = self.positions.gather(runs)

    def spread(self, values: Sequence[Any], dtype: type[pl.DataType]) -> pl.Series:
        """One value for each text, as one value for each row."""
        return pl.Series(values, dtype=dtype).gather(self.positions)

    def map(self, read: Callable[[str], Any], dtype: type[pl.DataType]) -> pl.Series:
        return self.spread([read(text) for text in self.texts], dtype)

    def where(self, test: Callable[[str], Any]) -> pl.Series:
        return self.spread([bool(test(text)) for text in self.texts], pl.Boolean)

    @property
    def filled(self) -> list[str]:
        return [text for text in dict.fromkeys(self.texts) if text]
