"""Entries: the counts of every file in one shape, before totals, parts and repeats are settled.

A frame of entries has the `KEYS`, `origin`, `row`, a column for each kind of part, and a column for
each measure. A measure is null where the table has no such cell, else a count, `BLANK` or `HIDDEN`.
Totals have `TOTAL` for a label, and `ALL` for a year or an age.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from audit.dataset import KEYS as KEYS_BY_KIND
from audit.dataset import MEASURES
from audit.errors import Place
from audit.intake.plan.model import Part

KEYS = KEYS_BY_KIND["cases"]
TOTAL = "\x00total"


def stored_name(kind: str, measure: str) -> str:
    """Summaries have `births` of their own, which must not meet those counted by age."""
    return f"summary {measure}" if kind == "summaries" else measure


STORED = {kind: [stored_name(kind, name) for name in names] for kind, names in MEASURES.items()}
ALL_MEASURES = [name for names in STORED.values() for name in names]


@dataclass(frozen=True)
class Origin:
    """Where entries came from. `columns` names each measure's column in the file."""

    place: Place
    columns: Mapping[str, str] = field(default_factory=dict)
    parts: tuple[Part, ...] = ()
    has_ages: bool = True
    ages_reached: bool = False
    # Entries summed from records come from every such file at once.
    files: tuple[str, ...] = ()
    separate: bool = False  # the user says that no other file has its cases
    table: int = 0


Piece = tuple[pl.DataFrame, Origin]


@dataclass(frozen=True)
class Entries:
    frames: tuple[pl.DataFrame, ...]
    origins: tuple[Origin, ...]

    @classmethod
    def of(cls, tables: Iterable[Iterable[Piece]]) -> Entries:
        """From the pieces of each table."""
        keys = [pl.col(name).cast(dtype) for name, dtype in KEYS.items()]
        frames, origins = list[pl.DataFrame](), list[Origin]()
        for number, pieces in enumerate(tables):
            for frame, origin in pieces:
                frames.append(frame.with_columns(*keys, origin=pl.lit(len(origins), pl.UInt32)))
                origins.append(replace(origin, table=number))
        return cls(tuple(frames), tuple(origins))

    def place(self, origin: int, row: int | None, measure: str) -> Place:
        found = self.origins[origin]
        return found.place._replace(row=row, column=found.columns.get(measure))

    def of_origin(self, attribute: str) -> pl.Expr:
        """Each entry's value of one attribute of its `Origin`."""
        values = pl.Series([getattr(origin, attribute) for origin in self.origins])
        return pl.lit(values).gather(pl.col("origin"))
