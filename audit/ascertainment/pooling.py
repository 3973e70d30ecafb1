"""Rates from the selected registries themselves: a check against peers, on total cases."""

from dataclasses import replace

import polars as pl

from audit.completion.counts import Counts, with_totals
from audit.completion.periods import Periods
from audit.completion.sums import BY_BAND, BY_REGISTRY, unadjusted
from audit.completion.wholes import wholes
from audit.dataset import PERIOD
from audit.reference.rates import Rates
from audit.words import say

ALONE = (
    say("Rates pooled from one registry alone are its own, so they say nothing of what it misses.")
    .public()
    .advising("Select two or more registries, or choose other --rates.")
)
_RATE = pl.when(pl.sum("births") > 0).then(pl.sum("cases") / pl.sum("births")).otherwise(0.0)


def pooled_rates(counts: Counts, in_total: Periods | None) -> tuple[Rates, list[str]]:
    """One rate for each five-year band or, from periods `in_total`, one for all ages; and notes."""
    if in_total is None:
        split, sums = BY_BAND, unadjusted(counts, BY_BAND)
    else:
        split, sums = BY_REGISTRY, _totals(in_total).with_columns(stratum=counts.ages.first)
    notes: list[str] = []
    if sums["registry"].n_unique() > 1:
        is_whole, notes = wholes(counts.study)
        sums = sums.remove(is_whole)
    rates = sums.group_by(pl.col("stratum").cast(pl.Int16)).agg(rate=_RATE)
    table = split.strata(counts.ages).join(rates, on="stratum", how="left", maintain_order="left")
    table = table.select("age", pl.col("rate").fill_null(0))
    return replace(counts.rates, table=table, peers=sums["registry"].n_unique()), notes


def expected_in_total(periods: Periods, rates: Rates) -> pl.DataFrame:
    """Each period in the form of a summary, by rates that are the same at every age."""
    return _totals(periods).with_columns(
        observed="cases", expected=pl.col("births") * rates.table["rate"][0]
    )


def _totals(periods: Periods) -> pl.DataFrame:
    return with_totals(periods.units).select(
        *PERIOD, "terminations_reported", "all_terminations", births="all_births", cases="all_cases"
    )
