"""Spans that are not calendar years: months, quarters and financial years."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from audit.intake.cells.units import gestation_unit
from audit.intake.vocabulary import Mark, any_has, as_written, marks, terms

_MONTHS = [str(month) for month in range(1, 13)]
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_NUMERIC_SPAN = re.compile(
    r"(?<![\d./-])(\d\d?)[./-] ?(\d\d?)(?:[./-] ?(\d{4})|(?=\.|\s?[–—-]\s?\d\d?[./]))"
    r"\D{1,12}(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4})"
)
_MONTHS_OF_A_YEAR = (
    re.compile(r"(?P<year>\d{4})[-/M](?P<first>\d\d)\D{1,8}(?P=year)[-/M](?P<last>\d\d)(?![-/\d])"),
    re.compile(r"(?<![\d./])(?P<first>\d\d?)/(?P<year>\d{4})\D{1,8}(?P<last>\d\d?)/(?P=year)"),
)


class Span(NamedTuple):
    """`months` long, from the month `first`. `year` is that of its start, if the text gives one."""

    written: str
    first: int
    months: int
    year: int | None = None


def clauses_of(line: str) -> Iterator[str]:
    """A title's clauses, up to a remark such as its date of release."""
    for clause in re.split(r"[(;]|(?<!\b\d)(?<!\b\d\d)\.\s|\s-\s(?=\D)|,(?=\s\D)", line):
        if terms(clause).has("remark") or "©" in clause:
            return
        yield clause


def _marks(text: str) -> list[Mark]:
    return marks(text[:500], "spans", "months")


def _month(mark: Mark) -> int:
    number = next((int(its) for its in mark.meanings if its in _MONTHS), 0)
    return 0 if mark.has("ordinal") else number


def _year(found: list[Mark]) -> int | None:
    return next((int(m.words[0]) for m in found if re.fullmatch(r"(19|20)\d\d", m.words[0])), None)


def _is_link(mark: Mark) -> bool:
    return mark.has("to", "filler") or mark.words[0].isdecimal()


def spans_in(line: str) -> Iterator[Span]:
    """Each span from one month to another, by name or by dates."""
    has_dash = re.search("[-–—_/]", line)
    line = " ".join(clauses_of(line))
    for match in filter(None, (pattern.search(line) for pattern in _MONTHS_OF_A_YEAR)):
        first, last = int(match["first"]), int(match["last"])
        yield Span(match[0], first, last - first + 1, int(match["year"]))
    for match in _NUMERIC_SPAN.finditer(_ISO_DAY.sub(r"\3.\2.\1", line)):
        numbers = [int(part) for part in match.groups(match[6])]
        start, end = numbers[2::-1], numbers[:2:-1]  # year, month and day
        if max(start[1], end[1]) > 12:
            start, end = ([year, month, day] for year, day, month in (start, end))
        months = 12 * (end[0] - start[0]) + end[1] - start[1] + (end[2] > start[2])
        yield Span(match[0], start[1], months, start[0])
    found = _marks(line)
    named = [at for at, mark in enumerate(found) if _month(mark)]
    for a, b in zip(named[::2], named[1::2], strict=False):
        if all(map(_is_link, found[a + 1 : b])) and (b > a + 1 or has_dash):
            first, last = _month(found[a]), _month(found[b])
            start_year, end_year = _year(found[a:b]), _year(found[b : b + 4])
            months = (last - first) % 12 + 1
            if start_year and end_year:
                months = 12 * (end_year - start_year) + last - first + 1
            # "1 July to 1 July" and "June 2023 to June 2024" stop at the start of the last month.
            months -= first == last and months > 1
            year = start_year or (end_year and end_year - (last < first))
            yield Span(as_written(line, found[a : b + 1]), first, months, year)


def part_of_year(line: str) -> str:
    """The words that give a span which is not whole years of twelve months."""
    if spans := list(spans_in(line)):
        return next((span.written for span in spans if span.months % 12), "")
    line = " ".join(clauses_of(line))
    found = _marks(line)
    parts = [(at, months) for at in range(len(found)) if (months := _part_at(found, at))]
    # T2 and S1 name tables too, so they count only after their year.
    parts = [p for p in parts if not found[p[0]].has("table_letter") or _year(found[: p[0]][-1:])]
    if parts and (parts[0][1][0], parts[-1][1][-1]) != (1, 12):
        at = parts[0][0]
        return as_written(line, found[at : at + 2 + any_has(found[at + 1 : at + 2], "filler")])
    return as_written(line, next(filter(None, (_cut_at(found, n) for n in range(len(found)))), []))


