"""The size of the whole population, for figures per 10,000."""

import numpy as np

from audit.completion.by_age import Flags
from audit.prevalence.inputs.calendar import CALENDAR, DATED, last_known, years_text
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.inputs.timeline import Timeline
from audit.stats.intervals import Floats
from audit.words import say
from audit.years import YearRange


def population_sizes(
    timeline: Timeline, data: YearRange, shown: Flags
) -> tuple[Floats, list[Remark]]:
    """For each year shown. After the data, the last one given stands."""
    given = timeline.each_year("population")
    given[given == 0] = np.nan
    sizes = np.where(data.last < CALENDAR, last_known(given), given)
    carried = shown & np.isfinite(sizes) & np.isnan(given)
    given_in = last_known(np.where(np.isfinite(given), CALENDAR, np.nan))
    missing = say("No population is given for {years}, so no figure per 10,000.", years=YEARS)
    if np.isnan(given[DATED]).all():
        missing = say(
            "For figures per 10,000, supply a yearly population, with --rename if it is named "
            "otherwise."
        )
    return sizes[shown], [
        detail(missing.for_operator(), shown & np.isnan(sizes)),
        detail(
            say(
                "The population in {years} is the last one given before it ({given}).",
                years=YEARS,
                given=years_text(np.isin(CALENDAR, given_in[carried])),
            ).public(),
            carried,
        ),
        caution(say("A population with no year is not used.").for_operator(), (given > 0) & ~DATED),
    ]
