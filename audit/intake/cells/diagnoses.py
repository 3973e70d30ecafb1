"""What a cell of diagnoses says: each code or name, with the doubt that belongs to it."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from audit.intake.cells.ages import is_unknown
from audit.intake.cells.notations import chromosomes, known_conditions, medical_marks
from audit.intake.vocabulary import Mark, any_has, phrases, says, squash

_ANY_CODE = re.compile(r"(d?q\d{2,6}x?|[a-su-z]\d{2,6}x?|7[45]\d{1,4}|l[a-d]\d\w{1,3}?)[avzg]?")
_LONGEST = 1_000
_QUALIFIERS = ("negation", "denied", "doubt", "relative", "carrier", "confirmed")
_NONE = ("normal", "euploid", "disomic", "negation")
_OTHERS = ("anomaly", "generic", "syndrome")


class Diagnosis(NamedTuple):
    """`doubted` conditions are suspected, excluded, someone else's, or too vaguely named.

    `other` is some other diagnosis. `unread` is text that was not understood.
    """

    conditions: frozenset[str] = frozenset()
    doubted: frozenset[str] = frozenset()
    other: bool = False
    unread: bool = False


def merged(a: Diagnosis, b: Diagnosis) -> Diagnosis:
    return Diagnosis(
        a.conditions | b.conditions, a.doubted | b.doubted, a.other or b.other, a.unread or b.unread
    )


@lru_cache(maxsize=100_000)
def read_diagnosis(text: str) -> Diagnosis:
    if not squash(text).strip("0") or (is_unknown(text) and "#" not in text) or says(text, "no"):
        return Diagnosis()
    if says(text, "other"):
        return Diagnosis(other=True)
    if squash(text) in chromosomes():
        return Diagnosis(frozenset({chromosomes()[squash(text)][0]}))
    found = _marks(text)
    qualities = _qualities(found)
    sure, named, doubted, elsewhere = set[str](), set[str](), set[str](), set[str]()
    for at, mark in enumerate(found):
        conditions, said = _conditions_in([mark]), qualities.get(at, set())
        if mark.has("unsure") or said & {"relative", "carrier"}:
            elsewhere |= conditions
        elif said & {"negation", "denied"} or ("doubt" in said and "confirmed" not in said):
            doubted |= conditions
        else:
            (sure if "confirmed" in said or mark.has("tested") else named).update(conditions)
    # A code and its name are doubted together. No one has every trisomy: that is a test's scope.
    if _is_euploid(found) or len(named | doubted) == len(known_conditions()):
        doubted |= named
    sure |= named - doubted
    misspelt = not sure and _resembles(found)
    understood = any(map(_is_subject, found)) or (
        all(mark.meanings for mark in found) and any_has(found, *_NONE)
    )
    other = any(
        mark.has(*_OTHERS) and not qualities.get(at, set()) & {"negation", "denied"}
        for at, mark in enumerate(found)
    )
    return Diagnosis(
        frozenset(sure),
        frozenset((doubted | elsewhere) - sure),
        other and not misspelt,
        misspelt or not understood,
    )


def _marks(text: str) -> list[Mark]:
    """A bare `Down` names a condition only where no strange word stands beside it."""
    found = medical_marks(text[:_LONGEST], "qualifiers")
    if not all(mark.meanings for mark in found):
        found = [Mark(frozenset(), m.words) if m.has("bare") else m for m in found]
    for at, mark in enumerate(found):
        if len(found) == 1 and not mark.meanings and re.fullmatch(r"\d{4,6}", mark.words[0]):
            found[at] = Mark(frozenset({"anomaly"}), mark.words)  # ICD-9, without its point
        elif mark.has("trisomy"):
            numbered = any(m.words and m.words[0].isdecimal() for m in found[at + 1 : at + 2])
            vague = {*known_conditions(), "unsure"}
            found[at] = Mark(frozenset({"anomaly"} if numbered else vague), mark.words)
    return found


def _is_euploid(found: list[Mark]) -> bool:
    """Whether a normal karyotype is the case's own, and not a parent's."""
    return any(
        mark.has("euploid") and not any_has(found[max(0, at - 2) : at], "relative", "carrier")
        for at, mark in enumerate(found)
    )


def _is_subject(mark: Mark) -> bool:
    return mark.has(*_OTHERS, "organ", *known_conditions())


def _qualities(found: list[Mark]) -> dict[int, set[str]]:
    """What is said of each diagnosis, by its position."""
    qualities: dict[int, set[str]] = {}
    for at, mark in enumerate(found):
        kind = next((kind for kind in _QUALIFIERS if mark.has(kind)), None)
        if kind == "confirmed" and any_has(found[max(0, at - 2) : at], "negation"):
            kind = "denied"
        if mark.has("either") and len(_conditions_in(found[max(0, at - 1) : at + 2])) > 1:
            kind = "doubt"
        for target in _targets(found, at, kind) if kind else ():
            for joined in _joined_to(found, target):
                qualities.setdefault(joined, set()).add(str(kind))
    return qualities


def _conditions_in(found: list[Mark]) -> set[str]:
    return {condition for condition in known_conditions() if any_has(found, condition)}


def _is_condition(mark: Mark) -> bool:
    return mark.has(*known_conditions())


def _targets(found: list[Mark], at: int, kind: str) -> list[int]:
    """The diagnoses that a qualifier speaks of: in its own clause, or else in the nearest."""
    before, behind = _nearest(found, range(at - 1, -1, -1), "pause", "stop", "with")
    after, ahead = _nearest(found, range(at + 1, len(found)), "pause", "stop")
    if kind in ("negation", "relative") and (after or ahead):
        return after
    if before or after:
        return before + after if kind == "doubt" else before or after
    if kind == "carrier" or behind or (ahead and kind not in ("denied", "confirmed")):
        return []
    for stops in (("stop",), ()):
        for way in (range(at - 1, -1, -1), range(at + 1, len(found))):
            if nearest := _nearest(found, way, *stops)[0]:
                return nearest
    return []


def _nearest(found: list[Mark], way: range, *stops: str) -> tuple[list[int], bool]:
    """The first diagnosis in one direction, and whether strange words come before it."""
    strange = False
    for at in way:
        if found[at].has(*stops):
            break
        if _is_subject(found[at]):
            return [at], strange
        strange |= not found[at].meanings or found[at].has("carrier", "euploid")
    return [], strange


def _joined_to(found: list[Mark], at: int) -> set[int]:
    """As in "T21 and T18 excluded", or in "no heart defect"."""
    joined = {at}
    for step in (-1, 1):
        end = at
        while 0 <= (end := end + step) < len(found):
            mark = found[end]
            if _is_condition(mark) != _is_condition(found[at]) and not mark.has("and", "either"):
                break
            if not (_is_subject(mark) or mark.has("and", "either")):
                break
            joined.add(end)
    return joined


def resembles_condition(text: str) -> bool:
    """Whether text that is not understood may be a misspelt trisomy."""
    return read_diagnosis(text).unread and _resembles(_marks(text))


def _resembles(found: list[Mark]) -> bool:
    strange = [mark.words[0] for mark in found if not mark.meanings]
    numbered = not set(strange).isdisjoint(chromosomes())
    # "Dawn" is near enough only beside "syndrome".
    likeness = 0.7 if any_has(found, "syndrome") else 0.85
    return any(
        _is_near(word, likeness) or (numbered and re.match("tr.*[sz].*m", word)) for word in strange
    )


@lru_cache(maxsize=50_000)
def _is_near(word: str, likeness: float) -> bool:
    names = [name for name, its in phrases("values") if its == "often_misspelt"]
    near = [name for name in names if name[0] == word[0] and abs(len(name) - len(word)) < 3]
    return sorted(word) in map(sorted, near) or bool(get_close_matches(word, near, 1, likeness))


def read_condition(text: str) -> str | None:
    """The one condition that a label names."""
    conditions = read_diagnosis(text).conditions
    return next(iter(conditions)) if len(conditions) == 1 else None


def sure_codes(text: str) -> tuple[list[str], bool]:
    """The codes in a cell that no word puts in doubt, and whether any other is doubted."""
    found, doubted = _marks(text), read_diagnosis(text).doubted
    qualities, sure, any_doubted = _qualities(found), [], False
    for at, mark in enumerate(found):
        code, said = "".join(mark.words), qualities.get(at, set())
        if not _is_subject(mark):
            continue
        denied = said & {"negation", "denied", "relative", "carrier"}
        if denied or ("doubt" in said and "confirmed" not in said):
            any_doubted |= "negation" not in said
        elif _ANY_CODE.fullmatch(code) and (mark.has("unsure") or not mark.has(*doubted)):
            sure.append(_ANY_CODE.sub(r"\1", code))
    return sure, any_doubted
