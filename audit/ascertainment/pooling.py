"""Rates from the selected registries themselves: a check against peers, on total cases."""

import polars as pl

from audit.ages import ALL_AGES
from audit.completion.counts import Counts, with_totals
from audit.completion.periods import Periods
from audit.completion.sums import BY_BAND, BY_REGISTRY, unadjusted
from audit.dataset import PERIOD
from audit.reference.rates import Rates
from audit.words import say

ALONE = (
    say("Rates pooled from one registry alone are its own, so they say nothing of what it misses.")
    .public()
    .advising("Select two or more registries, or choose other --rates.")
)
_RATE = pl.when(pl.sum("births") > 0).then(pl.sum("cases") / pl.sum("births")).otherwise(0.0)


def by_band(counts: Counts, left_out: pl.Expr) -> tuple[pl.DataFrame, int]:
    """A table of rates, one for each five-year band; and the number of registries behind it."""
    bands = unadjusted(counts, BY_BAND).remove(left_out).group_by("stratum").agg(rate=_RATE)
    table = BY_BAND.strata(counts.ages).join(bands, on="stratum", how="left").sort("age")
    return table.select("age", pl.col("rate").fill_null(0)), counts.periods.remove(left_out)[
        "registry"
    ].n_unique()


def over_all_ages(periods: Periods, left_out: pl.Expr) -> tuple[pl.DataFrame, int]:
    """The same, with one rate for every age."""
    rate = _totals(periods).remove(left_out).select(_RATE).item()
    table = BY_REGISTRY.strata(ALL_AGES).select("age", rate=pl.lit(rate, pl.Float64))
    return table, periods.units.remove(left_out)["registry"].n_unique()


def expected_in_total(periods: Periods, rates: Rates) -> pl.DataFrame:
    """Each period in the form of a summary, by rates that are the same at every age."""
    return _totals(periods).with_columns(
        observed="cases", expected=pl.col("births") * rates.table["rate"][0]
    )


def _totals(periods: Periods) -> pl.DataFrame:
    return with_totals(periods.units).select(
        *PERIOD, "terminations_reported", "all_terminations", births="all_births", cases="all_cases"
    )
