"""Totals that only one table can show: unlabelled ones, and those across its measures."""

from __future__ import annotations

import polars as pl

from audit.dataset import TIMED_TERMINATIONS
from audit.intake.cells.ages import ALL
from audit.intake.counts.cells import TOTALS
from audit.intake.entries import AGE, ALL_MEASURES, PERIOD
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.result import Note
from audit.text import counted

_ENOUGH_TO_TELL = 10


def blank_ages_are_totals(table: Table, frames: list[pl.DataFrame], column: Column) -> bool:
    """A row with no age is of unknown age, unless it adds up the rows that have one."""
    rows = pl.concat(frames, how="diagonal").filter(pl.col("age_from").ne_missing(ALL))
    blank = pl.col("blank_age")
    rows = rows.filter((blank.any() & ~blank.all()).over(PERIOD))
    names = [name for name in ALL_MEASURES if name in rows.columns]
    count = pl.sum_horizontal(pl.col(names).clip(0))
    unlabelled, labelled = rows.select(
        a=count.filter(blank).sum(), b=count.filter(~blank).sum()
    ).row(0)
    several = rows.select((~blank).sum() > blank.sum()).item()
    if several and labelled >= _ENOUGH_TO_TELL and abs(unlabelled - labelled) <= 0.02 * labelled:
        table.remark("Rows with no age add up the others, so they are read as totals.")
        return True
    adds_up = several and unlabelled == labelled > 3
    if adds_up or unlabelled > max(labelled / 2, 3 * _ENOUGH_TO_TELL):
        problem = "The age is blank, and the row is too large to be mothers of unknown age."
        place = table.at(rows.filter(blank)["row"][0], column)
        table.log.fault(place, problem, 'Write "total" or "unknown" there.')
    elif unlabelled:
        table.remark("Rows with no age are read as of unknown age.")
    return False


def check_totals_of_measures(table: Table, frames: list[pl.DataFrame]) -> None:
    present = {name for frame in frames for name in frame.columns}
    if not present & set(TOTALS):
        return
    rows = pl.concat(frames, how="diagonal")
    for total, names in TOTALS.items():
        if total not in present:
            continue
        parts = pl.col(name for name in names if name in present)
        sums = rows.group_by(*PERIOD, *AGE).agg(
            pl.col("row").min(),
            stated=pl.col(total).sum(),
            added=pl.sum_horizontal(parts).sum(),
            whole=pl.min_horizontal(parts, total).min() >= 0,
            both=pl.col(total).count() > 0,
        )
        off = sums.filter("whole", "both", (pl.col("stated") - pl.col("added")).abs() > 1e-6)
        if off.height:
            text = (
                f"{table.grid.place}: the total of {total} differs from its parts in "
                f"{counted(off.height, 'row')}, first in row {off['row'].min()!s}. The parts are "
                "used."
            )
            table.log.note(Note(text))


def refuse_terminations_counted_twice(table: Table, frame: pl.DataFrame, column: Column) -> None:
    """Beside timed terminations, `terminations` means timing unknown. Some mean it as their sum."""
    timed = [name for name in TIMED_TERMINATIONS if name in frame.columns]
    untimed = frame["terminations"]
    if not timed or column.chosen or (untimed > 0).sum() < 4 or untimed.n_unique() < 2:
        return
    if (
        untimed.clip(0) == frame.select(pl.sum_horizontal(pl.col(timed).clip(0))).to_series()
    ).all():
        raise table.refuse(
            "On every row this is the sum of the timed terminations, but it would be added to "
            "them, as terminations of unknown timing.",
            f"If it is their total, add {table.option_for('ignore', column)}; if not, "
            f"{table.option_for('terminations', column)}.",
            column,
        )
