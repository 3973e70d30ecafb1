"""Limits for the number of children born, where the estimate itself varies by chance.

Births and terminations are independent counts. A year with many terminations by chance has no fewer
live births, yet a lower estimate of them. So the estimate's own variance adds to the Poisson one.
"""

import numpy as np

from audit.prevalence.births.reductions import (
    COUNTED_SOURCES,
    LIVE_PER_PRENATAL_DIAGNOSIS,
    PREVENTED_PER_PRENATAL_DIAGNOSIS,
    Reductions,
    interpolated,
    lagged,
)
from audit.prevalence.inputs.evidence import LIVE_BIRTHS_PER_TERMINATION
from audit.stats.intervals import Floats, Limits, exact_limits

# Some prenatal diagnoses are live births too, which raises the count as it lowers the estimate.
_PER_BIRTH_PREVENTED_BY_DIAGNOSIS = (
    PREVENTED_PER_PRENATAL_DIAGNOSIS + 2 * LIVE_PER_PRENATAL_DIAGNOSIS
)


def estimate_variance(found: Reductions) -> Floats:
    """Each year's part of the variance of the estimate for its period of births."""
    timeline, actual = found.timeline, found.actual
    natural = timeline.natural
    prevented = natural - actual
    borrowed = found.rests_on("live_cases") & np.isnan(timeline.cases("live_cases"))
    sources = [found.rests_on("terminations"), found.rests_on("prenatal_diagnoses"), borrowed]
    # The number of years over which one count's error is spread.
    spread = np.select(
        sources[:2],
        [
            np.where(lagged(timeline), 2, timeline.period_length("prevented")),
            timeline.period_length("prenatal_diagnoses"),
        ],
        1,
    )
    whole = np.select(
        sources,
        [
            prevented * LIVE_BIRTHS_PER_TERMINATION,
            prevented * _PER_BIRTH_PREVENTED_BY_DIAGNOSIS,
            actual**2 / np.maximum(found.counted.cases, 1),
        ],
    )
    variance = whole / spread

    # A counted year is not in doubt, but the reduction that it lends to other years is.
    of_count = np.where(found.rests_on(*COUNTED_SOURCES) & ~borrowed, actual * found.raised_by, 0)
    error = np.nan_to_num(np.sqrt(variance + of_count) / natural)
    on_line = found.rests_on("interpolated")
    lent = (natural * interpolated(np.where(found.anchors, error, np.nan))) ** 2
    years = timeline.period_length("births")
    return np.where(on_line, lent * years, variance * np.minimum(years, spread))


def birth_limits(actual: Floats, raised_by: Floats, variance: Floats, confidence: float) -> Limits:
    """Exact Poisson limits, shifted so that they take in the further `variance`.

    A count that was raised has the precision of what was counted.
    """
    shift = variance / raised_by**2
    lower, upper = exact_limits(actual / raised_by + shift, confidence)
    return np.maximum(lower - shift, 0) * raised_by, (upper - shift) * raised_by
