"""Cases that two files may both hold, under keys that differ and so would be added up."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.dataset import AGE, OUTCOMES, PERIOD, TERMINATIONS
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.entries import Entries
from audit.intake.findings import Finding, answer
from audit.questions import Question
from audit.years import period_text

_GROUP = [*PERIOD, "condition", "outcome"]


def cases_in_two_files(rows: pl.DataFrame, entries: Entries) -> Iterator[Finding]:
    """Cells that both give are compared elsewhere. These could be the same cases unseen."""
    files = [origin.place.file for origin in entries.origins]
    if len({files[number] for number in rows["origin"].unique()}) < 2:
        return
    measures = [name for name in OUTCOMES if name in rows.columns]
    cells = (
        rows.unpivot(measures, index=[*PERIOD, *AGE, "condition", "origin"], variable_name="what")
        .filter(pl.col("value") > 0, pl.col("age_from").ne_missing(ALL))
        .with_columns(
            file=pl.lit(pl.Series(files)).gather("origin"),
            outcome=pl.col("what").replace(dict.fromkeys(TERMINATIONS, "terminations")),
        )
        .filter(pl.col("file").n_unique().over(_GROUP) > 1)
    )
    sides = cells.group_by(*_GROUP, "file", maintain_order=True).agg(
        pl.col("origin").first(),
        ageless=pl.col("age_from").is_null().all(),
        untimed=(pl.col("what") == "terminations").all(),
        cells=pl.struct(*AGE, "what").hash().unique(),
    )
    pairs = sides.join(sides, on=_GROUP, nulls_equal=True, maintain_order="left").filter(
        pl.col("origin") < pl.col("origin_right")
    )
    shared = pl.col("cells").list.set_intersection("cells_right").list.len()
    fewest = pl.min_horizontal(pl.col("cells", "cells_right").list.len())
    pairs = pairs.with_columns(
        unlike=(pl.col("ageless") != pl.col("ageless_right"))
        | (pl.col("untimed") != pl.col("untimed_right")),
        in_part=(shared > 0) & (shared < fewest),
    )
    for pair in pairs.filter(pl.col("unlike") | pl.col("in_part")).head(1).iter_rows(named=True):
        one, other = entries.origins[pair["origin"]], entries.origins[pair["origin_right"]]
        problem = (
            f"This and {one.place} both have cases for the same registry and year "
            f"({period_text(pair['year_from'], pair['year_to'])}), so some may count twice."
        )
        if pair["in_part"]:
            remedy = "Give one of them. If the other has late cases, add it with load --append."
            yield Fault(other.place, problem, remedy)
        elif not (one.separate or other.separate):
            separate = answer("If no case is in both", ("confirm", "separate"))
            yield Question(other.place, problem, (separate,), "Otherwise give one.", "separate")
