"""A net for subjects that the vocabulary does not know, by where their words stand."""

from __future__ import annotations

import re
from typing import NamedTuple

from audit.intake.cells.subsets import CLAUSE_END, is_sentence
from audit.intake.vocabulary import Mark, any_has, as_written, marks, says, terms

_TABLES = ("terms", "conditions", "subjects", "filters", "spans", "months", "standing", "phrasing")
_SHORTEST_WORD = 4
_LONGEST_NAME = 3


class Strange(NamedTuple):
    """`sure` where only a disease could stand; elsewhere the words may as well be a place."""

    words: str = ""
    sure: bool = False


def names_the_subject(line: str) -> bool:
    """As "Disease: kernicterus" does, and no sentence on how the diagnosis was made."""
    key, _, value = line.partition(":")
    about = marks(key, "filters")
    return len(about) == 1 and about[0].has("subject") and 0 < len(value.split()) <= _LONGEST_NAME


def strange_subject(title: str) -> Strange:
    """Sure of "Cases of kernicterus", unsure of "Kernicterus", and none in "Cases in Fife"."""
    if names_the_subject(title):
        value = title.partition(":")[2]
        named = any(map(_is_strange, marks(value, *_TABLES)))
        return Strange(value.strip(), True) if named else Strange()
    unsure = Strange()
    for clause in () if is_sentence(title) else CLAUSE_END.split(title):
        found = marks(clause, *_TABLES)
        by = next((at for at, mark in enumerate(found) if mark.has("by")), len(found))
        at = next((at for at in range(by) if _is_strange(found[at])), None)
        if at is not None and not any_has(found, "service", "place", "remark"):
            word = as_written(clause, [found[at]])
            if _follows_cases_of(found[:at], word):
                return Strange(word, True)
            if not any_has(found[:at], "where"):
                unsure = unsure if unsure.words else Strange(word)
        if by < len(found):
            break
    return unsure


def _is_strange(mark: Mark) -> bool:
    word = mark.words[0]
    is_word = len(word) >= _SHORTEST_WORD and re.fullmatch(r"\D+", word)
    return bool(is_word and not mark.meanings and not says(word, "unknown"))


def _follows_cases_of(before: list[Mark], word: str) -> bool:
    """In "Casos de Galicia" the capital shows a place. German has one for every noun."""
    if len(before) < 2 or not terms(" ".join(before[-2].words)).has("cases", "births", "live"):
        return False
    link = before[-1]
    return link.has("with") or (link.has("of") and (word.islower() or link.has("any_case")))
