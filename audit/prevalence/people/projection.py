"""Births after the data: as they last were, or under a scenario (de Graaf 2011, Discussion)."""

import numpy as np

from audit.completion.by_age import Flags
from audit.errors import DataError
from audit.prevalence.births.reductions import Reductions
from audit.prevalence.inputs.calendar import CALENDAR
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.people.settings import Scenario
from audit.stats.intervals import Floats
from audit.words import say


def under_scenario(
    scenario: Scenario,
    last: int,
    births: Floats,
    natural: Floats,
    actual: Floats,
    found: Reductions,
) -> tuple[Floats, Floats]:
    """The natural and the actual births, changed in the years after `last`."""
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


def projection_remarks(scenario: Scenario, projected: Flags) -> list[Remark]:
    if scenario.is_set and not projected.any():
        unused = say("The scenario changes nothing, as no projected year is shown.")
        return [caution(unused.advising("Add --project-to.").for_operator())]
    births = say(
        "Births in {years} are projected from the last known numbers and mothers' ages.",
        years=YEARS,
    )
    remarks = [detail(births.public(), projected)]
    if not scenario.is_set:
        return remarks
    year = scenario.reached_by or int(CALENDAR[projected][0])
    if scenario.prevalence is None:
        target = say(
            "The reduction goes to {reduction:.1%} by {year}, in a straight line.",
            reduction=scenario.reduction,
            year=year,
        )
    else:
        target = say(
            "Actual live births go to {prevalence:g} per 10,000 by {year}, in a straight line.",
            prevalence=scenario.prevalence,
            year=year,
        )
    return [*remarks, detail(target.for_operator())]
