"""Small tables that options name: a user's own rates, losses, life table and the like."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from audit.errors import Fault, InputError, Place
from audit.files import PathLike
from audit.intake.cells.numbers import NumberColumn, is_number, readings
from audit.intake.grids.formats import open_grids
from audit.intake.grids.grid import Grid
from audit.intake.grids.source import opened
from audit.intake.layout.header import Line, lines_of
from audit.intake.log import refusal
from audit.intake.vocabulary import squash
from audit.text import listed


@dataclass(frozen=True)
class SmallTable:
    """`cells` holds text by column, for those asked for that the file has; `rows` numbers them."""

    file: str
    rows: list[int]
    cells: dict[str, list[str]]
    delimiter: str | None = None
    headings: tuple[str, ...] = ()

    def place(self, index: int, column: str) -> Place:
        return Place(self.file, None, self.rows[index], column)

    def refuse_misspelt(self, optional: Sequence[str]) -> None:
        """An optional column under a slightly wrong heading would be passed over in silence."""
        absent = {squash(name): name for name in optional if name not in self.cells}
        for heading in self.headings:
            near = difflib.get_close_matches(squash(heading), absent, n=1, cutoff=0.7)
            if near and squash(heading) not in map(squash, self.cells):
                remedy = f"If it is {absent[near[0]]}, head it so. Otherwise remove it."
                raise refusal(
                    Place(self.file, column=heading), "This heading is not known.", remedy
                )

    def only(self, column: str, value: str) -> "SmallTable":
        """The rows with this value, if the table has such a column."""
        kept = [at for at, text in enumerate(self.cells.get(column, ())) if squash(text) == value]
        if column not in self.cells:
            return self
        if not kept:
            place = Place(self.file, column=column)
            raise refusal(place, f"No row is for {value}.", "Add them, or check --condition.")
        cells = {name: [texts[at] for at in kept] for name, texts in self.cells.items()}
        return replace(self, rows=[self.rows[at] for at in kept], cells=cells)

    def numbers(self, column: str, lowest: float = 0, highest: float = math.inf) -> list[float]:
        """A column as numbers within bounds. Lists every cell that is not."""
        bounds = (
            f"from {lowest:g} to {highest:g}" if highest < math.inf else f"of {lowest:g} or more"
        )
        marks = NumberColumn.of(pl.Series(self.cells[column], dtype=pl.String)).marks
        # Semicolons go with decimal commas, unless the column shows otherwise.
        usual = "comma" if self.delimiter == ";" else "point"
        values = [
            _number(text, min(marks) if len(marks) == 1 else usual) for text in self.cells[column]
        ]
        faults = [
            Fault(self.place(index, column), f'"{text}" is not a number {bounds}.', "Correct it.")
            for index, (text, value) in enumerate(zip(self.cells[column], values, strict=True))
            if not (math.isfinite(value) and lowest <= value <= highest)
        ]
        if faults:
            raise InputError(faults)
        return values


def read_small_table(
    path: PathLike, columns: Sequence[str | Sequence[str]], optional: Sequence[str] = ()
) -> SmallTable:
    """Read a table with these headings. Where an item lists several, any one will do."""
    choices = [[item] if isinstance(item, str) else list(item) for item in columns]
    with opened(path) as source:
        for grid in (grid for grid in open_grids(source) if not grid.hidden):
            lines = lines_of(grid.whole())
            for at, line in enumerate(lines):
                position = {squash(text): n for n, text in reversed(line.cells.items())}
                if all(any(squash(name) in position for name in choice) for choice in choices):
                    names = [name for choice in (*choices, optional) for name in choice]
                    found = {n: position[squash(n)] for n in names if squash(n) in position}
                    return _table(grid, line, lines[at + 1 :], found)
    wanted = "; ".join(listed(choice, 9, "or") for choice in choices)
    raise refusal(source.place, "A column is missing.", f"It needs: {wanted}.")


def _table(grid: Grid, header: Line, lines: list[Line], positions: dict[str, int]) -> SmallTable:
    # A lone cell of words is a footnote; a lone age or year is a row that lacks its value.
    lines = [
        line for line in lines if len(line.cells) > 1 or not re.search(r"[^\W\d]{4}", line.text)
    ]
    if not lines:
        raise refusal(grid.place, "It has no rows.", "Add the values.")
    for line in lines:
        if max(line.cells) > max(header.cells):
            problem = "This row has more cells than there are headings."
            raise refusal(
                grid.place._replace(row=line.row), problem, "Write decimals with a point."
            )
    cells = {name: [line.cells.get(at, "") for line in lines] for name, at in positions.items()}
    rows = [line.row for line in lines]
    return SmallTable(grid.place.file, rows, cells, grid.delimiter, tuple(header.cells.values()))


def _number(text: str, mark: str) -> float:
    found = readings(text) if is_number(text) else {}
    return found.get(mark, next(iter(found.values()), math.nan))
