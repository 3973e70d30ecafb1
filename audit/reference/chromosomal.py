"""The rates of Moorthie 2018 for five groups of chromosomal disorders."""

from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from audit.ages import OLDEST, YOUNGEST
from audit.reference.catalogue import catalogue
from audit.words import say

DOWN = "down"
TOTAL = "total"
DISORDER_NAMES = {
    DOWN: say("Down syndrome"),
    "other_trisomies": say("Trisomies 13, 18"),
    "rare_autosomal": say("Rare autosomal"),
    "turner": say("Turner syndrome"),
    "klinefelter": say("Klinefelter syndrome"),
    TOTAL: say("Total"),
}


@cache
def disorders() -> pl.DataFrame:
    """One row per group: the terms of its live-birth rate, and its share of fetal deaths."""
    return catalogue()["chromosomal-disorders"].read()


def down_per_1000(percent_35: NDArray[np.float64]) -> NDArray[np.float64]:
    """Live births with Down syndrome per 1,000, from the percent of mothers aged 35 or more."""
    terms = disorders().row(by_predicate=pl.col("disorder") == DOWN, named=True)
    return percent_35 * float(terms["per_percent_35"]) + float(terms["live_per_1000"])


def band_rates() -> pl.DataFrame:
    """Table 2 as `age` and `band_rate`, a chance from 0 to 1; the end bands cover other ages."""
    bands = catalogue()["t21-by-band"].read()
    starts = bands.select(
        age=pl.col("age_from").cast(pl.Int16), band_rate=pl.col("live_births_per_1000") / 1000
    )
    ages = pl.select(age=pl.int_range(YOUNGEST, OLDEST + 1, dtype=pl.Int16))
    joined = ages.join(starts, on="age", how="left", maintain_order="left")
    return joined.fill_null(strategy="forward").fill_null(strategy="backward")


@cache
def termination_shares() -> pl.DataFrame:
    """Table 4 as `year`, `disorder` and `share`, from 0 to 1."""
    table = catalogue()["terminations-percent"].read()
    return (
        table.with_columns(year=pl.int_ranges("year_from", pl.col("year_to") + 1))
        .drop("year_from", "year_to")
        .explode("year")
        .unpivot(index="year", variable_name="disorder", value_name="share")
        .with_columns(pl.col("share") / 100)
    )
