"""Converts counts by age reached during the year into completed years.

Of the mothers who reach an age during a year, half give birth before their birthday. So each band
passes half of its youngest age's count to the age below.
"""

from __future__ import annotations

import polars as pl

from audit.ages import OLDEST, OPEN_BELOW, YOUNGEST
from audit.intake.tidy.bands import GROUP
from audit.intake.tidy.cells import CELL_KEYS, summed


def to_completed_ages(cells: pl.DataFrame) -> pl.DataFrame:
    unknown, cells = cells.filter(pl.col("age_from").is_null()), cells.drop_nulls("age_from")
    cells = cells.sort(*GROUP, "age_from")
    movable = pl.col("age_from") > YOUNGEST
    cells = cells.with_columns(
        moved=pl.when(movable).then(_youngest_age_counts(cells) / 2).otherwise(0)
    )
    below = pl.col("age_from") - 1
    adjoins = (pl.col("age_to").shift().over(GROUP) == below).fill_null(False)
    passed = cells.with_columns(
        age_from=pl.when(adjoins).then(pl.col("age_from").shift().over(GROUP)).otherwise(below),
        age_to=below,
        known="moved",
        has_gap=pl.col("hidden") > 0,
        hidden=pl.lit(0, pl.Int32),
    ).filter(movable)
    stayed = cells.with_columns(
        known=pl.col("known") - pl.col("moved"), has_gap=pl.col("hidden") > 0
    )
    both = pl.concat([stayed, passed]).sort("has_gap", descending=True, maintain_order=True)
    converted = summed(both, CELL_KEYS, pl.col("has_gap").any())
    return pl.concat(
        [converted, unknown.with_columns(has_gap=pl.col("hidden") > 0)], how="diagonal"
    )


def _youngest_age_counts(cells: pl.DataFrame) -> pl.Series:
    """A single age's own count; for a band, the estimate for its first year."""
    counts = cells["known"].to_list()
    is_band = (pl.col("age_from") != pl.col("age_to")) & (pl.col("age_from") != OPEN_BELOW)
    banded = cells.with_row_index("at").filter(is_band.any().over(GROUP))
    tables = banded.group_by(GROUP).agg("at", "age_from", "age_to", "known")
    for (firsts, lasts), alike in tables.group_by("age_from", "age_to"):
        import numpy as np

        from audit.stats.ungroup import ungroup

        bands = [(max(a, YOUNGEST), min(b, OLDEST)) for a, b in zip(firsts, lasts, strict=True)]
        single = ungroup(np.array(alike["known"].to_list()), bands)
        for positions, ages in zip(alike["at"].to_list(), single, strict=True):
            for at, (first, last) in zip(positions, bands, strict=True):
                if first != last:
                    counts[at] = min(counts[at], float(ages[first - YOUNGEST]))
    return pl.Series(counts, dtype=pl.Float64)
