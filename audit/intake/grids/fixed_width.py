"""Text whose fields stand at known positions, with nothing between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import polars as pl

from audit.intake.grids.decoding import in_pieces, utf8_chunks
from audit.intake.grids.grid import Grid, Remarks, check_width, letter, under_headings
from audit.intake.grids.source import Bytes

Positions = Mapping[str, tuple[int, int]]


def fixed_width_grid(source: Bytes, encoding: str | None, positions: Positions) -> Grid:
    """The headings are row 0, so that each line keeps its own number."""
    check_width(source.place, len(positions))
    remarks = Remarks()

    def read() -> Iterator[pl.DataFrame]:
        chunks = in_pieces(utf8_chunks(source, encoding, remarks), len(positions))
        cells = (_cut(chunk, positions) for chunk in chunks)
        return under_headings(source.place, list(positions), cells, first_row=0)

    return Grid(source.place, read, found=remarks)


def _cut(chunk: bytes, positions: Positions) -> pl.DataFrame:
    # Finding a character means reading up to it; a byte is found at once.
    line = pl.first().cast(pl.Binary).bin if chunk.isascii() else pl.first().str
    fields = (line.slice(first - 1, last - first + 1) for first, last in positions.values())
    return pl.read_lines(chunk).select(
        field.cast(pl.String).str.strip_chars().replace("", None).alias(letter(index))
        for index, field in enumerate(fields)
    )
