"""The words that intake knows. They live in `reference/vocabulary/`, one row per meaning."""

from __future__ import annotations

import csv
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from audit.resources import REFERENCE

_SUPERSCRIPTS = re.compile("[¹²³⁰⁴-⁹⁽⁾]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
_SCIENTIFIC = re.compile(r"\d(\.\d+)?[eE]\+0\d")
_WORD = re.compile(r"[^\W\d_]+|\d+|[<>]=?|[%+]")
_SIGNS = str.maketrans(
    {**dict.fromkeys("‐‑‒–—―−~", "-"), "≤": "<=", "≥": ">=", "’": "'", "´": "'", "‰": "%"}
)
_NUMBER_SIGN = re.compile(r"\bno\.")
_THOUSANDS_SIGN = re.compile(r"(?<!\d)'000s?\b|(?<=\()(000|1[ ,.]?000)(?=\))")
_LONGEST_PHRASE = 7


class Terms(NamedTuple):
    """What a label means, and the words in it that say something more."""

    meanings: frozenset[str]
    rest: str

    def has(self, *meanings: str) -> bool:
        return not self.meanings.isdisjoint(meanings)


def clean(text: str | None) -> str:
    """A cell without padding, invisible marks or the wrapper that keeps it text in Excel."""
    if not text:
        return ""
    if not text.isascii():
        text = _INVISIBLE.sub("", text)
    text = " ".join(text.split())
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return str(int(float(text)))
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def fold(text: str) -> str:
    """Lower case, no accents, no raised footnote marks, and one kind of dash."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", _SUPERSCRIPTS.sub("", text).translate(_SIGNS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def words(text: str) -> tuple[str, ...]:
    spelled = fold(_CAMEL_HUMP.sub(" ", text)).replace("'s", "")
    # These mean something else without their punctuation.
    spelled = _THOUSANDS_SIGN.sub(" thousands ", _NUMBER_SIGN.sub("number ", spelled))
    return tuple(_WORD.findall(spelled))


def squash(text: str) -> str:
    """Equal for labels that differ only by case, accents, spacing or punctuation."""
    return "".join(words(text))


def rows_of(table: str) -> list[dict[str, str]]:
    with (REFERENCE / "vocabulary" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def phrases(table: str) -> list[tuple[str, str]]:
    """Every phrase of a table, with its meaning."""
    return [
        (phrase, row["meaning"]) for row in rows_of(table) for phrase in row["phrases"].split("|")
    ]


@cache
def _whole_labels(table: str) -> dict[str, str]:
    return {squash(phrase): meaning for phrase, meaning in phrases(table)}


def look_up(table: str, text: str) -> str | None:
    """The meaning of a whole label."""
    return _whole_labels(table).get(squash(text))


@cache
def _values(meaning: str) -> frozenset[str]:
    return frozenset(squash(phrase) for phrase, its in phrases("values") if its == meaning)


def says(text: str, meaning: str) -> bool:
    """Whether a whole cell is one of the ways to write `unknown`, `hidden`, `yes` and so on."""
    return squash(text) in _values(meaning)


@cache
def _term_phrases() -> dict[tuple[str, ...], frozenset[str]]:
    known: dict[tuple[str, ...], frozenset[str]] = {}
    for phrase, meaning in phrases("terms"):
        key = words(phrase)
        known[key] = known.get(key, frozenset()) | frozenset(meaning.split())
    # Headings often run their words together.
    return {
        ("".join(key),): meanings for key, meanings in known.items() if key[0].isalpha()
    } | known


BREAKDOWNS = frozenset({"by_sex", "by_marriage", "by_order", "by_setting", "by_plurality"})
# These say which part of a whole a label stands for, so their words stay in `rest`.
_DESCRIBING = BREAKDOWNS | {
    *("piece", "part", "rest", "doubt", "place", "father", "parent", "remark"),
    *("subset", "subtype", "days", "outcome", "diagnosis"),
}


@lru_cache(maxsize=50_000)
def terms(text: str) -> Terms:
    """Find the known phrases in a label, longest first."""
    known, tokens = _term_phrases(), words(text)
    meanings: set[str] = set()
    rest: list[str] = []
    start = 0
    while start < len(tokens):
        ends = range(min(len(tokens), start + _LONGEST_PHRASE), start, -1)
        end = next((end for end in ends if tokens[start:end] in known), start + 1)
        found = known.get(tokens[start:end], frozenset())
        if found <= _DESCRIBING:
            rest += tokens[start:end]
        meanings |= found
        start = end
    return Terms(frozenset(meanings - {"filler"}), " ".join(rest))


def is_total(text: str) -> bool:
    """`Total`, `All ages2` and `Both sexes`, but not `All other` or `Total married`."""
    found = terms(re.sub(r"(?<!\w)\(.*?\)|\(.\)|(?<=[^\W\d])\s?\d(,\d)*$", "", text))
    return found.has("total") and not found.has("rest", "ratio") and not _names_a_part(found)


def _names_a_part(found: Terms) -> bool:
    if found.rest in ("", "males females", "men women", "boys girls"):
        return False
    # "All regions" and "All birth orders" only name what was added up.
    singular = terms(found.rest.removesuffix("s"))
    return not (found.has("part", "place") or singular.has("part", "place", "year"))
