"""Monte Carlo limits for the number of people alive (de Graaf 2022, S3A).

Births that the model estimates are Poisson, and each child survives or not by chance. Survivors of
a Poisson number are Poisson, and so is their sum, so one draw serves all such cohorts in a row of
results. Births that were counted are fixed, and their survivors binomial.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import bdtr, pdtr

from audit.prevalence.people.cohorts import Years
from audit.prevalence.survival.choice import Curves
from audit.reference.survival import Survival
from audit.stats.intervals import Floats, Limits


def limits_and_range(
    curves: Curves, limits_under: Callable[[Survival], Limits]
) -> tuple[dict[str, Floats], dict[str, Limits]]:
    """The fields for the chosen curve's limits and the range; and each built-in curve's limits."""
    by_curve = {key: limits_under(survival) for key, survival in curves.built_in.items()}
    if not by_curve:
        lower, upper = limits_under(curves.chosen)
        least = most = np.full(lower.shape, np.nan)
    else:
        lower, upper = next(by_curve[k] for k, s in curves.built_in.items() if s is curves.chosen)
        lowers, uppers = zip(*by_curve.values(), strict=True)
        least, most = np.min(lowers, axis=0), np.max(uppers, axis=0)
    return {"lower": lower, "upper": upper, "range_lower": least, "range_upper": most}, by_curve


def simulated_limits(
    years: Years,
    estimated: Floats,
    counted: Floats,
    counted_variance: Floats,
    *,
    draws: int,
    seed: int,
    confidence: float,
) -> Limits:
    """Limits for each year (row) and age group (column), from the mean survivors of each kind."""
    # The survivors of several counted cohorts are drawn as one binomial of equal mean and variance.
    with np.errstate(divide="ignore", invalid="ignore"):
        trials = np.where(counted > 0, counted**2 / (counted - counted_variance), 0)
        trials = np.maximum(np.rint(trials), np.ceil(counted - 1e-9)).astype(np.int64)
        chance = np.where(trials > 0, np.minimum(counted / trials, 1), 0)
    beyond = int(draws * (1 - confidence) / 2 + 1e-9)
    ranks = [beyond, draws - 1 - beyond]

    known = np.isfinite(estimated)
    mixed = known & (estimated > 0) & (trials > 0)
    limits = np.full((*estimated.shape, 2), np.nan)
    levels = np.empty((len(years), 2))
    for row, year in enumerate(years):
        # A stream for each year: its limits do not depend on which other years are shown.
        random = np.random.default_rng([seed, year])
        levels[row] = np.sort(random.random(draws))[ranks]
        for group in np.flatnonzero(mixed[row]):
            cell = row, group
            people = random.poisson(estimated[cell], draws)
            people += random.binomial(trials[cell], chance[cell], draws)
            limits[cell] = np.sort(people)[ranks]
    # Inversion keeps the order of uniform draws, so only the two at the limits need inverting.
    plain = known & ~mixed
    limits[plain] = _inverted(
        levels[np.nonzero(plain)[0]],
        *(part[plain][:, None] for part in (estimated, trials, chance)),
    )
    # Draws are whole people and the estimate is not: it may lie past a limit where few are alive.
    mean = estimated + counted
    return np.minimum(limits[..., 0], mean), np.maximum(limits[..., 1], mean)


def _inverted(levels: Floats, mean: Floats, trials: Floats, chance: Floats) -> Floats:
    """Quantiles, by bisection, of counts that are Poisson or else binomial; the other part is 0."""
    low = np.zeros(levels.shape)
    high = low + trials + np.ceil(mean + 10 * np.sqrt(mean) + 20)
    while (low < high).any():
        middle = (low + high) // 2
        below = pdtr(middle, mean) * bdtr(np.minimum(middle, trials), trials, chance) < levels
        low, high = np.where(below, middle + 1, low), np.where(below, high, middle)
    return low
