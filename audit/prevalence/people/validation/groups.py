"""The model's figure, and its limits, for each age group that a user counted."""

import numpy as np
import polars as pl

from audit.prevalence.inputs.calendar import CALENDAR
from audit.prevalence.people.cohorts import alive_chances, death_chances
from audit.prevalence.people.draws import limits_and_range, simulated_limits
from audit.prevalence.people.generations import Generations
from audit.prevalence.people.settings import PopulationSettings
from audit.reference.survival import Survival
from audit.stats.intervals import Floats, Limits


def modelled_groups(
    counts: pl.DataFrame, born: Generations, settings: PopulationSettings
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """`counts`, of one period and measure, beside the model; then beside each built-in curve."""

    def expected(survival: Survival) -> Floats:
        return born.actual.share(CALENDAR, _chances(counts, survival))

    def limits_under(survival: Survival) -> Limits:
        chances = _chances(counts, survival)
        mean = born.actual.share(CALENDAR, chances)
        counted = np.where(born.counted, mean, 0)
        parts = (np.where(born.counted, 0, mean), counted, counted * (1 - chances))
        lower, upper = simulated_limits(
            counts["year_to"].head(1).to_numpy(),
            *(part.sum(axis=1)[None, :] for part in parts),
            draws=settings.draws,
            seed=settings.seed,
            confidence=settings.births.confidence,
        )
        return lower[0], upper[0]

    def beside(**columns: Floats) -> pl.DataFrame:
        rows = counts.with_columns(
            pl.Series(name, values, nan_to_null=True) for name, values in columns.items()
        )
        return rows.with_columns(within=pl.col("counted").is_between("lower", "upper"))

    limits, by_curve = limits_and_range(born.curves, limits_under)
    by_cohort = expected(born.curves.chosen)
    rows = beside(
        modelled=by_cohort.sum(axis=1),
        modelled_before_data=by_cohort[:, born.before_data].sum(axis=1),
        modelled_assumed=by_cohort[:, born.assumed].sum(axis=1),
        **limits,
    ).with_columns(within_range=pl.col("counted").is_between("range_lower", "range_upper"))
    return rows, [
        beside(
            modelled=expected(born.curves.built_in[key]).sum(axis=1), lower=lower, upper=upper
        ).with_columns(curve=pl.lit(key))
        for key, (lower, upper) in by_curve.items()
    ]


def _chances(counts: pl.DataFrame, survival: Survival) -> Floats:
    """For each group (row) and year of birth, a child's chance of being counted in it.

    Deaths add up over a period, and people are its mean.
    """
    measure, first, last = counts["measure", "year_from", "year_to"].row(0)
    years = np.arange(first, last + 1)
    of_people = measure == "people"
    parts = [alive_chances(survival, years)] if of_people else death_chances(survival, years)

    chances = np.zeros((len(counts), len(CALENDAR)))
    for row, (youngest, oldest) in zip(chances, counts["age_from", "age_to"].rows(), strict=True):
        ages = slice(youngest, oldest + 1)
        for cohort, chance in parts:
            np.add.at(row, cohort[:, ages], chance[:, ages])
    return chances / len(years) if of_people else chances
