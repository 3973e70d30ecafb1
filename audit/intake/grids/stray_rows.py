"""Rows that were added to a text file in another delimiter than its own."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.intake.grids.grid import Remarks, letter, letters_of
from audit.text import listed

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_VALUE = r"^\d[\d.,'/-]*$"
_KEY = r"[=:]\s*[^\W\d]|[^\W\d]\s*[=:]"  # as in "1=live" and "Source: ..."
_MOST_NAMED = 5


def with_stray_rows_split(
    batches: Iterator[pl.DataFrame], delimiter: str, width: int, remarks: Remarks
) -> Iterator[pl.DataFrame]:
    found = {mark: pl.Series(dtype=pl.UInt32) for mark in _NAMES if mark != delimiter}
    counts = dict.fromkeys(found, 0)
    top = None
    for batch in batches:
        if 1 < width < batch.width and batch["B"].has_nulls():
            top = top or batch.drop_nulls("B")["row"].first()
            lone = batch.filter(pl.all_horizontal(pl.col(letters_of(batch)[1:]).is_null()))
            for mark in (
                mark for mark in found if lone["A"].str.contains(mark, literal=True).any()
            ):
                rows = _split(lone.select("row", "A"), batch["A"], mark, width, top)
                if rows.height:
                    batch = batch.update(rows, on="row", include_nulls=True)
                    found[mark] = found[mark].append(rows["row"]).head(_MOST_NAMED)
                    counts[mark] += rows.height
                    remarks.by_topic[mark] = _remark(found[mark], counts[mark], mark)
        top = top or batch["row"].first()
        yield batch


def _split(
    lone: pl.DataFrame, labels: pl.Series, mark: str, width: int, top: object
) -> pl.DataFrame:
    """Those of the rows of one cell that split into the table's width, and are not prose."""
    text, cells = pl.col("A"), pl.col("cells")
    lone = lone.filter(text.str.count_matches(mark, literal=True) == width - 1)
    lone = lone.filter(~text.str.contains(_KEY)).with_columns(
        cells=text.str.split(mark).list.eval(pl.element().str.strip_chars(' "').replace("", None))
    )
    values = cells.list.eval(pl.element().str.contains(_VALUE)).list.sum()
    first = cells.list.first()
    # Prose has a space after its commas. A row that has one too must begin as the others do.
    spaced = text.str.contains(f"{mark} ", literal=True)
    begins_alike = first.str.contains(r"^[<>]?\d") | first.is_in(labels.implode())
    is_row = (pl.col("row") > pl.lit(top)) & (values > 0)
    is_row &= ~spaced | (begins_alike & (values >= width // 2))
    is_headings = ~spaced & (values == 0) & ~text.str.contains(r"\w+ \w+ \w+ \w+ \w|\.$")
    rows = lone.filter(is_row | (is_headings & is_row.any()))
    return rows.select("row", *(cells.list.get(at).alias(letter(at)) for at in range(width)))


def _remark(rows: pl.Series, count: int, mark: str) -> str:
    named = [*map(str, rows), *([f"{count - len(rows):,} more"] if count > len(rows) else [])]
    subject = f"Row {named[0]} is" if count == 1 else f"Rows {listed(named, len(named))} are"
    return f"{subject} read with another delimiter than the rest: {_NAMES[mark]}."
