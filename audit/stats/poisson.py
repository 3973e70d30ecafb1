"""Log-linear Poisson fits and exact Poisson tests, for many sets of counts at once."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from audit.stats.intervals import Floats

_MOST_STEPS, _SETTLED, _LARGEST_LOG = 60, 1e-10, 60.0


class Fits(NamedTuple):
    """A row for each fit. Where one has not `converged`, its numbers mean nothing."""

    coefficients: Floats
    errors: Floats
    converged: NDArray[np.bool_]


def poisson_fits(design: Floats, counts: Floats, exposure: Floats) -> Fits:
    """Fit `counts ~ exposure * exp(design @ coefficients)` by reweighted least squares.

    `design` is fits by cells by terms; the others are fits by cells. A cell with no exposure
    is left out, so fits of different lengths can share one array.
    """
    used = exposure > 0
    counts, across = counts * used, design.transpose(0, 2, 1)
    means = (counts + 0.5) * used
    linear = np.log((counts + 0.5) / np.where(used, exposure, 1))
    coefficients = np.zeros((len(design), design.shape[2]))
    for _ in range(_MOST_STEPS):
        covariance = np.linalg.pinv((across * means[:, None, :]) @ design, hermitian=True)
        earlier = coefficients
        coefficients = (covariance @ across @ (means * linear + counts - means)[..., None])[..., 0]
        converged = np.abs(coefficients - earlier).max(axis=1, initial=0) < _SETTLED
        if converged.all():
            break
        linear = (design @ coefficients[..., None])[..., 0].clip(-_LARGEST_LOG, _LARGEST_LOG)
        means = exposure * np.exp(linear)
    return Fits(coefficients, np.sqrt(np.abs(covariance.diagonal(axis1=1, axis2=2))), converged)


def yearly_changes(counts: Floats, exposure: Floats, years: Floats) -> tuple[Floats, Floats]:
    """Each row's slope over `years`, and its standard error; NaN without cases in two years."""
    slopes, errors = np.full((2, len(counts)), np.nan)
    able = np.count_nonzero(counts * (exposure > 0), axis=1) >= 2
    counts, exposure, years = counts[able], exposure[able], years[able]
    if able.any():
        centred = years - np.average(years, axis=1, weights=counts * (exposure > 0))[:, None]
        fits = poisson_fits(np.stack([np.ones_like(centred), centred], axis=2), counts, exposure)
        slopes[able] = np.where(fits.converged, fits.coefficients[:, 1], np.nan)
        errors[able] = np.where(fits.converged, fits.errors[:, 1], np.nan)
    return slopes, errors


def exact_p_values(observed: Floats, expected: Floats) -> Floats:
    """Twice the smaller tail, so that P is under 0.05 just where the exact limits exclude 1."""
    at_most = scipy.special.gammaincc(observed + 1, expected)
    at_least = np.where(observed == 0, 1.0, scipy.special.gammainc(observed, expected))
    return np.asarray(np.minimum(2 * np.minimum(at_most, at_least), 1.0))
