"""Finds the rows of headings: those just above the first row of data."""

from __future__ import annotations

import re
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import polars as pl

from audit.intake.cells.ages import looks_like_age, read_age
from audit.intake.cells.numbers import is_number, is_value
from audit.intake.cells.periods import read_period, without_footnote_digits
from audit.intake.grids.grid import letters_of
from audit.intake.layout.headings import is_known, names_a_key
from audit.intake.plan.roles import MEASURE_NAMES
from audit.intake.vocabulary import clean, says, terms

_ROWS_SEARCHED = 150
_MOST_HEADER_ROWS = 6
_DATE = re.compile(r"\d{1,4}[./-]\w{1,3}[./-]\d{1,4}")


class Line(NamedTuple):
    """A row's filled cells, by their position among the grid's columns."""

    row: int
    cells: dict[int, str]

    @property
    def text(self) -> str:
        return " ".join(self.cells.values())


class Header(NamedTuple):
    titles: list[Line]
    lines: list[Line]

    @property
    def last_row(self) -> int:
        return self.lines[-1].row


def lines_of(frame: pl.DataFrame) -> list[Line]:
    lines = []
    for row, *texts in frame.select("row", *letters_of(frame)).iter_rows():
        if cells := {at: text for at, raw in enumerate(texts) if (text := clean(raw))}:
            lines.append(Line(row, cells))
    return lines


def _with_plain_years(line: Line) -> Line:
    """Only a row that is mostly years can have footnote marks on them."""
    unmarked = without_footnote_digits(line.cells.values())
    if (
        not unmarked
        or 2 * sum(bool(read_period(t)) for t in line.cells.values()) < len(line.cells) - 1
    ):
        return line
    return Line(line.row, {at: unmarked.get(text, text) for at, text in line.cells.items()})


def find_header(frame: pl.DataFrame) -> Header | None:
    if frame.width < 2:
        return None
    filled = frame.head(100 * _ROWS_SEARCHED).filter(pl.any_horizontal(pl.col(pl.String) != ""))
    lines = list(map(_with_plain_years, lines_of(filled.head(_ROWS_SEARCHED))))
    if all(len(line.cells) == 1 for line in lines):
        at = next((n for n, line in enumerate(lines) if _heads_one_column(line)), None)
        return None if at is None else Header(lines[:at], [lines[at]])
    reach = median(max(line.cells) for line in lines if len(line.cells) > 1)
    for at in range(1, len(lines) + 1):
        if at == len(lines) or _is_data(lines[at], lines[:at]):
            if sum(map(_counts_an_age, lines[:at])) > 1:
                return None  # headings any lower would lose the counts above them
            left = min(min(line.cells) for line in lines[at - 1 : at + 1])
            header = _header_above(lines[:at], left, lines[min(at, len(lines) - 1)])
            if header and 2 * max(max(line.cells) for line in header.lines) >= reach:
                return header
    return None


def _counts_an_age(line: Line) -> bool:
    first, *others = line.cells.values()
    return (
        bool(others)
        and looks_like_age(first)
        and all(map(is_value, others))
        and not runs_across(line)
    )


def _heads_one_column(line: Line) -> bool:
    return not re.search(r"[,;|]", line.text) and (
        names_a_key(line.text) or line.text in MEASURE_NAMES
    )


def _is_data(line: Line, above: list[Line]) -> bool:
    if len(line.cells) < 2 or _is_remark(line):
        return False
    texts = list(line.cells.values())
    previous = next((other for other in reversed(above) if len(other.cells) > 1), None)
    left = min(previous.cells) if previous else 0
    under_a_key = previous is not None and names_a_key(previous.cells[left]) and left in line.cells
    if previous and (_only_answers(line, previous) or _fills_in(line, previous)):
        return True
    if says(texts[0], "pivot_corner") or (min(line.cells) < left and names_a_key(texts[0])):
        return False
    if under_a_key and not names_a_key(line.cells[left]):
        return sum(map(names_a_key, texts)) < 2 and not line.cells[left].startswith("(")
    if runs_across(line, indented=left not in line.cells or previous is None):
        return False
    numbers = [text for text in texts if is_number(text)]
    if any(map(names_a_key, texts)) and _could_be_labels(numbers):
        return False
    return (
        any((is_value(text) and not text.isalpha()) or _DATE.match(text) for text in texts)
        or sum(map(looks_like_age, texts)) == 1
    )


