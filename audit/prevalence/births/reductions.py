"""From natural to actual live births: each year's reduction, from the best source that it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audit.completion.by_age import Flags
from audit.errors import DataError
from audit.prevalence.births.live_counts import (
    Counted,
    counted_in,
    live_births,
    recorded,
    undercount_factors,
)
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.calendar import CALENDAR, DATED, joined_up, unknown, years_text
from audit.prevalence.inputs.evidence import LIVE_BIRTHS_PER_TERMINATION
from audit.prevalence.inputs.options import SOURCES
from audit.prevalence.inputs.timeline import Timeline
from audit.stats.intervals import Floats

LAST_YEAR_WITHOUT_DIAGNOSIS = 1967
BEFORE_DIAGNOSIS = DATED & (CALENDAR <= LAST_YEAR_WITHOUT_DIAGNOSIS)
NO_SOURCE = "none"
# These count the children who were born. The others work back from the natural births.
COUNTED_SOURCES = ("postnatal_diagnoses", "live_cases")

# de Graaf 2022, S1C.
PREVENTED_PER_PRENATAL_DIAGNOSIS = 0.92 * LIVE_BIRTHS_PER_TERMINATION
LIVE_PER_PRENATAL_DIAGNOSIS = 0.058
LIVE_PER_POSTNATAL_DIAGNOSIS = 0.95


@dataclass(frozen=True, eq=False)
class Reductions:
    """Arrays by calendar year. `reduction` runs through years without births as well.

    `anchors` are the years whose reduction is given or measured, and not interpolated.
    """

    timeline: Timeline
    settings: BirthsSettings
    counted: Counted
    actual: Floats
    reduction: Floats
    source: NDArray[np.str_]
    anchors: Flags
    set_aside: Flags

    def rests_on(self, *sources: str) -> Flags:
        return np.isin(self.source, sources)

    @property
    def above_natural(self) -> Flags:
        return np.asarray(self.actual > self.timeline.natural)

    @property
    def raised_by(self) -> Floats:
        return np.where(self.rests_on("live_cases"), undercount_factors(self.settings), 1.0)

    @property
    def as_counted(self) -> Flags:
        """The years whose actual births are a count of that year alone, with no correction."""
        single = self.timeline.period_length("live_cases") == 1
        unchanged = np.isclose(self.actual, self.timeline.cases("live_cases"))
        plain = self.rests_on("live_cases") & single & unchanged
        return np.asarray(plain & (not self.settings.averages_counts))


def reductions(
    timeline: Timeline, settings: BirthsSettings, pooled: Counted | None, needed: Flags
) -> Reductions:
    """Raises where a year in `needed` has more prevented births than natural ones, and no count."""
    timeline.refuse_coarse_ages(needed)
    natural, given = timeline.natural, timeline.each_year("reduction")
    counted = pooled or counted_in([timeline], settings)
    prenatal = timeline.cases("prenatal_diagnoses")
    candidates = {
        "reduction": natural * (1 - given),
        "terminations": natural - _prevented_by_terminations(timeline, settings),
        "postnatal_diagnoses": _born_of_diagnoses(timeline),
        "prenatal_diagnoses": natural - prenatal * PREVENTED_PER_PRENATAL_DIAGNOSIS,
        "live_cases": live_births(timeline, counted, settings),
    }
    allowed = _allowed(candidates, given, settings.actual_from)
    actual, source = _first_known(candidates, allowed)

    # de Graaf 2022 sets aside estimates that cannot be right, and keeps the counts.
    impossible = actual < 0
    counts, counted_by = _first_known(candidates, [s for s in allowed if s in COUNTED_SOURCES])
    _refuse_impossible(impossible & np.isnan(counts) & needed)
    actual[impossible], source[impossible] = counts[impossible], counted_by[impossible]

    known_reduction = np.where(source == "reduction", given, np.maximum(1 - actual / natural, 0))
    # Before prenatal diagnosis, a shortfall in counted births says nothing about terminations.
    known_reduction[BEFORE_DIAGNOSIS & np.isin(source, COUNTED_SOURCES)] = np.nan
    beyond_births = ~timeline.has_births
    known_reduction[beyond_births] = given[beyond_births]
    source[beyond_births & np.isfinite(given)] = "reduction"
    reduction = interpolated(known_reduction)

    on_line = (source == NO_SOURCE) & np.isfinite(reduction)
    actual[on_line] = (natural * (1 - reduction))[on_line]
    if settings.actual_from == "interpolated":
        on_line |= source == "reduction"
    source[on_line] = "interpolated"
    return Reductions(
        timeline,
        settings,
        counted,
        actual,
        reduction,
        source,
        anchors=np.isfinite(known_reduction),
        set_aside=impossible & np.isfinite(counts),
    )


def lagged(timeline: Timeline) -> Flags:
    """The years that share their terminations with the year before."""
    known_before = np.isfinite(np.roll(timeline.cases("prevented"), 1))
    return np.asarray(known_before & (timeline.period_length("prevented") == 1) & DATED)


def _prevented_by_terminations(timeline: Timeline, settings: BirthsSettings) -> Floats:
    """Half of a year's terminated pregnancies were due in the next year."""
    own = recorded(timeline, "prevented", settings)
    before = np.roll(own, 1)
    return np.where(lagged(timeline) & np.isfinite(before), (own + before) / 2, own)


def _born_of_diagnoses(timeline: Timeline) -> Floats:
    prenatal = timeline.cases("prenatal_diagnoses")
    prenatal[BEFORE_DIAGNOSIS & np.isnan(prenatal)] = 0
    postnatal = timeline.cases("postnatal_diagnoses")
    born = postnatal * LIVE_PER_POSTNATAL_DIAGNOSIS + prenatal * LIVE_PER_PRENATAL_DIAGNOSIS
    return np.where(timeline.has_births, born, np.nan)


def _first_known(
    candidates: dict[str, Floats], names: Sequence[str]
) -> tuple[Floats, NDArray[np.str_]]:
    actual = unknown()
    source = np.full(len(CALENDAR), NO_SOURCE, dtype=f"<U{max(map(len, SOURCES))}")
    for name in reversed(names):
        known = np.isfinite(candidates[name])
        actual[known], source[known] = candidates[name][known], name
    return actual, source


def _allowed(candidates: dict[str, Floats], given: Floats, actual_from: str | None) -> list[str]:
    if actual_from is None:
        return list(candidates)
    name = "reduction" if actual_from == "interpolated" else actual_from
    # A given reduction anchors the line even in a year with no births.
    if np.isnan(given if name == "reduction" else candidates[name]).all():
        needs = f"{name} and prenatal_diagnoses" if name == "postnatal_diagnoses" else name
        raise DataError(
            f"--actual-from {actual_from} needs figures for {needs}, and none match the births. "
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


def interpolated(known: Floats) -> Floats:
    """Zero through 1967, straight lines between the known years, and the last value after them."""
    line = np.where(BEFORE_DIAGNOSIS & np.isnan(known), 0.0, known)
    return joined_up(line) if np.isfinite(known[DATED]).any() else line
