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


def cell_positions(rows: pl.DataFrame) -> NDArray[np.int64]:
    """Where each row's `unit` and single age lie in a flattened matrix."""
    return (rows["unit"].cast(pl.Int64) * len(AGES) + rows["age_from"] - YOUNGEST).to_numpy()


def single_age_matrix(positions: NDArray[np.int64], values: pl.Series, units: int) -> Floats:
    """`values` added up by their `cell_positions`."""
    if values.null_count() == len(values):
        return np.zeros((units, len(AGES)))
    sums = np.bincount(positions, values.fill_null(0).to_numpy(), units * len(AGES))
    return sums.astype(float, copy=False).reshape(units, len(AGES))


def unit_totals(rows: pl.DataFrame, measure: str, units: int) -> Floats:
    weights = rows[measure].fill_null(0).to_numpy()
    return np.bincount(rows["unit"].to_numpy(), weights, units).astype(float, copy=False)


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
