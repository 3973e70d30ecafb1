"""Confidence limits for counts. Each takes arrays, and counts may be fractional."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Limits = tuple[Floats, Floats]


def exact_limits(count: ArrayLike, confidence: float = 0.95) -> Limits:
    """Poisson limits from gamma quantiles (Garwood 1936)."""
    return gamma_limits(count, count, confidence)


def byar_limits(count: ArrayLike, confidence: float = 0.95) -> Limits:
    """Byar's approximation to the Poisson limits (Breslow and Day 1987)."""
    counts = np.asarray(count, dtype=float)
    z = scipy.special.ndtri((1 + confidence) / 2)

    def limit(n: Floats, deviate: float) -> Floats:
        return np.asarray(n * (1 - 1 / (9 * n) + deviate / (3 * np.sqrt(n))) ** 3)

    with np.errstate(divide="ignore", invalid="ignore"):
        lower = np.where(counts == 0, 0.0, np.maximum(limit(counts, -z), 0.0))
    return lower, limit(counts + 1, z)


def gamma_limits(
    total: ArrayLike, variance: ArrayLike, confidence: float = 0.95, largest_weight: ArrayLike = 1.0
) -> Limits:
    """Limits for a weighted sum of Poisson counts (Fay and Feuer 1997)."""
    return (
        gamma_lower(total, variance, confidence),
        gamma_upper(total, variance, confidence, largest_weight),
    )


def gamma_lower(total: ArrayLike, variance: ArrayLike, confidence: float) -> Floats:
    totals, variances = np.asarray(total, dtype=float), np.asarray(variance, dtype=float)
    return np.where(totals == 0, 0.0, _gamma_quantile(totals, variances, (1 - confidence) / 2))


def gamma_upper(
    total: ArrayLike, variance: ArrayLike, confidence: float, largest_weight: ArrayLike = 1.0
) -> Floats:
    weight = np.asarray(largest_weight, dtype=float)
    totals, variances = np.asarray(total, dtype=float), np.asarray(variance, dtype=float)
    return _gamma_quantile(totals + weight, variances + weight**2, 1 - (1 - confidence) / 2)


def share_limits(part: ArrayLike, rest: ArrayLike, confidence: float = 0.95) -> Limits:
    """Exact limits for `part / (part + rest)` (Clopper and Pearson 1934)."""
    parts, rests = np.asarray(part, dtype=float), np.asarray(rest, dtype=float)
    tail = (1 - confidence) / 2
    return (
        np.where(parts > 0, scipy.special.betaincinv(parts, rests + 1, tail), 0.0),
        np.where(rests > 0, scipy.special.betaincinv(parts + 1, rests, 1 - tail), 1.0),
    )


def ratio_of_ratios(
    observed: tuple[float, float], expected: tuple[float, float], confidence: float = 0.95
) -> tuple[float, float, float]:
    """The first ratio over the second, with its conditional exact limits. Infinite over zero."""
    lower, upper = share_limits(*observed, confidence)
    parts, rests = (
        np.array([observed[0], lower, upper]),
        np.array([observed[1], 1 - lower, 1 - upper]),
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio, least, most = (parts / rests * expected[1] / expected[0]).tolist()
    return ratio, least, most


def detectable_ratio(expected: Floats, confidence: float = 0.95, power: float = 0.8) -> Floats:
    """The true ratio at which the exact interval lies below 1 with this power; 0 if none does."""
    tail = (1 - confidence) / 2
    most_cases = np.floor(scipy.special.pdtrik(tail, expected))
    ratio = scipy.special.gammaincinv(most_cases + 1, 1 - power) / expected
    return np.where(np.exp(-expected) >= tail, 0.0, ratio)


def _gamma_quantile(mean: Floats, variance: Floats, probability: float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = variance / mean
        # The quantile is slow to find, and thousands of small counts have few different values.
        shapes, which = np.unique(mean / scale, return_inverse=True)
        quantiles = scipy.special.gammaincinv(shapes, probability)
        return np.asarray(quantiles[which].reshape(np.shape(scale)) * scale)
