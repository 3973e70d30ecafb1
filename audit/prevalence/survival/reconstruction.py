"""Builds the survival tables in `reference/` from the figures that the papers print.

After changing one of those figures, run `python -m audit.prevalence.survival.reconstruction`.
"""

import numpy as np
import polars as pl
from scipy.interpolate import PchipInterpolator

from audit.reference.catalogue import catalogue
from audit.reference.survival import CHILD_COLUMNS, CURVES, DEFAULT_CURVE, Curve, joined_curves
from audit.resources import REFERENCE
from audit.stats.intervals import Floats
from audit.stats.loess import loess

# The paper's curve for the years before 1955 is not printed. This multiple fits its results.
EARLY_HAZARD_MULTIPLE = 6


def child_survival(curve: Curve) -> pl.DataFrame:
    """A smooth of the curve's studies on their years of birth, then the paper's stated values."""
    studies = catalogue()[curve.studies].read().with_columns(year=curve.study_year)
    stated = catalogue()["child-survival-stated"].read()
    stated_cohorts = stated["cohort"].to_numpy()
    cohorts = np.arange(int(studies["year"].to_numpy().min()), stated_cohorts[-1] + 1)
    at_ten = _smoothed(studies, CHILD_COLUMNS[-1], cohorts.astype(float))

    columns = []
    for name in CHILD_COLUMNS:
        smooth = _smoothed(studies, name, cohorts.astype(float))
        # The earliest studies give age 10 only, so younger ages keep their ratio to it.
        first = np.flatnonzero(np.isfinite(smooth))[0]
        smooth[:first] = at_ten[:first] * smooth[first] / at_ten[first]
        assumed = np.interp(cohorts, stated_cohorts, stated[name].to_numpy())
        columns.append(np.where(cohorts < stated_cohorts[0], smooth, assumed))
    never_rising = np.minimum.accumulate(columns).round(2)
    return pl.DataFrame({"cohort": cohorts, **dict(zip(CHILD_COLUMNS, never_rising, strict=True))})


def _smoothed(studies: pl.DataFrame, column: str, cohorts: Floats) -> Floats:
    known = studies.drop_nulls(column)
    years = known["year"].cast(pl.Float64).to_numpy()
    return np.where(cohorts < years.min(), np.nan, loess(years, known[column].to_numpy(), cohorts))


def adult_survival() -> pl.DataFrame:
    """A monotone curve through the points' cumulative hazard, then straight down to none."""
    points = catalogue()["adult-survival-points"].read()
    known_ages, known = points["age"].to_numpy(), points["survival"].to_numpy() / 100
    ages = np.arange(known_ages[0], known_ages[-1] + 1)
    hazard = PchipInterpolator(known_ages[:-1], -np.log(known[:-1]))
    alive = np.where(
        ages < known_ages[-2], np.exp(-hazard(ages)), np.interp(ages, known_ages, known)
    )
    return pl.DataFrame(
        {
            "age": ages,
            "from_1955": (100 * alive).round(4),
            "before_1955": (100 * alive**EARLY_HAZARD_MULTIPLE).round(4),
        }
    )


def derived_tables() -> dict[str, pl.DataFrame]:
    """Each table that is computed from the others, by its name in the catalogue."""
    adult = adult_survival()
    children = {curve.childhood: child_survival(curve) for curve in CURVES.values()}
    cohorts = children[CURVES[DEFAULT_CURVE].childhood]["cohort"].to_numpy()
    expectancy = {"cohort": cohorts}
    for key, curve in CURVES.items():
        column = "life_expectancy" if key == DEFAULT_CURVE else key.replace("-", "_")
        survival = joined_curves(curve, children[curve.childhood], adult)
        expectancy[column] = survival.life_expectancy(cohorts).round(2)
    return {**children, "adult-survival": adult, "life-expectancy": pl.DataFrame(expectancy)}


if __name__ == "__main__":
    for entry, table in derived_tables().items():
        table.write_csv(REFERENCE / str(catalogue()[entry].file), float_scientific=False)
