"""Suppressed and missing cells: a bar to their registry inside an analysis, and noted outside."""

from collections.abc import Sequence

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.completion.by_age import UNKNOWN_AGE, overlapping
from audit.completion.study import Reasons, Study, registries_in
from audit.dataset import OUTCOMES, PERIOD
from audit.errors import DataError
from audit.text import listed
from audit.words import Sentence, say

_COUNTS = ("births", *OUTCOMES)


def gaps_inside(
    study: Study, periods: pl.DataFrame, ages: AgeRange, measures: Sequence[str] = _COUNTS
) -> tuple[Reasons, list[str]]:
    """The registries with a gap in these periods and ages, and a note on any other gap."""
    gaps = study.table("gaps").filter(pl.col("measure").is_in(measures))
    if gaps.is_empty():
        return {}, []
    used = gaps.join(periods, on=PERIOD, how="semi", nulls_equal=True)
    # Cases of unknown age would be spread into the ages analysed, and a few change the result.
    unknown = UNKNOWN_AGE & ((pl.col("measure") != "births") | (ages == ALL_AGES))
    inside = used.filter(overlapping(ages) | unknown).sort(*PERIOD, "age_from", "place")
    places = inside.group_by("registry").agg(pl.col("place").unique(maintain_order=True))
    reasons = {registry: _reason(found, ages) for registry, found in places.iter_rows()}
    notes = study.note(
        gaps.remove(registries_in(reasons)),
        say("Suppressed or missing cells outside the ages and years analysed were left out."),
    )
    return reasons, notes


def check_gaps(
    study: Study, periods: pl.DataFrame, ages: AgeRange, measures: Sequence[str]
) -> None:
    """Refuse a gap in `measures` that lies in these periods and ages."""
    reasons, _ = gaps_inside(study, periods, ages, measures)
    if reasons:
        raise DataError("\n".join(reasons[name] for name in sorted(reasons)))


def _reason(places: list[str], ages: AgeRange) -> Sentence:
    options = "--years" if ages == ALL_AGES else "--years or --ages"
    where = listed((f"[{place}]" for place in places), most=4) if places[1:] else places[0]
    reason = say("A count is suppressed or missing, and such a cell is never taken as zero.")
    return reason.public().advising(
        f"See {where}. Choose a value to stand for each, as in --suppressed-as 2, or leave them "
        f"out with {options}."
    )
