"""Directly standardised rates, with the interval of Fay and Feuer 1997."""

import numpy as np

from audit.stats.intervals import Floats, gamma_limits

PER = 10_000
STANDARDISED = ("standardised_per_10000", "standardised_lower", "standardised_upper")


def directly_standardised(
    cases: Floats, variance: Floats, births: Floats, confidence: float
) -> tuple[Floats, Floats, Floats]:
    """Each row's rate per 10,000 and its limits, had it the pooled births of all the rows.

    The matrices have a column for each stratum, and every stratum has births in every row.
    """
    weights = births.sum(axis=0) / births.sum() / births * PER
    rates = np.asarray((weights * cases).sum(axis=1))
    spread = (weights**2 * variance).sum(axis=1)
    return rates, *gamma_limits(rates, spread, confidence, weights.max(axis=1))
