"""Counted live births, and the supplement's corrections to them (de Graaf 2022, S1C and S1D)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from audit.completion.by_age import Flags
from audit.dataset import BROAD_OUTCOMES
from audit.errors import DataError
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.calendar import CALENDAR, DATED, joined_up, within, years_text
from audit.prevalence.inputs.timeline import Timeline
from audit.stats.intervals import Floats


class Counted(NamedTuple):
    """Live cases, and the births among which they were counted; both 0 in years with no count."""

    cases: Floats
    births: Floats


def recorded(timeline: Timeline, measure: str, settings: BirthsSettings) -> Floats:
    """The cases of one outcome and, if asked, their part of those whose outcome is unknown."""
    own = timeline.cases(measure)
    if not settings.share_unknown:
        return own
    unknown = timeline.cases_or_none("unknown_outcomes")
    known = np.sum([timeline.cases_or_none(name) for name in BROAD_OUTCOMES], axis=0)
    usable = np.isfinite(own + known)
    with np.errstate(divide="ignore", invalid="ignore"):
        # A year with no case of known outcome goes by all the others.
        part = np.where(known == 0, own[usable].sum() / known[usable].sum(), own / known)
    return own + np.where(unknown == 0, 0, unknown * part)


def mixed_years(timeline: Timeline, settings: BirthsSettings) -> Flags:
    """The years whose live cases are said to include stillbirths."""
    counted = np.isfinite(timeline.cases("live_cases"))
    if settings.live_share is None:
        return np.zeros_like(counted)
    if settings.live_share_years is None:
        return counted & ~timeline.reports("stillborn_cases")
    apart = timeline.cases("stillborn_cases") > 0
    return counted & within(settings.live_share_years) & ~apart


def _live_shares(timeline: Timeline, settings: BirthsSettings) -> Floats:
    mixed, given, years = (
        mixed_years(timeline, settings),
        settings.live_share,
        settings.live_share_years,
    )
    if given is None or not mixed.any():
        return np.ones(len(CALENDAR))
    if given.ends is not None:
        return np.where(mixed, np.interp(CALENDAR, years or CALENDAR[[0, -1]], given.ends), 1)
    live, still = timeline.cases("live_cases"), timeline.cases("stillborn_cases")
    born = np.where(~mixed & (live + still > 0), live + still, np.nan)
    shares = np.where(mixed, joined_up(live / born), 1)
    if np.isnan(shares).any():
        raise DataError(
            f"--live-share nearest has nothing to go by for {timeline.registry} "
            f"({years_text(np.isnan(shares))}): no other year has both live_cases and "
            "stillborn_cases. Give a share, such as --live-share 0.9."
        )
    return shares


def undercount_factors(settings: BirthsSettings) -> Floats:
    return np.where(within(settings.undercount_years), settings.undercount, 1.0)


def counted_in(regions: Sequence[Timeline], settings: BirthsSettings) -> Counted:
    cases, births = np.zeros((2, len(CALENDAR)))
    for region in regions:
        counts = recorded(region, "live_cases", settings) * _live_shares(region, settings)
        known = np.isfinite(counts) & region.has_births
        cases[known] += counts[known]
        births[known] += region.births[known]
    return Counted(cases, births)


def pooled_counts(regions: Sequence[Timeline], settings: BirthsSettings) -> Counted | None:
    return counted_in(regions, settings) if settings.pool_regions else None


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
