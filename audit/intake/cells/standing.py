"""Words that mark a case as one that may not count."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache

from audit.intake.cells.ages import is_unknown
from audit.intake.cells.notations import known_conditions, medical_marks
from audit.intake.vocabulary import Mark, any_has, marks, says

NON_RESIDENT = "non-resident"
NORMAL_KARYOTYPE = "of normal karyotype"
OTHER_KARYOTYPE = "of a karyotype without the recorded trisomy"
_STANDINGS = {
    "duplicate": "duplicate",
    "non_resident": NON_RESIDENT,
    "excluded": "excluded",
    "suspected": "suspected",
}
_OPPOSITES = {"resident": "non_resident", "included": "excluded", "confirmed": "suspected"}
_LONGEST_CODE = 2
_ELSE = ("aside", "prenatal", "anomaly", "organ")


@lru_cache(maxsize=20_000)
def _marks(text: str) -> tuple[Mark, ...]:
    """With "not confirmed" as `suspected`, and "not a duplicate" as nothing."""
    found: list[Mark] = []
    negated = False
    for mark in medical_marks(text[:300], "standing"):
        mark = Mark(frozenset(), mark.words) if mark.meanings == {"anomaly", "loose"} else mark
        if negated and mark.has(*_OPPOSITES, *_STANDINGS):
            opposite = {_OPPOSITES[its] for its in mark.meanings if its in _OPPOSITES}
            mark = Mark(frozenset(opposite or {"cleared"}), mark.words)
        negated = mark.has("negation") or (negated and mark.has("filler"))
        if not mark.has("pause", "stop", "colon", "doubt", "filler"):
            found.append(mark)
    return tuple(found)


def _is_plain(found: tuple[Mark, ...]) -> bool:
    return all(mark.meanings or mark.words[0].isdecimal() for mark in found)


def _first(found: tuple[Mark, ...]) -> str | None:
    return next((name for its, name in _STANDINGS.items() if any_has(found, its)), None)


def standing_of(heading: str, value: str) -> str | None:
    """`suspected`, `excluded`, `non-resident`, `duplicate`, `of normal karyotype` or None."""
    if not value.strip("- ") or is_unknown(value):
        return None
    about, said = _marks(heading), _marks(value)
    if _is_normal_karyotype(about, said):
        return NORMAL_KARYOTYPE
    if any_has((*about, *said), *_ELSE) or any_has(about, "karyotype"):
        return None
    if value.isdecimal() and any_has(about, "address"):
        return None  # the code of a district
    if says(value, "yes") or says(value, "no"):
        return _answered(about, says(value, "yes"))
    if any_has(about, "relative") and not any_has(about, "resident", "non_resident"):
        return None
    if any_has(said[:1], "negation") and any_has(said[1:2], *known_conditions()):
        return "excluded"
    of_status = _is_plain(about) and any_has(about, "status", "case", *_OPPOSITES, *_STANDINGS)
    of_residence = any_has(about, "resident", "non_resident")
    said = tuple(
        mark
        for mark in said
        if (of_status or not mark.has("weak"))
        and (of_residence or (of_status and len(said) == 1) or not mark.has("outside"))
        and (any_has(about, "case", "confirmed") or not mark.has("provisional"))
    )
    if _is_plain(said) and not any_has(said, "confirmed", "relative"):
        standing = _first(said)
    else:  # free text counts only if it opens with its verdict
        standing = _first(said[:1]) if of_status or not any_has(said[:1], "suspected") else None
    # "Reason for exclusion" and "Duplicate of" are filled in only for those that are.
    is_reason = any_has(about, "reason") or (any_has(about, "duplicate") and not _is_plain(said))
    return standing or (_first(about) if is_reason and _is_plain(about) else None)


def standings_in(heading: str, values: Collection[str]) -> dict[str, str]:
    """Of each value of a column that has one. Beside E or W, an N is north and not "no"."""
    codes = {value for value in values if value and not is_unknown(value)}
    answers = {code for code in codes if says(code, "yes") or says(code, "no")}
    if len(codes) > 2 and codes - answers and all(says(code, "compass") for code in codes):
        return {}
    return {value: its for value in values if (its := standing_of(heading, value))}


def _is_normal_karyotype(about: tuple[Mark, ...], said: tuple[Mark, ...]) -> bool:
    both = (*about, *said)
    if any_has(both, "relative", "aside") or any_has(
        said, "anomaly", "negation", *known_conditions()
    ):
        return False
    in_words = any_has(said, "normal", "disomic") and any_has(both, "karyotype") and _is_plain(said)
    return in_words or any_has(said, "euploid")


def trisomies_shown(heading: str, value: str) -> frozenset[str] | None:
    """Those of a case's own karyotype, if the cell gives that in full."""
    about, said = _marks(heading), _marks(value)
    if _is_normal_karyotype(about, said):
        return frozenset()
    if any_has((*about, *said), "relative", "aside") or not any_has(said, "complete"):
        return None
    return frozenset(name for name in known_conditions() if any_has(said, name))


