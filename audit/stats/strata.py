"""Observed and expected cases along a run of strata."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audit.stats.intervals import Floats


class Strata(NamedTuple):
    """`scores` places each stratum along the trend."""

    observed: Floats
    expected: Floats
    scores: Floats


def neighbour_groups(sizes: Floats, least: float) -> NDArray[np.int64]:
    """In each row, numbers that join neighbours until each group reaches `least`.

    A remainder joins the last group.
    """
    groups = np.zeros(sizes.shape, dtype=np.int64)
    closed, held = np.zeros(len(sizes), dtype=np.int64), np.zeros(len(sizes))
    for column, size in enumerate(sizes.T):
        groups[:, column] = closed
        held += size
        closed += held >= least
        held[held >= least] = 0
    return np.minimum(groups, np.maximum(closed - 1, 0)[:, None])


def yearly_change(strata: Strata) -> tuple[float, float] | None:
    """The slope of a log-linear Poisson fit along `scores`, and its standard error."""
    if np.count_nonzero(strata.observed) < 2:
        return None
    total = strata.observed.sum()
    centred = strata.scores - np.average(strata.scores, weights=strata.observed)
    slope = 0.0
    for _ in range(100):
        weights = strata.expected * np.exp(slope * centred)
        mean = np.average(centred, weights=weights)
        spread = float(np.average((centred - mean) ** 2, weights=weights))
        if spread == 0:
            return None
        step = float(np.clip(-mean / spread, -0.5, 0.5))
        slope += step
        if abs(step) < 1e-12:
            break
    return slope, float(1 / np.sqrt(total * spread))
