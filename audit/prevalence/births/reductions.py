"""From natural to actual live births: each year's reduction, from the best source that it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.completion.by_age import Flags
from audit.errors import DataError
from audit.prevalence.births.live_counts import Counted, counted_in, live_births, undercount_factors
from audit.prevalence.births.settings import SOURCES, BirthsSettings
from audit.prevalence.inputs.evidence import LIVE_BIRTHS_PER_TERMINATION
from audit.prevalence.inputs.registries import Remark
from audit.prevalence.inputs.timeline import (
    CALENDAR,
    DATED,
    Timeline,
    joined_up,
    unknown,
    years_text,
    years_where,
)
from audit.stats.intervals import Floats

LAST_YEAR_WITHOUT_DIAGNOSIS = 1967
BEFORE_DIAGNOSIS = DATED & (CALENDAR <= LAST_YEAR_WITHOUT_DIAGNOSIS)
# de Graaf 2022, S1C.
TERMINATIONS_PER_DIAGNOSIS = 0.92
NO_SOURCE = "none"

_SOURCE_NOTES = {
    "terminations": "Terminations ({years}) are taken as complete: if some were missed, actual "
    "births are too high. Each stands for 0.73 of a live birth, or for a share by age and timing "
    "where known.",
    "prenatal_diagnoses": "Of prenatal diagnoses ({years}), 92% are taken to end in termination, "
    "and each termination to stand for 0.73 of a live birth.",
    "live_cases": "Counted live births ({years}) are taken as complete: a missed case shows as "
    "reduction. Check them with aoe, and correct them with --undercount.",
    NO_SOURCE: "Nothing is known about terminations ({years}), so whatever depends on them is "
    "left blank. Supply terminations, prenatal_diagnoses or live_cases, or a table of year and "
    "reduction (0 if there are no terminations).",
}


@dataclass(frozen=True, eq=False)
class Reductions:
    """Arrays by calendar year. `reduction` runs through years without births as well."""

    timeline: Timeline
    settings: BirthsSettings
    actual: Floats
    reduction: Floats
    source: NDArray[np.str_]
    set_aside: Flags

    @property
    def from_live_cases(self) -> Flags:
        return np.asarray(self.source == "live_cases")

    @property
    def above_natural(self) -> Flags:
        return np.asarray(self.actual > self.timeline.natural)

    @property
    def raised_by(self) -> Floats:
        return np.where(self.from_live_cases, undercount_factors(self.settings), 1.0)

    def remarks(self, used: Flags) -> list[Remark]:
        """What the years in `used` assume."""
        timeline, settings = self.timeline, self.settings
        counted = used & self.from_live_cases
        no_last_year = np.isnan(np.roll(timeline.cases("prevented"), 1))
        single = DATED & (timeline.period_length("prevented") == 1)
        corrected = settings.averages_counts or settings.undercount > 1
        lagged = used & (self.source == "terminations") & single
        assumed = used & (self.source == "interpolated")
        after_1967 = assumed & ~BEFORE_DIAGNOSIS
        estimated = np.isin(self.source, ("terminations", "prenatal_diagnoses"))
        also_counted = estimated & np.isfinite(timeline.cases("live_cases"))
        wordings = {
            **{text: used & (self.source == name) for name, text in _SOURCE_NOTES.items()},
            "The reduction is assumed for {years}: zero through 1967, a straight line between "
            "known years, and the last known value after them.": after_1967,
            "The reduction is taken as zero through 1967, before prenatal diagnosis.": assumed
            & (not after_1967.any()),
            "Half of a year's terminations are set against the next year's births.": lagged
            & ~no_last_year,
            "The terminations of the year before {years} are not known, so the year's own are "
            "used alone.": lagged & no_last_year,
            "Actual births ({years}) are natural births less those prevented, not the live births "
            "that were counted. For those, add --actual-from live_cases.": used
            & also_counted
            & (settings.actual_from is None),
            "Terminations or diagnoses stand for more births than the model expects ({years}), "
            "as can happen by chance in a small registry, so counted live births are used "
            "instead.": used & self.set_aside,
            f"Counted live births ({{years}}) were multiplied by {settings.undercount:g} for a "
            "known undercount.": counted & (self.raised_by > 1),
            f"Counted live births ({{years}}) are a running mean over {settings.running_mean} "
            "years, and over fewer at each end.": counted & DATED & (settings.running_mean > 1),
            "Counted live births ({years}) are the pooled prevalence of the selected registries "
            "that have counts, applied to each one's births.": counted & settings.pool_regions,
            "--undercount, --running-mean and --pool-regions act on counted live births, and no "
            "year here uses those. See --actual-from live_cases.": used
            & (corrected and not counted.any()),
        }
        measures = ("live_cases", "prevented", "prenatal_diagnoses", "reduction")
        return [
            *timeline.births_remarks(used),
            *timeline.unusable_remarks(measures, used),
            *(Remark(text, years_where(flags)) for text, flags in wordings.items()),
        ]


def pooled_counts(regions: Sequence[Timeline], settings: BirthsSettings) -> Counted | None:
    return counted_in(regions) if settings.pool_regions else None


def reductions(
    timeline: Timeline, settings: BirthsSettings, pooled: Counted | None, needed: Flags
) -> Reductions:
    """Raises where a year in `needed` has more prevented births than natural ones, and no count."""
    timeline.refuse_coarse_ages(needed)
    natural, given = timeline.natural, timeline.each_year("reduction")
    candidates = {
        "reduction": natural * (1 - given),
        "terminations": natural - _prevented_by_terminations(timeline),
        "prenatal_diagnoses": natural
        - timeline.cases("prenatal_diagnoses")
        * (TERMINATIONS_PER_DIAGNOSIS * LIVE_BIRTHS_PER_TERMINATION),
        "live_cases": live_births(timeline, pooled or counted_in([timeline]), settings),
    }
    allowed = _allowed(candidates, given, settings.actual_from)
    actual = unknown()
    source = np.full(len(CALENDAR), NO_SOURCE, dtype=f"<U{max(map(len, SOURCES))}")
    for name in reversed(allowed):
        known = np.isfinite(candidates[name])
        actual[known], source[known] = candidates[name][known], name

    # de Graaf 2022 sets aside estimates that cannot be right, and keeps the counts.
    impossible = actual < 0
    counts = candidates["live_cases"] if "live_cases" in allowed else unknown()
    _refuse_impossible(impossible & np.isnan(counts) & needed)
    actual[impossible] = counts[impossible]
    source[impossible] = np.where(np.isnan(counts[impossible]), NO_SOURCE, "live_cases")

    known_reduction = np.where(source == "reduction", given, np.maximum(1 - actual / natural, 0))
    # Before prenatal diagnosis, a shortfall in counted births says nothing about terminations.
    known_reduction[BEFORE_DIAGNOSIS & (source == "live_cases")] = np.nan
    beyond_births = ~timeline.has_births
    known_reduction[beyond_births] = given[beyond_births]
    source[beyond_births & np.isfinite(given)] = "reduction"
    reduction = _interpolated(known_reduction)

    on_line = (source == NO_SOURCE) & np.isfinite(reduction)
    actual[on_line] = (natural * (1 - reduction))[on_line]
    if settings.actual_from == "interpolated":
        on_line |= source == "reduction"
    source[on_line] = "interpolated"
    return Reductions(
        timeline, settings, actual, reduction, source, impossible & np.isfinite(counts)
    )


def _prevented_by_terminations(timeline: Timeline) -> Floats:
    """Half of a year's terminated pregnancies were due in the next year."""
    own = timeline.cases("prevented")
    before = np.roll(own, 1)
    lagged = np.isfinite(before) & (timeline.period_length("prevented") == 1) & DATED
    return np.where(lagged, (own + before) / 2, own)


def _allowed(candidates: dict[str, Floats], given: Floats, actual_from: str | None) -> list[str]:
    if actual_from is None:
        return list(candidates)
    name = "reduction" if actual_from == "interpolated" else actual_from
    # A given reduction anchors the line even in a year with no births.
    if np.isnan(given if name == "reduction" else candidates[name]).all():
        raise DataError(
            f"--actual-from {actual_from} needs figures for {name}, and none match the births. "
            "Supply them, or leave the option out."
        )
    return [name]


def _refuse_impossible(years: Flags) -> None:
    if years.any():
        raise DataError(
            f"Terminations or prenatal diagnoses ({years_text(years)}) stand for more births than "
            "the model expects without them. Check that they and the births cover the same "
            "population. In a small registry, pool the years, give a reduction for them, or "
            "supply live_cases and leave out --actual-from."
        )


def _interpolated(known: Floats) -> Floats:
    line = np.where(BEFORE_DIAGNOSIS & np.isnan(known), 0.0, known)
    return joined_up(line) if np.isfinite(known[DATED]).any() else line
