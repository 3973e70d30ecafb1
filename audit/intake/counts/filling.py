"""Labels that are written once, and left blank in the rows below."""

from itertools import compress

import polars as pl

from audit.intake.cells.distinct import Distinct
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.vocabulary import is_total, terms
from audit.parallel import mapped

_FILLED = r"[^\s\x{feff}\x{200b}]"


def filled_down(table: Table, rows: pl.DataFrame, labels: list[Column]) -> pl.DataFrame:
    """Write out labels that stand once, at the head of the rows that they cover."""
    keys = [column for column in labels if column.role != "notes"]
    sparse = mapped(_has_blanks, [rows[column.letter] for column in keys], rows.height)
    for column in compress(keys, sparse):
        text = Distinct(rows[column.letter]).map(lambda text: text or None, pl.String)
        rows = rows.with_columns(text.alias(column.letter))
        if not _is_written_once(table, rows, column, labels):
            continue
        written = pl.col(column.letter).forward_fill()
        registry = [other.letter for other in table.best("registry") if other is not column]
        if column.role in ("year", "condition") and registry:
            written = written.over(registry)
        # The blanks beside a "Total" are part of it.
        outer = labels[: labels.index(column)]
        totals = [Distinct(rows[c.letter]).where(is_total) & _first_of_run(rows, c) for c in outer]
        keep = pl.any_horizontal(False, *totals)
        rows = rows.with_columns(pl.when(keep).then(column.letter).otherwise(written))
        if column.role:
            table.remark(f'Blank cells in "{column.name}" take the label above them.')
    return rows


def _first_of_run(rows: pl.DataFrame, column: Column) -> pl.Series:
    return rows[column.letter].ne_missing(rows[column.letter].shift())


def _has_blanks(texts: pl.Series) -> bool:
    if texts.null_count() == len(texts):
        return False
    return texts.has_nulls() or not texts.unique().str.contains(_FILLED).all()


def _is_written_once(
    table: Table, rows: pl.DataFrame, column: Column, labels: list[Column]
) -> bool:
    """In such a column no label stands right under itself, and many cells are blank."""
    texts = rows[column.letter]
    if (texts == texts.shift()).any() or texts.null_count() < len(texts) / 3:
        return False
    if column.role == "maternal_age":
        inner = labels[labels.index(column) + 1 :]
        return any(rows.filter(texts.is_null())[c.letter].null_count() == 0 for c in inner)
    if column.role == "condition":  # a blank first cell is the default condition
        return texts[0] is not None
    found = terms(column.heading)
    return not found.has("remark") and (column.role is not None or texts[0] is not None)
