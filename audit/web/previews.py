"""A guess laid out for the page: each table's first rows, with its questions and faults."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from audit.api.intake import Guess
from audit.errors import MAX_FAULTS_LISTED, Fault, Place
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import UNREAD
from audit.questions import Question
from audit.web.told import ROLES, role_field

_DATA_ROWS_SHOWN, _ROWS_ABOVE_SHOWN = 8, 6


class Heading(NamedTuple):
    """`roles` are the choices, the column's present role among them."""

    column: ColumnPlan
    field: str
    roles: dict[str, str]
    is_read: bool


class Line(NamedTuple):
    """`faulty` has the letters of the cells that some fault names."""

    number: int
    cells: dict[str, str | None]
    is_heading: bool
    passed_over: str | None
    faulty: set[str]


class Preview(NamedTuple):
    """A sheet of which no table could be made has `lines`, and headings with no roles."""

    place: Place
    kind: str | None
    headings: list[Heading]
    lines: list[Line]
    questions: dict[int, Question]
    faults: list[Fault]


def previews(guess: Guess) -> list[Preview]:
    """Every question and fault stands by its table or, failing that, by its file."""
    tables: dict[Place, list[tuple[int, TablePlan]]] = {}
    for number, table in enumerate(guess.plan.tables):
        tables.setdefault(_sheet_of(table.place), []).append((number, table))

    def home(place: Place) -> Place:
        sheet = _sheet_of(place)
        whole_file = (other for other in tables if other.file == place.file and not place.sheet)
        return sheet if sheet in tables else next(whole_file, sheet)

    doubts: list[Question | Fault] = [*guess.questions, *guess.faults]
    troubled = [home(one.place) for one in doubts]
    shown = []
    for sheet in dict.fromkeys([*troubled, *tables]):
        questions = {n: one for n, one in enumerate(guess.questions) if home(one.place) == sheet}
        faults = [fault for fault in guess.faults if home(fault.place) == sheet]
        rows = guess.previews.get((sheet.file, sheet.sheet), pl.DataFrame({"row": []}))
        parts = [_of_table(*one, rows, faults) for one in tables.get(sheet, ())]
        first, *rest = parts or [_unread(sheet, rows)]
        shown += [first._replace(questions=questions, faults=faults[:MAX_FAULTS_LISTED]), *rest]
    return shown


def _sheet_of(place: Place) -> Place:
    return Place(place.file, place.sheet)


def _of_table(number: int, table: TablePlan, rows: pl.DataFrame, faults: list[Fault]) -> Preview:
    headings = [_heading(number, column) for column in table.columns]
    above = rows.filter(pl.col("row") < table.first_row).tail(_ROWS_ABOVE_SHOWN)
    data = rows.filter(pl.col("row").is_between(table.first_row, table.last_row or pl.max("row")))
    at_fault = pl.col("row").is_in([fault.place.row for fault in faults if fault.place.row])
    data = data.filter(at_fault | (pl.int_range(pl.len()) < _DATA_ROWS_SHOWN))
    lines = list(_lines(pl.concat([above, data]), table, faults))
    return Preview(_sheet_of(table.place), table.kind, headings, lines, {}, [])


def _heading(table: int, column: ColumnPlan) -> Heading:
    is_read = column.role not in (UNREAD, "ignore")
    present = column.read_as[:1].upper() + column.read_as[1:] if is_read else "Not read"
    roles = ROLES if column.role in ROLES else {column.role: present, **ROLES}
    return Heading(column, role_field(table, column), roles, is_read)


def _lines(rows: pl.DataFrame, table: TablePlan, faults: list[Fault]) -> Iterator[Line]:
    reasons = dict(table.passed_over)
    for cells in rows.iter_rows(named=True):
        number = cells.pop("row")
        named = {fault.place.column for fault in faults if fault.place.row == number}
        faulty = {column.letter for column in table.columns if column.name in named}
        is_heading = number in table.header_rows
        reason = "above the table" if number < table.first_row and not is_heading else None
        yield Line(number, cells, is_heading, reasons.get(number, reason), faulty)


def _unread(sheet: Place, rows: pl.DataFrame) -> Preview:
    letters = rows.drop("row").columns
    headings = [Heading(ColumnPlan(letter), "", {}, False) for letter in letters]
    first = rows.head(_ROWS_ABOVE_SHOWN + _DATA_ROWS_SHOWN).iter_rows(named=True)
    lines = [Line(cells.pop("row"), cells, False, None, set()) for cells in first]
    return Preview(sheet, None, headings, lines, {}, [])


def as_a_choice(meaning: str) -> str:
    """An answer is worded for a terminal, as in "If these are births, add ..."."""
    words = meaning.removeprefix("If ")
    return words[:1].upper() + words[1:]
