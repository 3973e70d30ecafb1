"""Log-linear Poisson fits and exact Poisson tests, for many sets of counts at once."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from audit.stats.intervals import Floats

Flags = NDArray[np.bool_]

_MOST_STEPS, _MOST_HALVINGS = 100, 30
_LEAST_GAIN = 1e-9  # in deviance
# Keeps the equations solvable where a term is left out, or empty cells send it to infinity.
_DAMPING = 1e-13


class Fits(NamedTuple):
    """A row for each fit. Where one has not `converged`, its numbers mean nothing.

    It is the deviance that converges. A coefficient that empty cells leave open has a huge error.
    """

    coefficients: Floats
    deviance: Floats
    converged: Flags
    design: Floats
    fitted: Floats

    @property
    def errors(self) -> Floats:
        covariance = np.linalg.inv(_information(self.design, self.fitted))
        return np.asarray(np.sqrt(np.abs(covariance.diagonal(axis1=1, axis2=2))))


def poisson_fits(
    design: Floats, counts: Floats, exposure: Floats | float = 1.0, start: Floats | None = None
) -> Fits:
    """Fit `counts ~ exposure * exp(design @ coefficients)` by Newton's method.

    `design` is fits by cells by terms; `counts` and `exposure` are fits by cells. A cell with no
    exposure is left out, and so is a term that is all zeros, so unlike fits can share one array.
    """
    exposures = np.broadcast_to(exposure, design.shape[:2])
    counts = counts * (exposures > 0)
    coefficients = _first_guess(design, counts, exposures) if start is None else start.copy()
    fitted = _fitted(design, coefficients, exposures)
    deviance = _deviance(counts, fitted)
    converged = np.zeros(len(design), dtype=bool)
    for _ in range(_MOST_STEPS):
        going = np.flatnonzero(~converged & np.isfinite(deviance))
        if not going.size:
            break
        terms, seen = design[going], counts[going]
        step, gain = _newton_step(terms, fitted[going], seen - fitted[going])
        converged[going] = gain < _LEAST_GAIN
        before, highest = coefficients[going], deviance[going] + 1e-13 * (1 + seen.sum(axis=1))
        for _ in range(_MOST_HALVINGS):
            coefficients[going] = before + step
            fitted[going] = _fitted(terms, coefficients[going], exposures[going])
            deviance[going] = _deviance(seen, fitted[going])
            too_far = ~(deviance[going] <= highest)
            if not too_far.any():
                break
            step[too_far] /= 2
    return Fits(coefficients, deviance, converged, design, fitted)


def _first_guess(design: Floats, counts: Floats, exposure: Floats) -> Floats:
    weights = (counts + 0.5) * (exposure > 0)
    logs = np.log((counts + 0.5) / np.where(exposure > 0, exposure, 1))
    return _newton_step(design, weights, weights * logs)[0]


def _newton_step(design: Floats, weights: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """The step, and the fall in deviance that it promises."""
    score = design.transpose(0, 2, 1) @ residuals[..., None]
    step = np.linalg.solve(_information(design, weights), score)
    return np.asarray(step[..., 0]), (score * step).sum(axis=(1, 2))


def _information(design: Floats, weights: Floats) -> Floats:
    information: Floats = design.transpose(0, 2, 1) @ (design * weights[..., None])
    diagonal = np.einsum("fii->fi", information)
    diagonal += _DAMPING * (1 + diagonal)
    return information


def _fitted(design: Floats, coefficients: Floats, exposure: Floats) -> Floats:
    linear = np.where(exposure > 0, (design @ coefficients[..., None])[..., 0], 0)
    with np.errstate(over="ignore"):
        return np.asarray(exposure * np.exp(linear))


def _deviance(counts: Floats, fitted: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(np.where(counts > 0, counts / fitted, 1))
        return np.asarray(2 * (counts * logs - counts + fitted).sum(axis=1))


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
