"""Monte Carlo limits for the number of people alive (de Graaf 2022, S3A).

Births that the model estimates are Poisson, and each child survives or not by chance. Survivors of
a Poisson number are Poisson, and so is their sum, so one draw serves all such cohorts in a row of
results. Births that were counted are fixed, and their survivors binomial.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from audit.prevalence.cohorts import Years
from audit.stats.intervals import Floats, Limits

_THREADS = 4
_VALUES_AT_ONCE = 1_000_000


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
    groups_at_once = max(1, _VALUES_AT_ONCE // draws)

    def one_year(row: int) -> Floats:
        # A stream for each year: its limits do not depend on which other years are shown.
        random = np.random.default_rng([seed, years[row]])
        limits = np.full((estimated.shape[1], 2), np.nan)
        known = np.flatnonzero(np.isfinite(estimated[row]))
        for start in range(0, len(known), groups_at_once):
            groups = known[start : start + groups_at_once]
            cells, size = (row, groups, None), (len(groups), draws)
            people = random.poisson(estimated[cells], size)
            if trials[cells].any():
                people += random.binomial(trials[cells], chance[cells], size)
            people.sort(axis=1)
            limits[groups] = people[:, ranks]
        return limits

    with ThreadPoolExecutor(_THREADS) as pool:
        limits = np.array(list(pool.map(one_year, range(len(years)))))
    # Draws are whole people and the estimate is not: it may lie past a limit where few are alive.
    mean = estimated + counted
    return np.minimum(limits[..., 0], mean), np.maximum(limits[..., 1], mean)
