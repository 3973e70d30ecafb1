"""Totals that only one table can show: unlabelled ones, and those across its measures."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.dataset import AGE, PERIOD, TIMED_TERMINATIONS
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.entries import ALL_MEASURES
from audit.intake.findings import Finding, Remark, answer, as_role
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import TOTALS
from audit.questions import Question
from audit.text import counted

_ENOUGH_TO_TELL = 10


def with_blank_ages_settled(
    plan: TablePlan, frames: list[pl.DataFrame]
) -> tuple[list[pl.DataFrame], list[Finding]]:
    """A row with no age is of unknown age, unless it adds up the rows that have one."""
    if "blank_age" not in frames[0].columns:
        return frames, []
    rows = pl.concat(frames, how="diagonal").filter(pl.col("age_from").ne_missing(ALL))
    blank = pl.col("blank_age")
    rows = rows.filter((blank.any() & ~blank.all()).over(PERIOD))
    names = [name for name in ALL_MEASURES if name in rows.columns]
    count = pl.sum_horizontal(0, pl.col(names).clip(0))
    unlabelled, labelled = rows.select(
        a=count.filter(blank).sum(), b=count.filter(~blank).sum()
    ).row(0)
    several = rows.select((~blank).sum() > blank.sum()).item()
    if several and labelled >= _ENOUGH_TO_TELL and abs(unlabelled - labelled) <= 0.02 * labelled:
        as_total = [pl.when(blank).then(ALL).otherwise(name).alias(name) for name in AGE]
        text = "Rows with no age add up the others, so they are read as totals."
        return [frame.with_columns(as_total) for frame in frames], [Remark(plan.place, text)]
    adds_up = several and unlabelled == labelled > 3
    if adds_up or unlabelled > max(labelled / 2, 3 * _ENOUGH_TO_TELL):
        problem = "The age is blank, and the row is too large to be mothers of unknown age."
        place = plan.at(rows.filter(blank)["row"][0], plan.one("maternal_age"))
        return frames, [Fault(place, problem, 'Write "total" or "unknown" there.')]
    remark = Remark(plan.place, "Rows with no age are read as of unknown age.")
    return frames, [remark] if unlabelled else []


def totals_of_measures(plan: TablePlan, frames: list[pl.DataFrame]) -> Iterator[str]:
    present = {name for frame in frames for name in frame.columns}
    for total, names in TOTALS.items():
        if total not in present or not present & {*names}:
            continue
        parts = pl.col(name for name in names if name in present)
        sums = (
            pl.concat(frames, how="diagonal")
            .group_by(*PERIOD, *AGE)
            .agg(
                pl.col("row").min(),
                stated=pl.col(total).sum(),
                added=pl.sum_horizontal(parts).sum(),
                whole=pl.min_horizontal(parts, total).min() >= 0,
                both=pl.col(total).count() > 0,
            )
        )
        off = sums.filter("whole", "both", (pl.col("stated") - pl.col("added")).abs() > 1e-6)
        if off.height:
            yield (
                f"{plan.place}: the total of {total.replace('_', ' ')} differs from its parts in "
                f"{counted(off.height, 'row')}, first in row {off['row'].min()!s}. The parts are "
                "used."
            )


def terminations_counted_twice(
    plan: TablePlan, frame: pl.DataFrame, column: ColumnPlan
) -> Iterator[Question]:
    """Beside timed terminations, `terminations` means timing unknown. Some mean it as their sum."""
    timed = [name for name in TIMED_TERMINATIONS if name in frame.columns]
    untimed = frame["terminations"]
    if not timed or column.told or (untimed > 0).sum() < 4 or untimed.n_unique() < 2:
        return
    added = frame.select(pl.sum_horizontal(pl.col(timed).clip(0))).to_series()
    if (untimed.clip(0) == added).all():
        yield Question(
            plan.at(plan.header_rows[-1], column),
            "On every row this is the sum of the timed terminations, but it would be added to "
            "them, as terminations of unknown timing.",
            (
                answer("If it is their total", as_role("ignore", column.handle)),
                answer("If not", as_role("terminations", column.handle)),
            ),
        )
