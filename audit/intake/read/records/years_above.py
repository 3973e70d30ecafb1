"""Years that stand once above their records: in the year column, or on a row of their own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import polars as pl

from audit.intake.cells.periods import periods_in_title
from audit.intake.grids.grid import letters_of
from audit.intake.layout.header import lines_of
from audit.intake.vocabulary import terms
from audit.years import period_text


def filled_cells(batch: pl.DataFrame) -> pl.Series:
    cells = pl.col(letters_of(batch)).str.contains(r"\S")
    return batch.select(pl.sum_horizontal(cells)).to_series()


def year_sections(batch: pl.DataFrame) -> dict[int, str]:
    found = {}
    for line in lines_of(batch.filter(filled_cells(batch) == 1)):
        periods = periods_in_title(line.text)
        if len(periods) == 1 and not any(map(str.isalpha, terms(line.text).rest)):
            found[line.row] = period_text(*periods.pop())
    return found


def with_years_written_out(batches: Iterable[pl.DataFrame], name: str) -> Iterator[pl.DataFrame]:
    last: str | None = None
    for batch in batches:
        sections = year_sections(batch)
        years = pl.col("row").replace_strict(sections, default=None, return_dtype=pl.String)
        if name in batch.columns:
            years = pl.coalesce(years, pl.col(name).replace("", None))
        wanted = (filled_cells(batch) > 0) & ~batch["row"].is_in(list(sections))
        dated = batch.with_columns(
            years.forward_fill().fill_null(pl.lit(last, pl.String)).alias(name)
        )
        last = dated[name][-1] if dated.height else last
        yield dated.filter(wanted)
