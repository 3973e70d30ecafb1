"""The selected registries' joint prevalence, as a benchmark for each of them."""

import polars as pl

from audit.completion.study import Study
from audit.completion.wholes import wholes
from audit.reference.anomalies.benchmarks import POOLED


def pooled_rates(study: Study, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """The `rate` of each list and condition that two registries or more have, with any notes.

    It is `per` the condition's "own" births, such as those of one sex, if all have them.
    """
    left_out, notes = wholes(study)
    pool = rows.remove(left_out).drop_nulls(["cases", "births"])
    own = pl.col("own_births").null_count() == 0
    with_births = pl.col("all_births").is_not_null()
    # Trisomies are the same conditions with a list and with none.
    rates = pool.group_by("condition").agg(
        registries=pl.col("registry").n_unique(),
        rate=pl.when(own)
        .then(pl.sum("cases") / pl.sum("own_births"))
        .otherwise(pl.col("cases").filter(with_births).sum() / pl.sum("all_births")),
        per=pl.when(own).then(pl.lit("own")).otherwise(pl.lit("all")),
    )
    rates = rates.filter(pl.col("registries") > 1, pl.col("rate").is_finite()).drop("registries")
    rates = rates.join(rows.select("list").unique(), how="cross")
    return rates.with_columns(benchmark=pl.lit(POOLED)), notes


def expected_by_rate() -> pl.Expr:
    """For rows that have a `rate` `per` "all" births, their "own", or whichever they have."""
    births = pl.when(per="all").then("all_births").when(per="own").then("own_births")
    return births.otherwise("births") * pl.col("rate")
