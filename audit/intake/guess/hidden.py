"""What a table holds that its user may not want: hidden rows and columns, and struck rows."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.caveats import HIDDEN_ROWS, STRUCK_ROWS
from audit.intake.findings import Caveat, Finding, Remark, rows_text
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.model import TablePlan
from audit.intake.plan.roles import UNREAD
from audit.text import listed


def hidden_parts(table: Table, plan: TablePlan) -> Iterator[Finding]:
    for marked, caveat, how in (
        (table.grid.hidden_rows, HIDDEN_ROWS, "Hidden"),
        (table.grid.struck_rows, STRUCK_ROWS, "Struck through"),
    ):
        if marked and (rows := _counted(table, plan, marked)):
            yield Caveat(table.place.file, caveat)
            text = f"{how}, and counted: {rows_text(rows)}. Delete them if they are not wanted."
            yield Remark(table.place, text)
    read = [column for column in plan.columns if column.role not in (UNREAD, "ignore")]
    if names := [quoted(c.name) for c in read if c.letter in table.grid.hidden_columns]:
        yield Remark(table.place, f"Hidden, and read: the column {listed(names)}.")


def _counted(table: Table, plan: TablePlan, rows: frozenset[int]) -> list[int]:
    has_text = pl.any_horizontal(pl.col(pl.String).str.contains(r"\S"))
    filled = table.body.filter(pl.col("row").is_in(list(rows)), has_text)
    return sorted(set(filled["row"]) - {row for row, _ in plan.passed_over})
