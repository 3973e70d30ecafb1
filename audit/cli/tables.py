"""Plain aligned tables for a terminal.

Not drawn with rich, which takes seconds over the 30,000 rows of a network's yearly results.
"""

import shutil
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from audit.text import amount, limit_text, printable, rounded

Row = Mapping[str, Any]
MISSING = "-"
_GAP = "  "
_NARROWEST_LABEL = 14


class Column(NamedTuple):
    """A heading may hold line breaks."""

    heading: str
    cell: Callable[[Row], str]
    right: bool = True


def words(heading: str, field: str) -> Column:
    return Column(heading, lambda row: MISSING if row[field] is None else str(row[field]), False)


def number(heading: str, field: str, style: str = ",.1f") -> Column:
    return Column(
        heading, lambda row: MISSING if row[field] is None else rounded(row[field], style)
    )


def count(heading: str, field: str) -> Column:
    return Column(heading, lambda row: MISSING if row[field] is None else amount(row[field]))


def interval(
    heading: str, lower: str = "lower", upper: str = "upper", style: str | None = None
) -> Column:
    """With no `style`, the limits are those of a ratio."""

    def cell(row: Row) -> str:
        if row[lower] is None or row[upper] is None:
            return MISSING
        joiner = " to " if row[lower] < 0 else "-"
        limits = (row[lower], row[upper])
        return joiner.join(
            rounded(limit, style) if style else limit_text(limit) for limit in limits
        )

    return Column(heading, cell)


def terminal_width() -> int:
    return max(shutil.get_terminal_size().columns, 60)


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """A paragraph at a readable width; options and names are never split."""
    return textwrap.fill(
        printable(text),
        min(terminal_width(), 100),
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table_lines(rows: Iterable[Row], columns: Sequence[Column]) -> list[str]:
    """A first cell too long for the terminal gets a line of its own, so it is never cut."""
    headings = [column.heading.split("\n") for column in columns]
    depth = max(map(len, headings))
    head = [
        list(line) for line in zip(*([""] * (depth - len(h)) + h for h in headings), strict=True)
    ]
    body = [[printable(column.cell(row)).replace("\n", " ") for column in columns] for row in rows]
    widths = [max(map(_width, cells)) for cells in zip(*head, *body, strict=True)]
    room = terminal_width() - sum(widths[1:]) - len(_GAP) * (len(widths) - 1)
    if widths[0] > max(room, _NARROWEST_LABEL):
        fitting = (w for cells in head + body if (w := _width(cells[0])) <= room)
        widths[0] = max(_NARROWEST_LABEL, *fitting, 0)

    lines = []
    for cells in [*head, ["-" * width for width in widths], *body]:
        if _width(cells[0]) > widths[0]:
            lines.append(cells[0])
            cells[0] = ""
        padded = (_pad(*part) for part in zip(cells, widths, columns, strict=True))
        lines.append(_GAP.join(padded).rstrip())
    return lines


def _pad(text: str, width: int, column: Column) -> str:
    padding = " " * (width - _width(text))
    return padding + text if column.right else text + padding


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
