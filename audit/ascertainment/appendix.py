"""One registry's sum, laid out by age as in Appendix 1 of Leoncini 2010."""

import polars as pl

from audit.ages import ALL_AGES
from audit.ascertainment.worksheet import Worksheet
from audit.completion.sums import BY_AGE, unadjusted
from audit.dataset import TIMED_OUTCOMES

_SUMMED = ("births", "cases", *TIMED_OUTCOMES, "observed", "expected")


def appendix(sheet: Worksheet) -> pl.DataFrame:
    """A row for each age, then a total. `share_born` is below 1 under an assumed reduction."""
    by_age = (
        unadjusted(sheet.counts, BY_AGE)
        .hstack(sheet.sums(BY_AGE).under().select("observed", "expected"))
        .select(pl.col("age_from").alias("age"), *_SUMMED)
        .join(sheet.method.rates.table, on="age")
        .join(sheet.method.losses.at_every_age(), on="age")
        .sort("age")
    )
    if sheet.ages == ALL_AGES:
        by_age = by_age.remove(births=0, cases=0)
    natural = pl.col("births") * pl.col("rate")
    by_age = by_age.with_columns(
        pl.col("age").cast(pl.String),
        rate_per_1000=pl.col("rate") * 1000,
        share_born=pl.when(natural > 0).then(pl.col("expected") / natural).otherwise(1.0),
    )
    total = by_age.select(pl.col(_SUMMED).sum(), age=pl.lit("All"))
    return pl.concat([by_age, total], how="diagonal").with_columns(
        aoe=pl.when(pl.col("expected") > 0).then(pl.col("observed") / pl.col("expected"))
    )
