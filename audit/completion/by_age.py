"""Counts as matrices, with a row per period and a column per single year of age."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from audit.ages import OLDEST, YOUNGEST, AgeRange
from audit.stats.intervals import Floats

AGES = np.arange(YOUNGEST, OLDEST + 1)
Flags = NDArray[np.bool_]

SINGLE_AGE = pl.col("age_from") == pl.col("age_to")
BANDED = pl.col("age_from") < pl.col("age_to")
UNKNOWN_AGE = pl.col("age_from").is_null()


def age_columns(ages: AgeRange) -> slice:
    return slice(ages.first - YOUNGEST, ages.last - YOUNGEST + 1)


def overlapping(ages: AgeRange) -> pl.Expr:
    """True for rows of known age that reach into `ages`."""
    return ((pl.col("age_from") <= ages.last) & (pl.col("age_to") >= ages.first)).fill_null(False)


def ages_in(sets: pl.Series, ages: AgeRange) -> Flags:
    """For each set of ages in `sql/analysis/stored_periods.sql`, which of `ages` it holds."""
    octets = sets.to_numpy().astype("<u8").view(np.uint8).reshape(-1, 8)
    return np.unpackbits(octets, axis=1, bitorder="little")[:, age_columns(ages)].astype(bool)


def summed(rows: pl.Series, values: Floats, count: int) -> Floats:
    """`values` added up into `count` rows, each into the one that `rows` gives it."""
    sums = np.zeros((count, *values.shape[1:]))
    np.add.at(sums, rows.to_numpy(), values)
    return sums


def ages_covered(rows: pl.DataFrame) -> Flags:
    """For each row, the single ages inside its band."""
    first, last = rows["age_from"].to_numpy()[:, None], rows["age_to"].to_numpy()[:, None]
    return np.asarray((first <= AGES) & (last >= AGES))


def shares(*candidates: Floats) -> Floats:
    """Rows that sum to 1, each from the first of `candidates` in which that row is not all zero."""
    chosen = candidates[-1]
    for weights in reversed(candidates[:-1]):
        chosen = np.where(weights.any(axis=1, keepdims=True), weights, chosen)
    totals = chosen.sum(axis=1, keepdims=True)
    return np.asarray(chosen / np.where(totals > 0, totals, 1))


def as_cells(units: pl.DataFrame, ages: AgeRange, **matrices: NDArray[np.number]) -> pl.DataFrame:
    """Matrices as a long frame: a row for each row of `units` and each age."""
    columns = age_columns(ages)
    width = len(AGES[columns])
    return units[np.repeat(np.arange(len(units)), width)].with_columns(
        pl.Series("age", np.tile(AGES[columns], len(units)), pl.Int16),
        *(pl.Series(name, matrix[:, columns].ravel()) for name, matrix in matrices.items()),
    )
