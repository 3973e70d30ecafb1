"""What a table says of the time that it covers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import NamedTuple

import polars as pl

from audit.ages import YOUNGEST
from audit.intake.cells.periods import (
    Period,
    period_in_footer,
    periods_in_title,
    read_period,
    says_mothers_birth_year,
    split_off_period,
)
from audit.intake.cells.spans import (
    limits_the_period,
    lone_month,
    part_of_year,
    says_financial_year,
)
from audit.intake.findings import Finding, Remark, answer
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import clean, terms
from audit.questions import Question
from audit.text import listed
from audit.years import period_text

_SHORT_SPAN = re.compile(r"(?<![\d-])(\d{4})\s*[-–—_]\s*(\d\d)(?![\d-])")
_ROWS_COMPARED = 2_000


class Stated(NamedTuple):
    period: Period | None = None
    source: str | None = None
    findings: tuple[Finding, ...] = ()


class Years(NamedTuple):
    """A table's periods. `short` are those written like 2023-24, which may be twelve months."""

    periods: frozenset[Period] = frozenset()
    short: frozenset[Period] = frozenset()
    financial: bool = False


def stated_period(table: Table) -> Stated:
    """The period of a table that has no years in it."""
    sheet = periods_in_title(table.place.sheet or "")
    titled = [found for line in table.titles if (found := periods_in_title(line))]
    if year := table.told.year:
        if len(sheet) == 1 and table.setting.several_sheets:
            return Stated(sheet.pop(), "sheet")  # one --year cannot be meant for every sheet
        agrees = not titled or any(a <= year.first <= b for found in titled for a, b in found)
        remark = Remark(table.place, "--year is used, though the title names another year.")
        return Stated((year.first, year.last), "option", () if agrees else (remark,))
    periods = set().union(*titled)
    if not periods and any(map(periods_in_title, table.outer_titles)):
        return _asked(table, "An earlier table has a year in its title, and this one has none.")
    # A title may give the whole span, and the sheet or a subtitle the one year within it.
    narrowest = sheet or (titled[-1] if titled else set())
    if len(narrowest) == 1:
        first, last = next(iter(narrowest))
        periods = {(a, b) for a, b in periods if not a <= first <= last <= b} | narrowest
    periods |= sheet
    if len(periods) > 1:
        named = [period_text(*period) for period in sorted(periods)]
        problem = f"The table has no years in it, and its titles name {listed(named)}."
        return _asked(table, problem, named)
    if periods:
        return _taken(table, periods.pop(), "sheet" if sheet else "title")
    return _from_footer(table) or _from_name(table)


def _taken(table: Table, period: Period, source: str) -> Stated:
    text = f"The year is taken from the name of the {source}."
    if source in ("title", "footer"):
        text = f"The year, {period_text(*period)}, is taken from the {source}; --year overrides it."
    return Stated(period, source, (Remark(table.place, text),))


def _asked(table: Table, problem: str, years: Iterable[str] = ()) -> Stated:
    answers = [answer(f"If it is for {year}", ("year", year)) for year in years]
    otherwise = "" if answers else "Write the year above it, or give it with --year."
    return Stated(findings=(table.ask(problem, *answers, otherwise=otherwise),))


def _from_footer(table: Table) -> Stated | None:
    years = sorted({year for line in table.footnotes[:200] for year in period_in_footer(line)})
    if not years:
        return None
    if years == list(range(years[0], years[-1] + 1)):
        return _taken(table, (years[0], years[-1]), "footer")
    problem = f"The footer pools {listed(years, 12)}, which do not follow one another."
    return Stated(findings=(table.ask(problem, otherwise="Take the table again, by year."),))


def _from_name(table: Table) -> Stated:
    if table.setting.year_in_name:
        return _taken(table, table.setting.year_in_name, "file")
    if table.saved and table.saved.year_from:
        period, _ = split_off_period(table.file_stem)
        if period and table.saved.year_from == "file":
            return _taken(table, period, "file")
        years = [period_text(*period)] if period else []
        return _asked(table, "The plan is for files of one year, and this one names none.", years)
    return Stated()


def years_in_names(files: list[str]) -> dict[str, Period]:
    """Of files whose names differ by a year and nothing else, such as births_2019.csv."""
    families: dict[str, dict[str, Period]] = {}
    for file in files:
        period, rest = split_off_period(PurePath(file).name.partition(".")[0])
        if period:
            families.setdefault(rest, {})[file] = period
    series = [family for family in families.values() if len(set(family.values())) > 1]
    return {file: period for family in series for file, period in family.items()}


