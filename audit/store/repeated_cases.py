"""Late cases that may be an earlier load over again, as when a list of them grows and is resent.

No identifier is stored, so only their years, ages and outcomes can show it.
"""

import polars as pl

from audit.dataset import AGE, PERIOD
from audit.text import listed

_CELL = [*PERIOD, "condition", *AGE, "measure"]


def loads_repeated(late: pl.DataFrame, stored: pl.DataFrame) -> list[int]:
    """The loads whose every case, in the years of the late ones, has its like among them."""
    late = late.filter(pl.col("value") > 0).group_by(_CELL).agg(late=pl.sum("value"))
    earlier = (
        stored.filter(pl.col("value") > 0)
        .join(late, on=PERIOD, how="semi", nulls_equal=True)
        .group_by("load", *_CELL)
        .agg(pl.sum("value"))
        .join(late, on=_CELL, how="left", nulls_equal=True)
    )
    loads = earlier.group_by("load").agg(
        is_held=(pl.col("value") <= pl.col("late").fill_null(0)).all(), cases=pl.sum("value")
    )
    # One case has its like among many by chance.
    beyond_chance = (pl.col("cases") > 1) | (pl.col("cases") == late["late"].sum())
    return loads.filter("is_held", beyond_chance)["load"].sort().to_list()


def repeat_note(repeated: list[int], number: int) -> str:
    return (
        f"These cases take in the same years, ages and outcomes as all those of load "
        f"{listed(repeated)}. If they are the same cases, they now count twice. Then run "
        f"registry-audit undo {number}, and append the new cases alone, or load all of the year's "
        "cases with --replace."
    )
