"""One table of a grid, with the means to point at its cells in a message."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

from audit.errors import InputError, Place
from audit.intake.choices import Choices, option
from audit.intake.grids.grid import Grid
from audit.intake.layout.columns import Column, matching
from audit.intake.layout.header import Header
from audit.intake.log import ColumnReading, Log, refusal


@dataclass
class Table:
    """`outer_titles` are those of the sheet's first table, when this is a later one."""

    grid: Grid
    header: Header
    columns: list[Column]
    choices: Choices
    log: Log
    outer_titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()

    @property
    def titles(self) -> list[str]:
        return [line.text for line in self.header.titles]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def best(self, role: str) -> list[Column]:
        """The columns with the best claim to a role, empty ones aside."""
        claims = [column for column in self.having(role) if column.sample] or self.having(role)
        return [column for column in claims if column.rank == min(c.rank for c in claims)]

    def at(self, row: int | None = None, column: Column | None = None) -> Place:
        return self.grid.place._replace(row=row, column=column.name if column else None)

    def refuse(self, problem: str, remedy: str, column: Column | None = None) -> InputError:
        return refusal(self.at(self.header.last_row, column), problem, remedy)

    def remark(self, text: str) -> None:
        self.log.remark(self.grid.place, text)

    def handle(self, column: Column) -> str:
        """What to call a column in an option: its heading if no other shares it, or its letter."""
        unique = matching(self.columns, column.heading, self.grid.place) == [column]
        if unique and 0 < len(column.heading) < 60 and "=" not in column.heading:
            return column.heading
        return self.in_this_file(column) if self.choices.several_files else column.letter

    def in_this_file(self, column: Column) -> str:
        return f"{PurePath(self.grid.place.file).name}:{column.letter}"

    def option_for(self, role: str, column: Column) -> str:
        return option("--column", f"{role}={self.handle(column)}")

    @property
    def scope(self) -> str | None:
        """The sheet or file that an option must name, to speak of this table alone."""
        place = self.grid.place
        if place.file in self.choices.files_with_sheets:
            return place.sheet
        return PurePath(place.file).name if self.choices.several_files else None

    def option_here(self, role: str, column: Column) -> str:
        """For a heading that another file or sheet may use for something else."""
        if self.scope is None:
            return self.option_for(role, column)
        return option("--column", f"{role}={self.scope}:{column.letter}")

    def report(self, read_as: dict[Column, str]) -> None:
        file, sheet = self.grid.place[:2]
        self.log.columns += [
            ColumnReading(
                file, sheet, column.letter, column.heading, read_as.get(column, "not read")
            )
            for column in self.columns
            if column.letter.isupper() and (column.heading or column.sample)
        ]
