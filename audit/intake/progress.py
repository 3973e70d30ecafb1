"""A running count of rows, shown only on a terminal and only for long files."""

import sys
from collections.abc import Iterator

import polars as pl

from audit.text import printable


def with_progress(batches: Iterator[pl.DataFrame], file: str) -> Iterator[pl.DataFrame]:
    if not sys.stderr.isatty():
        yield from batches
        return
    rows, line = 0, ""
    try:
        for batch in batches:
            if rows:
                line = f"Reading {printable(file)}: {rows:,} rows"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
            rows += batch.height
            yield batch
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
