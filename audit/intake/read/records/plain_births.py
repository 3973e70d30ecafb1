"""Nearly all birth records are live, sound and no case. Those that are alike are read once."""

from __future__ import annotations

import numpy as np
import polars as pl

from audit.intake.cells.numbering import Numbering
from audit.intake.read.records.coder import Coder
from audit.intake.read.records.coding import ENDINGS, FIELDS, IS_DOUBTFUL

_IS_LIVE = pl.col("outcome") == ENDINGS.index("live")


class PlainBirths:
    def __init__(self, coder: Coder) -> None:
        self._coder, self._numbering = coder, Numbering()
        self._kinds = pl.DataFrame()
        self._counts = np.zeros(0, np.intp)

    def add(self, batch: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Gives every row's registry, year and date; and the rows that need a look of their own."""
        coder = self._coder
        dates = coder.dates(batch)
        numbers, firsts = self._numbering.of(*coder.likeness(batch, dates))
        if len(firsts) or self._kinds.is_empty():
            new = coder.read(batch[firsts])
            is_plain = _IS_LIVE & ~(IS_DOUBTFUL | coder.is_case | coder.is_unread)
            self._kinds = pl.concat([self._kinds, new.select(*FIELDS, "row", is_plain=is_plain)])
            self._counts = np.pad(self._counts, (0, len(firsts)))
        self._counts += np.bincount(numbers, minlength=len(self._counts))
        registry, year, plain = (
            self._kinds[name].to_numpy().take(numbers) for name in ("registry", "year", "is_plain")
        )
        keys = dates.hstack([pl.Series("registry", registry), pl.Series("year", year)])
        return keys, batch[np.flatnonzero(~plain)]

    def counted(self) -> pl.DataFrame:
        """The `FIELDS`, first `row` and number of `records` of each kind."""
        kinds = self._kinds.with_columns(records=pl.Series(self._counts, dtype=pl.UInt32))
        return kinds.filter("is_plain").drop("is_plain")
