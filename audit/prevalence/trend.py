"""Recorded prevalence over the years, with the change in the mothers' ages taken out."""

import math

import numpy as np
import polars as pl
import scipy

from audit.ages import AgeRange
from audit.completion.counts import Counts
from audit.completion.strata import banded_rows, standardised
from audit.completion.study import PERIOD, Study
from audit.dataset import KEYS
from audit.reference.rates import Rates
from audit.stats.standardise import STANDARDISED
from audit.stats.strata import Strata, yearly_change

_CHANGES = [
    f"{kind}_{part}" for kind in ("crude", "adjusted") for part in ("change", "lower", "upper")
]
_FEWEST_YEARS = 3
_CASES = pl.sum_horizontal(pl.col(r"^(.*_cases|terminations_.*)$")).alias("cases")


def _cells(counts: Counts) -> pl.DataFrame:
    cells = counts.cells.select("unit", "age", "births", _CASES)
    periods = counts.periods.select("unit", *PERIOD).drop_nulls("year_from")
    rows = periods.join(cells, on="unit", maintain_order="right")
    return rows.filter(pl.col("births").sum().over("unit") > 0)


def standardised_years(
    study: Study, counts: Counts | None, ages: AgeRange, confidence: float
) -> pl.DataFrame:
    """Each period's total prevalence, standardised to its registry's births over all periods."""
    schema = pl.Schema({**KEYS["figures"], **dict.fromkeys(STANDARDISED, pl.Float64())})
    frames = [schema.to_frame()]
    if counts is None:
        return frames[0]
    bands = banded_rows(study, counts.periods)
    bands_of = bands.partition_by("registry", as_dict=True)
    width = ages.last - ages.first + 1
    for key, cells in _cells(counts).partition_by("registry", as_dict=True).items():
        if len(cells) > width:
            cases, births = (cells[n].to_numpy().reshape(-1, width) for n in ("cases", "births"))
            its_bands = bands_of.get(key, bands.clear())
            rates = standardised(cases, cases, births, its_bands, ages, confidence)
            periods = cells.select(PERIOD).gather_every(width)
            frames.append(periods.hstack(list(map(pl.Series, STANDARDISED, rates))))
    return pl.concat(frames)


def trends(counts: Counts | None, rates: Rates, confidence: float) -> pl.DataFrame:
    """The yearly change in total prevalence, as a share: `crude_` and `adjusted_` for age.

    It leaves out years that report other outcomes than the last, which would pass for a change.
    """
    rows = []
    if counts is not None:
        sums = (
            _cells(counts)
            .join(_reported_alike(counts), on="unit", how="semi")
            .join(rates.table, on="age")
            .group_by("registry", middle=(pl.col("year_from") + pl.col("year_to")) / 2)
            .agg(pl.sum("births", "cases"), expected=(pl.col("births") * pl.col("rate")).sum())
            .filter(pl.len().over("registry") >= _FEWEST_YEARS)
            .sort("registry", "middle")
        )
        for (registry,), years in sums.partition_by("registry", as_dict=True).items():
            cases, middle = years["cases"].to_numpy(), years["middle"].to_numpy()
            fits = [Strata(cases, years[n].to_numpy(), middle) for n in ("births", "expected")]
            rows.append((registry, *(v for fit in fits for v in _change(fit, confidence))))
    schema = {"registry": pl.String, **dict.fromkeys(_CHANGES, pl.Float64)}
    return pl.DataFrame(rows, schema, orient="row")


def _reported_alike(counts: Counts) -> pl.DataFrame:
    """The periods that report the same outcomes as their registry's last."""
    flags = pl.col("stillbirths_reported", "terminations_reported")
    return counts.periods.filter(pl.all_horizontal(flags == flags.last().over("registry")))


def _change(strata: Strata, confidence: float) -> list[float]:
    slope, error = yearly_change(strata) or (math.nan, math.nan)
    reach = scipy.special.ndtri((1 + confidence) / 2) * error
    return [float(change) for change in np.expm1([slope, slope - reach, slope + reach])]
