"""The words that intake knows. They live in `reference/vocabulary/`, one row per meaning.

A word of a phrase may be a stem, as in `trisom*`, `*plasia` or `*fehlbildung*`.
"""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import NamedTuple

from audit.dataset import OUTCOMES
from audit.resources import REFERENCE

_SUPERSCRIPTS = re.compile("[¹²³⁰⁴-⁹⁽⁾]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
_SCIENTIFIC = re.compile(r"\d(\.\d+)?[eE]\+0\d")
_WORD = re.compile(r"[^\W\d_]+|\d+|[<>]=?|[%+]")
_STEM = re.compile(r"\*?[^\W\d_]+\*?|\d+|[<>]=?|[%+]")
_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−~", "-")
    | {"≤": "<=", "≥": ">=", "’": "'", "´": "'", "‰": "%", "ı": "i", "×": "x"}
)
_NUMBER_SIGN = re.compile(r"\bno\.")
_THOUSANDS_SIGN = re.compile(r"(?<!\d)'000s?\b|(?<=\()(000|1[ ,.]?000)(?=\))")
_LONGEST_WORD = 40
_SHORTEST_STRANGE_WORD = 4
_PROSE_TABLES = (
    "terms",
    "conditions",
    "subjects",
    "filters",
    "spans",
    "months",
    "standing",
    "phrasing",
)


class Terms(NamedTuple):
    """What a label means, and the words in it that say something more."""

    meanings: frozenset[str]
    rest: str

    def has(self, *meanings: str) -> bool:
        return not self.meanings.isdisjoint(meanings)


class Mark(NamedTuple):
    """A known phrase in a text, or one unknown word, which has no meanings."""

    meanings: frozenset[str]
    words: tuple[str, ...] = ()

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
def _known_phrases(table: str) -> dict[tuple[str, ...], frozenset[str]]:
    known: dict[tuple[str, ...], frozenset[str]] = {}
    for row in rows_of(table):
        meanings = frozenset(row["meaning"].split())
        for phrase in fold(row["phrases"]).split("|"):
            key = tuple(_STEM.findall(phrase))
            known[key] = known[key] | meanings if key in known else meanings
    # Headings often run their words together.
    joined = {"".join(key): meanings for key, meanings in known.items() if key[0].isalpha()}
    return {(word,): meanings for word, meanings in joined.items() if "*" not in word[:-1]} | known


class Lexicon:
    """The phrases of some tables. The longest that fits a text wins, and then the most exact."""

    def __init__(self, tables: Iterable[str]) -> None:
        self.known: dict[tuple[str, ...], frozenset[str]] = {}
        for known in map(_known_phrases, tables):
            shared = {key: known[key] | self.known[key] for key in known.keys() & self.known.keys()}
            self.known |= known | shared
        self._by_first: dict[str, list[tuple[str, ...]]] = {}
        for key in self.known:
            self._by_first.setdefault(key[0], []).append(key)
        self._inner = [stem for stem in self._by_first if stem[0] == stem[-1] == "*"]
        self._starting_with = lru_cache(maxsize=50_000)(self._find_starting_with)

    def _find_starting_with(self, word: str) -> list[tuple[str, ...]]:
        cuts = range(min(len(word), _LONGEST_WORD))
        firsts = [word, *(f"{word[: n + 1]}*" for n in cuts), *(f"*{word[-n - 1 :]}" for n in cuts)]
        firsts += [stem for stem in self._inner if stem[1:-1] in word]
        keys = [key for first in firsts for key in self._by_first.get(first, ())]
        return sorted(keys, key=lambda key: (-len(key), -len("".join(key).replace("*", ""))))

    def marks(self, tokens: tuple[str, ...]) -> list[Mark]:
        found, start = [], 0
        while start < len(tokens):
            mark = Mark(frozenset(), (tokens[start],))
            for key in self._starting_with(tokens[start]):
                here = tokens[start : start + len(key)]
                if len(here) == len(key) and all(map(_fits, here[1:], key[1:])):
                    mark = Mark(self.known[key], here)
                    break
            found.append(mark)
            start += len(mark.words)
        return found


def _fits(word: str, stem: str) -> bool:
    return word == stem or ("*" in stem and fnmatchcase(word, stem))


@cache
def lexicon(*tables: str) -> Lexicon:
    return Lexicon(tables)


def marks(text: str, *tables: str) -> list[Mark]:
    """Every word of a text, in order, with what these tables say that it means."""
    spelled = words(text)
    # A table in our own headings should not wait for the other words to load.
    if "terms" not in tables and spelled in _own_headings():
        return [Mark(frozenset(), (word,)) for word in spelled]
    return lexicon(*tables).marks(spelled)


@cache
def _own_headings() -> set[tuple[str, ...]]:
    return set(map(words, ("", "year", "maternal_age", "births", *OUTCOMES)))


def all_marks(text: str) -> list[Mark]:
    """By every table of the words that titles and footnotes use."""
    return marks(text, *_PROSE_TABLES)


def is_strange(mark: Mark) -> bool:
    word = mark.words[0]
    is_word = len(word) >= _SHORTEST_STRANGE_WORD and re.fullmatch(r"\D+", word)
    return bool(is_word and not mark.meanings and not says(word, "unknown"))


def any_has(found: Iterable[Mark], *meanings: str) -> bool:
    return any(mark.has(*meanings) for mark in found)


def as_written(text: str, found: Iterable[Mark]) -> str:
    """The part of a text that runs from the first of these marks to the last."""
    wanted = [word for mark in found for word in mark.words]
    spans = [
        (word, match) for match in re.finditer(r"[^\s,;:()/_]+", text) for word in words(match[0])
    ]
    for start in range(len(spans) if wanted else 0):
        run = spans[start : start + len(wanted)]
        if [word for word, _ in run] == wanted:
            return text[run[0][1].start() : run[-1][1].end()].strip('."')
    return " ".join(wanted)


BREAKDOWNS = frozenset({"by_sex", "by_marriage", "by_order", "by_setting", "by_plurality"})
# These say which part of a whole a label stands for, so their words stay in `rest`.
_DESCRIBING = BREAKDOWNS | {
    *("piece", "part", "rest", "doubt", "place", "father", "parent", "remark"),
    *("subset", "subtype", "days", "outcome", "diagnosis", "classification", "basis"),
}


@lru_cache(maxsize=50_000)
def terms(text: str) -> Terms:
    """Find the known phrases in a label, longest first."""
    found = marks(text, "terms", "conditions")
    meanings = frozenset(meaning for mark in found for meaning in mark.meanings)
    rest = [word for mark in found if mark.meanings <= _DESCRIBING for word in mark.words]
    return Terms(meanings - {"filler"}, " ".join(rest))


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
