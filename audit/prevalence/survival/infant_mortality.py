"""Child survival where infant mortality is higher than in the United States (de Graaf 2022, S2A).

The supplement prints no formula, so this is our approximation: children take the survival of those
born when the United States had their infant mortality, if that was earlier.
"""

from dataclasses import replace

import numpy as np

from audit.reference.survival import CHILD_AGES, COHORTS, Survival, us_infant_mortality
from audit.stats.intervals import Floats

_CHILDHOOD = CHILD_AGES[-1] + 1


def matching_years(infant_mortality: Floats) -> Floats:
    """For each of `COHORTS`, the year of birth whose child survival it takes."""
    years, lowest = us_infant_mortality()
    # A rate that the United States has not yet passed calls for no change.
    matching = np.interp(-infant_mortality, -lowest, years)
    return np.where(infant_mortality > lowest[-1], np.minimum(matching, COHORTS), COHORTS)


def adapted(survival: Survival, matching: Floats) -> Survival:
    """Those who reach ten keep the adult survival of their own time."""
    childhood, adulthood = np.hsplit(survival.alive, [_CHILDHOOD])
    taken = np.column_stack([np.interp(matching, COHORTS, column) for column in childhood.T])
    return replace(
        survival, alive=np.hstack([taken, adulthood * (taken[:, -1:] / childhood[:, -1:])])
    )
