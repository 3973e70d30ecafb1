"""Births with Down syndrome for every year: before the data, through its gaps, and after it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from audit.completion.by_age import Flags
from audit.errors import DataError
from audit.prevalence.births.live_counts import Counted
from audit.prevalence.births.reductions import BEFORE_DIAGNOSIS, Reductions, reductions
from audit.prevalence.inputs.registries import Remark
from audit.prevalence.inputs.timeline import (
    CALENDAR,
    DATED,
    Timeline,
    joined_up,
    years_text,
    years_where,
)
from audit.prevalence.people.cohorts import Cohorts
from audit.prevalence.people.settings import PopulationSettings, Scenario
from audit.stats.intervals import Floats
from audit.years import YearRange

FIRST_YEARS_AVERAGED = 5
LONGEST_GAP = 5


@dataclass(frozen=True, eq=False)
class Generations:
    """`counted` marks the years whose births were counted one by one, and so are certain."""

    actual: Cohorts
    without_terminations: Cohorts
    counted: Flags
    remarks: list[Remark]


def years_of_data(timeline: Timeline) -> YearRange:
    """From the first births to the last year with mothers' ages, or with births and cases."""
    timeline.require_births()
    if not (timeline.has_ages & DATED).any():
        raise DataError(
            "The births have no year, and this model follows each year's births. Supply births by "
            "year; --year dates a file that holds one year or period."
        )
    observed = timeline.has_ages.copy()
    for measure in ("live_cases", "prevented", "prenatal_diagnoses"):
        observed |= timeline.has_births & np.isfinite(timeline.cases(measure))
    return YearRange(years_where(timeline.has_births & DATED)[0], years_where(observed)[-1])


def generations(
    timeline: Timeline, settings: PopulationSettings, pooled: Counted | None, shown: YearRange
) -> Generations:
    """The births of every cohort that can have a member alive in the years shown."""
    data = years_of_data(timeline)
    oldest = shown.first - int(settings.survival.ages[-1])
    used = (oldest <= CALENDAR) & (shown.last >= CALENDAR)
    before, after = DATED & (data.first > CALENDAR), data.last < CALENDAR
    gaps = DATED & ~before & ~after & ~timeline.has_births
    timeline.refuse_incomplete_births(YearRange(oldest, shown.last))
    _refuse_long_gaps(gaps & used)

    found = reductions(timeline, settings.births, pooled, used)
    births = np.where(after, last_known(timeline.births), joined_up(timeline.births))
    natural = births * timeline.per_birth("natural")
    averaged = slice(data.first, min(data.first + FIRST_YEARS_AVERAGED, data.last + 1))
    natural[before] = natural[averaged].mean()
    actual = np.where(timeline.has_births, found.actual, natural * (1 - found.reduction))
    natural, actual = _under_scenario(settings.scenario, data.last, births, natural, actual, found)

    # With no terminations there would be at least the children who were born.
    without = np.where(BEFORE_DIAGNOSIS & found.from_live_cases, actual, np.fmax(natural, actual))
    counted = found.from_live_cases & (found.raised_by == 1) & (not settings.births.averages_counts)
    counted &= timeline.period_length("live_cases") == 1
    assumed = used & ~(after & settings.scenario.is_set)
    remarks = [
        *found.remarks(assumed),
        Remark(
            "There are no births for {years}. They are interpolated, as in de Graaf 2022.",
            years_where(gaps & used),
        ),
        Remark(
            "Births given for several years together ({years}) are shared evenly in each period.",
            years_where(used & (timeline.period_length("births") > 1)),
        ),
        Remark("Births with no year are left out.", years_where(timeline.has_births & ~DATED)),
        Remark(
            "More live births were counted than the model expects ({years}), so the count also "
            "stands for the births without terminations.",
            years_where(used & found.above_natural & ~BEFORE_DIAGNOSIS),
        ),
        *_projection_remarks(settings.scenario, years_where(used & after)),
    ]
    return Generations(Cohorts(actual), Cohorts(without), counted, remarks)


def last_known(values: Floats) -> Floats:
    """Each year's value or, failing that, the latest before it."""
    latest = np.maximum.accumulate(np.where(np.isfinite(values) & DATED, CALENDAR, 1))
    return np.asarray(values[latest])


def _refuse_long_gaps(gaps: Flags) -> None:
    window = np.ones(LONGEST_GAP + 1)
    starts = np.convolve(gaps, window, mode="valid") > LONGEST_GAP
    if starts.any():
        raise DataError(
            f"There are no births for {years_text(np.convolve(starts, window) > 0)}, and a gap of "
            f"more than {LONGEST_GAP} years is not filled in. Supply those years; a total with no "
            "maternal ages will do."
        )


def _under_scenario(
    scenario: Scenario,
    last: int,
    births: Floats,
    natural: Floats,
    actual: Floats,
    found: Reductions,
) -> tuple[Floats, Floats]:
    if not scenario.is_set:
        return natural, actual
    reached_by = scenario.reached_by or last + 1
    if reached_by <= last:
        raise DataError(f"--reached-by must be after {last}, the last year of data.")

    def path(start: float, target: float) -> Floats:
        return np.where(
            reached_by <= CALENDAR, target, np.interp(CALENDAR, (last, reached_by), (start, target))
        )

    after = last < CALENDAR
    if scenario.prevalence is not None:
        future = births * path(actual[last] / births[last], scenario.prevalence / 10_000)
        # The paper's variant has older mothers at an unchanged reduction, so both figures move.
        kept = 1 - found.reduction
        future_natural = np.divide(future, kept, out=natural.copy(), where=kept > 0)
        return np.where(after, future_natural, natural), np.where(after, future, actual)
    future = natural * (1 - path(found.reduction[last], scenario.reduction or 0.0))
    return natural, np.where(after, future, actual)


def _projection_remarks(scenario: Scenario, projected: tuple[int, ...]) -> list[Remark]:
    if not projected:
        unused = "The scenario changes nothing, as no projected year is shown. Add --project-to."
        return [Remark(unused)] if scenario.is_set else []
    text = (
        "Births in {years} are projected: mothers' ages stay as in the last year of data, and "
        "births follow the yearly figures or else stay at the last known number."
    )
    when = f"in a straight line by {scenario.reached_by}" if scenario.reached_by else "at once"
    if scenario.reduction is not None:
        text += f" The reduction goes to {scenario.reduction:.1%} {when}."
    if scenario.prevalence is not None:
        text += f" Actual live births go to {scenario.prevalence:g} per 10,000 {when}."
    return [Remark(text, projected)]
