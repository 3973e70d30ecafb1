"""How many children will be enrolled in the end, if enrolment lags birth (de Graaf 2022, S3A)."""

import numpy as np
import polars as pl

from audit.prevalence.inputs.notes import Remark, detail
from audit.prevalence.people.generations import Generations
from audit.words import say

ENROLMENT = pl.Schema(
    {
        "year": pl.Int64(),
        "age": pl.Int64(),
        "counted": pl.Float64(),
        "counted_year_before": pl.Float64(),
        "increase": pl.Float64(),
        "projected": pl.Float64(),
        "modelled": pl.Float64(),
    }
)


def late_enrolment(
    counts: pl.DataFrame, born: Generations, enrolled_by: int
) -> tuple[pl.DataFrame, list[Remark]]:
    """Each age's count at `enrolled_by`, if it grows as the older children's did in the last year.

    It uses the latest two successive years with counts of people by single age, and is empty
    without them. `counted_year_before` is of the same children, who were then a year younger.
    """
    singles = counts.filter(
        pl.col("year_from") == pl.col("year_to"),
        pl.col("age_from") == pl.col("age_to"),
        measure="people",
    )
    found = {(year, age): n for year, age, n in singles["year_from", "age_from", "counted"].rows()}
    years = {year for year, _ in found}
    year = max((year for year in years if year - 1 in years), default=None)
    if year is None:
        return ENROLMENT.to_frame(), []
    ages = np.arange(enrolled_by + 1)
    now = np.array([found.get((year, age), np.nan) for age in ages])
    before = np.array([found.get((year - 1, age - 1), np.nan) for age in ages])
    if np.isnan(now).any() or not (before[1:] > 0).all():
        lacking = say(
            "Late enrolment is not projected: it needs a count at each age from 0 to {age} in "
            "{year}, and one above zero at each younger age in {before}.",
            age=enrolled_by,
            year=year,
            before=year - 1,
        )
        return ENROLMENT.to_frame(), [detail(lacking.for_operator())]

    growth = now / before
    projected = now * np.append(np.cumprod(growth[:0:-1])[::-1], 1)
    survival, modelled = born.curves.chosen, np.zeros(len(ages))
    if enrolled_by <= survival.ages[-1]:
        modelled = born.actual.share(year - ages, survival.at_year_end(year - ages, enrolled_by))
    columns = [np.full(len(ages), year), ages, now, before, growth - 1, projected, modelled]
    sentence = say(
        "If enrolment goes on as in {year}, the {now:,.0f} children aged 0-{age} become "
        "{projected:,.0f} by age {age}.",
        year=year,
        now=now.sum(),
        age=enrolled_by,
        projected=projected.sum(),
    )
    general = say("Late enrolment assumes that each age's count grows as it did in one year.")
    remark = detail(sentence.for_operator(), general=general.for_operator())
    return pl.DataFrame(columns, ENROLMENT, orient="col"), [remark]
