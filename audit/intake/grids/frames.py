"""Polars frames and Parquet files as grids: the names are row 1, and values become text."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import partial

import polars as pl

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.grid import (
    BATCH_CELLS,
    Grid,
    check_cell_lengths,
    check_width,
    letter,
    lettered,
)
from audit.intake.grids.source import Bytes
from audit.intake.log import refusal


def frame_grid(place: Place, frame: pl.DataFrame | pl.LazyFrame) -> Grid:
    schema = frame.collect_schema()
    check_width(place, len(schema))
    if not schema:
        raise refusal(place, "The table has no columns.", "Check that it is the right one.")
    numeric = frozenset(letter(n) for n, dtype in enumerate(schema.dtypes()) if dtype.is_numeric())
    return Grid(place, partial(_batches, place, frame.lazy()), numeric=numeric)


def frame_sha256(frame: pl.DataFrame) -> str:
    text = frame.select(_as_text(frame.schema)).write_csv()
    return hashlib.sha256(f"{frame.columns}{text}".encode()).hexdigest()


def parquet_grid(source: Bytes) -> Grid:
    try:
        frame = pl.scan_parquet(source.stream.read())
        if frame.select(pl.len()).collect().item() > limits.ROWS:
            raise limits.past_limit(source.place, "The file", limits.ROWS, "rows")
        return frame_grid(source.place, frame)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise _damaged(source.place) from error


def _damaged(place: Place) -> Exception:
    return refusal(place, "This Parquet file is damaged or cut off.", "Write or copy it again.")


def _as_text(schema: pl.Schema) -> Iterator[pl.Expr]:
    for index, dtype in enumerate(schema.dtypes()):
        column = pl.nth(index)
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
            is_codes = dtype == pl.List(pl.String)
            column = column.list.join(" ") if is_codes else pl.repeat(None, pl.len())
        elif dtype.is_float():
            column = column.fill_nan(None)
        yield column.cast(pl.String).alias(letter(index))


def _batches(place: Place, frame: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    schema = frame.collect_schema()
    names = pl.DataFrame({letter(index): [name] for index, name in enumerate(schema)})
    size, start = BATCH_CELLS // len(schema), 0
    while True:
        try:
            cells = frame.slice(start, size).select(_as_text(schema)).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise _damaged(place) from error
        batch = lettered(cells, start + 2) if start else lettered(pl.concat([names, cells]), 1)
        check_cell_lengths(place, batch)
        yield batch
        if cells.height < size:
            return
        start += size
