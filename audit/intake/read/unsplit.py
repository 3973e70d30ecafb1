"""Rows in another delimiter, which would otherwise pass for notes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from audit.errors import Fault, Place
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.findings import rows_text

_DELIMITERS = {";": "semicolons", ",": "commas", "\t": "tabs", "|": "bars", " ": "spaces"}


def rows_in_another_delimiter(
    place: Place, width: int, notes: Sequence[tuple[int, str]]
) -> Iterator[Fault]:
    """A row of values that was not split is no note."""
    for mark, name in _DELIMITERS.items():
        rows = [row for row, text in notes if _splits_into_values(text, mark, width)]
        if rows:
            problem = f"The cells of {rows_text(rows)} are separated by {name}, another delimiter."
            yield Fault(place._replace(row=rows[0]), problem, "Use one delimiter throughout.")
            return


def _splits_into_values(text: str, mark: str, width: int) -> bool:
    pieces = [piece.strip() for piece in text.split(mark)]
    values = [piece for piece in pieces if re.fullmatch(r"[<>]?\d[\d .,/+-]*", piece)]
    is_prose = any(len(piece) > 30 or re.search("[=:]", piece) for piece in pieces)
    if mark == " ":  # any note has spaces, and so may one number
        is_prose |= len(pieces) != width or len(values) < min(width, 3) or is_number(text)
    are_years = all(map(read_period, values))  # as in "Provisional for 2019, 2020, 2021"
    return len(pieces) >= max(2, width - 1) and len(values) > 1 and not (is_prose or are_years)
