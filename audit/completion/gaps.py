"""Suppressed and missing cells: refused inside an analysis, and noted outside it."""

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.completion.by_age import UNKNOWN_AGE, overlapping
from audit.completion.study import PERIOD, Study
from audit.errors import MAX_FAULTS_LISTED, DataError


def check_gaps(
    study: Study, periods: pl.DataFrame, ages: AgeRange, measures: tuple[str, ...]
) -> list[str]:
    """Refuse a gap in `measures` that lies in these periods and ages; else return any note."""
    gaps = study.table("gaps").filter(pl.col("measure").is_in(measures))
    if gaps.is_empty():
        return []
    used = periods.select(PERIOD).unique().with_columns(used=True)
    gaps = gaps.join(used, on=PERIOD, how="left", nulls_equal=True, maintain_order="left")
    # Cases of unknown age would be spread into the ages analysed, and a few change the result.
    unknown = UNKNOWN_AGE & ((pl.col("measure") != "births") | (ages == ALL_AGES))
    inside = gaps.filter(pl.col("used"), overlapping(ages) | unknown)
    if inside.is_empty():
        return study.note(
            gaps, "Suppressed or missing cells outside the ages and years analysed were left out."
        )
    places = inside["place"].unique(maintain_order=True)
    lines = [
        f"{place}: the count is suppressed or missing." for place in places[:MAX_FAULTS_LISTED]
    ]
    if len(places) > len(lines):
        lines.append(f"... and {len(places) - len(lines):,} more.")
    options = "--registry or --years" if ages == ALL_AGES else "--registry, --years or --ages"
    raise DataError(
        "\n".join(lines) + "\nSuch a cell is never taken as zero. Choose a value to stand for "
        f"each, as in --suppressed-as 2, or leave them out with {options}."
    )
