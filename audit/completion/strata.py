"""Direct standardisation, on the finest age strata in which populations can be compared."""

import numpy as np
import polars as pl

from audit.completion.by_age import AGES, Flags, age_columns, ages_covered, summed
from audit.completion.counts import Counts
from audit.completion.sums import losses_table, summed_in_sql
from audit.reference.losses import Losses
from audit.stats.intervals import gamma_limits
from audit.stats.standardise import PER, STANDARDISED

_VIEWS = ("births_by_age", "cases_by_age", "adjusted_cases")


def standardised(
    counts: Counts, parts: pl.DataFrame, losses: Losses, confidence: float
) -> pl.DataFrame:
    """Each `part`'s prevalence and limits, had it the pooled births of its `standard`.

    `parts` are rows of `counts.periods`, with those two columns.
    """
    rows = np.searchsorted(counts.periods["unit"].to_numpy(), parts["unit"].to_numpy())
    has_births = counts.has_births()[rows]
    parts = parts.with_columns(any_births=pl.Series(np.asarray(has_births.any(axis=1))))
    kept = parts.select(pl.col("any_births").any().over("part")).to_series()
    parts = parts.filter(kept).with_columns(pl.col("standard").rle_id())
    if parts.is_empty():
        return parts.select("part", **dict.fromkeys(STANDARDISED, pl.lit(None, pl.Float64)))
    frames = {
        "strata": _strata(counts, parts, has_births[kept.to_numpy()]),
        "losses": losses_table([losses]),
    }
    sums = summed_in_sql(counts, parts, "standardised", _VIEWS, frames)
    rate, variance, weight = (sums[name].to_numpy() for name in sums.columns[1:])
    figures = rate, *gamma_limits(rate, variance, confidence, weight)
    per_births = (pl.Series(name, PER * x) for name, x in zip(STANDARDISED, figures, strict=True))
    return sums.select("part", *per_births)


def _strata(counts: Counts, parts: pl.DataFrame, has_births: Flags) -> pl.DataFrame:
    """A band given in the data stays whole, and a stratum grows until every part has births."""
    part_of = parts["part"].rle_id()
    standard_of = parts.unique("part", maintain_order=True)["standard"]
    standards = standard_of.n_unique()
    has_births = summed(part_of, has_births.astype(float), len(standard_of)) > 0
    joined_to_next = _joined(counts, parts, standards)

    strata = np.zeros(joined_to_next.shape, dtype=np.int16)
    closed, seen = np.zeros(standards, dtype=np.int16), np.zeros(len(standard_of), dtype=bool)
    for column in range(has_births.shape[1]):
        strata[:, column] = closed
        seen |= has_births[:, column]
        waiting = np.bincount(standard_of.to_numpy(), ~seen, standards) > 0
        closes = ~waiting & ~joined_to_next[:, column]
        closed += closes
        seen &= ~closes[standard_of.to_numpy()]
    # Ages that are left over join the last stratum that closed.
    strata = np.minimum(strata, np.maximum(closed - 1, 0)[:, None])
    ages = AGES[age_columns(counts.ages)]
    return pl.DataFrame(
        {
            "standard": np.repeat(np.arange(standards, dtype=np.uint32), len(ages)),
            "age": np.tile(ages, standards).astype(np.int16),
            "stratum": strata.ravel(),
        }
    )


def _joined(counts: Counts, parts: pl.DataFrame, standards: int) -> Flags:
    """For each standard and age, whether a band holds both that age and the next."""
    spans = counts.periods.group_by("registry").agg(
        first_year=pl.min("year_from"), last_year=pl.max("year_to")
    )
    bands = counts.study.query("analysis/age_bands", {"spans": spans})
    bands = bands.join(parts.select("registry", "standard").unique(), on="registry")
    inside = ages_covered(bands)[:, age_columns(counts.ages)]
    pairs = np.pad(inside[:, 1:] & inside[:, :-1], ((0, 0), (0, 1)))
    return summed(bands["standard"], pairs.astype(float), standards) > 0
