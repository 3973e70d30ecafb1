"""Warns where an age or a year is that of another moment than the end of the pregnancy."""

from __future__ import annotations

from collections.abc import Iterator

from audit.caveats import EARLIER_AGES, YEARS_OF_RECORDING
from audit.intake.cells.subjects import refers_elsewhere
from audit.intake.findings import Caveat, Finding, Remark
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import any_has, marks, terms

_WORDS_BEFORE = 6
_NOTES_READ = 20


def earlier_ages(table: Table) -> Iterator[Finding]:
    headings = [column.heading for column in table.having("maternal_age")]
    lines = [line for line in table.lines_around(_NOTES_READ) if not refers_elsewhere(line)]
    for text in (*filter(_is_earlier_age, headings), *filter(_is_mothers_earlier_age, lines)):
        yield Caveat(table.place.file, EARLIER_AGES)
        yield Remark(table.place, f"{quoted(text)} is read as the age at delivery.")
        return


def _is_mothers_earlier_age(line: str) -> bool:
    """A note on "age at diagnosis" is more often about the child."""
    is_hers = terms(line[:300]).has("mother") or not terms(line[:300]).has("diagnosis")
    is_contrast = any_has(marks(line[:300], "moments"), "at_the_end")
    return _is_earlier_age(line) and is_hers and not is_contrast


def _is_earlier_age(text: str) -> bool:
    before: list[str] = []
    for mark in marks(text[:300], "moments"):
        if mark.has("earlier"):
            found = terms(" ".join(before[-_WORDS_BEFORE:]))
            return found.has("age") and not found.has("gestation")
        before += mark.words
    return False


def years_of_recording(table: Table) -> Iterator[Finding]:
    """For cases. Offices publish their births by the year of registration as a rule."""
    dating = [c for c in table.having("year") if c.sample] or table.having("date")
    if dating and all(_is_of_recording(column.heading) for column in dating):
        yield Caveat(table.place.file, YEARS_OF_RECORDING)
        yield Remark(table.place, f"{quoted(dating[0].name)} is read as when each pregnancy ended.")


def _is_of_recording(heading: str) -> bool:
    return any_has(marks(heading, "moments"), "recorded") and not terms(heading).has("births")
