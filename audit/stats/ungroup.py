"""Splitting banded births into single years of age.

The method is the penalised composite link model of Rizzi, Gampe and Eilers (Am J Epidemiol
2015;182:138-147): the smoothest curve, on the log scale, whose sums match the bands.
"""

from collections.abc import Sequence

import numpy as np

from audit.ages import OLDEST, OPEN_ABOVE, OPEN_BELOW, YOUNGEST
from audit.stats.intervals import Floats

# Where an open band ends: births outside these ages are too few to shape the curve.
_YOUNGEST_USUAL, _OLDEST_USUAL = 13, 50
# Every table is scaled to one size, so one penalty suits all and the split ignores the unit.
_SCALED_TOTAL = 100_000.0
_PENALTY = 1_000.0
# Third differences follow the steep fall past 40 far better than second ones.
_PENALTY_ORDER = 3
# One or two bands cannot show how the curve bends, so they borrow a usual bell of mothers' ages.
# A parabola has no third differences, so this changes nothing for three bands or more.
_USUAL_MEAN, _USUAL_SPREAD = 29.0, 5.3
_MAX_STEPS, _LARGEST_STEP, _TOLERANCE = 60, 2.0, 1e-6
_TABLES_AT_ONCE = 2_000


def ungroup(counts: Floats, bands: Sequence[tuple[int, int]]) -> Floats:
    """Split tables that share `bands`; each band keeps its total.

    `counts` has a row per table and a column per band. The result has a column for each age from
    `YOUNGEST` to `OLDEST`.
    """
    limits = np.array([_closed(*band) for band in bands])
    ages = np.arange(limits.min(), limits.max() + 1)
    membership = ((ages >= limits[:, :1]) & (ages <= limits[:, 1:])).astype(float)

    usual = -0.5 * ((ages - _USUAL_MEAN) / _USUAL_SPREAD) ** 2
    curves = np.tile(np.exp(usual), (len(counts), 1))
    wide = limits[:, 1] > limits[:, 0]
    to_fit = np.flatnonzero(counts[:, wide].any(axis=1)) if len(bands) > 1 else np.arange(0)
    for start in range(0, len(to_fit), _TABLES_AT_ONCE):
        chosen = to_fit[start : start + _TABLES_AT_ONCE]
        curves[chosen] = _fit(counts[chosen], membership, usual)

    by_age = np.zeros((len(counts), OLDEST - YOUNGEST + 1))
    band_totals = curves @ membership.T @ membership  # 0 at an age that no band covers
    shares = np.divide(curves, band_totals, out=np.zeros_like(curves), where=band_totals > 0)
    by_age[:, ages - YOUNGEST] = (counts @ membership) * shares
    return by_age


def _closed(first: int, last: int) -> tuple[int, int]:
    if first == OPEN_BELOW:
        first = min(_YOUNGEST_USUAL, last)
    if last == OPEN_ABOVE:
        last = max(_OLDEST_USUAL, first + 2)
    return min(max(first, YOUNGEST), OLDEST), max(min(last, OLDEST), YOUNGEST)


def _fit(counts: Floats, membership: Floats, usual: Floats) -> Floats:
    """Fisher scoring on all tables at once; each stops on its own, so none affects another."""
    size = membership.shape[1]
    scaled = counts / counts.sum(axis=1, keepdims=True) * _SCALED_TOTAL
    differences = np.diff(np.eye(size), n=min(_PENALTY_ORDER, len(membership)), axis=0)
    penalty = _PENALTY * differences.T @ differences
    same_band = membership.T @ membership
    ridge = 1e-6 * np.eye(size)

    logs = np.log((scaled / membership.sum(axis=1)) @ membership + 0.5)
    moving = np.arange(len(counts))
    for _ in range(_MAX_STEPS):
        curves = np.exp(logs[moving])
        fitted = curves @ membership.T
        shares = curves * ((1 / fitted) @ membership)
        score = shares * ((scaled[moving] - fitted) @ membership) - (logs[moving] - usual) @ penalty
        information = shares[:, :, None] * curves[:, None, :] * same_band + penalty + ridge
        step = np.linalg.solve(information, score[:, :, None])[:, :, 0]
        longest = np.abs(step).max(axis=1, keepdims=True)
        logs[moving] += step * _LARGEST_STEP / np.maximum(longest, _LARGEST_STEP)
        moving = moving[longest[:, 0] > _TOLERANCE]
        if not moving.size:
            break
    return np.asarray(np.exp(logs))
