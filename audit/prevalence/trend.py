"""Recorded prevalence over the years, with the change in the mothers' ages taken out."""

from itertools import chain

import numpy as np
import polars as pl
import scipy

from audit.completion import sums
from audit.completion.counts import Counts
from audit.completion.strata import standardised
from audit.dataset import PERIOD
from audit.reference.losses import total_cases
from audit.stats.poisson import yearly_changes
from audit.years import years_by_registry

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
        .sort("registry", "middle")
    )
    offsets = {"crude": "births", "adjusted": "expected"}
    changes = (_changes(years, kind, offset, confidence) for kind, offset in offsets.items())
    rows = pl.DataFrame([years["registry"].unique(maintain_order=True), *chain(*changes)])
    return rows.join(years_by_registry(years), on="registry", maintain_order="left")


def _expected(counts: Counts) -> pl.DataFrame:
    if counts.rates.missing_ages(counts.ages):
        return counts.periods.select("unit", expected=pl.lit(None, pl.Float64))
    return sums.expected(counts, sums.BY_PERIOD, [counts.rates]).select("expected", unit="part")


def _changes(years: pl.DataFrame, kind: str, offset: str, confidence: float) -> list[pl.Series]:
    """All registries are fitted at once, a row each. One that lacks an offset has no change."""
    places = years.select(
        row=pl.col("registry").rle_id(), column=pl.int_range(pl.len()).over("registry")
    ).to_numpy()
    whole = pl.when(pl.col(offset).null_count().over("registry") == 0).then(offset).otherwise(0)
    arrays = np.zeros((3, *(places.max(axis=0, initial=-1) + 1)))
    arrays[:, *places.T] = years.select("cases", whole, "middle").to_numpy().T
    slope, error = yearly_changes(*arrays)
    reach = scipy.special.ndtri((1 + confidence) / 2) * error
    slopes = {"change": slope, "lower": slope - reach, "upper": slope + reach}
    return [pl.Series(f"{kind}_{part}", np.expm1(values)) for part, values in slopes.items()]
