"""Counted live births, raised for an undercount or averaged (de Graaf 2022, S1C)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.timeline import CALENDAR, DATED, Timeline
from audit.stats.intervals import Floats


class Counted(NamedTuple):
    """Live cases, and the births among which they were counted; both 0 in years with no count."""

    cases: Floats
    births: Floats


def undercount_factors(settings: BirthsSettings) -> Floats:
    first, last = settings.undercount_years or (CALENDAR[0], CALENDAR[-1])
    return np.where((first <= CALENDAR) & (last >= CALENDAR), settings.undercount, 1.0)


def counted_in(regions: Sequence[Timeline]) -> Counted:
    cases, births = np.zeros((2, len(CALENDAR)))
    for region in regions:
        counts = region.cases("live_cases")
        known = np.isfinite(counts) & region.has_births
        cases[known] += counts[known]
        births[known] += region.births[known]
    return Counted(cases, births)


def live_births(timeline: Timeline, counted: Counted, settings: BirthsSettings) -> Floats:
    """The registry's births, at the prevalence that `counted` shows."""
    has_count = counted.births > 0
    cases, births = counted.cases * undercount_factors(settings), counted.births.copy()
    years = CALENDAR[has_count & DATED]
    if settings.running_mean > 1 and years.size:
        # The paper's windows narrow towards each end: five years, three, then the last two.
        reach = np.minimum(years - years[0], years[-1] - years).clip(1, settings.running_mean // 2)
        window = np.abs(years[:, None] - years) <= reach[:, None]
        cases[years], births[years] = window @ cases[years], window @ births[years]
    return np.asarray(cases * (timeline.births / np.where(has_count, births, np.nan)))
