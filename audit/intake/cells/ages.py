"""Maternal ages and bands, as offices and typists write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise

from audit.ages import OLDEST, OPEN_ABOVE, OPEN_BELOW, YOUNGEST
from audit.intake.vocabulary import fold, is_total, look_up, phrases, says, terms

Band = tuple[int, int] | tuple[None, None]

UNKNOWN_AGE: Band = (None, None)
ALL = -1
ALL_AGES_TOTAL: Band = (ALL, ALL)
# Some offices print a band below the youngest age.
TOO_YOUNG: Band = (OPEN_BELOW, YOUNGEST - 1)
_UNKNOWN_CODES = ("99", "999")
# "12-" closes a table at its young end, and "45-" at its old end.
_MIDDLE_AGE = 25

_TOKEN = re.compile(r"\d+|[^\W\d_]+|[<>]=?|[-+&]|[^\s_:]")
_FOOTNOTE = re.compile(
    r"(\s*(\(\w\)|\[[\w ,]{1,16}\]|[*†‡#]+)|\s\d\)|(?<=[^\W\d_]{3})\d(,\d)*|(?<=[\w+])\s\d(,\d)*)+$"
)
_CODE_BEFORE = re.compile(r"^(\w+:|\d\.|[a-z]\)) (?=.*\d)")
_SERIAL = re.compile(r"\(?(0?\d|1[0-4]|9\d)(?: ?[.):=_] ?| - | (?=\d\d ?\D|[^\W\d]|<))(.+)")
_SHAPES = {
    "n": "exact",
    "n to n": "between",
    "n - n": "between",
    "n to_below n": "between_below",
    "below n": "below",
    "at_most n": "at_most",
    "n at_most": "at_most",
    "to n": "up_to",
    "to_below n": "below",
    "- n": "up_to",
    "n below": "below",
    "n above": "above",
    "above n": "above",
    "at_least n": "at_least",
    "n at_least": "at_least",
    "n - at_least": "at_least",
    "n -": "onward",
}


@cache
def _age_words() -> dict[tuple[str, ...], str]:
    return {tuple(_TOKEN.findall(fold(phrase))): its for phrase, its in phrases("age_words")}


@lru_cache(maxsize=20_000)
def _shape(text: str) -> tuple[str, int, int] | None:
    """How a label relates its one or two numbers."""
    spelled = _FOOTNOTE.sub("", _CODE_BEFORE.sub("", fold(text[:60]).lstrip("'"))).rstrip(".")
    spelled = re.sub(r"(?<=[^\W\d])[,.]", " ", spelled)
    spelled = re.sub(r"(?<=\d)[.,]0+\b", "", re.sub(r"(?<=\d)(_|--|\.\.)(?=\d)", "-", spelled))
    if interval := re.fullmatch(r"([\[(])(\d+), ?(\d+)([\])])", spelled):
        first, last = int(interval[2]) + (interval[1] == "("), int(interval[3])
        return "between" if interval[4] == "]" else "between_below", first, last
    tokens, known = tuple(_TOKEN.findall(spelled)), _age_words()
    tokens = tuple(token for token in tokens if token not in "()")
    if tokens[:1] == ("t",):
        return None  # in 20t24 it means "to", but T21 is a trisomy
    shape, numbers, start = [], [], 0
    while start < len(tokens):
        end = next((end for end in range(start + 3, start, -1) if tokens[start:end] in known), None)
        if end is None and tokens[start].isdecimal():
            numbers.append(int(tokens[start]))
        shape.append(known[tokens[start:end]] if end else re.sub(r"\d+", "n", tokens[start]))
        start = end or start + 1
    relation = _SHAPES.get(" ".join(word for word in shape if word != "unit"))
    if relation is None and (numbered := re.fullmatch(r"\d[.)] ?(.+)", text)):
        band = _shape(numbered[1])  # "2.15 a 19" is the second band
        return band if band and band[0] != "exact" else None
    return (relation, numbers[0], numbers[-1]) if relation and numbers else None


def looks_like_age(text: str) -> bool:
    """Spelled like an age or a band, whether or not a mother could have it."""
    shape = _shape(text)
    return shape is not None and shape[2] < 200


def is_unknown(text: str) -> bool:
    spelled = _FOOTNOTE.sub("", fold(text[:80]))
    bare = re.sub(
        r"\b(age|of|mother|maternal|alter|edad|eta|idade|leeftijd|wiek)\b|'s", "", spelled
    )
    return text in ("?", ".", "..") or says(bare, "unknown")


@lru_cache(maxsize=20_000)
def read_age(text: str) -> Band | None:
    """None if the text is no age that a mother can have."""
    if shape := _shape(text):
        relation, first, last = shape
        if relation == "exact" and str(first) in _UNKNOWN_CODES:
            return UNKNOWN_AGE
        return _band(relation, first, last)
    if is_unknown(re.sub(r"^\d\d?[.):] ?(?=\D)", "", text)):
        return UNKNOWN_AGE
    found = terms(text)
    # In a column of ages, a total needs no more explaining.
    sums_up = (
        found.has("total")
        and not found.has("rest", "ratio", "piece")
        and not re.search(r"\d", text)
    )
    return ALL_AGES_TOTAL if is_total(text) or (sums_up and len(found.rest.split()) < 2) else None


def _band(relation: str, first: int, last: int) -> Band | None:
    if relation == "onward":
        relation = "at_most" if first < _MIDDLE_AGE else "at_least"
    low, high = {
        "between_below": (first, last - 1),
        "below": (OPEN_BELOW, last - 1),
        "at_most": (OPEN_BELOW, last),
        "up_to": (OPEN_BELOW, last),
        "above": (first + 1, OPEN_ABOVE),
        "at_least": (first, OPEN_ABOVE),
    }.get(relation, (first, last))
    if (low, high) == TOO_YOUNG:
        return TOO_YOUNG
    if low > high or high < YOUNGEST or low > OLDEST or high > 130:
        return None
    return OPEN_BELOW if low < YOUNGEST else low, OPEN_ABOVE if high > OLDEST else high


def read_ages(texts: Iterable[str]) -> dict[str, Band | None]:
    """The labels of one table. Those that can be read two ways are settled by the others."""
    texts = list(texts)
    if unnumbered := _without_serial_numbers(texts):
        found = read_ages(unnumbered.values())
        return {text: found[label] for text, label in unnumbered.items()}
    bands = {text: read_age(text) or band_from_date(text) for text in texts}
    shapes = {text: shape for text in bands if (shape := _shape(text)) and bands[text]}
    closed = [shape for shape in shapes.values() if shape[0] in ("exact", "between")]
    starts, ends = {shape[1] for shape in closed}, {shape[2] for shape in closed}
    onward = sorted({shape[1] for shape in shapes.values() if shape[0] == "onward"})
    for text, (relation, age, _) in shapes.items():
        if relation == "above" and age - 1 in ends and age not in ends:
            bands[text] = _band("at_least", age, age)
        elif relation == "up_to" and age in starts:
            bands[text] = _band("below", age, age)
        elif relation == "onward" and len(onward) > 2 and age != onward[-1]:
            bands[text] = _band("between_below", age, onward[onward.index(age) + 1])
    if _share_their_ends(list(shapes.values())):
        bands |= {
            text: _band("between_below", first, last)
            for text, (relation, first, last) in shapes.items()
            if relation == "between"
        }
    return bands


def _without_serial_numbers(texts: list[str]) -> dict[str, str]:
    """`2.15 a 19` is the second band, if most labels have a number of their own before a band."""
    matches = {text: _SERIAL.fullmatch(text) for text in texts}
    bands = {t: m for t, m in matches.items() if m and not m[2].isdecimal() and read_age(m[2])}
    serials = {match[1] for match in bands.values()}
    if len(serials) < max(2, len(bands)) or 2 * len(bands) <= len(matches):
        return {}
    return {text: bands[text][2] if text in bands else text for text in texts}


def _share_their_ends(shapes: list[tuple[str, int, int]]) -> bool:
    """Between "under 20" and "30 and over", 20-25 and 25-30 stop short of their last age."""
    closed = sorted({shape[1:] for shape in shapes if shape[0] in ("between", "exact")})
    if len(closed) < 2 or any(a[1] != b[0] or a[0] == a[1] for a, b in pairwise(closed)):
        return False
    ends = {("below", closed[0][0]), ("at_least", closed[-1][1])}
    return ends <= {shape[:2] for shape in shapes}


def band_from_date(text: str) -> Band | None:
    """The band behind `Oct-14` or `2014-10-01`. Only bands that start at 10 to 12 can be dates."""
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"[ T]00:00(:00)?$", "", text[:30]))
    months = [look_up("months", part) for part in parts if not part.isdecimal()]
    numbers = [int(part) for part in [*months, *parts] if part and part.isdecimal()]
    if (
        None in months
        or len(numbers) != len(parts)
        or len(parts) not in ((2, 3) if months else (3,))
    ):
        return None
    # The spreadsheet added either this year, or the first of the month.
    numbers = [n % 100 for n in numbers if n != 1 and (n < 100 or 1 in numbers or len(parts) == 2)]
    if len(numbers) == 2 and YOUNGEST <= min(numbers) <= 12 < max(numbers) < 20:
        return min(numbers), max(numbers)
    return None
