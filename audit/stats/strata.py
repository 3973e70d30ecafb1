"""Tests of whether observed over expected is the same in every stratum (Breslow and Day 1987)."""

from typing import NamedTuple

import numpy as np
import scipy

from audit.stats.intervals import Floats

# Below this many scaled expected cases, a stratum makes chi-squared raise false alarms.
SPARSE = 5.0


class Test(NamedTuple):
    statistic: float
    degrees: int

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.degrees, self.statistic))


class Strata(NamedTuple):
    """`scores` places each stratum along the trend."""

    observed: Floats
    expected: Floats
    scores: Floats

    @property
    def scaled(self) -> Floats:
        """Expected cases, scaled to the observed total."""
        total = self.expected.sum()
        return np.asarray(self.expected * (self.observed.sum() / total if total else 0.0))

    def grouped(self, groups: np.ndarray) -> "Strata":
        observed, expected, moment = (
            np.bincount(groups, values).astype(float)
            for values in (self.observed, self.expected, self.expected * self.scores)
        )
        return Strata(observed, expected, moment / np.where(expected > 0, expected, 1))

    def heterogeneity(self) -> Test:
        scaled = self.scaled
        return Test(float(((self.observed - scaled) ** 2 / scaled).sum()), len(scaled) - 1)

    def trend(self) -> tuple[Test, bool]:
        """The score test, and whether the ratio rises."""
        scaled = self.scaled
        centred = self.scores - np.average(self.scores, weights=scaled)
        score = float(centred @ self.observed)
        return Test(score**2 / float(centred**2 @ scaled), 1), score > 0


def neighbour_groups(sizes: Floats, least: float) -> np.ndarray:
    """Numbers that join neighbours until each group reaches `least`; a remainder joins the last."""
    groups, number, held = [], 0, 0.0
    for size in sizes.tolist():
        groups.append(number)
        held += size
        if held >= least:
            number, held = number + 1, 0.0
    return np.asarray(np.minimum(groups, max(number - 1, 0)), dtype=int)


def holm(p_values: Floats) -> Floats:
    """P values that allow for the number of tests (Holm 1979)."""
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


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
