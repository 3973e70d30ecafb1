"""What intake has to tell: faults, notes, caveats, and how it read each column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from audit.errors import MAX_FAULTS_LISTED, Fault, InputError, Place
from audit.result import Note
from audit.text import listed, printable

_LONGEST_QUOTE = 60


class NoTable(InputError):
    """Nothing here to read. A workbook's other sheets may still have something."""


class ColumnReading(NamedTuple):
    file: str
    sheet: str | None
    column: str
    heading: str
    read_as: str


@dataclass
class Log:
    faults: list[Fault] = field(default_factory=list)
    unlisted_faults: int = 0
    columns: list[ColumnReading] = field(default_factory=list)
    skipped: list[tuple[Place, str]] = field(default_factory=list)
    caveats: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _notes: list[str] = field(default_factory=list)
    _remarks: dict[str, list[Place]] = field(default_factory=lambda: defaultdict(list))

    def fault(self, place: Place, problem: str, remedy: str) -> None:
        self.faults.append(Fault(place, problem, remedy))

    def faults_at(self, rows: pl.DataFrame, describe: Callable[[dict[str, Any]], Fault]) -> None:
        """One fault for each row, spelled out only for those that can be listed."""
        first = rows.sort("row").head(MAX_FAULTS_LISTED)
        self.faults += [describe(row) for row in first.iter_rows(named=True)]
        self.unlisted_faults += rows.height - first.height

    def stop_at_faults(self) -> None:
        if not self.faults:
            return
        faults = list(dict.fromkeys(self.faults))
        sheets = list(dict.fromkeys(fault.place[:2] for fault in faults))
        faults.sort(key=lambda fault: (sheets.index(fault.place[:2]), fault.place.row or 0))
        raise InputError(faults, len(faults) + self.unlisted_faults)

    def note(self, text: str) -> None:
        self._notes.append(text)

    def remark(self, place: Place, text: str) -> None:
        """A note free of counts, said once however many files or sheets it holds for."""
        self._remarks[text].append(place)

    def caveat(self, file: str, text: str) -> None:
        if text not in self.caveats[file]:
            self.caveats[file].append(text)

    @property
    def notes(self) -> tuple[str, ...]:
        remarks = [Note(f"{_places(at)}: {text}") for text, at in self._remarks.items()]
        return tuple(dict.fromkeys([*remarks, *self._notes]))


def _places(places: list[Place]) -> str:
    return listed(dict.fromkeys(map(str, places)), most=3)


def refusal(place: Place, problem: str, remedy: str) -> InputError:
    return InputError(Fault(place, problem, remedy))


def quoted(text: object) -> str:
    """A user's text, safe and short enough for a message."""
    shown = printable(" ".join(str(text).split()))
    return f'"{shown}"' if len(shown) <= _LONGEST_QUOTE else f'"{shown[:_LONGEST_QUOTE]}..."'