def are_status_codes(heading: str, values: set[str]) -> bool:
    """Whether letters or digits say how sure a case is, or if its mother is a resident."""
    about, codes = _marks(heading), {value for value in values if value and not is_unknown(value)}
    if len(codes) < 2 or max(map(len, codes)) > _LONGEST_CODE or not _is_plain(about):
        return False
    if any(says(code, "no") for code in codes) and any(says(code, "yes") for code in codes):
        return False  # those are read as answers
    if any_has(about, *_ELSE, "reason") or any_has(marks(heading, "filters"), "by"):
        return False
    if any_has(about, "resident") and (any_has(about, "status") or not any_has(about, "address")):
        return True
    if any_has(about, "relative"):
        return False
    digits, has_sure = all(map(str.isdecimal, codes)), any(says(c, "sure") for c in codes)
    if any_has(about, "certainty", "confirmed", "included"):
        return digits or has_sure
    # A bare "Status" may as well be alive or dead, or open or closed.
    initials = has_sure and all(says(code, "sure") or says(code, "unsure") for code in codes)
    return any_has(about, "status") and (initials or (digits and any_has(about, "case")))


def _answered(about: tuple[Mark, ...], yes: bool) -> str | None:
    """Only a heading with no strange word tells: "Consent confirmed" is about something else."""
    if any_has(about, "resident", "non_resident"):
        outside = any_has(about, "non_resident")
        return NON_RESIDENT if yes == outside and not any_has(about, "weak") else None
    if not _is_plain(about) or any_has(about, "relative"):
        return None
    if any_has(about, *_STANDINGS):
        return _first(about) if yes else None
    return next(
        (_STANDINGS[b] for a, b in _OPPOSITES.items() if not yes and any_has(about, a)), None
    )


def standing_of_title(text: str) -> str | None:
    """Of a sheet's name, a title or a heading of counts, such as "Suspected cases"."""
    found = _marks(text)
    found = found[: next((n for n, m in enumerate(found) if m.has("excluding")), len(found))]
    if any_has(found, *_ELSE):
        return None
    for at, mark in enumerate(found):
        beside = found[max(0, at - 1) : at + 2]
        if not mark.has(*_STANDINGS) or mark.has("provisional", "outside"):
            continue
        if any_has(found[at + 1 : at + 4], "excluded") and not any_has(found[at : at + 2], "and"):
            return None  # "Duplicates removed"
        of_cases = any_has(beside, "case", *known_conditions()) and not mark.has("excluded", "weak")
        opens = at == 0 and any_has(beside, "case")
        if _is_plain(found) or of_cases or opens:
            return _first((mark,))
    return None


def standing_of_sheet(name: str) -> str | None:
    """A sheet's whole name may be a bare "Out of area", which in a title could mean much else."""
    found = _marks(name)
    if len(found) == 1 and found[0].has("outside", "controls"):
        return NON_RESIDENT if found[0].has("outside") else "controls"
    return standing_of_title(name)


def says_what_is_included(note: str) -> bool:
    """As "Includes suspected cases" does. Other footnotes that name them leave them out."""
    found = marks(note[:300], "subjects")
    at = next((n for n, mark in enumerate(found) if mark.has("including", "included")), None)
    return (
        at is not None and not any_has(found, "excluding") and not any_has(found[:at][-2:], "non")
    )
