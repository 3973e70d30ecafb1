"""The rows of a table of counts, with every label written out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_

import polars as pl

from audit.intake.cells.distinct import Distinct
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import COUNT_ROLES
from audit.intake.vocabulary import is_total


def data_rows(plan: TablePlan, body: pl.DataFrame) -> pl.DataFrame:
    """`body` is what stands under the headings."""
    rows = body
    if plan.last_row and rows.height and rows["row"][-1] > plan.last_row:
        rows = rows.head(rows["row"].search_sorted(plan.last_row, side="right"))
    if passed_over := [row for row, _ in plan.passed_over if row >= plan.first_row]:
        rows = rows.filter(~pl.col("row").is_in(passed_over))
    for column in plan.columns:
        if column.until:
            rows = rows.with_columns(_ends_joined(column).alias(column.letter))
        if column.sections:
            rows = rows.with_columns(_section_labels(column, rows).alias(column.letter))
        if column.total_rows:
            total = pl.when(pl.col("row").is_in(column.total_rows)).then(pl.lit("Total"))
            rows = rows.with_columns(total.otherwise(column.letter).alias(column.letter))
    for column in plan.columns:
        if column.filled_down:
            rows = filled_down(plan, rows, column)
    return rows


def _ends_joined(column: ColumnPlan) -> pl.Expr:
    """`Age from` and `Age to` as one column of bands; likewise the years."""
    low, high = (
        pl.col(str(letter)).str.strip_chars().replace("", None)
        for letter in (column.letter, column.until)
    )
    joined = pl.coalesce(low + "-" + high, low + "+", "<=" + high)
    return pl.when(low.str.contains(r"^\D")).then(low).otherwise(joined)


def _section_labels(column: ColumnPlan, rows: pl.DataFrame) -> pl.Expr:
    starts, labels = zip(*column.sections, strict=True)
    positions = pl.Series(starts).search_sorted(rows["row"].cast(pl.Int64), side="right")
    under = pl.Series([None, *labels]).gather(positions)
    return pl.coalesce(column.letter, under) if column.letter in rows.columns else pl.lit(under)


def cleaned(texts: pl.Series) -> pl.Series:
    return Distinct(texts).map(lambda text: text or None, pl.String).alias(texts.name)


def filled_down(plan: TablePlan, rows: pl.DataFrame, column: ColumnPlan) -> pl.DataFrame:
    """Write out labels that stand once, at the head of the rows that they cover."""
    rows = rows.with_columns(cleaned(rows[column.letter]))
    written = pl.col(column.letter).forward_fill()
    registry = plan.one("registry")
    if column.role in ("year", "condition") and registry:
        written = written.over(registry.letter)
    # The blanks beside a "Total" are part of it.
    letters = [label.letter for label in label_columns(plan)]
    outer = letters[: letters.index(column.letter)] if column.letter in letters else []
    totals = [
        Distinct(rows[letter]).where(is_total) & rows[letter].ne_missing(rows[letter].shift())
        for letter in outer
    ]
    keep = pl.any_horizontal(False, *totals)
    return rows.with_columns(pl.when(keep).then(column.letter).otherwise(written))


def label_columns(plan: TablePlan) -> list[ColumnPlan]:
    return [c for c in plan.columns if c.role not in (*COUNT_ROLES, "ignore", "upper_end")]


class RowLabels:
    """The distinct labels of each column, worked out when first needed."""

    def __init__(self, plan: TablePlan, rows: pl.DataFrame) -> None:
        self.plan, self.rows = plan, rows
        self._distinct: dict[str, Distinct] = {}

    def of(self, column: ColumnPlan) -> Distinct:
        if column.letter not in self._distinct:
            self._distinct[column.letter] = Distinct(self.rows[column.letter])
        return self._distinct[column.letter]

    def labelled(self, columns: Sequence[ColumnPlan], texts: Sequence[str]) -> pl.Series:
        """The rows that have these labels."""
        pairs = zip(columns, texts, strict=True)
        return reduce(and_, (self.of(column).where(text.__eq__) for column, text in pairs))

    def blank_totals(self, column: ColumnPlan) -> pl.Series:
        """Rows that leave this label blank and say "Total" in another."""
        total = pl.repeat(False, self.rows.height, eager=True)
        if "" not in self.of(column).texts or self.plan.kind == "export":
            return total
        for other in label_columns(self.plan):
            # A column that says "Total" on every row marks none of them out.
            if not all(map(is_total, self.of(other).texts)):
                total |= self.of(other).where(is_total)
        return total & self.of(column).where(lambda text: not text)
