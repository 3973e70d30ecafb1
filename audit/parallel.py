"""Working on several long columns at once. polars and NumPy let other threads run meanwhile."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import polars as pl

Item = TypeVar("Item")
Done = TypeVar("Done")

_ROWS_WORTH_A_THREAD = 20_000


def mapped(work: Callable[[Item], Done], items: Iterable[Item], rows: int) -> list[Done]:
    """`work` on each item, in order. `rows` is about how long each item is."""
    if rows < _ROWS_WORTH_A_THREAD:
        return [work(item) for item in items]
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        return list(pool.map(work, items))
