"""Last year's counts of people, a year on (de Graaf 2022, S3A).

A count above this figure shows people who enrolled or arrived during the year.
"""

import numpy as np
import polars as pl

from audit.prevalence.inputs.own_tables import OLDEST_AGE
from audit.prevalence.people.cohorts import alive_chances
from audit.prevalence.people.generations import Generations
from audit.stats.intervals import Floats


def aged_counts(counts: pl.DataFrame, born: Generations) -> pl.Series:
    """For each row, those counted a year earlier who should still be alive, and of its ages.

    Null for a group with newborns, or with an age that was not counted a year earlier.
    """
    is_yearly = (pl.col("year_from") == pl.col("year_to")) & (pl.col("measure") == "people")
    survivors = {
        year + 1: _a_year_on(rows, year, born)
        for (year,), rows in counts.filter(is_yearly).group_by("year_from")
    }
    keys = counts.select(is_yearly.alias("yearly"), "year_from", "age_from", "age_to").rows()
    aged = [
        survivors[year][first : last + 1].sum() if yearly and year in survivors else np.nan
        for yearly, year, first, last in keys
    ]
    return pl.Series(np.array(aged), nan_to_null=True)


def _a_year_on(counts: pl.DataFrame, year: int, born: Generations) -> Floats:
    """By the age that they have then. A band is first spread over its ages like the model."""
    survival, years = born.curves.chosen, np.array([year, year + 1])
    modelled, then, now = np.zeros((3, OLDEST_AGE + 2))
    ages = survival.ages
    modelled[ages] = born.actual.alive(survival, years)[0]
    then[ages], now[ages] = alive_chances(survival, years)[1]

    people = np.full(OLDEST_AGE + 1, np.nan)
    for first, last, counted in counts["age_from", "age_to", "counted"].rows():
        weights = modelled[first : last + 1] if last > first else np.ones(1)
        people[first : last + 1] = counted * weights / (weights.sum() or 1)
    living_on = np.divide(now[1:], then[:-1], out=np.zeros(len(people)), where=then[:-1] > 0)
    return np.append(np.nan, people * living_on)
