"""One registry's sum, laid out by age as in Appendix 1 of Leoncini 2010, and its outcomes."""

import polars as pl

from audit.ages import ALL_AGES
from audit.ascertainment.worksheet import COMPLETE_OUTCOMES, Worksheet
from audit.dataset import TIMED_TERMINATIONS

_SUMMED = ("births", "cases", *COMPLETE_OUTCOMES, "observed", "expected")


def appendix(sheet: Worksheet) -> pl.DataFrame:
    """A row for each age, then a total. `share_born` is below 1 under an assumed reduction."""
    by_age = (
        sheet.cells.group_by("age", maintain_order=True)
        .agg(pl.col(_SUMMED).sum())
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


def outcome_totals(sheet: Worksheet) -> pl.DataFrame:
    """Cases by `outcome` at the audited ages, with their `share`; null where not reported."""
    stillbirths, terminations = sheet.periods.select(
        pl.any("stillbirths_reported"),
        (pl.col("terminations_reported") | (pl.col("all_terminations") > 0)).any(),
    ).row(0)
    counts = sheet.cells.select(
        live=pl.col("live_cases").sum(),
        stillborn=pl.when(stillbirths).then(pl.col("stillborn_cases").sum()),
        terminated=pl.when(terminations).then(pl.sum_horizontal(TIMED_TERMINATIONS).sum()),
        all=pl.col("cases").sum(),
    ).unpivot(variable_name="outcome", value_name="cases")
    everything = pl.col("cases").last()
    return counts.with_columns(share=pl.when(everything > 0).then(pl.col("cases") / everything))
