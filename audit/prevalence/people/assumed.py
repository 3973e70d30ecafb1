"""How much of an estimate rests on births or reductions that the data does not hold."""

import numpy as np

from audit.completion.by_age import Flags
from audit.prevalence.births.reductions import BEFORE_DIAGNOSIS, COUNTED_SOURCES, Reductions
from audit.prevalence.inputs.calendar import CALENDAR, DATED
from audit.prevalence.inputs.notes import YEARS, Remark
from audit.words import say
from audit.years import YearRange

MOSTLY = 0.5
# The papers draw lines between figures about ten years apart. Farther from any is guesswork.
REACH = 5


def assumed_years(found: Reductions) -> Flags:
    """Years with no births, or too far from any with mothers' ages or with a known reduction."""
    timeline = found.timeline
    ages_assumed = ~_near(timeline.has_ages) & ~found.rests_on(*COUNTED_SOURCES)
    # No terminations in a later year leave no doubt about the years before it.
    none_yet = (found.reduction == 0) & (CALENDAR[found.anchors].max(initial=0) > CALENDAR)
    far = ~_near(found.anchors | BEFORE_DIAGNOSIS) & ~none_yet
    reduction_assumed = found.rests_on("interpolated") & far
    return np.asarray(~timeline.has_births | ages_assumed | reduction_assumed)


def _near(years: Flags) -> Flags:
    return np.asarray(np.convolve(years & DATED, np.ones(2 * REACH + 1), mode="same") > 0)


def mostly_assumed(shares: dict[YearRange, float]) -> list[Remark]:
    """The note that comes before all others, from the share assumed in each year or period."""
    rough = {period: share for period, share in shares.items() if share > MOSTLY}
    if not rough:
        return []
    general = say(
        "Most of the estimate for {years} rests on assumed births or an assumed reduction.",
        years=YEARS,
    )
    sentence = general
    if len(rough) == 1:
        sentence = say(
            "Most of the estimate for {years} ({share:percent}) rests on assumed births or an "
            "assumed reduction.",
            years=YEARS,
            share=max(rough.values()),
        )
    years = {year for first, last in rough for year in range(first, last + 1)}
    return [Remark("foremost", sentence, tuple(sorted(years)), general)]
