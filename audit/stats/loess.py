"""Robust locally weighted lines (Cleveland 1979), for smoothing a few dozen points."""

import numpy as np

from audit.stats.intervals import Floats

_ROBUST_PASSES = 3


def loess(x: Floats, y: Floats, at: Floats, span: float = 0.5) -> Floats:
    """The smooth of `y` on `x` at each of `at`, from the nearest `span` of the points."""
    trust = np.ones(len(x))
    for _ in range(_ROBUST_PASSES):
        residuals = np.abs(y - _local_lines(x, y, x, span, trust))
        typical = np.median(residuals)
        if np.isclose(typical, 0):
            break
        trust = np.clip(1 - (residuals / (6 * typical)) ** 2, 0, None) ** 2
    return _local_lines(x, y, at, span, trust)


def _local_lines(x: Floats, y: Floats, at: Floats, span: float, trust: Floats) -> Floats:
    offset = x[None, :] - at[:, None]
    distance = np.abs(offset)
    reach = np.sort(distance, axis=1)[:, [int(np.ceil(span * len(x))) - 1]]
    weight = trust * np.clip(1 - (distance / reach) ** 3, 0, None) ** 3
    weight /= weight.sum(axis=1, keepdims=True)
    centre = (weight * offset).sum(axis=1)
    centred = offset - centre[:, None]
    slope = (weight * centred) @ y / (weight * centred**2).sum(axis=1)
    return np.asarray(weight @ y - slope * centre)
