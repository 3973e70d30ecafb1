"""Births with Down syndrome for every year: before the data, through its gaps, and after it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from audit.completion.by_age import Flags
from audit.errors import DataError
from audit.prevalence.births.live_counts import Counted
from audit.prevalence.births.reductions import (
    BEFORE_DIAGNOSIS,
    COUNTED_SOURCES,
    Reductions,
    reductions,
)
from audit.prevalence.births.remarks import reduction_remarks
from audit.prevalence.inputs.calendar import (
    CALENDAR,
    DATED,
    joined_up,
    last_known,
    within,
    years_text,
    years_where,
)
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.inputs.timeline import Timeline
from audit.prevalence.people.assumed import assumed_years
from audit.prevalence.people.cohorts import Cohorts, Years
from audit.prevalence.people.projection import projection_remarks, under_scenario
from audit.prevalence.people.settings import PopulationSettings
from audit.prevalence.survival.choice import Curves
from audit.stats.intervals import Floats
from audit.words import say
from audit.years import YearRange

FIRST_YEARS_AVERAGED = 5
LONGEST_GAP = 5


@dataclass(frozen=True, eq=False)
class Generations:
    """`counted` marks the years whose births were counted one by one, and so are certain.

    `all_mothers` is false if the births of any cohort used leave out the youngest or the oldest.
    """

    actual: Cohorts
    without_terminations: Cohorts
    curves: Curves
    counted: Flags
    before_data: Flags
    assumed: Flags
    all_mothers: bool
    remarks: list[Remark]

    def share_born(self, when: Flags, years: Years) -> Floats:
        """Of those alive in each year; or, where that is unknown, of those without terminations."""

        def share(cohorts: Cohorts) -> Floats:
            part, everyone = (
                some.alive(self.curves.chosen, years).sum(axis=1)
                for some in (cohorts.only(when), cohorts)
            )
            return np.asarray(part / np.where(everyone == 0, 1, everyone))

        actual = share(self.actual)
        return np.where(np.isnan(actual), share(self.without_terminations), actual)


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
    lived = YearRange(shown.first - int(settings.survival.curves.chosen.ages[-1]), shown.last)
    used, before, after = within(lived), DATED & (data.first > CALENDAR), data.last < CALENDAR
    gaps = within(data) & ~timeline.has_births
    timeline.refuse_incomplete_births(lived)
    _refuse_long_gaps(gaps & used)

    found = reductions(timeline, settings.births, pooled, used)
    births = np.where(after, last_known(timeline.births), joined_up(timeline.births))
    natural = births * timeline.per_birth("natural")
    averaged = slice(data.first, min(data.first + FIRST_YEARS_AVERAGED, data.last + 1))
    natural[before] = natural[averaged].mean()
    actual = np.where(timeline.has_births, found.actual, natural * (1 - found.reduction))
    natural, actual = under_scenario(settings.scenario, data.last, births, natural, actual, found)

    # With no terminations there would be at least the children who were born.
    all_born = BEFORE_DIAGNOSIS & found.rests_on(*COUNTED_SOURCES)
    in_scenario = after & settings.scenario.is_set
    curves, survival_remarks = settings.survival.for_registry(timeline, used)
    born = Generations(
        Cohorts(actual),
        Cohorts(np.where(all_born, actual, np.fmax(natural, actual))),
        curves,
        counted=found.as_counted,
        before_data=before,
        assumed=assumed_years(found) | in_scenario,
        all_mothers=not (used & timeline.reports("cut_short")).any(),
        remarks=[],
    )
    remarks = [
        *survival_remarks,
        *projection_remarks(settings.scenario, used & after),
        *reduction_remarks(found, used & ~in_scenario),
        _early_remark(born, data, min(max(data.last, shown.first), shown.last)),
        *_births_remarks(found, used, gaps),
    ]
    return replace(born, remarks=remarks)


def _refuse_long_gaps(gaps: Flags) -> None:
    window = np.ones(LONGEST_GAP + 1)
    starts = np.convolve(gaps, window, mode="valid") > LONGEST_GAP
    if starts.any():
        raise DataError(
            f"There are no births for {years_text(np.convolve(starts, window) > 0)}, and a gap of "
            f"more than {LONGEST_GAP} years is not filled in. Supply those years; a total with no "
            "maternal ages will do."
        )


def _early_remark(born: Generations, data: YearRange, year: int) -> Remark:
    general = say(
        "Births before the data repeat the mean of its first years; see people_before_data."
    )
    sentence = say(
        "Births before {first} repeat the first years' mean; {share:percent} of the people in "
        "{year} rest on that.",
        first=data.first,
        share=float(born.share_born(born.before_data, np.array([year]))[0]),
        year=year,
    )
    return detail(sentence, general=general.for_operator())


def _births_remarks(found: Reductions, used: Flags, gaps: Flags) -> list[Remark]:
    timeline = found.timeline
    return [
        caution(
            say("There are no births for {years}. They are interpolated.", years=YEARS).public(),
            gaps & used,
        ),
        caution(say("Births with no year are left out.").public(), timeline.has_births & ~DATED),
        detail(
            say(
                "Births given for several years together ({years}) are shared evenly among them.",
                years=YEARS,
            ).public(),
            used & (timeline.period_length("births") > 1),
        ),
        detail(
            say(
                "More live births were counted than the model expects ({years}), so the count also "
                "stands for the births without terminations.",
                years=YEARS,
            ),
            used & found.above_natural & ~BEFORE_DIAGNOSIS,
        ),
    ]