def _only_answers(line: Line, above: Line) -> bool:
    """Under a row of headings, "no" is an answer, and does not head a column of numbers."""
    keys = [text for text in line.cells.values() if names_a_key(text)]
    return (
        bool(keys)
        and all(says(text, "yes") or says(text, "no") for text in keys)
        and sum(map(names_a_key, above.cells.values())) > 1
        and not runs_across(line)
    )


def _fills_in(line: Line, above: Line) -> bool:
    """Numbers under three headings such as date, age and weeks, even if the first cell is blank."""
    keys = [at for at, heading in above.cells.items() if names_a_key(heading)]
    filled = sum(line.cells.get(at, "")[:1].isdecimal() for at in keys)
    return filled > 2 and not runs_across(line)


def _is_remark(line: Line) -> bool:
    first = next(iter(line.cells.values()))
    return len(line.cells) == 2 and (first.endswith(":") or terms(first[:80]).has("remark"))


def _could_be_labels(numbers: list[str]) -> bool:
    if all(map(read_period, numbers)):
        return True
    steps = [int(b) - int(a) for a, b in pairwise(numbers) if a.isdecimal() and b.isdecimal()]
    return bool(steps) and steps.count(1) >= len(steps) / 2


def runs_across(line: Line, indented: bool = False) -> bool:
    """Whether a row has years, ages or ordinals across it. An indented row needs less proof."""
    texts = list(line.cells.values())
    numbers = [text for text in texts if is_number(text) or read_period(text)]
    spelled_ages = sum(looks_like_age(text) and not is_value(text) for text in texts)
    periods = [period[0] for text in numbers if (period := read_period(text))]
    if periods and len(periods) == len(numbers) and not spelled_ages:
        steps = {b - a for a, b in pairwise(periods)}
        steady = (len(periods) > 1 and steps <= {0, 1, 5, 10}) or steps == {-1}
        return (steady or (indented and not read_age(texts[0]))) and len(texts) - len(periods) < 5
    if spelled_ages > 2 and all(map(looks_like_age, numbers)):
        return True
    if texts and texts[0].isdecimal() and not _could_be_labels(numbers[:2]):
        return False  # an age, and then counts that happen to rise by one
    in_steps = len(numbers) > (1 if indented else 3) and _could_be_labels(numbers)
    return in_steps and all(map(looks_like_age, numbers))


def _header_above(lines: list[Line], left: int, data: Line) -> Header | None:
    """The block of headings at the foot of `lines`, passing over the title of a first section."""
    end = len(lines)
    values = [
        at for at, text in data.cells.items() if is_value(text) and text != data.cells.get(left)
    ]
    # Over the only column of numbers, a lone cell is its heading.
    one_column = len(values) == 1 and list(lines[-1].cells) == values
    while (
        end and not one_column and len(lines[end - 1].cells) == 1 and not _is_stub(lines[end - 1])
    ):
        end -= 1
    if not end:
        return None
    left = min(left, min(lines[end - 1].cells))
    start = end - 1
    while (
        start
        and end - start < _MOST_HEADER_ROWS
        and _continues(lines[start - 1], lines[start:end], left)
    ):
        start -= 1
    block = lines[start:end]
    lone_cells = all(len(line.cells) == 1 for line in block) and not one_column
    if lone_cells and start:  # "Age of mother" may be a section, below the true headings
        above = _header_above(lines[:start], left, data)
        return above if above and runs_across(above.lines[-1], indented=True) else None
    if lone_cells or not any(map(_is_recognised, block)):
        return None
    return Header(lines[:start], block)


def _is_stub(line: Line) -> bool:
    return names_a_key(line.text) and len(line.text) < 40 and not terms(line.text).has("remark")


def _continues(line: Line, below: list[Line], left: int) -> bool:
    headed = any(left in other.cells for other in below)
    if line.row < below[0].row - 1 and (headed or line.row < below[0].row - 2):
        return len(below) == 1 and len(below[0].cells) == 1
    if set(line.cells) == {left}:
        return _is_stub(line) and not headed
    if min(line.cells) < left and len(line.cells) == 1:
        return False
    # "Region, Wales" over the headings is a title. So is a sentence that a comma cut in pieces.
    in_a_row = sorted(line.cells) == list(range(left, left + len(line.cells)))
    is_title = headed and in_a_row and (len(line.cells) == 2 or not names_a_key(line.cells[left]))
    if says(below[0].cells.get(left, ""), "pivot_corner"):
        return True
    return not (is_title or _is_remark(line))


def _is_recognised(line: Line) -> bool:
    texts = line.cells.values()
    if all(terms(text).has("total", "piece", "thousands") for text in texts):
        return True
    return any(is_known(text) and len(text) < 120 for text in texts) or runs_across(line, True)
