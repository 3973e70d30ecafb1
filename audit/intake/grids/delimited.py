"""Text files: finding the delimiter, and splitting lines into cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from statistics import mode

import polars as pl

from audit.errors import Place
from audit.intake import limits
from audit.intake.grids.aligned import aligned_batches
from audit.intake.grids.decoding import in_pieces, line_ends, utf8_chunks
from audit.intake.grids.grid import (
    LISTED_CELLS,
    Grid,
    Remarks,
    check_cell_lengths,
    check_width,
    from_rows,
    letter,
    lettered,
)
from audit.intake.grids.source import Bytes
from audit.intake.grids.stray_rows import with_stray_rows_split
from audit.intake.log import refusal
from audit.intake.vocabulary import look_up, squash, terms

_DELIMITERS = "\t;|,"
_SPACES = " "
_SAMPLE_BYTES = 1 << 18
_SAMPLE_LINES = 300
_SEP_LINE = re.compile(rb'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
# SDMX packs a row's keys into its first cell, under a heading such as age,geo\time.
_STACKED_KEYS = re.compile(rb"\w+(?:,\w+)+(\\\w+\t)")
_VALUE = re.compile(r"\s*\d[\d.,'/ -]*(?<=\d)\s*")
_ENDS_IN_DIGIT = re.compile(r"\d\W*$")
_OPEN_QUOTE = "Close the quotation mark, or remove it."


def text_grid(source: Bytes, encoding: str | None, keys: Sequence[str] = ()) -> Grid:
    remarks = Remarks()
    chunks = utf8_chunks(source, encoding, remarks)
    first = next(chunks)
    declared = _SEP_LINE.match(first)
    sample = first[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    lines = [line[:20_000] for line in sample if line.strip()][:_SAMPLE_LINES]
    delimiter = declared[1].decode() if declared else _delimiter(lines)
    if delimiter == _SPACES and set(map(squash, keys)) & set(map(squash, lines)):
        delimiter = ","  # one column of identifiers, which may hold spaces
    started = [chain([first], chunks)]

    def read() -> Iterator[pl.DataFrame]:
        text = started.pop() if started else utf8_chunks(source, encoding, remarks)
        if declared:
            text = chain([next(text)[declared.end() - 1 :]], text)
        if stacked := _STACKED_KEYS.match(first):
            text = (chunk.replace(stacked[1], b"\t", 1).replace(b",", b"\t") for chunk in text)
            return _batches(source.place, text, "\t")
        if delimiter == _SPACES:
            return aligned_batches(source.place, text)
        batches = _batches(source.place, text, delimiter)
        return with_stray_rows_split(batches, delimiter, _usual_width(lines, delimiter), remarks)

    most_cells = limits.table_cells(source.size)
    return Grid(source.place, read, delimiter, found=remarks, most_cells=most_cells)


def _delimiter(lines: list[str]) -> str:
    """The delimiter that frees the most values, among those that also split a line of headings."""
    splits = {
        mark: [next(csv.reader([line], delimiter=mark)) for line in lines if mark in line]
        for mark in _DELIMITERS
    }
    # A comma in a title does not make a delimiter: the lines of numbers must split too.
    numbered = sum(bool(_ENDS_IN_DIGIT.search(line)) for line in lines)
    headed = {
        mark: rows
        for mark, rows in splits.items()
        if _has_headings(rows) and 2 * len(rows) >= numbered
    }
    splits = headed or {**splits, _SPACES: [line.split() for line in lines]}
    values = {
        mark: sum(bool(_VALUE.fullmatch(cell)) for row in rows if len(row) > 1 for cell in row)
        for mark, rows in splits.items()
    }
    best = max(values, key=lambda mark: values[mark])
    if best == _SPACES:
        # Labels such as "20 - 24 years" hold more numbers than a narrow table does.
        common = [mark for mark in "\t;|" if len(splits[mark]) > len(lines) / 2]
        return common[0] if common else best if values[best] else ","
    return best


def _usual_width(lines: list[str], delimiter: str) -> int:
    rows = (next(csv.reader([line], delimiter=delimiter)) for line in lines if delimiter in line)
    return mode([len(row) for row in rows] or [1])


def _has_headings(rows: list[list[str]]) -> bool:
    widths = Counter(len(row) for row in rows)
    return any(
        len(row) > 1
        and (widths[len(row)] > 1 or len(row) > 2 or len(rows) <= 2)
        and any(_is_heading(cell) for cell in row[:20])
        for row in rows[:60]
    )


def _is_heading(cell: str) -> bool:
    found = terms(cell[:80])
    is_key = found.has("age", "year", "place") and not found.has("births") and len(found.rest) < 12
    return is_key or bool(look_up("headings", cell[:80])) or cell.strip().lower() == "births"


def _batches(place: Place, chunks: Iterator[bytes], delimiter: str) -> Iterator[pl.DataFrame]:
    row, width = 1, 0
    for chunk in chunks:
        if not chunk:
            continue
        width = width or _sample_width(chunk, delimiter)
        check_width(place, width)
        # Short lines are padded to the full width, so a few bytes can stand for many cells.
        if len(chunk) * width > limits.TABLE_CELLS * 4:
            _check_cells(place, line_ends(chunk) * width)
        for cells in _split(place, chunk, delimiter, width, row):
            batch = lettered(cells, row)
            check_cell_lengths(place, batch)
            row, width = row + batch.height, cells.width
            yield batch


def _split(
    place: Place, chunk: bytes, delimiter: str, width: int, row: int
) -> Iterator[pl.DataFrame]:
    for piece in in_pieces([chunk], width):
        cells = _split_quickly(piece, delimiter, width)
        if cells is None:
            cells = _split_leniently(place, piece, delimiter, row)
        if b'"' in piece and line_ends(piece) > cells.height:
            _refuse_swallowed_rows(place, lettered(cells, row), delimiter)
        row += cells.height
        yield cells


def _check_cells(place: Place, cells: int) -> None:
    if cells > limits.TABLE_CELLS // 4:
        raise limits.past_limit(place, "A stretch of short lines", limits.TABLE_CELLS // 4, "cells")


def _sample_width(chunk: bytes, delimiter: str) -> int:
    lines = chunk[:_SAMPLE_BYTES].split(b"\n")[:_SAMPLE_LINES]
    return 1 + max(re.sub(rb'"[^"]*"', b"", line).count(delimiter.encode()) for line in lines)


def _split_quickly(chunk: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """None if the text is not strict CSV of at most this width."""
    if b'"' in chunk and f'{delimiter} "'.encode() in chunk:
        return None
    try:
        return pl.read_csv(
            chunk,
            has_header=False,
            separator=delimiter,
            schema={letter(index): pl.String for index in range(width)},
            missing_columns="insert",
            truncate_ragged_lines=False,
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        return None


def _split_leniently(place: Place, chunk: bytes, delimiter: str, first_row: int) -> pl.DataFrame:
    # A last line that comes back as its own row shows that no quotation was left open.
    lines = chain(map(bytes.decode, io.BytesIO(chunk)), ["end"])
    rows: list[list[str]] = []
    frames, row, width = [], first_row, 1
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if len(cells) > width or len(rows) * width > LISTED_CELLS:
                width = max(width, len(cells))
                check_width(place, width)
                _check_cells(place, width * (row - first_row))
                frames.append(from_rows(rows))
                rows = []
            rows.append(cells)
            row += 1
    except csv.Error as error:
        problem = f"A cell runs on past the limit of {limits.CELL_CHARACTERS:,} characters."
        at = place._replace(row=row)
        raise refusal(at, problem, "Look for a quotation mark that is never closed.") from error
    if rows.pop() != ["end"]:
        at = place._replace(row=row - 1)
        raise refusal(at, "A quotation mark is opened and never closed.", _OPEN_QUOTE)
    return pl.concat([*frames, from_rows(rows)], how="diagonal")


def _refuse_swallowed_rows(place: Place, batch: pl.DataFrame, delimiter: str) -> None:
    """Two stray quotation marks make one cell of the rows between them."""
    cell = pl.col(pl.String)
    swallowed = (
        cell.str.contains("\n", literal=True)
        & (cell.str.count_matches(delimiter, literal=True) >= max(1, batch.width - 2))
        & cell.str.contains(rf"\d{re.escape(delimiter)}\S|{re.escape(delimiter)}\d+(\n|$)")
    )
    rows = batch.filter(pl.any_horizontal(swallowed))["row"]
    if len(rows):
        problem = "A quotation mark opened here takes in the rows below."
        raise refusal(place._replace(row=rows[0]), problem, _OPEN_QUOTE)
