"""A grid of text: what every format is turned into."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from audit.errors import Place
from audit.intake import limits

NO_VALUE = "#FORMULA!"
# Most of a spreadsheet's errors are a word between # and ! or ?, in any language.
# A row of # is what it shows, and saves, in a column that is too narrow.
ERROR_PATTERN = (
    r"(?i)^\s*(?:#{2,}|#[¡¿]?[^\W\d][\w/. ]{1,22}[!?！？]"
    r"|#(?:N[/.]?[ABDV]|N/T|I/T|Н/Д|Δ/Υ|SAKNAS|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPNÝ"
    r"|GETTING_DATA|ERROR|DELETED)|(?:Err|Fehler|Erreur|Errore|Fout) ?: ?[5-7]\d\d)\s*$"
)
BATCH_CELLS = 4_000_000
LISTED_CELLS = 1_000_000  # the most to hold as Python lists
_FREELY_HELD_BYTES = 300 * limits.MEGABYTE
_BYTES_PER_CELL = 16


def is_error(text: str) -> bool:
    """Whether a cell shows a spreadsheet's error, or is a formula with no stored value."""
    return bool(re.match(ERROR_PATTERN, text))


@dataclass
class Marks:
    """What a sheet hides. `failed` has the text of error cells, by row and column index."""

    sheet_hidden: bool = False
    rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)
    epoch_1904: bool = False
    failed: dict[tuple[int, int], str] = field(default_factory=dict)


@dataclass
class Remarks:
    """What a reader finds on its way. A second reading restates a topic's sentence."""

    by_topic: dict[str, str] = field(default_factory=dict)
    encoding: str | None = None


@dataclass(eq=False)
class Grid:
    """Batches have `row`, counted from 1, and one text column per letter: `A`, `B` and so on."""

    place: Place
    read: Callable[[], Iterator[pl.DataFrame]]
    delimiter: str | None = None
    # Columns that the source stores as numbers, so their decimal mark is beyond doubt.
    numeric: frozenset[str] = frozenset()
    # A statistics package's variable labels, by letter.
    descriptions: Mapping[str, str] = field(default_factory=dict)
    marks: Callable[[], Marks] = Marks
    found: Remarks = field(default_factory=Remarks)
    most_cells: int = limits.TABLE_CELLS

    @property
    def hidden(self) -> bool:
        return self.marks().sheet_hidden

    @cached_property
    def struck_rows(self) -> frozenset[int]:
        return frozenset(self.marks().struck_rows)

    @cached_property
    def hidden_rows(self) -> frozenset[int]:
        return frozenset(self.marks().rows)

    @cached_property
    def hidden_columns(self) -> frozenset[str]:
        return frozenset(self.marks().columns)

    @property
    def epoch_1904(self) -> bool:
        """Whether dates that are left as day numbers count from 1904."""
        return self.marks().epoch_1904

    @property
    def encoding(self) -> str | None:
        """The code page, if one had to be guessed."""
        return self.found.encoding

    @property
    def remarks(self) -> Sequence[str]:
        """Sentences for the user, complete once the batches have been read."""
        return tuple(self.found.by_topic.values())

    @cached_property
    def _started(self) -> tuple[pl.DataFrame, Iterator[pl.DataFrame]]:
        batches = self._checked()
        return next(batches, pl.DataFrame(schema={"row": pl.UInt32})), batches

    @property
    def first_batch(self) -> pl.DataFrame:
        return self._started[0]

    def batches(self) -> Iterator[pl.DataFrame]:
        """Every batch. The first call carries on from `first_batch`; later ones start afresh."""
        first, rest = self._started
        del self._started
        # The next batch is read while the caller works on this one. Splitting text takes an
        # eighth of the time of loading records, and the caller would otherwise wait for it.
        with ThreadPoolExecutor(1) as reader:
            batch: pl.DataFrame | None = first
            while batch is not None:
                coming = reader.submit(next, rest, None)
                yield batch
                batch = coming.result()

    def whole(self) -> pl.DataFrame:
        """A large table is measured to its end, and read again only if it is within the limits."""
        batches, cells, text = [], 0, 0.0
        for batch in self.batches():
            cells += batch.height * (batch.width - 1)
            text += batch.estimated_size()
            if cells > self.most_cells:
                raise limits.past_limit(self.place, "The table", self.most_cells, "cells")
            batches.append(batch)
            if text + cells * _BYTES_PER_CELL > _FREELY_HELD_BYTES:
                batches.clear()
        return pl.concat(batches or self.batches(), how="diagonal")

    def _checked(self) -> Iterator[pl.DataFrame]:
        for batch in self.read():
            check_width(self.place, batch.width - 1)
            if batch.height and batch["row"][-1] > limits.ROWS:
                raise limits.past_limit(self.place, "The file", limits.ROWS, "rows")
            yield batch


def check_width(place: Place, width: int) -> None:
    if width > limits.COLUMNS:
        raise limits.past_limit(place, "The table", limits.COLUMNS, "columns")


def check_cell_lengths(place: Place, batch: pl.DataFrame) -> None:
    # Bytes are quick to count, and a cell has no more characters than bytes.
    longest = batch.select(pl.col(pl.String).str.len_bytes().max())
    for name, length in longest.row(0, named=True).items() if longest.width else ():
        if (length or 0) > limits.CELL_CHARACTERS:
            rows = batch.filter(pl.col(name).str.len_chars() > limits.CELL_CHARACTERS)["row"]
            if len(rows):
                cell = place._replace(row=rows[0], column=name)
                raise limits.past_limit(cell, "The cell", limits.CELL_CHARACTERS, "characters")


def letter(index: int) -> str:
    """0 is `A`, 26 is `AA`."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    """`A` is 0, `AA` is 26."""
    index = 0
    for character in letters[:7]:
        index = 26 * index + ord(character) - ord("A") + 1
    return index - 1


def letters_of(batch: pl.DataFrame) -> list[str]:
    return [name for name in batch.columns if name.isupper()]


def from_rows(rows: Sequence[Sequence[str]]) -> pl.DataFrame:
    """Rows of any lengths as a frame of text."""
    columns = {
        letter(index): [cells[index] or None if index < len(cells) else None for cells in rows]
        for index in range(max([1, *map(len, rows)]))
    }
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def under_headings(
    place: Place, headings: Sequence[str], frames: Iterator[pl.DataFrame], first_row: int = 1
) -> Iterator[pl.DataFrame]:
    """Frames of text as batches, for the formats that keep their headings apart."""
    row = first_row
    for cells in frames:
        batch = lettered(
            cells if row > first_row else pl.concat([from_rows([headings]), cells]), row
        )
        check_cell_lengths(place, batch)
        row += batch.height
        yield batch


def lettered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """A frame of text as a batch."""
    names = {name: letter(index) for index, name in enumerate(cells.columns)}
    return cells.rename(names).with_row_index("row", first_row)
