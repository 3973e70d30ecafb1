"""Survival with Down syndrome: the share of each year's births alive at each birthday."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from audit.reference.catalogue import catalogue
from audit.words import Sentence, say
from audit.years import FIRST_YEAR, LAST_YEAR

Shares = NDArray[np.float64]

COHORTS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
CHILD_AGES = (1, 5, 10)
CHILD_COLUMNS = tuple(f"survival_{age}y" for age in CHILD_AGES)

_MEAN_AGE_AT_INFANT_DEATH = 4 / 12


class Curve(NamedTuple):
    """How a built-in curve is made. `studies` and `childhood` are names in the catalogue."""

    name: Sentence
    studies: str
    study_year: pl.Expr
    childhood: str
    modern_adulthood_from: int


DEFAULT_CURVE = "de-graaf-2011"
CURVES = {
    DEFAULT_CURVE: Curve(
        say("our reconstruction of de Graaf and others 2011"),
        studies="child-survival-studies",
        study_year=pl.col("last_year"),
        childhood="child-survival",
        modern_adulthood_from=1955,
    ),
    "follow-up": Curve(
        say("our construction from follow-up studies"),
        studies="follow-up-studies",
        study_year=(pl.col("first_year") + pl.col("last_year")) / 2,
        childhood="child-survival-follow-up",
        modern_adulthood_from=1950,
    ),
}


@dataclass(frozen=True, eq=False)
class Survival:
    """`alive` has a row for each of `COHORTS` and a column for each birthday from birth.

    Every row starts at 1, never rises and ends at 0. Deaths fall evenly between birthdays.
    """

    name: str
    alive: Shares

    @property
    def ages(self) -> NDArray[np.int64]:
        """The completed ages at which anyone can be alive."""
        return np.arange(self.alive.shape[1] - 1)

    def at_birthday(self, cohort: ArrayLike, age: ArrayLike) -> Shares:
        rows = np.clip(np.asarray(cohort) - FIRST_YEAR, 0, len(COHORTS) - 1)
        return np.asarray(self.alive[rows, np.asarray(age)])

    def at_year_end(self, cohort: ArrayLike, age: ArrayLike) -> Shares:
        """Births spread over a year, so its end finds them halfway between two birthdays."""
        return (self.at_birthday(cohort, age) + self.at_birthday(cohort, np.asarray(age) + 1)) / 2

    def life_expectancy(self, cohort: ArrayLike) -> Shares:
        return np.asarray(self.at_year_end(np.asarray(cohort)[..., None], self.ages).sum(axis=-1))


def for_every_cohort(cohorts: ArrayLike, curves: Shares) -> Shares:
    """Rows known for some cohorts, linear between them and unchanged beyond them."""
    known = np.asarray(cohorts, dtype=float)
    return np.column_stack([np.interp(COHORTS, known, column) for column in curves.T])


def joined_curves(curve: Curve, child: pl.DataFrame, adult: pl.DataFrame) -> Survival:
    """Each cohort's childhood, then the adult curve of each calendar year it lives through."""
    points = for_every_cohort(child["cohort"], child.select(CHILD_COLUMNS).to_numpy() / 100)
    points = np.column_stack([np.ones(len(COHORTS)), points])
    birthdays = np.arange(CHILD_AGES[-1] + 1)
    weights = [np.interp(birthdays, (0, *CHILD_AGES), unit) for unit in np.eye(points.shape[1])]
    childhood = points @ np.array(weights)

    calendar_year = COHORTS[:, None] + adult["age"].to_numpy()[:-1]
    each_year = np.where(
        calendar_year < curve.modern_adulthood_from,
        _to_next_birthday(adult["before_1955"].to_numpy()),
        _to_next_birthday(adult["from_1955"].to_numpy()),
    )
    adulthood = childhood[:, -1:] * np.cumprod(each_year, axis=1)
    return Survival(curve.name, np.hstack([childhood, adulthood]))


def _to_next_birthday(curve: Shares) -> Shares:
    return np.divide(curve[1:], curve[:-1], out=np.zeros(len(curve) - 1), where=curve[:-1] > 0)


@cache
def reconstructed_survival(key: str = DEFAULT_CURVE) -> Survival:
    curve, entries = CURVES[key], catalogue()
    return joined_curves(curve, entries[curve.childhood].read(), entries["adult-survival"].read())


@cache
def us_infant_mortality() -> tuple[Shares, Shares]:
    """The years, and the lowest infant mortality per 1,000 that each had seen."""
    table = catalogue()["us-infant-mortality"].read()
    return table["year"].to_numpy(), table["infant_mortality"].cum_min().to_numpy()


def life_expectancy_1970(sex: str) -> float:
    """The mean age at death in the life table of Jones 1979."""
    table = catalogue()["life-table-1970"].read()
    start, end = table["age_from"].to_numpy(), table["age_below"].to_numpy()
    age_at_death = np.where(start == 0, _MEAN_AGE_AT_INFANT_DEATH, (start + end) / 2)
    return float(np.average(age_at_death, weights=table[f"{sex}_deaths_per_100"].to_numpy()))