def years_of(table: Table, labels: Iterable[str], periods: Iterable[Period | None]) -> Years:
    """`labels` are the table's years as it writes them, in cells or across the top."""
    labels = list(labels)
    found = {period for period in (*map(read_period, labels), *periods) if period}
    around = [*table.titles, table.place.sheet or ""]
    spans = (match for text in (*labels, *around) for match in _SHORT_SPAN.finditer(text))
    short = {(int(m[1]), int(m[1]) + 1) for m in spans if (int(m[1]) + 1) % 100 == int(m[2])}
    short = {span for span in short & found if (span[0], span[0]) not in found}
    words = [*around, *labels[:3], *(c.heading for c in table.columns), *table.footnotes[:20]]
    two_years = any(last == first + 1 for first, last in found)
    financial = two_years and (
        table.confirms("financial-year")
        or any((first + 1, last + 1) in short for first, last in short)
        or any(map(says_financial_year, words))
    )
    biennial = any((first + 2, last + 2) in short for first, last in short)
    if table.confirms("two-years") or (biennial and not financial):
        return Years(frozenset(found))
    return Years(frozenset(found), frozenset(short), financial)


def part_year_doubts(
    table: Table, stated: Stated, labels: Iterable[str] = ()
) -> Iterator[Question]:
    """`labels` are the years, the headings of counts, and what every row says alike."""
    labels = list(labels)
    ours = list(filter(None, (stated.period, *(split_off_period(label)[0] for label in labels))))
    notes = [line for line in table.footnotes[:20] if limits_the_period(line)]
    footer = [line for line in notes if not _is_history(line, ours)]
    partial = [label for label in labels if part_of_year(label)]
    # Quarters side by side are parts of their year.
    lone = partial if len(set(map(part_of_year, partial))) == 1 else []
    # Dated records may have a sheet for each quarter, and their dates show what is missing.
    sheet = None if table.setting.several_sheets and table.having("date") else table.place.sheet
    dating = [line for line in table.subject_lines if periods_in_title(line)]
    is_dated_once = stated.source == "title" and len(dating) == 1
    for line in (*table.subject_lines, sheet or "", *lone, *footer):
        if span := part_of_year(line) or (is_dated_once and line in dating and lone_month(line)):
            yield table.ask(
                f"Going by {quoted(span)}, this covers only part of a year, which cannot be set "
                "against a whole year's births or cases.",
                answer(
                    "If births and cases cover just the same months", table.confirm("whole-year")
                ),
                otherwise="Otherwise supply the whole year.",
                topic="whole-year",
            )
            return


def _is_history(note: str, periods: list[Period]) -> bool:
    """As "The register began in May 1985" is, under a table of later years."""
    noted = periods_in_title(note)
    return bool(noted and periods) and max(last for _, last in noted) < min(periods)[0]


def holds_mothers_birth_years(table: Table, column: Column) -> bool:
    """By its heading; or as each year and the age beside it add up to one year of delivery."""
    if column.told or 2 * sum(len(text) == 4 for text in column.sample) <= len(column.sample):
        return False
    if says_mothers_birth_year(column.heading):
        return True
    ages = table.best("maternal_age")
    if not ages or column.letter not in table.body.columns:
        return False
    cells = table.body.head(_ROWS_COMPARED).select(column.letter, ages[0].letter)
    pairs = {
        (int(year), int(age))
        for year, age in ((clean(a), clean(b)) for a, b in cells.iter_rows())
        if year.isdecimal() and age.isdecimal() and len(year) == 4 and len(age) == 2
    }
    sums = {year + age for year, age in pairs if age != 99}
    if not sums:
        return False
    titled = {last for line in table.subject_lines for _, last in periods_in_title(line)}
    if titled and max(pairs)[0] <= min(titled) - YOUNGEST and max(sums) <= max(titled) + 1:
        return min(sums) >= min(titled) - 1
    worded = any(map(says_mothers_birth_year, table.subject_lines))
    return max(sums) - min(sums) <= 1 and (worded or len({age for _, age in pairs}) >= 6)


def age_definition_doubts(table: Table, texts: Iterable[str]) -> Iterator[Question]:
    if table.told.age_definition is None and any(
        terms(text[:400]).has("reached") for text in (*table.titles, *texts)
    ):
        yield table.ask(
            "The ages seem to be those reached during the year, which run half a year older "
            "than completed years.",
            answer("To convert them", ("age_definition", "reached")),
            answer("If they are completed years", ("age_definition", "completed")),
        )


def distinct_labels(rows: pl.DataFrame, columns: Iterable[Column]) -> list[str]:
    letters = [column.letter for column in columns if column.letter in rows.columns]
    return [clean(text) for letter in letters for text in rows[letter].unique().head(1_000)]
