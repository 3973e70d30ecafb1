"""Tells a file's format from its content, whatever its extension says."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from audit.intake.choices import Choices, option
from audit.intake.grids.decoding import utf8_chunks
from audit.intake.grids.delimited import text_grid
from audit.intake.grids.fixed_width import Positions, fixed_width_grid
from audit.intake.grids.frames import parquet_grid
from audit.intake.grids.grid import Grid, Remarks
from audit.intake.grids.source import Bytes
from audit.intake.log import Log, quoted, refusal
from audit.intake.vocabulary import squash
from audit.text import listed

_SAVE_AGAIN = "Give the table as a CSV file or a workbook."
_NOT_TABLES = (
    (rb"%PDF", "a PDF"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF", "an image"),
    (rb"(?s:.{8})DUCK|SQLite format", "a database"),
    (rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b", "an archive"),
    (rb"\$FL[23]|<stata_dta>|RD[XA]\d", "a statistics package's own file"),
    (rb"\{\\rtf", "a text document"),
    (rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|head|meta|div))", "a web page or XML"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', "JSON"),
)


def open_grids(
    source: Bytes, encoding: str | None = None, positions: Positions | None = None
) -> list[Grid]:
    """Every sheet, hidden ones too. With `positions`, text is of fixed width."""
    start = _start(source)
    if not start:
        raise refusal(source.place, "The file is empty.", "Check that it was saved in full.")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from audit.intake.grids.workbook import sheet_grids

        return sheet_grids(source)
    if start.startswith(b"PAR1"):
        return [parquet_grid(source)]
    for signature, what in _NOT_TABLES:
        if re.match(signature, start):
            raise refusal(source.place, f"This is {what}, not a table.", _SAVE_AGAIN)
    if positions:
        return [fixed_width_grid(source, encoding, positions)]
    return [text_grid(source, encoding)]


def first_lines(source: Bytes, most: int) -> list[str]:
    """The first lines of a text file as they stand. Other formats have none."""
    start = _start(source)
    signatures = [rb"PK\x03\x04|\xd0\xcf\x11\xe0|PAR1", *(sign for sign, _ in _NOT_TABLES)]
    if not start or any(re.match(signature, start) for signature in signatures):
        return []
    chunk = next(utf8_chunks(source, None, Remarks(encoding="cp1252")))
    return [line.decode() for line in chunk.removesuffix(b"\n").split(b"\n", most)[:most]]


def _start(source: Bytes) -> bytes:
    source.stream.seek(0)
    return source.stream.read(2048)


# What follows serves callers that do not yet choose their own sheets.
def grids_of(source: Bytes, choices: Choices, log: Log) -> list[Grid]:
    def logged(grid: Grid) -> Grid:
        def read() -> Iterator[pl.DataFrame]:
            if grid.hidden and not choices.sheets:
                log.remark(grid.place, "A hidden sheet is read only if --sheet names it.")
                return
            for batch in grid.read():
                for remark in grid.remarks:
                    log.remark(grid.place, remark)
                yield batch

        return replace(grid, read=read)

    grids = {grid.place.sheet or "": grid for grid in open_grids(source, choices.encoding)}
    names = list(grids) if "" in grids else _chosen(source, list(grids), choices)
    return [logged(grids[name]) for name in names]


def _chosen(source: Bytes, names: list[str], choices: Choices) -> list[str]:
    chosen = []
    for wanted in choices.sheets:
        found = [name for name in names if name == wanted] or [
            name for name in names if squash(name) == squash(wanted)
        ]
        if found:
            choices.used.add(("sheet", wanted))
        chosen += found
    if choices.sheets and not chosen and len(names) > 1:
        problem = f"There is no sheet {listed(map(quoted, choices.sheets), joiner='or')}."
        remedy = f"Choose {listed((option('--sheet', name) for name in names), 25, 'or')}."
        raise refusal(source.place, problem, remedy)
    return list(dict.fromkeys(chosen)) or names
