"""Years and pooled periods, in cells, headings and titles."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from audit.intake.cells.spans import spans_in
from audit.intake.vocabulary import any_has, fold, marks, terms
from audit.years import FIRST_YEAR, LAST_YEAR

Period = tuple[int, int]

_PERIOD = re.compile(
    r"(?<![\d.,/])(?P<first>(?:1[89]|2[0-2])\d\d)"
    r"(?:\s*(?P<joint>-|/|_|to|bis|a|au|till|tot)\s*(?P<last>\d{4}|\d\d))?(?![\d]|[.,/]\d)"
)
_DATE = re.compile(r"\d{1,2}[./-]\d{1,2}[./-](\d{4})|(\d{4})[./-]\d{1,2}[./-]\d{1,2}")
_MARKS = re.compile(
    r"(\(.{1,14}\)|\[.{1,14}\]|\d\)|[*†‡#'\s.]|\b(?:[prexy]|yr|cy|s?fy|financial|fiscal|jj00|prov|provisional|year)\b)+"
)


def _period(match: re.Match[str]) -> Period | None:
    first = int(match["first"])
    last = int(match["last"] or first)
    if last < 100:
        last += first // 100 * 100 + (100 if last < first % 100 and first % 100 > 80 else 0)
    if is_split_year(match[0]):
        last = first
    return (first, last) if FIRST_YEAR <= first <= last <= LAST_YEAR else None


def is_split_year(text: str) -> bool:
    """`2019/20` is twelve months, not two years."""
    match = re.search(r"(\d{4})\s*/\s*(\d{4}|\d\d)\b", text)
    return match is not None and (int(match[1]) + 1) % 100 == int(match[2]) % 100


@lru_cache(maxsize=20_000)
def read_period(text: str) -> Period | None:
    """A cell that holds a year or a period and nothing else, or the first or last day of a year."""
    spelled = re.sub(r"(?<=^\d{4})[.,]0+$|[ t]00:00:00[.0]*$", "", fold(text[:40]))
    spelled = re.sub(r"^([12])[ ,.](\d{3})$", r"\1\2", spelled)
    if date := _DATE.fullmatch(spelled):
        year = date[1] or date[2]
        days = sorted(int(part) for part in re.findall(r"\d+", spelled) if part != year)
        return read_period(year) if days in ([1, 1], [12, 31]) else None
    match = _PERIOD.search(spelled)
    if match is None:
        return None
    rest = spelled[: match.start()] + " " + re.sub(r"^\s\d$", "", spelled[match.end() :])
    is_mark = _MARKS.fullmatch(rest) and not terms(rest).has("ratio", "thousands")
    return _period(match) if is_mark else None


def without_footnote_digits(texts: Iterable[str]) -> dict[str, str]:
    """`19813` among 1980 and 1982 is 1981, with a raised 3 that lost its height."""
    distinct = set(texts)
    years = {period[0] for text in distinct if (period := read_period(text))}
    marked = {text: int(text[:4]) for text in distinct if re.fullmatch(r"\d{5}(,\d)*", text)}
    near = years | set(marked.values()) if years else set()
    return {
        text: str(year)
        for text, year in marked.items()
        if year not in years and near & {year - 1, year + 1}
    }


def split_off_period(label: str) -> tuple[Period | None, str]:
    """The one period in a heading such as `Births 2019`, and what is left of the heading."""
    if period := read_period(label):
        return period, ""
    spelled = _DATE.sub(" ", fold(label))
    periods = {_period(match) for match in _PERIOD.finditer(spelled)}
    if len(periods) != 1 or None in periods:
        return None, label
    return periods.pop(), _PERIOD.sub(" ", spelled).strip(" _,-")


def periods_in_title(line: str) -> set[Period]:
    """The periods that a title speaks of, without dates of release and the like."""
    found: set[Period | None] = set()
    spans = [span for span in spans_in(line) if span.first > 1 and span.months % 12 == 0]
    years = {(s.year, s.year + s.months // 12 - 1) for s in spans if s.year and s.months > 0}
    # In "April to March 2023/24", the year that follows is the one in which it starts.
    if years and not re.search(r"\d{4}\s*[/–-]\s*\d{2}(\d\d)?(?![\d/.-]| [^\W\d])", line):
        return years
    for clause in re.split(r"[(;]|\.\s|\s-\s(?=\D)", _DATE.sub(" ", fold(line))):
        if terms(clause).has("remark") or "©" in clause:
            break
        clause = re.sub(r"\b(table|tabelle|tableau|tabla|per)\s+\d+", " ", clause)
        found |= {_period(match) for match in _PERIOD.finditer(clause)}
    return {period for period in found if period}


def period_in_footer(line: str) -> list[int]:
    """The years that a line such as "Year: 2019; 2020; 2021" says were chosen."""
    key, _, value = fold(line).strip('" .').partition(":")
    periods = [read_period(part.strip()) for part in re.split("[;,]", value)]
    if terms(key).meanings - {"basis"} != {"year"} or terms(key).rest or None in periods:
        return []
    return sorted({year for p in periods if p for year in range(p[0], p[1] + 1)})


def says_mothers_birth_year(text: str) -> bool:
    """As "Mother's year of birth" does, and "Year of birth and mother's age" does not."""
    return any_has(marks(text[:300], "spans"), "mothers_birth_year")
