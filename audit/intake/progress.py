"""A running count of rows: for whoever listens, or else on a terminal, for long files."""

import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar

import polars as pl

from audit.text import printable

# Called with a file's name and its rows so far.
ROWS_READ: ContextVar[Callable[[str, int], None] | None] = ContextVar("rows_read", default=None)


def with_progress(batches: Iterator[pl.DataFrame], file: str) -> Iterator[pl.DataFrame]:
    listener, rows, line = ROWS_READ.get(), 0, ""
    try:
        for batch in batches:
            if rows and listener:
                listener(file, rows)
            elif rows and sys.stderr.isatty():
                line = f"Reading {printable(file)}: {rows:,} rows"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
            rows += batch.height
            yield batch
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
