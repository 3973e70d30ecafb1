"""Numbering the distinct values of a column, or of several together, in the order first met.

Values are told apart by 64-bit hashes, which is several times quicker than by their texts. The
chance that two of 50,000 different values share one is 1 in 10^10.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import polars as pl
from numpy.typing import NDArray

Numbers = NDArray[np.intp]

_SLOTS = 1 << 18
_LEARNT_FIRST = 10_000


def hashed(columns: Iterable[pl.Series]) -> NDArray[np.uint64]:
    """One hash for each row."""
    hashes, *others = (column.hash().to_numpy(writable=True) for column in columns)
    for other in others:
        hashes *= 0x9E3779B97F4A7C15  # any large odd number makes the columns' order matter
        hashes += other
    return hashes


class Numbering:
    """A value keeps its number from one batch to the next."""

    def __init__(self) -> None:
        self._met = np.empty(0, np.uint64)
        # The number of a hash, by its last bits. Where two share those, one is looked up in full.
        self._likely = np.zeros(_SLOTS, np.intp)

    def of(self, *columns: pl.Series) -> tuple[Numbers, Numbers]:
        """The number of each row, and the rows that are the first with a new number."""
        hashes = hashed(columns)
        if len(self._met) or not len(hashes):
            return self._quickly(hashes)
        numbers, firsts = self._in_full(hashes[:_LEARNT_FIRST])
        if len(hashes) <= _LEARNT_FIRST:
            return numbers, firsts
        numbers, later = self._quickly(hashes)
        return numbers, np.concatenate([firsts, later])

    def _quickly(self, hashes: NDArray[np.uint64]) -> tuple[Numbers, Numbers]:
        numbers = self._likely.take(_slots(hashes))
        missed = np.flatnonzero(self._met.take(numbers) != hashes)
        if not len(missed):
            return numbers, missed
        numbers[missed], firsts = self._in_full(hashes[missed])
        return numbers, missed[firsts]

    def _in_full(self, hashes: NDArray[np.uint64]) -> tuple[Numbers, Numbers]:
        # Sorted labels come in long runs, and only the first of each has to be looked up.
        starts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1]))
        distinct, firsts, which = np.unique(hashes[starts], return_index=True, return_inverse=True)
        firsts = starts[np.sort(firsts[~np.isin(distinct, self._met)])]
        self._likely[_slots(hashes[firsts])] = len(self._met) + np.arange(len(firsts))
        self._met = np.concatenate([self._met, hashes[firsts]])
        order = self._met.argsort()
        numbers = order[self._met.searchsorted(distinct, sorter=order)][which]
        return numbers.repeat(np.diff(starts, append=len(hashes))), firsts


def _slots(hashes: NDArray[np.uint64]) -> Numbers:
    return (hashes & (_SLOTS - 1)).view(np.int64)
