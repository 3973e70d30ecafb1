"""Tells a table's rows of counts from its footnotes and the titles of its sections."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from audit.intake.cells.ages import looks_like_age, read_age
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.numbers import is_number, is_value
from audit.intake.cells.periods import periods_in_title, read_period
from audit.intake.cells.subjects import subject_of
from audit.intake.findings import Finding, answer, one_for_all
from audit.intake.grids.grid import is_error
from audit.intake.guess.counts.ages import section_column
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS, names_a_key
from audit.intake.layout.table import Table, is_remark
from audit.intake.plan.roles import BY_ROW, COUNT_ROLES, SHEET, UNREAD
from audit.intake.read.counts.rows import cleaned, filled_down, label_columns
from audit.intake.vocabulary import says, terms
from audit.questions import Question
from audit.years import period_text

_FILLED = r"[^\s\x{feff}\x{200b}]"
BLANK_ROW = "blank"


def with_rows_sorted(table: Table) -> Table:
    """Footnotes are passed over, and sections become further columns."""
    body, values = table.body, table.having(*COUNT_ROLES)
    # Only a row without a whole number needs a closer look, and the foot of the table.
    plain = pl.col(values[-1].letter).cast(pl.UInt32, strict=False).is_not_null()
    if body.select(plain.all()).item():
        doubtful = body.tail(20)
    else:
        numbered = pl.any_horizontal(pl.col(c.letter).str.contains(r"^[\d.,]+$") for c in values)
        at_foot = pl.int_range(pl.len()) >= pl.len() - 20
        doubtful = body.filter(~numbered.fill_null(False) | at_foot)
    layout, lines = _Rows(table, values), lines_of(doubtful)
    others = [line for line in lines if not layout.is_data(line)]
    blank = set(doubtful["row"]) - {line.row for line in lines if not layout.is_unfilled(line)}
    if not others and not blank:
        return table
    rows = body["row"].filter(~body["row"].is_in([*blank, *(line.row for line in others)]))
    first, last = (rows[0], rows[-1]) if len(rows) else (0, 0)
    sections = [line for line in others if line.row < last and not is_remark(line.text)]
    notes = [line for line in others if line.row >= last or is_remark(line.text)]
    passed_over = [
        *((row, BLANK_ROW) for row in blank),
        *((line.row, "a note") for line in notes),
        *((line.row, "the title of a section") for line in sections),
    ]
    table = replace(
        table,
        passed_over=(*table.passed_over, *passed_over),
        footnotes=tuple(line.text for line in notes),
    )
    return _with_sections(table, sections, first)


class _Rows:
    """Tells rows of data from the lines of text among them."""

    def __init__(self, table: Table, values: list[Column]) -> None:
        self.columns = dict(enumerate(table.columns))
        self.values = {at for at, column in self.columns.items() if column in values}
        self.has_ages = bool(table.having("maternal_age"))
        leaves = {column.leaf for column in table.columns}
        self.is_form = {"registry", "year", "maternal_age", "births"} <= leaves

    def is_unfilled(self, line: Line) -> bool:
        """In our own template, a row that has nothing but the age that it came with."""
        return self.is_form and all(self.columns[at].role == "maternal_age" for at in line.cells)

    def is_data(self, line: Line) -> bool:
        labels = {at: text for at, text in line.cells.items() if at not in self.values}
        cells = [text for at, text in line.cells.items() if at in self.values]
        if any(self._is_key(self.columns[at], text, bool(cells)) for at, text in labels.items()):
            return True
        if any(map(is_error, cells)):
            return True
        if len(line.cells) == 2 and not any(map(is_number, cells)) and _is_mark(labels.values()):
            return False  # the key to a mark, such as ":" and "not available"
        if not any(is_value(text) and (is_number(text) or labels) for text in cells):
            # A bad cell in a full row is a fault to report, not a footnote.
            return bool(cells) and len(line.cells) > 2 and len(line.cells) > 0.7 * len(self.columns)
        if not labels and len(cells) == 1 and len(self.values) > 1 and read_period(cells[0]):
            return False
        return not (labels and len(line.cells) == 2 and is_remark(line.text))

    def _is_key(self, column: Column, text: str, has_cells: bool) -> bool:
        if column.role == "maternal_age":
            return read_age(text) is not None and (has_cells or looks_like_age(text))
        return column.role == "year" and not self.has_ages and has_cells and bool(read_period(text))


def _is_mark(labels: Iterable[str]) -> bool:
    return any(not any(map(str.isalnum, text)) for text in labels)


def _with_sections(table: Table, lines: list[Line], first_row: int) -> Table:
    """Sections of different sorts nest, as sexes do within years, so each sort is a column."""
    sorts: dict[str, list[tuple[int, str]]] = {}
    for line in lines:
        text, periods = line.text, periods_in_title(line.text)
        if names_a_key(text) and not periods:
            continue
        if len(periods) == 1 and len(text) < 80:
            sorts.setdefault("year", []).append((line.row, period_text(*periods.pop())))
            if read_period(text):
                continue
        sort = _sort_of(text, table.columns[min(line.cells)])
        sorts.setdefault(sort, []).append((line.row, text))
    texts = {line.row: line.text for line in lines}
    for role, sections in sorts.items():
        start = sections[0][0]
        in_passing = len(sections) == 1 and start > first_row and not read_period(texts[start])
        if role == "year" and in_passing:
            continue
        if role in ("year", "registry") and table.having(role):
            table = table.changed(table.best(role)[:1], sections=tuple(sections))
        else:
            table = replace(table, columns=(section_column(role, sections), *table.columns))
    return table


def _sort_of(text: str, column: Column) -> str:
    found = terms(text[:200])
    if column.role == "registry" and not found.has(*MEASURE_TERMS, *NOT_COUNT_TERMS):
        return "registry"
    is_named = read_condition(text) or subject_of(text).others
    if is_named and not found.has("live", "still", "termination"):
        return "condition"
    return "measure" if found.has(*MEASURE_TERMS, *NOT_COUNT_TERMS, "count") else OPEN


def with_sheet_column(table: Table) -> Table:
    """The name of the sheet as a label of every row, where it is a sex or an option needs it."""
    sheet = table.place.sheet or ""
    by_sex = says(sheet, "child_sex")
    if not sheet or not (by_sex or any(theirs == SHEET for _, theirs in table.told.columns)):
        return table
    role = "part" if by_sex else OPEN
    column = Column(SHEET, SHEET, role, sections=((0, sheet),), labels=(SHEET,), sample=(sheet,))
    return replace(table, columns=(column, *table.columns))


def with_labels_filled(table: Table, rows: pl.DataFrame) -> tuple[Table, pl.DataFrame]:
    """Marks the labels that are written once, and left blank in the rows below."""
    plan = table.plan("counts")
    letters = [column.letter for column in label_columns(plan)]
    for column in table.columns:
        if column.letter not in letters or column.role == "notes":
            continue
        inner = letters[letters.index(column.letter) + 1 :]
        if _has_blanks(rows[column.letter]) and _is_written_once(column, rows, inner):
            table, rows = table.changed([column], filled_down=True), filled_down(plan, rows, column)
    return table, rows


def _has_blanks(texts: pl.Series) -> bool:
    if texts.null_count() == len(texts):
        return False
    return (
        texts.has_nulls()
        or not texts.gather_every(max(1, len(texts) // 5_000)).str.contains(_FILLED).all()
    )


def _is_written_once(column: Column, rows: pl.DataFrame, inner: list[str]) -> bool:
    """In such a column no label stands right under itself, and many cells are blank."""
    texts = cleaned(rows[column.letter])
    if (texts == texts.shift()).any() or texts.null_count() < len(texts) / 3:
        return False
    if column.role == "maternal_age":
        return any(rows.filter(texts.is_null())[letter].null_count() == 0 for letter in inner)
    if column.role == "condition":  # a blank first cell is the default condition
        return texts[0] is not None
    has_role = column.role not in (OPEN, UNREAD, "label", BY_ROW)
    return not terms(column.heading).has("remark") and (has_role or texts[0] is not None)


def numbers_under_no_heading(table: Table) -> Iterator[Finding]:
    values = table.having(*COUNT_ROLES)
    beside_counts = pl.any_horizontal(pl.col(c.letter).is_not_null() for c in values)
    otherwise = "Otherwise give the column a heading."
    if table.grid.delimiter == ",":
        otherwise += " If a comma inside a number split it, remove the comma."
    for column in table.columns[table.columns.index(values[0]) :]:
        if not column.heading and not column.role:
            stray = pl.col(column.letter).str.contains(r"^\s*\d[\d.,]*\s*$")
            leave_out = answer("If it is no count", table.option_for("ignore", column))
            question = Question(
                table.at(column=column),
                "This number stands under no heading.",
                (leave_out,),
                otherwise,
            )
            yield from one_for_all(
                table.body.filter(stray, beside_counts),
                lambda row, it=question: it._replace(place=it.place._replace(row=row["row"])),  # type: ignore[misc]
            )
