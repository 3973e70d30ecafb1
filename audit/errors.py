"""The errors that a user can cause. The command line prints these without a traceback."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from audit.questions import Question

MAX_FAULTS_LISTED = 20


class AuditError(Exception):
    """Something the user can put right. The message says what, and how."""


class OptionError(AuditError, ValueError):
    """An option has a value that can never work, whatever the data."""


class DataError(AuditError):
    """The data cannot answer the question asked."""


class StoreError(AuditError):
    """The database cannot be opened, or refuses a change."""


class OutputError(AuditError):
    """A file cannot be written."""


class Place(NamedTuple):
    """Where in a user's file something stands. Rows count from 1, as an editor shows them."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = [self.file]
        if self.sheet is not None:
            parts.append(f'sheet "{self.sheet}"')
        if self.row is not None:
            parts.append(f"row {self.row}")
        if self.column is not None:
            parts.append(f'column "{self.column}"')
        return ", ".join(parts)


class Fault(NamedTuple):
    """One thing wrong with a file. `problem` and `remedy` are whole sentences."""

    place: Place
    problem: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.problem} {self.remedy}"


class InputError(AuditError):
    """A file's faults, listed together. `total` counts those that were found but not kept.

    `questions` has, as data, those of the faults that an option can settle.
    """

    def __init__(
        self,
        faults: Fault | Sequence[Fault],
        total: int | None = None,
        questions: Sequence[Question] = (),
    ) -> None:
        self.faults = [faults] if isinstance(faults, Fault) else list(faults)
        self.total = max(total or 0, len(self.faults))
        self.questions = tuple(questions)
        super().__init__(self.faults, self.total, self.questions)

    def __str__(self) -> str:
        most = max(MAX_FAULTS_LISTED, len(self.questions))
        lines = [str(fault) for fault in self.faults[:most]]
        if self.total > len(lines):
            lines.append(f"... and {self.total - len(lines):,} more.")
        return "\n".join(lines)
