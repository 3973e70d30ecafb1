"""The finest age strata in which several populations can be compared."""

import numpy as np
import polars as pl

from audit.ages import AgeRange
from audit.completion.by_age import BANDED, Flags, age_columns, ages_covered
from audit.completion.study import PERIOD, Study
from audit.stats.intervals import Floats
from audit.stats.standardise import directly_standardised


def banded_rows(study: Study, periods: pl.DataFrame) -> pl.DataFrame:
    """`registry`, `age_from` and `age_to` of the bands given for births or cases in `periods`."""
    spans = periods.group_by("registry").agg(first=pl.min("year_from"), last=pl.max("year_to"))
    inside = (pl.col("year_from") >= pl.col("first")) & (pl.col("year_to") <= pl.col("last"))
    tables = (study.table(name).filter(BANDED) for name in ("births", "cases"))
    rows = pl.concat(table.select(*PERIOD, "age_from", "age_to") for table in tables)
    rows = rows.join(spans, on="registry").filter(inside.fill_null(True))
    return rows.select("registry", "age_from", "age_to").unique()


def standardised(
    cases: Floats,
    variance: Floats,
    births: Floats,
    bands: pl.DataFrame,
    ages: AgeRange,
    confidence: float,
) -> tuple[Floats, Floats, Floats]:
    """`directly_standardised`, for matrices with a column for each of `ages`."""
    inside = ages_covered(bands)[:, age_columns(ages)]
    starts = _stratum_starts(births, np.asarray((inside[:, 1:] & inside[:, :-1]).any(axis=0)))
    by_stratum = [np.add.reduceat(matrix, starts, axis=1) for matrix in (cases, variance, births)]
    return directly_standardised(by_stratum[0], by_stratum[1], by_stratum[2], confidence)


def _stratum_starts(births: Floats, joined_to_next: Flags) -> list[int]:
    """A band given in the data stays whole, and a stratum grows until every row has births."""
    starts, has_births = [0], np.zeros(len(births), dtype=bool)
    for column, joined in enumerate([*joined_to_next, False]):
        has_births |= births[:, column] > 0
        if has_births.all() and not joined:
            starts.append(column + 1)
            has_births[:] = False
    return starts[:-1] or [0]
