"""Funnel limits for ratios of observed to expected, and overdispersion (Spiegelhalter 2005)."""

from typing import NamedTuple

import numpy as np
import scipy

from audit.stats.intervals import Floats, Limits, exact_limits

LEVELS = {"95": 0.95, "99.8": 0.998}
_WINSORISED = 0.1


def positions(observed: Floats, expected: Floats) -> list[str]:
    """`within`, or the side and the widest limit that each point lies outside."""
    found = np.full(len(observed), "within", dtype=object)
    for name, confidence in LEVELS.items():
        lower, upper = exact_limits(observed, confidence)
        found[upper < expected] = f"low_{name}"
        found[lower > expected] = f"high_{name}"
    return [str(position) for position in found]


def funnel_limits(expected: Floats, confidence: float) -> Limits:
    """The ratios whose exact interval just touches 1. NaN where even no cases is not too few."""
    tail = (1 - confidence) / 2
    fewest = scipy.special.gdtrib(1, 1 - tail, expected) - 1
    return np.where(fewest >= 0, fewest, np.nan) / expected, scipy.special.gdtrib(
        1, tail, expected
    ) / expected


class Overdispersion(NamedTuple):
    """`phi` is 1 if chance explains the spread. `tau2` is the rest, on the square-root scale."""

    phi: float
    tau2: float

    @classmethod
    def of(cls, observed: Floats, expected: Floats) -> "Overdispersion":
        scores = 2 * (np.sqrt(observed) - np.sqrt(expected))
        low, high = np.quantile(scores, [_WINSORISED, 1 - _WINSORISED])
        phi = float(np.mean(np.clip(scores, low, high) ** 2))
        count, weights = len(scores), 4 * expected
        excess = max(count * phi - (count - 1), 0)
        return cls(phi, float(excess / (weights.sum() - (weights**2).sum() / weights.sum())))

    def widened_limits(self, expected: Floats) -> Limits:
        reach = scipy.special.ndtri((1 + LEVELS["95"]) / 2) * np.sqrt(
            1 / (4 * expected) + self.tau2
        )
        return np.maximum(1 - reach, 0) ** 2, (1 + reach) ** 2
