"""A small table that an option gives, as a file or as a frame."""

from collections.abc import Sequence

import polars as pl

from audit.errors import Fault, InputError, Place
from audit.files import PathLike
from audit.intake.small_tables import SmallTable, read_small_table
from audit.intake.vocabulary import squash
from audit.text import listed

OwnTable = PathLike | pl.DataFrame


def name_of(table: OwnTable) -> str:
    return "data frame" if isinstance(table, pl.DataFrame) else str(table)


def read_given(
    table: OwnTable, columns: Sequence[Sequence[str]], optional: Sequence[str] = ()
) -> SmallTable:
    """The table needs one heading of each item of `columns`."""
    if not isinstance(table, pl.DataFrame):
        return read_small_table(table, columns, optional)
    headings = {squash(name): name for name, kind in table.schema.items() if _is_plain(kind)}
    cells = {
        name: table[headings[squash(name)]].cast(pl.String).fill_null("").to_list()
        for choice in (*columns, optional)
        for name in choice
        if squash(name) in headings
    }
    if table.is_empty() or any(cells.keys().isdisjoint(choice) for choice in columns):
        wanted = "; ".join(listed(choice, 9, "or") for choice in columns)
        problem = "It lacks rows, or a column of numbers or text."
        raise InputError(Fault(Place(name_of(table)), problem, f"It needs: {wanted}."))
    # As in a file, the headings are row 1.
    return SmallTable(name_of(table), list(range(2, len(table) + 2)), cells)


def _is_plain(kind: pl.DataType) -> bool:
    return kind.is_numeric() or kind in (pl.String, pl.Categorical, pl.Enum, pl.Null)
