"""Tidies the rows of a table: drops footnotes, and writes out sections."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl

from audit.errors import Fault
from audit.intake.cells.ages import looks_like_age, read_age
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.numbers import is_number, is_value
from audit.intake.cells.periods import periods_in_title, read_period
from audit.intake.layout.columns import Column
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.headings import MEASURE_TERMS, NOT_COUNT_TERMS, names_a_key
from audit.intake.layout.table import Table
from audit.intake.layout.titles import is_remark
from audit.intake.vocabulary import terms
from audit.years import period_text

SECTION = "section"


def data_rows(table: Table, body: pl.DataFrame, values: list[Column]) -> pl.DataFrame:
    """The rows that hold counts. Sections become further columns of `table`."""
    _refuse_cells_without_heading(table, body, values)
    # Only a row without a whole number needs a closer look, and the foot of the table.
    plain = pl.col(values[-1].letter).cast(pl.UInt32, strict=False).is_not_null()
    if body.select(plain.all()).item():
        doubtful = body.tail(20)
    else:
        numbered = pl.any_horizontal(pl.col(c.letter).str.contains(r"^[\d.,]+$") for c in values)
        doubtful = body.filter(
            ~numbered.fill_null(False) | (pl.int_range(pl.len()) >= pl.len() - 20)
        )
    layout = _Rows(table, values)
    lines = lines_of(doubtful)
    others = [line for line in lines if not layout.is_data(line)]
    blank = set(doubtful["row"]) - {line.row for line in lines if not layout.is_unfilled(line)}
    if not others and not blank:
        return body
    rows = body.filter(~pl.col("row").is_in([*blank, *(line.row for line in others)]))
    last = rows["row"][-1] if rows.height else 0
    sections = [line for line in others if line.row < last and not is_remark(line.text)]
    table.log.skipped += [(table.at(line.row), "a note") for line in others if line not in sections]
    table.footnotes = tuple(line.text for line in others if line not in sections)
    return _with_sections(table, rows, sections, layout)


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


def _refuse_cells_without_heading(table: Table, body: pl.DataFrame, values: list[Column]) -> None:
    first_value = table.columns.index(values[0])
    for column in table.columns[first_value:]:
        if column.heading or column.role:
            continue
        stray = body.filter(pl.col(column.letter).str.contains(r"^\s*\d[\d.,]*\s*$"))
        stray = stray.filter(pl.any_horizontal(pl.col(c.letter).is_not_null() for c in values))
        remedy = f"Give the column a heading, or add {table.option_for('ignore', column)}."
        if table.grid.delimiter == ",":
            remedy = f"If a comma inside a number split it, remove the comma. Otherwise: {remedy}"
        table.log.faults_at(
            stray,
            lambda row, column=column, remedy=remedy: Fault(  # type: ignore[misc]
                table.at(row["row"], column), "This number stands under no heading.", remedy
            ),
        )


def _with_sections(
    table: Table, rows: pl.DataFrame, lines: list[Line], layout: _Rows
) -> pl.DataFrame:
    """Sections of different sorts nest, as sexes do within years, so each sort is a column."""
    sorts: dict[str | None, list[tuple[int, str]]] = {}
    first_row = rows["row"][0] if rows.height else 0
    for line in lines:
        text, periods = line.text, periods_in_title(line.text)
        column = layout.columns[min(line.cells)]
        if names_a_key(text) and len(periods) == 0:
            continue
        if len(periods) == 1 and len(text) < 80:
            sorts.setdefault("year", []).append((line.row, period_text(*periods.pop())))
            if read_period(text):
                continue
        sorts.setdefault(_sort_of(text, column), []).append((line.row, text))
    for role, sections in sorts.items():
        starts, labels = zip(*sections, strict=True)
        if (
            role == "year"
            and starts[0] > first_row
            and len(starts) == 1
            and not read_period({n.row: n.text for n in lines}[starts[0]])
        ):
            continue
        under = pl.Series([None, *labels]).gather(
            pl.Series(starts).search_sorted(rows["row"].cast(pl.Int64))
        )
        existing = table.best(role) if role in ("year", "registry") else []
        if existing:
            rows = rows.with_columns(pl.coalesce(existing[0].letter, under))
            continue
        name = f"section {role or 'label'}"
        table.columns.insert(0, Column(name, (SECTION,), list(labels), role=role, rank=5))
        rows = rows.with_columns(under.alias(name))
    return rows


def _sort_of(text: str, column: Column) -> str | None:
    found = terms(text[:200])
    if column.role == "registry" and not found.has(*MEASURE_TERMS, *NOT_COUNT_TERMS):
        return "registry"
    if read_condition(text) and not found.has("live", "still", "termination"):
        return "condition"
    return "measure" if found.has(*MEASURE_TERMS, *NOT_COUNT_TERMS, "count") else None
