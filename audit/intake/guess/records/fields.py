"""Finds the columns of a record."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date

import polars as pl

from audit.intake.cells.dates import read_date
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.notations import has_code, known_conditions
from audit.intake.cells.outcomes import read_outcome
from audit.intake.cells.periods import read_period
from audit.intake.cells.spans import numbered_months
from audit.intake.cells.units import gestation_unit
from audit.intake.guess.counts.ages import section_column
from audit.intake.guess.counts.stub import rivals
from audit.intake.guess.periods import holds_mothers_birth_years
from audit.intake.guess.records.flags import with_checkboxes_open, with_flags, with_marks
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import Evidence
from audit.intake.layout.table import Table
from audit.intake.plan.roles import PACKED
from audit.intake.read.records.years_above import filled_cells, year_sections
from audit.intake.vocabulary import clean, says, terms, words
from audit.questions import Question

SINGLE_ROLES = (
    "registry",
    "year",
    "maternal_age",
    "mother_birth_date",
    "outcome",
    "gestation_weeks",
)
# Initials, a surname and a study number, which only a column of diagnoses may read as one.
_LOOKALIKE = re.compile(r"(?i)\w\w|([dm]rs?\.? )?edwards|(ds|t\d\d\W)\W?\d{2,}")
_ROWS_SEARCHED = 2_000
_EARLIEST_LIKELY_SERIAL = 1940_00_00


def with_fields(table: Table) -> tuple[Table, list[Question]]:
    """Afterwards a column has the role of a field only if it is read as that field."""
    table = table.changed(table.having("condition"), role="diagnosis")
    table = _corrected_by_content(with_checkboxes_open(table))
    questions = []
    for role in SINGLE_ROLES:
        claims = table.best(role)
        if role == "maternal_age":  # single years before their groups
            claims = [c for c in claims if c.sample and all(map(str.isdecimal, c.sample))] or claims
        if any(column.sample != claims[0].sample for column in claims):
            questions.append(rivals(table, role, claims))
        table = _only(table, role, claims[:1])
    table = _only(table, "date", table.best("date"))
    table = table.changed(_further_diagnoses(table), role="diagnosis")
    table = table.changed(_months(table)[:1], role="month")
    return _with_units(_with_years_above(with_marks(with_flags(table)))), questions


def _months(table: Table) -> list[Column]:
    """A column of months beside the years, if its heading speaks of nothing but the birth."""
    if table.having("date", "month") or not table.having("year"):
        return []
    return [
        column
        for column in table.having("part", OPEN)
        if column.sample and not column.told and len(terms(column.heading).rest.split()) == 1
        if not terms(column.heading).has("gestation", "mother", "father", "age", "diagnosis")
        if all(len(numbered_months(column.heading, text) or ()) == 1 for text in column.variety)
    ]


def _only(table: Table, role: str, kept: list[Column]) -> Table:
    others = [column for column in table.having(role) if column not in kept]
    return table.changed(others, role=f"second {role}", reason=f"another column gives the {role}")


def _corrected_by_content(table: Table) -> Table:
    outcomes = [column for column in table.having("outcome") if not column.told]
    has_rival = sum(bool(column.sample) for column in table.having("outcome")) > 1
    for column in outcomes:
        vague = column.evidence > (Evidence.NAME if has_rival else Evidence.WORDS)
        if not column.sample or (vague and not any(map(read_outcome, column.variety))):
            table = table.changed([column], role=OPEN)
    alike = [c for c in table.having("id") if len(c.sample) >= 20 and len(set(c.variety)) < 4]
    # "Reference" may as well cite a paper, or name who referred the case.
    alike += [c for c in table.having("id") if c.evidence >= Evidence.LOOSE and _mostly_repeats(c)]
    table = table.changed((column for column in alike if not column.told), role=OPEN)
    # "In region" says yes or no.
    regions = [c for c in table.having("registry") if c.evidence > Evidence.NAME and c.sample]
    table = table.changed((c for c in regions if all(map(_is_answer, c.variety))), role=OPEN)
    # A column headed "code" may hold a country or a diagnosis.
    codes = [column for column in table.having("registry") if column.evidence > Evidence.LOOSE]
    if any(holds_diagnoses(column, 0) for column in codes):
        places = [c for c in codes if c.sample and terms(c.leaf).has("place")]
        places = [column for column in places if not holds_diagnoses(column, 0)]
        table = table.changed((c for c in codes if c not in places), role="diagnosis")
    else:
        table = table.changed((column for column in codes if not column.sample), role=OPEN)
    # A number beside the name of each group of anomalies is no diagnosis.
    named = table.having("diagnosis")
    if any(holds_diagnoses(column, 0) for column in named):
        numbers = [c for c in named if not c.told and c.sample and _are_small_numbers(c)]
        table = table.changed(numbers, role=OPEN)
    # A date of birth says more than a year of notification.
    dated = any(c.sample and c.evidence <= Evidence.NAME for c in table.having("date"))
    years = table.having("year")
    table = table.changed((c for c in years if dated and c.evidence > Evidence.WORDS), role=OPEN)
    mothers = [c for c in years if holds_mothers_birth_years(table, c) or _long_before(table, c)]
    return table.changed(mothers, role="mother's year", reason="the mother's year of birth")


def _mostly_repeats(column: Column) -> bool:
    return 2 * len(set(column.sample)) < len(column.sample)


def _is_answer(text: str) -> bool:
    return not text.isdecimal() and (says(text, "yes") or says(text, "no"))


def _are_small_numbers(column: Column) -> bool:
    small = all(text.isdecimal() and len(text) < 3 for text in column.variety)
    return small and not all(map(read_condition, column.variety))


def _long_before(table: Table, years: Column) -> bool:
    """Whether every year lies a generation before the date beside it."""
    dates = table.best("date")
    if years.told or not dates:
        return False
    pairs = zip(first_cells(years)[:50], map(year_of, first_cells(dates[0])[:50]), strict=True)
    gaps = [dated - int(year) for year, dated in pairs if year.isdecimal() and dated]
    return bool(gaps) and all(12 < gap < 56 for gap in gaps)


def first_cells(column: Column) -> list[str]:
    texts = pl.Series(dtype=pl.String) if column.texts is None else column.texts
    return list(map(clean, texts.head(_ROWS_SEARCHED)))


def year_of(text: str) -> int:
    return (read_date(text, "dmy") or read_date(text, "mdy") or 0) // 10_000


def _further_diagnoses(table: Table) -> list[Column]:
    named = table.having("diagnosis")
    if any(column.told for column in named):
        return []
    return [
        column
        for column in table.having(OPEN)
        if holds_diagnoses(column, 0 if terms(column.heading).has("diagnosis") else 0.3)
        and (not named or terms(column.heading).has("diagnosis"))
    ]


def holds_diagnoses(column: Column, share: float) -> bool:
    found = terms(" ".join(column.labels))
    if found.has("mother", "father", "part", "other", "doubt", *known_conditions()):
        return False
    may_be_digits = found.has("diagnosis") or "code" in words(column.heading)
    coded = sum(
        (has_code(text) or (read_condition(text) is not None and not _LOOKALIKE.fullmatch(text)))
        and (not text.isdecimal() or (may_be_digits and text.startswith("758")))
        and not (re.fullmatch(r"\d+\.\d+", text) and not may_be_digits and _mostly_numbers(column))
        for text in column.sample
    )
    return coded > share * len(column.sample)


def _mostly_numbers(column: Column) -> bool:
    """A time of day or a weight may happen to be 758.0."""
    return 2 * sum(map(has_code, column.sample)) < len(column.sample) and column.is_numeric


def _with_years_above(table: Table) -> Table:
    """Years may stand once above their records: in the year column, or on a row of their own."""
    body = table.body.head(_ROWS_SEARCHED)
    if table.having("date"):
        return table
    for column in table.having("year"):
        years = body[column.letter].replace("", None).filter(filled_cells(body) > 0)
        written = [text for text in years.drop_nulls() if read_period(clean(text))]
        once = written and years[0] and len(set(written)) == len(written) <= len(years) / 2
        return table.changed([column], filled_down=bool(once))
    if len(table.columns) > 2 and year_sections(body):
        column = replace(section_column("year", []), filled_down=True)
        return replace(table, columns=(*table.columns, column))
    return table


def _with_units(table: Table) -> Table:
    days = [c for c in table.having("gestation_weeks") if gestation_unit(c.leaf) == "days"]
    dates = [c for c in table.having("date", "mother_birth_date") if _is_packed(table, c)]
    return table.changed(days, unit="days").changed(dates, unit=PACKED)


def _is_packed(table: Table, column: Column) -> bool:
    """Whether 10720 is 010720 without its zero, and not a spreadsheet's serial for 1929."""
    if any(len(text) == 6 and text.isdecimal() and text != "999999" for text in column.sample):
        return True
    short = [text for text in column.sample if len(text) == 5 and text.isdecimal()]
    if not short or not all(read_date("0" + text, "dmy") for text in short):
        return False
    serials = [read_date(text, "dmy") or 0 for text in short]
    earliest = _EARLIEST_LIKELY_SERIAL if column.role == "date" else 0
    by_layout = table.saved is not None and table.saved.digit_dates is not None
    unlikely = min(serials) <= earliest or max(serials) > int(f"{date.today():%Y%m%d}")
    # Few serials are dates the other way too, so many that all are cannot be serials.
    return unlikely or (by_layout and len(set(short)) > 3 and max(serials) - min(serials) > 5_00_00)
