"""One table of a grid, as far as it is understood. Each step of guessing returns a new one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

import polars as pl

from audit.errors import Fault, Place
from audit.intake.cells.periods import Period
from audit.intake.findings import as_role, confirming
from audit.intake.grids.grid import Grid
from audit.intake.layout.columns import OPEN, Column, matching
from audit.intake.layout.header import Header
from audit.intake.layout.headings import Evidence
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import ACROSS, UNREAD
from audit.intake.plan.saved import SavedPlan, SavedTable, lasting_heading
from audit.intake.plan.told import Told
from audit.intake.vocabulary import Terms, squash, terms
from audit.questions import UNQUOTABLE, Answer, Option, Question

_PLAN_FIELDS = [field.name for field in fields(ColumnPlan)]


class NoTable(Exception):
    """Nothing here to read. A workbook's other sheets may still have something."""

    def __init__(self, why: Fault | Question) -> None:
        self.why = why


@dataclass(frozen=True)
class Setting:
    """What a table cannot tell of itself: the options, and the files and sheets beside it."""

    told: Told
    plan: SavedPlan | None = None
    several_files: bool = False
    several_sheets: bool = False
    year_in_name: Period | None = None

    @property
    def saved_tables(self) -> tuple[SavedTable, ...]:
        return self.plan.tables if self.plan else ()


@dataclass(frozen=True, eq=False)
class Table:
    """`told` has the options over the `saved` plan that fits, if one does.

    `outer_titles` are those of the sheet's first table, when this is a later one.
    """

    grid: Grid
    header: Header
    columns: tuple[Column, ...]
    body: pl.DataFrame
    setting: Setting
    told: Told
    saved: SavedTable | None = None
    outer_titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    passed_over: tuple[tuple[int, str], ...] = ()

    @property
    def place(self) -> Place:
        return self.grid.place

    @property
    def file_stem(self) -> str:
        return PurePath(self.place.file).name.split(".")[0]

    @property
    def titles(self) -> list[str]:
        return [line.text for line in self.header.titles]

    def lines_around(self, most_footnotes: int | None = None) -> list[str]:
        """The titles, and then the footnotes or the first so many."""
        return [*self.titles, *self.footnotes[:most_footnotes]]

    @property
    def subject_lines(self) -> list[str]:
        """The titles that say what the table is of, less sources and dates of release."""
        return [line[:400] for line in self.titles or self.outer_titles if not is_remark(line)]

    @property
    def title_terms(self) -> Terms:
        return terms(" ".join(self.subject_lines)[:1000])

    @property
    def is_planned(self) -> bool:
        """A saved plan has given every column its role."""
        return self.saved is not None and self.saved.other_columns is None

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def best(self, role: str) -> list[Column]:
        """The columns with the best claim to a role, empty ones aside."""
        claims = [column for column in self.having(role) if column.sample] or self.having(role)
        return [c for c in claims if c.evidence == min(other.evidence for other in claims)]

    def changed(self, columns: Iterable[Column], **changes: Any) -> Table:
        chosen = set(columns)
        new = (replace(c, **changes) if c in chosen else c for c in self.columns)
        return replace(self, columns=tuple(new)) if chosen else self

    def guessed(self, column: Column, role: str) -> Table:
        """With a role that the column's content suggests."""
        return self.changed([column], role=role, evidence=Evidence.CONTENT)

    def at(self, row: int | None = None, column: Column | None = None) -> Place:
        return self.place._replace(row=row, column=column.name if column else None)

    def ask(
        self,
        problem: str,
        *answers: Answer,
        column: Column | None = None,
        otherwise: str = "",
        topic: str = "",
    ) -> Question:
        return Question(self.at(self.header.last_row, column), problem, answers, otherwise, topic)

    @property
    def scope(self) -> str | None:
        """The sheet or file that an option must name, to speak of this table alone."""
        if self.setting.several_sheets:
            return self.place.sheet
        return PurePath(self.place.file).name if self.setting.several_files else None

    def is_meant_by(self, scope: str) -> bool:
        names = ("", self.place.file, PurePath(self.place.file).name, self.place.sheet or "")
        return squash(scope) in map(squash, names)

    def confirms(self, topic: str) -> bool:
        return any(its == topic and self.is_meant_by(scope) for its, scope in self.told.confirmed)

    def confirm(self, topic: str) -> Option:
        return confirming(topic, self.scope)

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(column.heading for column in self.columns)

    def handle(self, column: Column) -> str:
        """What to call a column in an option: its heading if no other shares it, or its letter."""
        heading = column.heading
        if not column.letter.isupper():
            return heading
        plain = 0 < len(heading) < 60 and "=" not in heading and not UNQUOTABLE.search(heading)
        if plain and self._namesakes[heading] == 1:
            return heading
        return f"{self.scope}:{column.letter}" if self.scope else column.letter

    def option_for(self, role: str, column: Column) -> Option:
        return as_role(role, self.handle(column))

    def option_here(self, role: str, column: Column) -> Option:
        """For a heading that another file or sheet may use for something else."""
        if self.scope is None:
            return self.option_for(role, column)
        return as_role(role, f"{self.scope}:{column.letter}")

    def option_to_tell(self, measure: str) -> Option:
        """For all the numbers of the table."""
        return as_role(measure, f"{self.scope}:{ACROSS}") if self.scope else ("measure", measure)

    def named(self, theirs: str) -> list[Column]:
        return matching(self.columns, theirs, self.place)

    @cached_property
    def keys(self) -> dict[Column, str]:
        """What a saved plan calls each column that has a heading or content."""
        keys, seen = {}, Counter[str]()
        for column in self.columns:
            if column.letter.isupper() and (column.heading or column.sample):
                labels = (column.heading,) if len(column.labels) == 1 else column.labels
                key = lasting_heading(labels) or f"column {column.letter}"
                seen[key] += "{" not in key
                keys[column] = f"{key} #{seen[key]}" if seen[key] > 1 else key
        return keys

    def plan(self, kind: str, **decisions: Any) -> TablePlan:
        """What has been decided so far, without the evidence."""
        columns = tuple(
            replace(
                ColumnPlan(*(getattr(column, name) for name in _PLAN_FIELDS)),
                role=UNREAD if column.role == OPEN else column.role,
                handle=self.handle(column),
                key=self.keys.get(column, ""),
            )
            for column in self.columns
        )
        titles = [(line.row, "a title") for line in self.header.titles]
        return TablePlan(
            self.place,
            kind,
            columns,
            tuple(line.row for line in self.header.lines),
            first_row=self.header.last_row + 1,
            passed_over=(*titles, *self.passed_over),
            scope=self.scope,
            confirmed=frozenset(topic for topic, _ in self.told.confirmed if self.confirms(topic)),
            layout=self.saved.layout if self.saved else None,
            conditions=self.told.conditions,
            age_definition=self.told.age_definition,
            **decisions,
        )


def is_remark(line: str) -> bool:
    return terms(" ".join(line.split()[:2])).has("remark") or line.startswith(("©", "*"))
