"""Passing each year's births through its survival curve (de Graaf 2011, Appendix, step 3).

Every matrix here has a row for each calendar year asked for and a column for each completed age.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.completion.by_age import Flags
from audit.reference.survival import Survival
from audit.stats.intervals import Floats

Years = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Births with Down syndrome, indexed by calendar year. NaN is unknown."""

    births: Floats

    def only(self, born: Flags) -> "Cohorts":
        return Cohorts(np.where(born, self.births, 0))

    def alive(self, survival: Survival, years: Years) -> Floats:
        """People alive at the end of each year."""
        return self.share(*alive_chances(survival, years))

    def share(self, cohort: Years, chance: Floats) -> Floats:
        # A cohort of unknown size adds nobody once all of it has died.
        return np.where(chance > 0, self.births[cohort] * chance, 0.0)


def alive_chances(survival: Survival, years: Years) -> tuple[Years, Floats]:
    """The cohort that is each age at each year's end, and the share of it that is alive."""
    cohort = birth_years(survival, years)
    return cohort, survival.at_year_end(cohort, survival.ages)


def death_chances(survival: Survival, years: Years) -> list[tuple[Years, Floats]]:
    """The two cohorts that die at each age during each year, and the share of each that does."""
    ages, younger = survival.ages, birth_years(survival, years)
    older = younger - 1
    since_birthday = survival.at_birthday(younger, ages) - survival.at_year_end(younger, ages)
    before_birthday = survival.at_year_end(older, ages) - survival.at_birthday(older, ages + 1)
    return [(younger, since_birthday), (older, before_birthday)]


def birth_years(survival: Survival, years: Years) -> Years:
    """The year of birth of those who are each age at each year's end."""
    return years[:, None] - survival.ages


def in_bands(by_age: Floats, starts: Years) -> Floats:
    """Sum the ages into bands that begin at `starts`; the last is open."""
    return np.add.reduceat(by_age, starts, axis=1)
