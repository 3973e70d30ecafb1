"""Text whose columns are set apart by spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import polars as pl

from audit.errors import Place
from audit.intake.grids.decoding import in_pieces
from audit.intake.grids.grid import check_cell_lengths, check_width, letter
from audit.intake.log import refusal
from audit.intake.vocabulary import look_up, terms

_SAMPLE_LINES = 2_000
_RULE = r"^[-=_+ ]{8,}$"
_ENDS_IN_VALUE = r"\s(<?\d[\d.,']*|[-.:*]{1,3})\s*$"
_WIDE_GAP, _ANY_GAP = r"\s{2,}|\t", r"\s+"


class _Plan(NamedTuple):
    """Cells are split at `gap`, or failing that cut at `starts`. Lines above `top` stay whole."""

    top: int
    width: int
    gap: str | None = None
    starts: tuple[int, ...] = ()


def aligned_batches(place: Place, chunks: Iterator[bytes]) -> Iterator[pl.DataFrame]:
    row = 1
    first = next(chunks)
    plan = _plan(first.decode().removesuffix("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    check_width(place, plan.width)
    # A line of any width is first held as Python text, which takes the room of several cells.
    for chunk in in_pieces(chain([first], chunks), plan.width + 8):
        lines = chunk.decode().removesuffix("\n").split("\n")
        frame = pl.DataFrame({"line": lines}).with_row_index("row", row)
        check_cell_lengths(place, frame.rename({"line": "A"}))
        row += len(lines)
        frame = frame.filter(
            pl.col("line").str.contains(r"\S"), ~pl.col("line").str.contains(_RULE)
        )
        yield _split(place, frame, plan) if plan.gap else _cut(frame, plan)


def _plan(lines: list[str]) -> _Plan:
    filled = [
        (n, line) for n, line in enumerate(lines) if line.strip() and not re.match(_RULE, line)
    ]
    valued = [line for _, line in filled if re.search(_ENDS_IN_VALUE, line)]
    headings = [(n, line) for n, line in filled[:60] if _starts_with_heading(line)] or filled[:60]
    for gap in (_WIDE_GAP, _ANY_GAP):
        widths = Counter(len(re.split(gap, line.strip())) for line in valued or lines)
        width, agreeing = widths.most_common(1)[0]
        tops = [n for n, line in headings if len(re.split(gap, line.strip())) == width]
        odd = sum(len(re.split(gap, line.strip())) != width for line in _below(lines, tops))
        if width > 1 and agreeing and tops and not odd:
            return _Plan(tops[0] + 1, width, gap)
    tops = [n for n, line in headings if re.search(r"\S\s{2,}\S", line)]
    if tops and len(starts := _column_starts([lines[tops[0]], *_below(lines, tops)])) > 1:
        return _Plan(tops[0] + 1, len(starts), starts=starts)
    top, line = headings[0] if headings else (0, "")
    return _Plan(top + 1, max(1, len(line.split())), _ANY_GAP)


def _below(lines: list[str], tops: list[int]) -> list[str]:
    """The lines of values under the headings, without footnotes that end in a number."""
    return [
        line
        for line in (lines[tops[0] + 1 :] if tops else [])
        if re.search(_ENDS_IN_VALUE, line) and not terms(line).has("remark")
    ]


def _starts_with_heading(line: str) -> bool:
    cells = re.split(_WIDE_GAP, line.strip())
    first = cells[0] if len(cells) > 1 else line.split()[0]
    known = look_up("headings", first) or terms(first).has("age", "year", "place", "part")
    return bool(known) or first.lower() == "births"


def _column_starts(lines: list[str]) -> tuple[int, ...]:
    """Where text begins after two or more positions that are blank in every line."""
    inked = {at for line in lines for at, character in enumerate(line) if character != " "}
    starts = sorted(at for at in inked if at - 1 not in inked and at - 2 not in inked)
    return (0, *starts[1:])


def _split(place: Place, frame: pl.DataFrame, plan: _Plan) -> pl.DataFrame:
    line = pl.col("line").str.strip_chars()
    frame = frame.with_columns(cells=line.str.replace_all(plan.gap or "", "\t").str.split("\t"))
    in_table = pl.col("row") >= plan.top
    fits = in_table & (pl.col("cells").list.len() == plan.width)
    misfits = frame.filter(
        in_table, ~fits, line.str.contains(_ENDS_IN_VALUE) | line.str.contains(r"^\d\d\s")
    )
    for row, text in misfits.select("row", "line").head(100).iter_rows():
        if not terms(text).has("remark"):
            problem = f"This line does not split into {plan.width} cells, as the headings do."
            remedy = "Fill in its empty cells, or save the table as CSV."
            raise refusal(place._replace(row=row), problem, remedy)
    cells = (pl.col("cells").list.get(index, null_on_oob=True) for index in range(plan.width))
    return _cells_or_whole_line(frame, fits, list(cells))


def _cut(frame: pl.DataFrame, plan: _Plan) -> pl.DataFrame:
    line = pl.col("line")
    ends = [*plan.starts[1:], None]
    cells = [
        line.str.slice(start, end and end - start).str.strip_chars().replace("", None)
        for start, end in zip(plan.starts, ends, strict=True)
    ]
    is_prose = ~line.str.contains(r"\S\s{2,}\S") & (line.str.slice(0, 1) != " ")
    return _cells_or_whole_line(frame, (pl.col("row") >= plan.top) & ~is_prose, cells)


def _cells_or_whole_line(frame: pl.DataFrame, fits: pl.Expr, cells: list[pl.Expr]) -> pl.DataFrame:
    return frame.select(
        "row",
        *(
            pl.when(fits).then(cell).otherwise(None if index else "line").alias(letter(index))
            for index, cell in enumerate(cells)
        ),
    )