def lone_month(title: str) -> str:
    """The words of "March 2021" or "weeks 1-26", in a title that alone gives the year."""
    line = " ".join(clauses_of(title))
    found = _marks(line)
    if says_financial_year(line) or any(spans_in(line)) or terms(line).has("population"):
        return ""
    for mark, after in pairwise(found):
        number = int(after.words[0]) if after.words[0].isdecimal() else 0
        is_month = 0 < _month(mark) < 12 or mark.has("season")
        if (is_month and _year([after])) or (mark.has("first_week") and 0 < number < 52):
            return as_written(line, [mark, after])
    return ""


def limits_the_period(note: str) -> bool:
    """As "* January to June" does, and "Offices were closed from March to June" does not."""
    found = _marks(note)
    others = [mark for mark in found if not mark.meanings and len(mark.words[0]) > 4]
    return bool(part_of_year(note)) and len(others) < (4 if any_has(found, "covers") else 2)


def _cut_at(found: list[Mark], at: int) -> list[Mark]:
    """The words of "to 30 September", "six months" or "year to date", if they end here."""
    mark = found[at]
    if mark.has("months") and at and not any_has(found[max(0, at - 3) : at + 3], "age"):
        count = found[at - 1]
        return [count, mark] if count.has("several", "3") or count.words[0] in _MONTHS[1:11] else []
    leads = [n for n in range(at) if not (found[n].has("filler") or found[n].words[0].isdecimal())]
    if _month(mark) and leads and not any_has(found, "ending", "financial"):
        lead = found[leads[-1]]
        dated = _year(found[: at + 4]) or found[at - 1].words[0].isdecimal()
        whole = _month(mark) == (12 if lead.has("to") else 1 if lead.has("from") else 0)
        # "Births in 2020, registered to 28 February 2021" gives a closing date.
        closing = any_has(found[:at], "notified") and len({_year([m]) for m in found} - {None}) > 1
        if lead.has("to", "from", "during") and dated and not (whole or closing):
            return found[leads[-1] : at + 1]
    return [mark] if mark.has("partial") else []


def _part_at(found: list[Mark], at: int) -> range | None:
    """The months of "first half", "Quarter 2" or "Q3", if it starts here."""
    pair = [mark for mark in found[at : at + 3] if not mark.has("filler")][:2]
    if len(pair) < 2 or found[at].has("filler") or any_has(found[at : at + 5], "age"):
        return None
    number, unit = pair if pair[0].has("ordinal") else pair[::-1]
    if not number.has("ordinal") or (unit.has("letter") and unit is not found[at]):
        return None
    if any_has(found[at - 1 : at], "table"):
        return None
    needs_year = unit.has("with_year") or (unit.has("letter") and unit.words != ("q",))
    if needs_year and len(found) > 3 and not _year(found[max(0, at - 1) : at + 5]):
        return None
    length = 6 if unit.has("half") else 3 if unit.has("quarter") else 0
    last = length * min(int(min(number.meanings)), 12 // (length or 1))
    return range(last - length + 1, last + 1) if length else None


def months_of(label: str) -> range | None:
    """Of a label that is a month's name, a quarter or a half year, with or without its year."""
    found = [mark for mark in _marks(label) if not _year([mark]) and not mark.has("filler")]
    if len(found) == 1 and (month := _month(found[0])):
        return range(month, month + 1)
    if len(found) < 4 and (span := next(spans_in(label), None)):
        return (
            range(span.first, span.first + span.months) if span.first + span.months < 14 else None
        )
    return _part_at(found, 0) if len(found) == 2 else None


def numbered_months(heading: str, label: str) -> range | None:
    """As `months_of`, and for a bare number under a heading such as "Month" or "Quarter"."""
    if not label.isdecimal():
        return months_of(label)
    found, number = _marks(heading), int(label[:3])
    length = 1 if any_has(found, "months") or gestation_unit(heading) == "months" else 3
    if (length == 1 or any_has(found, "quarter")) and 1 <= number * length <= 12:
        return range(number * length - length + 1, number * length + 1)
    return None


def says_financial_year(text: str) -> bool:
    """Whether years are twelve months that do not start in January."""
    found = _marks(text)
    months = [month for mark in found if (month := _month(mark))]
    return (
        any_has(found, "financial")
        or any(span.first > 1 and span.months % 12 == 0 for span in spans_in(text))
        or (any_has(found, "ending") and len(months) == 1 and months[0] not in (1, 12))
    )
