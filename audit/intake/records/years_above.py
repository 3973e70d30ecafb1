"""Years that stand once above their records: in the year column, or on a row of their own."""

from __future__ import annotations

import polars as pl

from audit.intake.cells.periods import periods_in_title, read_period
from audit.intake.grids.grid import letters_of
from audit.intake.layout.columns import Column
from audit.intake.layout.header import lines_of
from audit.intake.layout.table import Table
from audit.intake.records.fields import Fields
from audit.intake.vocabulary import clean, terms
from audit.years import period_text

_SECTION = "section year"
_ROWS_SEARCHED = 2_000


def find_years_above(table: Table, fields: Fields) -> None:
    """Sets `years_above`, and gives the records a year column if sections hold their years."""
    if fields.dates:
        return
    if fields.year is None:
        body = table.grid.first_batch.filter(pl.col("row") > table.header.last_row)
        if len(table.columns) > 2 and _sections(body.head(_ROWS_SEARCHED)):
            fields.year, fields.years_above = Column(_SECTION, ("section",), [], role="year"), True
    elif fields.year.texts is not None and fields.year.sample:
        years = fields.year.texts.head(_ROWS_SEARCHED).replace("", None)
        body = table.grid.first_batch.filter(pl.col("row") > table.header.last_row)
        years = years.filter(_filled(body.head(_ROWS_SEARCHED)) > 0)
        written = [text for text in years.drop_nulls() if read_period(clean(text))]
        once = written and years[0] and len(set(written)) == len(written)
        if once and len(written) <= len(years) / 2:
            fields.years_above = True
            table.remark(f'Blank cells in "{fields.year.name}" take the year above them.')


def _filled(batch: pl.DataFrame) -> pl.Series:
    cells = pl.col(letters_of(batch)).str.contains(r"\S")
    return batch.select(pl.sum_horizontal(cells)).to_series()


def _sections(batch: pl.DataFrame) -> dict[int, str]:
    found = {}
    for line in lines_of(batch.filter(_filled(batch) == 1)):
        periods = periods_in_title(line.text)
        if len(periods) == 1 and not any(map(str.isalpha, terms(line.text).rest)):
            found[line.row] = period_text(*periods.pop())
    return found


class YearsAbove:
    """Writes the years out, batch after batch."""

    def __init__(self, year: Column) -> None:
        self._name = year.letter
        self._last: str | None = None

    def written_out(self, batch: pl.DataFrame) -> pl.DataFrame:
        sections = _sections(batch)
        years = pl.col("row").replace_strict(sections, default=None, return_dtype=pl.String)
        if self._name in batch.columns:
            years = pl.coalesce(years, pl.col(self._name).replace("", None))
        wanted = (_filled(batch) > 0) & ~batch["row"].is_in(list(sections))
        years = years.forward_fill().fill_null(pl.lit(self._last, pl.String))
        batch = batch.with_columns(years.alias(self._name))
        self._last = batch[self._name][-1] if batch.height else self._last
        return batch.filter(wanted)
