"""A table's columns: their headings, and the role that each heading suggests."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import PurePath

import polars as pl

from audit.errors import Place
from audit.intake.cells.ages import read_age
from audit.intake.cells.numbers import is_value
from audit.intake.cells.periods import read_period
from audit.intake.grids.grid import is_error, letters_of
from audit.intake.layout.header import Header
from audit.intake.layout.headings import (
    OUTCOME_TERMS,
    Evidence,
    Role,
    heading_role,
    is_known,
    names_a_key,
)
from audit.intake.plan.model import ColumnPlan
from audit.intake.plan.roles import MEASURE_NAMES
from audit.intake.vocabulary import clean, says, squash, terms, words

# No word of the user's or of a heading has given the column a role yet.
OPEN = ""

_SAMPLE_ROWS = 120
_VARIED = 5
_OF_A_RECORD = ("outcome", "diagnosis", "gestation_weeks", "date", "mother_birth_date")
_OF_A_PARENT = ("father", "mother_birth_date", "ignore")


@dataclass(frozen=True, eq=False)
class Column(ColumnPlan):
    """A column's plan in the making, with its evidence. It stays equal to its earlier selves.

    `labels` has one text per header row, with merged cells written out.
    """

    role: str = OPEN
    evidence: Evidence = Evidence.NAME
    labels: tuple[str, ...] = ()
    sample: tuple[str, ...] = ()
    texts: pl.Series | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and other.letter == self.letter

    def __hash__(self) -> int:
        return hash(self.letter)

    @cached_property
    def variety(self) -> Sequence[str]:
        """Distinct labels from far down too, as a sorted file may start with thousands alike."""
        if self.texts is None or len(set(self.sample)) > _VARIED:
            return self.sample
        distinct = self.texts.drop_nulls().unique(maintain_order=True).head(_SAMPLE_ROWS)
        return [text for raw in distinct if (text := clean(raw))]

    @property
    def leaf(self) -> str:
        return next((label for label in reversed(self.labels) if label), "")

    @property
    def is_numeric(self) -> bool:
        sound = [text for text in self.sample if not is_error(text)]
        values = [text for text in sound if is_value(text)]
        return 2 * len(values) >= len(sound) and not all(map(str.isalpha, values))

    def as_role(self, role: str, evidence: Evidence) -> Column:
        """`flag t21` and the like have a meaning after the role."""
        name, _, means = role.partition(" ")
        told = evidence == Evidence.TOLD
        return replace(self, role=name, means=means or None, evidence=evidence, told=told)


def describe_columns(
    header: Header, body: pl.DataFrame, descriptions: Mapping[str, str]
) -> tuple[Column, ...]:
    """A statistics package's description of a column stands in for a name that says nothing."""
    letters = letters_of(body)
    sample = body.head(100 * _SAMPLE_ROWS)
    paths = _without_pivot_corner(_merged_labels(header, len(letters)))
    columns = []
    for at, letter in enumerate(letters):
        # A column of rare diagnoses may be empty for a long way down.
        filled = sample[letter] if sample[letter].count() else body[letter]
        texts = [text for raw in filled.drop_nulls().head(_SAMPLE_ROWS) if (text := clean(raw))]
        heading = " / ".join(label for label in paths[at] if label)
        column = Column(letter, heading, labels=paths[at], sample=tuple(texts), texts=body[letter])
        if descriptions.get(letter) and not is_known(heading):
            column = replace(column, labels=(descriptions[letter],))
        neighbours = paths[max(0, at - 1) : at] + paths[at + 1 : at + 2]
        if role := _role(column, neighbours):
            column = column.as_role(*role)
        columns.append(column)
    serial = _serial_numbers(columns)
    return tuple(replace(c, role="id") if c == serial else c for c in columns)


def _serial_numbers(columns: list[Column]) -> Column | None:
    """A first column headed "No." or "Case" numbers the rows, and counts nothing."""
    first = next((column for column in columns if column.sample), None)
    if first is None or first.role or first.leaf.lower() in MEASURE_NAMES:
        return None
    found, texts = terms(first.leaf), first.sample
    if not found.has("count", "cases") or found.has("births", *OUTCOME_TERMS):
        return None
    numbers = [int(text) for text in texts if text.isdecimal()]
    in_order = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    distinct = len(set(texts)) > max(_VARIED, 0.8 * len(texts))
    of_records = any(column.role in _OF_A_RECORD for column in columns)
    return first if first.leaf.lower() == "no." or (of_records and (in_order or distinct)) else None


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
    if role and role.name == "registry" and role.rank == Evidence.LOOSE and column.is_numeric:
        # Counts under a heading such as "Border Region".
        return role if len(words(column.leaf)) == 1 else None
    if role and role.name == "maternal_age" and terms(whole).has("ratio"):
        return None
    return role


def without_scope(theirs: str, place: Place) -> str:
    for prefix in filter(None, (place.file, PurePath(place.file).name, place.sheet)):
        theirs = theirs.removeprefix(f"{prefix}:")
    return theirs


def matching(columns: Sequence[Column], theirs: str, place: Place) -> list[Column]:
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
