"""Small tables that options name: a user's own rates, losses, life table and the like."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from audit.errors import Fault, InputError, Place
from audit.files import PathLike
from audit.text import listed


@dataclass(frozen=True)
class SmallTable:
    """`cells` holds text by column, for those asked for that the file has; `rows` numbers them."""

    file: str
    rows: list[int]
    cells: dict[str, list[str]]

    def place(self, index: int, column: str) -> Place:
        return Place(self.file, None, self.rows[index], column)

    def numbers(self, column: str, lowest: float = 0, highest: float = math.inf) -> list[float]:
        """A column as numbers within bounds. Lists every cell that is not."""
        bounds = (
            f"from {lowest:g} to {highest:g}" if highest < math.inf else f"of {lowest:g} or more"
        )
        values = [_number(text) for text in self.cells[column]]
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
    file = str(path)
    choices = [[item] if isinstance(item, str) else list(item) for item in columns]
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(Fault(Place(file), "It cannot be read.", "Check the name.")) from error
    grid = list(enumerate(csv.reader(io.StringIO(text)), start=1))
    for position, (_, row) in enumerate(grid):
        headings = ["_".join(cell.casefold().split()) for cell in row]
        if all(set(choice) & set(headings) for choice in choices):
            body = [(n, cells) for n, cells in grid[position + 1 :] if any(cells)]
            break
    else:
        wanted = "; ".join(listed(choice, 9, "or") for choice in choices)
        raise InputError(Fault(Place(file), "A column is missing.", f"It needs: {wanted}."))
    if not body:
        raise InputError(Fault(Place(file), "It has no rows.", "Add the values."))
    names = [name for choice in (*choices, optional) for name in choice if name in headings]
    cells = {
        name: [(row[headings.index(name) :] or [""])[0].strip() for _, row in body]
        for name in names
    }
    return SmallTable(file, [number for number, _ in body], cells)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
