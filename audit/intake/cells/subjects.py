"""What a title, a heading or a footnote says that a table is about."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from audit.intake.cells.notations import known_conditions, medical_marks
from audit.intake.vocabulary import Mark, any_has, as_written, marks, terms

_LONGEST = 1_000
_MEDICAL = ("anomaly", "organ", "generic", "syndrome", "other")
_ENDS = ("pause", "stop", "colon", "break")


class Subject(NamedTuple):
    """All but the conditions are words of the text, as written.

    `others` name other anomalies or diseases, and `generic` anomalies in general. `people` count
    something else than births or cases, such as admissions.
    """

    conditions: frozenset[str] = frozenset()
    excluded: frozenset[str] = frozenset()
    others: tuple[str, ...] = ()
    generic: str = ""
    deaths: str = ""
    people: str = ""


@lru_cache(maxsize=20_000)
def subject_of(text: str) -> Subject:
    text = text[:_LONGEST]
    found = medical_marks(text, "subjects")
    if len(found) > 1:  # Down is a county too
        in_a_list = any(m.has(*known_conditions()) and not m.has("bare") for m in found)
        found = [m for m in found if not m.has("bare") or in_a_list or _is_beside_cases(text)]
    # "Table A12" and "750" are no codes here.
    found = [Mark(frozenset(), m.words) if m.has("loose") else m for m in found]
    scopes = list(_scopes(found))

    def named(scope: str) -> frozenset[str]:
        meanings = [m.meanings for m, its in zip(found, scopes, strict=True) if its == scope]
        return frozenset(known_conditions()).intersection(frozenset().union(*meanings))

    main = [m if its == "main" else Mark(frozenset()) for m, its in zip(found, scopes, strict=True)]
    others, general = [], []
    for start, end in _runs(main):
        run = main[start:end]
        if run[0].has("syndrome") and _is_unknown_name(main[start - 1 : start]):
            run = [main[start - 1], *run, Mark(frozenset({"anomaly"}))]
        elif run[-1].has("syndrome") and any_has(main[end : end + 1], "filler"):
            run = [*run, *main[end : end + 2], Mark(frozenset({"anomaly"}))]
        if _is_specific(run, main[end : end + 1]):
            others.append(as_written(text, run))
        elif any_has(run, "generic") and not _names_a_service(main, start, end):
            general.append(as_written(text, run))
    people = [m for n, m in enumerate(main) if m.has("people") and not _names_a_service(main, n, n)]
    return Subject(
        named("main") | named("including") if named("main") else frozenset(),
        named("excluding") - named("main"),
        tuple(dict.fromkeys(others)),
        general[0] if general else "",
        as_written(text, _deaths(text, main)[:1]),
        as_written(text, people[:1]),
    )


def _deaths(text: str, found: list[Mark]) -> list[Mark]:
    """Less those that are listed as one outcome, as in "live births and neonatal deaths"."""
    deaths = [at for at, mark in enumerate(found) if mark.has("deaths")]
    if terms(text).has("births", "live", "still", "termination"):
        deaths = [
            at
            for at in deaths
            if not any_has(found[max(0, at - 3) : at], "and", "pause", "colon")
            and not any_has(found[at + 1 : at + 2], "and")
        ]
    return [found[at] for at in deaths]


def _is_beside_cases(text: str) -> bool:
    return terms(text).has("cases") and terms(text).rest in ("down", "downs")


def _is_unknown_name(found: list[Mark]) -> bool:
    return any(not m.meanings and m.words and terms(m.words[0]).rest.isalpha() for m in found)


def _is_named(mark: Mark) -> bool:
    return mark.has(*_MEDICAL, *known_conditions())


def _scopes(found: list[Mark]) -> Iterator[str]:
    """For each mark, `main`, or whether it stands after "including" or "excluding"."""
    scope = "main"
    for at, mark in enumerate(found):
        ahead = found[at + 1 :]
        if mark.has("excluded") and any(map(_is_named, found[at - 1 : at])):
            scope = "main"
        elif mark.has("excluding", "including"):
            scope = "excluding" if mark.has("excluding") else "including"
        elif mark.has(*_ENDS):
            in_a_list = at and _is_named(found[at - 1]) and any(map(_is_named, ahead[:1]))
            scope = scope if in_a_list and mark.has("pause") else "main"
        clause = ahead[: next((n for n, m in enumerate(ahead) if m.has(*_ENDS)), len(ahead))]
        # "Down syndrome excluded", and the Turkish order of words.
        last = next((n for n, m in enumerate(clause) if m.has("excluded")), None)
        follows = last is not None and all(_is_named(m) or m.has("and") for m in clause[:last])
        if follows or (at and found[at - 1].has("non")):
            yield "excluding"
        else:  # "Cases with a heart defect are included"
            is_aside = any_has(clause, "included") and not mark.has(*known_conditions())
            yield "including" if is_aside else scope


def _runs(found: list[Mark]) -> Iterator[tuple[int, int]]:
    """Where medical words stand together, as in "congenital heart defects"."""

    def is_medical(at: int) -> bool:
        joins = found[at].has("filler") and at and any_has(found[at + 1 : at + 2], "organ")
        return found[at].has(*_MEDICAL) or bool(joins)

    for medical, group in groupby(range(len(found)), is_medical):
        if medical:
            positions = list(group)
            yield positions[0], positions[-1] + 1


def _is_specific(run: list[Mark], after: list[Mark]) -> bool:
    numbered = any(m.words and re.fullmatch(r"\d\d?", m.words[0]) for m in after)
    return (
        any_has(run, "anomaly")
        or (any_has(run, "generic", "syndrome") and any_has(run, "organ", "other"))
        or (run[-1].has("trisomy") and numbered)
    )


def _names_a_service(found: list[Mark], start: int, end: int) -> bool:
    for side in (reversed(found[:start]), iter(found[end:])):
        word = next(
            (m for m in side if m.has("service", "apart", *_ENDS, *known_conditions())), None
        )
        if word and word.has("service"):
            return True
    return False


def refers_elsewhere(note: str) -> bool:
    """As "See table 5 for spina bifida" does, which says nothing of this table."""
    found = marks(note[:_LONGEST], "subjects", "spans")
    numbered = (a.has("table") and b.words[0].isdecimal() for a, b in pairwise(found[1:]))
    return any_has(found, "see") or any(numbered)
