"""What a table holds that its user may not see: hidden rows and columns."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.intake.findings import Caveat, Finding, Remark, rows_text
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.model import TablePlan
from audit.intake.plan.roles import UNREAD
from audit.text import listed

HIDDEN_ROWS = "Some rows are hidden in the workbook, and each was counted."


def hidden_parts(table: Table, plan: TablePlan) -> Iterator[Finding]:
    if hidden := table.grid.hidden_rows:
        has_text = pl.any_horizontal(pl.col(pl.String).str.contains(r"\S"))
        filled = table.body.filter(pl.col("row").is_in(list(hidden)), has_text)
        if rows := sorted(set(filled["row"]) - {row for row, _ in plan.passed_over}):
            yield Caveat(table.place.file, HIDDEN_ROWS)
            text = f"Hidden, and counted: {rows_text(rows)}. Delete them if they are not wanted."
            yield Remark(table.place, text)
    read = [column for column in plan.columns if column.role not in (UNREAD, "ignore")]
    if names := [quoted(c.name) for c in read if c.letter in table.grid.hidden_columns]:
        yield Remark(table.place, f"Hidden, and read: the column {listed(names)}.")
