"""Joining neighbouring strata that are too small to test."""

import numpy as np
from numpy.typing import NDArray

from audit.stats.intervals import Floats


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
