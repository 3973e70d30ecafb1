import numpy as np
import pytest
from scipy import stats

from audit.prevalence.people.draws import simulated_limits

MEANS = np.array([[0, 0.3, 4, 150, 25_000, 3_000_000]], dtype=float)
NONE = np.zeros_like(MEANS)
TRIALS = np.array([[0, 1, 5, 200, 30_000, 1_000_000]])


@pytest.mark.parametrize(
    ("parts", "exact"),
    [
        ((MEANS, NONE, NONE), stats.poisson(MEANS)),
        ((NONE, TRIALS * 0.9, TRIALS * 0.9 * 0.1), stats.binom(TRIALS, 0.9)),
    ],
)
def test_limits_at_any_size_are_within_sampling_error_of_the_exact_ones(parts, exact):
    limits = simulated_limits(np.array([2000]), *parts, draws=10_000, seed=1, confidence=0.95)
    # The level that 10,000 draws reach has a standard error of 0.0016.
    for found, level in zip(limits, (0.025, 0.975), strict=True):
        assert (exact.ppf(level - 0.005) <= found).all()
        assert (found <= exact.ppf(level + 0.005)).all()
