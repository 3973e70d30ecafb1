"""Settles how a table writes its numbers: the decimal mark, the dash, and per cents."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Any

import polars as pl

from audit.caveats import UNKNOWN_OUTCOMES
from audit.dataset import OUTCOMES
from audit.intake.cells.numbers import NumberColumn, readings
from audit.intake.cells.symbols import hiding_symbols
from audit.intake.findings import MOST_UNKNOWN, Caveat, answer
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, Cells, Measures
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.read.counts.rows import RowLabels
from audit.intake.vocabulary import clean, terms
from audit.questions import Question

_FRACTIONAL = ("observed", "expected", "reduction", "infant_mortality")
_NOTES_READ = 1_000

Numbers = Mapping[Column, tuple[str, NumberColumn]]  # each with one of its measures


def parsed(labels: RowLabels, by_row: list[Column], counted: Measures) -> Numbers:
    """The numbers of each column, in the rows that count."""
    by_column: dict[Column, list[Cells]] = {}
    for cells in counted:
        by_column.setdefault(cells.series.column, []).append(cells)
    numbers = {}
    for column, all_cells in by_column.items():
        texts, measure = labels.rows[column.letter], str(counted[all_cells[0]])
        if by_row:
            wanted = (labels.labelled(by_row, cells.row_labels) for cells in all_cells)
            texts = texts.filter(reduce(or_, wanted))
        numbers[column] = measure, NumberColumn.of(texts, percentages=measure == "reduction")
    return numbers


def unknown_outcomes(
    table: Table, labels: RowLabels, by_row: list[Column], measures: Measures
) -> Iterator[Caveat]:
    """A table by age has no place for cases of unknown outcome."""

    def total(wanted: Measures) -> float:
        numbers = parsed(labels, by_row, wanted).items()
        values = (its.values(column.decimal).drop_nulls() for column, (_, its) in numbers)
        return sum(float(its.filter(its.is_finite() & (its > 0)).sum()) for its in values)

    unknown = {
        cells: its
        for cells, its in measures.items()
        if its == NOT_A_COUNT
        and cells.terms.has("unknown_outcomes")
        and not cells.terms.has("ratio")
    }
    known = {cells: its for cells, its in measures.items() if its in OUTCOMES}
    if unknown and known and total(unknown) > MOST_UNKNOWN * (total(unknown) + total(known)):
        yield Caveat(table.place.file, UNKNOWN_OUTCOMES)


def dash_hides(table: Table) -> bool:
    """A dash is nil, unless a key says otherwise."""
    return any("dash" in hiding_symbols(line) for line in table.lines_around(_NOTES_READ))


def codes_in_doubt(table: Table, numbers: Numbers) -> Iterator[Question]:
    """A key may say that a number, such as 0 or 999, stands for a count that is hidden."""
    for line in table.lines_around(_NOTES_READ):
        for code in filter(str.isdecimal, hiding_symbols(line)):
            if columns := [c for c, (_, its) in numbers.items() if (its.plain == int(code)).any()]:
                yield table.ask(
                    f"Going by {quoted(line)}, {code} may stand for a count that is hidden.",
                    answer(f"If each {code} is a true count", table.confirm("counts")),
                    column=columns[0],
                    otherwise="Otherwise write .. for each count that is hidden.",
                    topic="counts",
                )


def with_marks(table: Table, numbers: Numbers) -> Table:
    """Only a column with numbers such as `1,234` needs a decimal mark."""
    columns = [its for _, its in numbers.values()]
    shared = _only(set().union(*(its.marks for its in columns)))
    pattern = _only({its.mark_from_pattern() for its in columns if its.doubtful} - {None})
    for column, (measure, its) in numbers.items():
        mark = "point" if column.letter in table.grid.numeric else table.told.decimal
        if its.doubtful and not mark and len(its.marks) < 2:
            mark = _only(its.marks) or _mark_by_format(table, measure, its) or shared or pattern
        if mark and (its.doubtful or mark == table.told.decimal):
            table = table.changed([column], decimal=mark)
        if measure == "reduction" and terms(column.heading).has("ratio") and _are_per_cent(its):
            table = table.changed([column], unit="percent")
    return table


def _are_per_cent(numbers: NumberColumn) -> bool:
    """Under `Reduction (%)`. A spreadsheet stores 35% as 0.35, so some value must be above 1."""
    texts = [clean(text) for text in numbers.texts.drop_nulls()]
    plain = not any(text.endswith("%") for text in texts)
    return plain and any(min(readings(text).values(), default=0) > 1 for text in texts)


def _only(marks: set[Any]) -> str | None:
    return str(next(iter(marks))) if len(marks) == 1 else None


def _mark_by_format(table: Table, measure: str, numbers: NumberColumn) -> str | None:
    """A file that has commas between its cells does not use them as decimal marks too."""
    delimiter = table.grid.delimiter
    if all("," in text for text in numbers.doubtful):
        if delimiter == ",":
            return "point"
        return "comma" if measure in _FRACTIONAL and delimiter == ";" else None
    if measure in (*OUTCOMES, "cases") and delimiter in (",", None):
        return "point"  # cases do not come by the thousand
    return "point" if measure in _FRACTIONAL and delimiter != ";" else None


def marks_in_doubt(table: Table, rows: pl.DataFrame, numbers: Numbers) -> Iterator[Question]:
    """One question for the table, as one answer serves all its columns."""
    for column in table.columns:
        if column in numbers and not column.decimal and (doubtful := numbers[column][1].doubtful):
            first = rows.filter(pl.col(column.letter).is_in(doubtful)).row(0, named=True)
            text = clean(first[column.letter])
            yield Question(
                table.at(first["row"], column),
                f"{quoted(text)} could have a thousands separator or a decimal mark.",
                tuple(
                    answer(f"If it is {value:.10g}", ("decimal", mark))
                    for mark, value in readings(text).items()
                ),
            )
            return
