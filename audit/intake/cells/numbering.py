"""Numbering the distinct values of a column, or of several together, in the order first met.

Values are told apart by 64-bit hashes, which is several times quicker than by their texts. The
chance that two of 50,000 different values share one is 1 in 10^10.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import polars as pl
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]
Numbers = NDArray[np.intp]

_SLOTS = 1 << 18
_LEARNT_FIRST = 10_000


def hashed(columns: Iterable[pl.Series]) -> Hashes:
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
        self._order = self._met.argsort()
        # The number of a hash, by its last bits. Where two share those, one is searched for.
        self._likely = np.zeros(_SLOTS, np.intp)

    def of(self, *columns: pl.Series) -> tuple[Numbers, Numbers]:
        """The number of each row, and the rows that are the first with a new number."""
        hashes = hashed(columns)
        firsts = self._learn(hashes[: 0 if len(self._met) else _LEARNT_FIRST])
        numbers = self._likely.take(_slots(hashes))
        missed = np.flatnonzero(self._met.take(numbers) != hashes)
        if len(missed):
            numbers[missed], later = self._search(hashes[missed])
            firsts = np.concatenate([firsts, missed[later]])
        return numbers, firsts

    def _search(self, hashes: Hashes) -> tuple[Numbers, Numbers]:
        # Sorted labels come in long runs, and only the first of each has to be searched for.
        starts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1]))
        wanted = hashes[starts]
        numbers = self._nearest(wanted)
        unknown = np.flatnonzero(self._met[numbers] != wanted)
        firsts = unknown[self._learn(wanted[unknown])]
        numbers[unknown] = self._nearest(wanted[unknown])
        return numbers.repeat(np.diff(starts, append=len(hashes))), starts[firsts]

    def _nearest(self, hashes: Hashes) -> Numbers:
        return self._order.take(self._met.searchsorted(hashes, sorter=self._order), mode="clip")

    def _learn(self, unknown: Hashes) -> Numbers:
        """Gives the position at which each is first met."""
        firsts = np.sort(np.unique(unknown, return_index=True)[1])
        if len(firsts):
            self._likely[_slots(unknown[firsts])] = len(self._met) + np.arange(len(firsts))
            self._met = np.concatenate([self._met, unknown[firsts]])
            self._order = self._met.argsort()
        return firsts


def _slots(hashes: Hashes) -> Numbers:
    return (hashes & (_SLOTS - 1)).view(np.int64)
