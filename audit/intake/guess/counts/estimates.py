"""Warns of numbers that were projected, sampled or rounded. They may be the best there are."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.caveats import NOT_COUNTED
from audit.intake.cells.periods import Period, periods_in_title, split_off_period
from audit.intake.cells.subjects import refers_elsewhere
from audit.intake.cells.units import mentions, rate_in
from audit.intake.findings import Caveat, Finding, Remark, answer
from audit.intake.guess.periods import distinct_labels
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import UNREAD
from audit.intake.vocabulary import all_marks, is_strange, terms

_NOTES_READ = 20
_ROUNDED_TO = (3, 5)


def warning(table: Table, caveat: str, why: str) -> Iterator[Finding]:
    """A doubt on whether the numbers are plain counts, which the user can overrule."""
    if not table.confirms("counts"):
        waiver = answer(f"If {table.place} holds plain, exact counts", table.confirm("counts"))
        text = f"{why} If these are plain counts, {waiver.text} drops the warning."
        yield Caveat(table.place.file, caveat, waiver)
        yield Remark(table.place, text)


def estimates(
    table: Table, rows: pl.DataFrame, read: list[Column], cases: list[pl.Series]
) -> Iterator[Finding]:
    """The births and cases are `read` from these `rows`."""
    if read and (clue := next(_clues(table, rows, read, _are_round(cases)), None)):
        yield from warning(table, NOT_COUNTED, f"Going by {quoted(clue)}, some are not exact.")


def _are_round(cases: list[pl.Series]) -> bool:
    """Births are too many for rounding to matter."""
    numbers = pl.concat([pl.Series(dtype=pl.Float64), *cases])
    numbers = numbers.filter(numbers > 0)
    return len(numbers) > 2 and any((numbers % base == 0).all() for base in _ROUNDED_TO)


def _clues(table: Table, rows: pl.DataFrame, read: list[Column], are_round: bool) -> Iterator[str]:
    labels = [column.heading for column in read] + distinct_labels(rows, table.having("year"))
    years = {split_off_period(label)[0] for label in labels} - {None}
    for label in labels:
        if mentions(label, "projected", "estimate"):
            yield label
    for label in distinct_labels(rows, table.having(OPEN, UNREAD, "measure", "outcome", "notes")):
        if len(label.split()) < 3 and mentions(label, "projected"):
            yield label
    for line in table.lines_around(_NOTES_READ):
        if refers_elsewhere(line) or terms(line).has("observed", "population"):
            continue
        is_title = line in table.subject_lines[-1:]
        if mentions(line, "projected") and (is_title or _says_no_more(line, years)):
            yield line
        if mentions(line, "sample") and (is_title or mentions(line, "basis")):
            yield line
        if are_round and mentions(line, "rounded"):
            yield line
        if mentions(line, "adjusted") and not (mentions(line, "aside") or rate_in(line)):
            yield line


def _says_no_more(note: str, years: set[Period | None]) -> bool:
    """As "Figures for 2024 are forecasts", of one of the table's years."""
    strange = [mark for mark in all_marks(note) if is_strange(mark)]
    is_plain = all(mentions(mark.words[0], "projected", "figures") for mark in strange)
    return is_plain and bool(periods_in_title(note) & years)
