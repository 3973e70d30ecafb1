"""A table's columns: their headings, and the role that each one plays."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import PurePath

import polars as pl

from audit.errors import Place
from audit.intake.cells.ages import read_age
from audit.intake.cells.numbers import is_value
from audit.intake.cells.periods import read_period
from audit.intake.choices import MEASURE_NAMES, Choices
from audit.intake.grids.grid import letters_of
from audit.intake.layout.header import Header
from audit.intake.layout.headings import OUTCOME_TERMS, Role, heading_role, names_a_key
from audit.intake.vocabulary import clean, says, squash, terms, words

_SAMPLE_ROWS = 120
_VARIED = 5
_OF_A_RECORD = ("outcome", "diagnosis", "gestation_weeks", "date", "mother_birth_date")
_OF_A_PARENT = ("father", "mother_birth_date", "ignore")


@dataclass(eq=False)
class Column:
    """`labels` has one text per header row, merged cells written out. `chosen` is by --column."""

    letter: str
    labels: tuple[str, ...]
    sample: list[str]
    texts: pl.Series | None = None
    role: str | None = None
    rank: int = 0
    chosen: bool = False

    @cached_property
    def variety(self) -> list[str]:
        """Distinct labels from far down too, as a sorted file may start with thousands alike."""
        if self.texts is None or len(set(self.sample)) > _VARIED:
            return self.sample
        distinct = self.texts.drop_nulls().unique(maintain_order=True).head(_SAMPLE_ROWS)
        return [text for raw in distinct if (text := clean(raw))]

    @property
    def heading(self) -> str:
        return " / ".join(label for label in self.labels if label)

    @property
    def name(self) -> str:
        return self.heading[:80] or self.letter

    @property
    def leaf(self) -> str:
        return next((label for label in reversed(self.labels) if label), "")

    @property
    def is_numeric(self) -> bool:
        values = [text for text in self.sample if is_value(text)]
        return 2 * len(values) >= len(self.sample) and not all(map(str.isalpha, values))


def describe_columns(header: Header, frame: pl.DataFrame) -> list[Column]:
    letters = letters_of(frame)
    body = frame.slice(frame["row"].search_sorted(header.last_row, side="right"))
    sample = body.head(100 * _SAMPLE_ROWS)
    paths = _without_pivot_corner(_merged_labels(header, len(letters)))
    columns = []
    for at, letter in enumerate(letters):
        # A column of rare diagnoses may be empty for a long way down.
        filled = sample[letter] if sample[letter].count() else body[letter]
        texts = [text for raw in filled.drop_nulls().head(_SAMPLE_ROWS) if (text := clean(raw))]
        column = Column(letter, paths[at], texts, body[letter])
        neighbours = paths[max(0, at - 1) : at] + paths[at + 1 : at + 2]
        if role := _role(column, neighbours):
            column.role, column.rank = role
        columns.append(column)
    _mark_serial_numbers(columns)
    return columns


def _mark_serial_numbers(columns: list[Column]) -> None:
    """A first column headed "No." or "Case" numbers the rows, and counts nothing."""
    first = next((column for column in columns if column.sample), None)
    if first is None or first.role or first.leaf.lower() in MEASURE_NAMES:
        return
    found, texts = terms(first.leaf), first.sample
    if not found.has("count", "cases") or found.has("births", *OUTCOME_TERMS):
        return
    numbers = [int(text) for text in texts if text.isdecimal()]
    in_order = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    distinct = len(set(texts)) > max(_VARIED, 0.8 * len(texts))
    of_records = any(column.role in _OF_A_RECORD for column in columns)
    if first.leaf.lower() == "no." or (of_records and (in_order or distinct)):
        first.role = "id"


def _without_pivot_corner(paths: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """A pivot table names its measure over "Row Labels", and not over its numbers."""
    at = next((n for n, path in enumerate(paths) if says(path[-1], "pivot_corner")), None)
    if at is None:
        return paths
    corner = paths[at]
    right = [(corner[0], *p[1:]) if len(p) > 1 and any(p) else p for p in paths[at + 1 :]]
    return [*paths[:at], ("",) * len(corner), *right]


def _merged_labels(header: Header, width: int) -> list[tuple[str, ...]]:
    """A merged cell holds its text in its first column only. Write it out over the others."""
    paths: list[list[str]] = [[] for _ in range(width)]
    walls: set[int] = set()
    for level, line in enumerate(header.lines):
        beneath = {at for lower in header.lines[level + 1 :] for at in lower.cells}
        walls |= set(line.cells)
        carried = ""
        for at in range(width):
            if at in walls or at not in beneath:
                carried = line.cells.get(at, "")
            paths[at].append(carried)
            carried = carried if at in beneath else ""
    return [tuple(path) for path in paths]


def _role(column: Column, neighbours: list[tuple[str, ...]]) -> Role | None:
    own = [
        label
        for level, label in enumerate(column.labels[:-1])
        if all(other[level] != label for other in neighbours)
    ]
    whole = " ".join(column.labels).strip()
    parent = heading_role(whole)
    if parent and parent.name in _OF_A_PARENT and heading_role(column.leaf):
        return parent
    if read_period(column.leaf) or read_age(column.leaf):
        return None  # a year or an age across the top, whatever stands above it
    if names_a_key(column.leaf):  # a key above it speaks of the labels across the top
        own = [label for label in own if not names_a_key(label)]
    role = heading_role(" ".join([*own, column.labels[-1]]).strip()) or heading_role(column.leaf)
    if role and role.name == "registry" and role.rank == 2 and column.is_numeric:
        # Counts under a heading such as "Border Region".
        return role if len(words(column.leaf)) == 1 else None
    if role and role.name == "maternal_age" and terms(whole).has("ratio"):
        return None
    return role


def without_scope(theirs: str, place: Place) -> str:
    for prefix in filter(None, (place.file, PurePath(place.file).name, place.sheet)):
        theirs = theirs.removeprefix(f"{prefix}:")
    return theirs


def matching(columns: list[Column], theirs: str, place: Place) -> list[Column]:
    """The columns that a user means by a heading or a letter, perhaps after a file or sheet."""
    theirs = without_scope(theirs, place)
    key = squash(theirs)
    return (
        [column for column in columns if column.heading == theirs]
        or [column for column in columns if key and squash(column.heading) == key]
        or [column for column in columns if key and key in map(squash, column.labels)]
        or [
            column
            for column in columns
            if re.fullmatch("[A-Za-z]{1,2}", theirs) and column.letter == theirs.upper()
        ]
    )


def _is_another_files(column: Column, ours: str, theirs: str) -> bool:
    """A bare letter is not meant for a file whose heading there plainly says something else."""
    if theirs.upper() != column.letter or ours in ("ignore", "part") or column.chosen:
        return False
    if column.role in ("year", "maternal_age", "outcome"):
        return column.role != ours
    return any(squash(column.leaf) == squash(name) for name in {*MEASURE_NAMES} - {ours, "cases"})


def apply_choices(columns: list[Column], choices: Choices, place: Place) -> None:
    """A role that the user gives to a column is taken from any other that had it."""
    for ours, theirs in choices.columns:
        for column in matching(columns, theirs, place):
            if choices.several_files and _is_another_files(column, ours, theirs):
                continue
            column.role, column.rank, column.chosen = ours, -1, True
            choices.used.add(("column", ours, theirs))
    taken = {column.role for column in columns if column.chosen} - {"part", "ignore"}
    for column in columns:
        if not column.chosen and column.role in taken:
            column.role = None
