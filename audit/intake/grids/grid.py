"""A grid of text: what every format is turned into."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from audit.errors import Place
from audit.intake import limits


@dataclass
class Grid:
    """Batches have `row`, counted from 1, and one text column per letter: `A`, `B` and so on."""

    place: Place
    read: Callable[[], Iterator[pl.DataFrame]]
    delimiter: str | None = None
    # Columns that the source stores as numbers, so their decimal mark is beyond doubt.
    numeric: frozenset[str] = frozenset()

    @cached_property
    def _started(self) -> tuple[pl.DataFrame, Iterator[pl.DataFrame]]:
        batches = self._checked()
        return next(batches, pl.DataFrame(schema={"row": pl.UInt32})), batches

    @property
    def first_batch(self) -> pl.DataFrame:
        return self._started[0]

    def batches(self) -> Iterator[pl.DataFrame]:
        """Every batch. The first call carries on from `first_batch`; later ones start afresh."""
        first, rest = self._started
        del self._started
        # The next batch is read while the caller works on this one.
        with ThreadPoolExecutor(1) as reader:
            batch: pl.DataFrame | None = first
            while batch is not None:
                coming = reader.submit(next, rest, None)
                yield batch
                batch = coming.result()

    def whole(self) -> pl.DataFrame:
        batches, cells = [], 0
        for batch in self.batches():
            cells += batch.height * (batch.width - 1)
            if cells > limits.TABLE_CELLS:
                raise limits.past_limit(self.place, "The table", limits.TABLE_CELLS, "cells")
            batches.append(batch)
        return pl.concat(batches, how="diagonal")

    def _checked(self) -> Iterator[pl.DataFrame]:
        for batch in self.read():
            check_width(self.place, batch.width - 1)
            if batch.height and batch["row"][-1] > limits.ROWS:
                raise limits.past_limit(self.place, "The file", limits.ROWS, "rows")
            yield batch


def check_width(place: Place, width: int) -> None:
    if width > limits.COLUMNS:
        raise limits.past_limit(place, "The table", limits.COLUMNS, "columns")


def check_cell_lengths(place: Place, batch: pl.DataFrame) -> None:
    # Bytes are quick to count, and a cell has no more characters than bytes.
    longest = batch.select(pl.col(pl.String).str.len_bytes().max())
    for name, length in longest.row(0, named=True).items() if longest.width else ():
        if (length or 0) > limits.CELL_CHARACTERS:
            rows = batch.filter(pl.col(name).str.len_chars() > limits.CELL_CHARACTERS)["row"]
            if len(rows):
                cell = place._replace(row=rows[0], column=name)
                raise limits.past_limit(cell, "The cell", limits.CELL_CHARACTERS, "characters")


def letter(index: int) -> str:
    """0 is `A`, 26 is `AA`."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def letters_of(batch: pl.DataFrame) -> list[str]:
    return [name for name in batch.columns if name.isupper()]


def lettered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """A frame of text as a batch."""
    names = {name: letter(index) for index, name in enumerate(cells.columns)}
    return cells.rename(names).with_row_index("row", first_row)
