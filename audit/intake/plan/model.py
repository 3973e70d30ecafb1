"""The plan: every decision about how to read some files, and nothing of any record."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from audit.errors import Place
from audit.intake.cells.ages import Band
from audit.intake.cells.periods import Period
from audit.intake.plan.roles import BY_ROW, PLAN_ROLES, UNREAD
from audit.reference.anomalies.lists import ConditionList

RECORD_KINDS = ("cases", "births")


class Filter(NamedTuple):
    """One `--where`. That of a plan is `optional` if next year may have nothing to leave out."""

    column: str
    value: str
    keep: bool
    optional: bool = False

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.keep else '!='}{self.value}"


class Part(NamedTuple):
    """A way in which counts are broken down. Unless `sure`, its labels may not be parts at all."""

    name: str
    handle: str
    sure: bool

    @property
    def key(self) -> str:
        return f"part {self.name.casefold()}"


@dataclass(frozen=True)
class ColumnPlan:
    """A column of the file, or one made from the titles of sections or the name of the sheet."""

    letter: str
    heading: str = ""
    role: str = UNREAD
    reason: str = ""  # why it is not read
    told: bool = False  # the role is the user's word, by an option or a saved plan
    handle: str = ""  # what an option calls it
    key: str = ""  # what a saved plan calls it
    means: str | None = None  # the condition of a `flag`, or the outcome that a `mark` shows
    unit: str | None = None  # days, percent, five years, ddmmyy, or the system of numeric codes
    decimal: str | None = None
    part: Part | None = None
    filled_down: bool = False
    sections: tuple[tuple[int, str], ...] = ()  # labels that hold from a row on
    total_rows: tuple[int, ...] = ()
    until: str | None = None  # the column with the upper end of each band

    @property
    def name(self) -> str:
        return self.heading[:80] or self.letter

    @property
    def read_as(self) -> str:
        if self.role in (UNREAD, "ignore") or (self.role == BY_ROW and self.reason):
            return "left out by --where" if self.role == BY_ROW else "not read"
        said = {
            "part": "parts of a whole",
            "id": "id, to find repeats",
            "flag": "diagnosis",
            "mark": "outcome",
        }
        return (PLAN_ROLES | said).get(self.role, self.role)


class Count(NamedTuple):
    """The cells of one column, in the rows that have `row_labels`, which count one thing."""

    letter: str
    measure: str
    row_labels: tuple[str, ...] = ()
    period: Period | None = None
    band: Band | None = None
    condition: str | None = None
    registry: str | None = None
    parts: tuple[tuple[Part, str], ...] = ()


@dataclass(frozen=True)
class TablePlan:
    """`kind` is `counts` or `export`; or `cases` or `births`, for one row per pregnancy.

    Rows from `first_row` to `last_row` are data, but for those `passed_over` with a reason.
    `period`, `condition` and `outcome` stand in for columns that the table lacks.
    """

    place: Place
    kind: str
    columns: tuple[ColumnPlan, ...]
    header_rows: tuple[int, ...]
    first_row: int
    last_row: int | None = None
    passed_over: tuple[tuple[int, str], ...] = ()
    filters: tuple[tuple[str, Filter], ...] = ()  # each with the letter of its column
    scope: str | None = None  # the sheet or file that an option names to speak of this table
    confirmed: frozenset[str] = frozenset()
    layout: str | None = None  # the bundled plan that it follows
    period: Period | None = None
    period_from: str | None = None
    condition: str | None = None
    conditions: ConditionList | None = None  # the list that the table registers
    age_definition: str | None = None
    # Tables of counts:
    counts: tuple[Count, ...] = ()
    measure_columns: tuple[str, ...] = ()  # the letters of those that give `row_labels`
    row_measures: tuple[tuple[str, str], ...] = ()
    told_of_labels: tuple[tuple[str, str], ...] = ()  # --column, for labels that are no column
    dash_hides: bool = False
    # Records:
    outcome: str | None = None
    outcome_codes: tuple[tuple[str, str], ...] = ()
    yes: tuple[str, ...] = ()  # what a flag says, besides the usual words, for a case
    date_order: str | None = None  # None: every order that fits must give the same counts
    sources: tuple[str, ...] = ()  # letters, in the user's order
    match_on: tuple[str, ...] = ()  # the letters of the key
    sources_alone: bool = False  # it gives the overlaps of the sources, and no counts of cases

    def having(self, *roles: str) -> list[ColumnPlan]:
        return [column for column in self.columns if column.role in roles]

    def one(self, role: str) -> ColumnPlan | None:
        return next(iter(self.having(role)), None)

    def column(self, letter: str) -> ColumnPlan:
        return next(column for column in self.columns if column.letter == letter)

    def at(self, row: int | None = None, column: ColumnPlan | None = None) -> Place:
        return self.place._replace(row=row, column=column.name if column else None)

    def twelve_months(self, period: Period) -> Period:
        """A financial year is filed under its first calendar year."""
        first, last = period
        financial = "financial-year" in self.confirmed and last == first + 1
        return (first, first) if financial else period

    @property
    def stated_period(self) -> Period | None:
        given = self.period is None or self.period_from == "option"
        return self.period if given else self.period and self.twelve_months(self.period)

    @property
    def has_diagnoses(self) -> bool:
        return bool(self.having("diagnosis", "flag"))


@dataclass(frozen=True)
class Plan:
    """`sheets_passed_over` has the reason for each. The rest hold for every table."""

    tables: tuple[TablePlan, ...]
    sheets_passed_over: tuple[tuple[Place, str], ...] = ()
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    registries: tuple[str, ...] = ()
    renames: tuple[tuple[str, str], ...] = ()
    suppressed_as: float | None = None
    positions: tuple[tuple[str, tuple[int, int]], ...] = ()  # of fixed-width text
    lists: tuple[tuple[str, str], ...] = ()  # each file of --list, and its source

    def to_toml(self) -> str:
        """The plan as text that a person can edit, for `--plan` to read next year's files by."""
        from audit.intake.plan.writing import plan_text

        return plan_text(self)
