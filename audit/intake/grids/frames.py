"""Polars frames and Parquet files as grids: the names are row 1, and values become text."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Iterator
from itertools import count
from typing import IO

import polars as pl

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.apart import read_apart
from audit.intake.grids.grid import (
    BATCH_CELLS,
    Grid,
    check_width,
    letter,
    under_headings,
)
from audit.intake.grids.source import Bytes, refusing_damage
from audit.intake.log import refusal

_LEAST_MEMORY = 900 * limits.MEGABYTE
_DAMAGED = ("This Parquet file is damaged or cut off.", "Write or copy it again.")


def frame_grid(place: Place, frame: pl.DataFrame | pl.LazyFrame) -> Grid:
    schema = frame.collect_schema()
    check_width(place, len(schema))
    if not schema:
        raise refusal(place, "The table has no columns.", "Check that it is the right one.")
    numeric = frozenset(letter(n) for n, dtype in enumerate(schema.dtypes()) if dtype.is_numeric())
    return Grid(
        place,
        lambda: under_headings(place, schema.names(), _cells(place, frame.lazy())),
        numeric=numeric,
    )


def frame_sha256(frame: pl.DataFrame) -> str:
    text = frame.select(_as_text(frame.schema)).write_csv()
    return hashlib.sha256(f"{frame.columns}{text}".encode()).hexdigest()


def parquet_grid(source: Bytes) -> Grid:
    """Damage, and how far a file unpacks, show only on reading, so it is first tried apart."""
    memory = max(_LEAST_MEMORY, limits.PACKING_RATIO * source.stream.seek(0, io.SEEK_END))
    problem = "This Parquet file is damaged, or unpacks past the limit of memory."
    with refusing_damage(source.place, problem, "Write it again, or give it as CSV."):
        read_apart(_try_parquet, source.portable(), memory, place=source.place)
    return _parquet_grid(source.stream, source.place)


def _try_parquet(stream: IO[bytes], place: Place) -> None:
    for _ in _parquet_grid(stream, place).read():
        pass


def _parquet_grid(stream: IO[bytes], place: Place) -> Grid:
    with refusing_damage(place, *_DAMAGED):
        stream.seek(0)
        frame = pl.scan_parquet(stream.read())
        if frame.select(pl.len()).collect().item() > limits.ROWS:
            raise limits.past_limit(place, "The file", limits.ROWS, "rows")
        return frame_grid(place, frame)


def _as_text(schema: pl.Schema) -> Iterator[pl.Expr]:
    for index, dtype in enumerate(schema.dtypes()):
        column = pl.nth(index)
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
            is_codes = dtype == pl.List(pl.String)
            column = column.list.join(" ") if is_codes else pl.repeat(None, pl.len())
        elif dtype.is_float():
            column = column.fill_nan(None)
        yield column.cast(pl.String).alias(letter(index))


def _cells(place: Place, frame: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    schema = frame.collect_schema()
    size = BATCH_CELLS // len(schema)
    for start in count(step=size):
        with refusing_damage(place, *_DAMAGED):
            cells = frame.slice(start, size).select(_as_text(schema)).collect()
        yield cells
        if cells.height < size:
            return
