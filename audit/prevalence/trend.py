"""Recorded prevalence over the years, with the change in the mothers' ages taken out."""

import math

import numpy as np
import polars as pl
import scipy

from audit.completion import sums
from audit.completion.counts import Counts
from audit.completion.strata import standardised
from audit.dataset import PERIOD
from audit.reference.losses import total_cases
from audit.stats.strata import Strata, yearly_change

_CHANGES = [
    f"{kind}_{part}" for kind in ("crude", "adjusted") for part in ("change", "lower", "upper")
]
_FEWEST_YEARS = 3


def standardised_years(counts: Counts, confidence: float) -> pl.DataFrame:
    """Each period's total prevalence, standardised to its registry's births over all periods."""
    has_births = pl.Series(np.asarray(counts.has_births().any(axis=1)))
    dated = counts.periods.filter(has_births, pl.col("year_from").is_not_null())
    parts = dated.filter(pl.len().over("registry") > 1).with_columns(
        part="unit", standard=pl.col("registry").rle_id()
    )
    rates = standardised(counts, parts, total_cases(), confidence)
    return parts.select("part", *PERIOD).join(rates, on="part").drop("part")


def trends(periods: pl.DataFrame, counts: Counts, confidence: float) -> pl.DataFrame:
    """The yearly change in total prevalence, as a share: `crude_` and `adjusted_` for age.

    `periods` has each `unit`'s `births` and `cases`. The second change needs a curve, and the
    mothers' ages. Years that report other outcomes than the last are left out, since they would
    pass for a change.
    """
    flags = pl.col("stillbirths_reported", "terminations_reported")
    years = (
        periods.filter(pl.all_horizontal(flags == flags.last().over("registry")))
        .filter(pl.col("births") > 0, pl.col("year_from").is_not_null())
        .filter(pl.len().over("registry") >= _FEWEST_YEARS)
        .join(_expected(counts), on="unit", how="left", maintain_order="left")
        .with_columns(middle=(pl.col("year_from") + pl.col("year_to")) / 2)
    )
    rows = []
    for (registry,), own in years.partition_by("registry", as_dict=True).items():
        changes = (_change(own, offset, confidence) for offset in ("births", "expected"))
        rows.append((registry, *(value for change in changes for value in change)))
    schema = {"registry": pl.String, **dict.fromkeys(_CHANGES, pl.Float64)}
    return pl.DataFrame(rows, schema, orient="row")


def _expected(counts: Counts) -> pl.DataFrame:
    if counts.rates.missing_ages(counts.ages):
        return counts.periods.select("unit", expected=pl.lit(None, pl.Float64))
    return sums.expected(counts, sums.BY_PERIOD, [counts.rates]).select("expected", unit="part")


def _change(years: pl.DataFrame, offset: str, confidence: float) -> list[float]:
    strata = Strata(*(years[name].to_numpy() for name in ("cases", offset, "middle")))
    fit = None if years[offset].has_nulls() else yearly_change(strata)
    slope, error = fit or (math.nan, math.nan)
    reach = scipy.special.ndtri((1 + confidence) / 2) * error
    return [float(change) for change in np.expm1([slope, slope - reach, slope + reach])]
