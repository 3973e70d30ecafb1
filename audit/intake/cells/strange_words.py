"""A net for subjects that the vocabulary does not know, by where their words stand."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

from audit.intake.cells.notations import known_conditions
from audit.intake.cells.subsets import CLAUSE_END, is_sentence
from audit.intake.vocabulary import Mark, all_marks, any_has, as_written, is_strange, marks, terms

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
        named = any(map(is_strange, all_marks(value)))
        return Strange(value.strip(), True) if named else Strange()
    unsure = Strange()
    for clause in () if is_sentence(title) else CLAUSE_END.split(title):
        found = all_marks(clause)
        by = next((at for at, mark in enumerate(found) if mark.has("by")), len(found))
        at = next((at for at in range(by) if is_strange(found[at])), None)
        if at is not None and not any_has(found, "service", "place", "remark"):
            word = as_written(clause, [found[at]])
            if _follows_cases_of(found[:at], word):
                return Strange(word, True)
            if not any_has(found[:at], "where"):
                unsure = unsure if unsure.words else Strange(word)
        if by < len(found):
            break
    return unsure


def _follows_cases_of(before: list[Mark], word: str) -> bool:
    """In "Casos de Galicia" the capital shows a place. German has one for every noun."""
    if len(before) < 2 or not terms(" ".join(before[-2].words)).has("cases", "births", "live"):
        return False
    link = before[-1]
    return link.has("with") or (link.has("of") and (word.islower() or link.has("any_case")))


def strange_group(title: str) -> str:
    """The unknown word of "Births to smokers", but not of "Births to residents of Fife"."""
    for clause in () if is_sentence(title) else CLAUSE_END.split(title):
        found = all_marks(clause)
        for at, link in enumerate(found[1:], 1):
            if link.has("by") or any_has(found, "remark", "service"):
                return ""
            if found[at - 1].has("births", "live", "cases", *known_conditions()):
                whose = link.has("of") and any_has(found[at + 1 : at + 2], "mother", "mothers")
                if (link.has("born_to", "with") or whose) and (
                    word := _first_strange(clause, found[at + 1 :])
                ):
                    return word
    return ""


def _first_strange(clause: str, found: list[Mark]) -> str:
    """Words on the mothers' home or age narrow nothing, and a capital shows a place."""
    about = list(takewhile(lambda mark: not mark.has("by"), found))
    if any_has(about, "residence", "resident", "age"):
        return ""
    group = takewhile(lambda mark: not mark.has("where"), about)
    written = (as_written(clause, [mark]) for mark in group if is_strange(mark))
    return next((word for word in written if word.islower()), "")
