"""Reading each distinct text of a column once, however many rows repeat it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl

from audit.intake.cells.numbering import Numbering
from audit.intake.vocabulary import clean


class Distinct:
    """A column as its distinct `texts`, cleaned, and each row's position among them."""

    def __init__(self, column: pl.Series) -> None:
        numbers, firsts = Numbering().of(column)
        self.raw: list[str | None] = column.gather(firsts).to_list()
        self.texts = [clean(text or "") for text in self.raw]
        self.positions = pl.Series(column.name, numbers.astype(np.uint32))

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
