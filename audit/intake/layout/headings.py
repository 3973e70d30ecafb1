"""What a heading says that its column holds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from audit.dataset import MEASURES
from audit.intake.cells.ages import read_age
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.periods import read_period
from audit.intake.cells.units import gestation_unit
from audit.intake.vocabulary import Terms, any_has, lexicon, look_up, marks, says, terms, words

OUTCOME_TERMS = ("live", "still", "termination")
CASE_TERMS = ("cases", *known_conditions())
FIGURE_TERMS = ("observed", "expected", *MEASURES["figures"])
MEASURE_TERMS = ("births", *OUTCOME_TERMS, *CASE_TERMS, *FIGURE_TERMS)
NOT_COUNT_TERMS = ("ratio", "thousands", "other", "miscarriage", "unaffected")
_LONGEST_HEADING = 120
_SHORTEST_PIECE = 3


class Evidence(IntEnum):
    """Why a column is thought to have a role. Of two claims, the lower is the better."""

    TOLD = -1  # by an option or a plan
    NAME = 0  # its heading is a known name
    WORDS = 1  # its heading's words say so
    LOOSE = 2  # they leave something out, or could mean something else
    FAINT = 3  # they say more, which is not understood
    STRAY = 4  # both: they leave something out, and say more
    SECTION = 5  # by a line between the rows
    CONTENT = 9  # by its cells alone


class Role(NamedTuple):
    name: str
    rank: Evidence = Evidence.NAME


_VAGUE = {
    "code": Role("registry", Evidence.FAINT),
    "reference": Role("id", Evidence.LOOSE),
    "type": Role("outcome", Evidence.LOOSE),
    "any_date": Role("date", Evidence.WORDS),
}


@lru_cache(maxsize=20_000)
def heading_role(heading: str) -> Role | None:
    """None for a measure, an age or a year across the top, and anything unknown."""
    if not heading or len(heading) > _LONGEST_HEADING:
        return None
    if exact := look_up("headings", heading):
        return _VAGUE.get(exact, Role(exact))
    if read_age(heading) or read_period(heading):
        return None
    # Numbered columns, and units or hints in brackets.
    bare = re.sub(r"\(.*\)|\[.*\]|(?<![\d\s])[\s_]?\d{1,2}$|[\s_](weeks|wks|code)$", "", heading)
    found = terms(heading)
    if heading[-1].isdecimal() and found.has(*known_conditions()):
        bare = heading  # Trisomy 21 is not the 21st column of trisomies
    if bare != heading and not found.has("mother", "father") and (role := heading_role(bare)):
        if role.name == "diagnosis" and found.has("doubt"):
            return None
        if role.name == "gestation_weeks":
            return _gestation(heading, found, role.rank)
        if role.name == "date" and role.rank:
            of_birth = _is_date_of_birth(words(heading)[::-1])
            return Role("date", Evidence.NAME if of_birth else Evidence.LOOSE)
        return role if role.name != "part" or not re.search(r"\d$", heading) else None
    if _is_identifier(heading):
        return Role("id", Evidence.WORDS)
    spelled = _written_out(heading)
    role = heading_role(" ".join(spelled)) if spelled != words(heading) else None
    # A guess at its words is too little to split a registry by.
    if role and role.name not in ("registry", "part") and role != ("year", Evidence.LOOSE):
        return role
    return _role_from_terms(heading, found)


def _is_identifier(heading: str) -> bool:
    """`Case ref` or `Fall-Nr`, but not `Mother ID`, `Hospital ID` or `Number of cases`."""
    found = marks(heading, "identifiers")
    kinds = [mark for mark in found if not mark.has("filler")]
    if not all(mark.meanings for mark in found):
        return False
    return any_has(kinds, "identifier") or (any_has(kinds, "key") and any_has(kinds, "one"))


def _written_out(heading: str) -> tuple[str, ...]:
    """A heading's words, with `ANO_NASC` in full and `EDADMADRE` apart."""
    pieces = [piece for word in words(heading) for piece in _split(word) or (word,)]
    if all(terms(word).meanings or not terms(word).rest for word in words(heading)):
        return words(heading)
    return tuple(
        word for piece in pieces for word in words(look_up("abbreviations", piece) or piece)
    )


@lru_cache(maxsize=20_000)
def _split(word: str) -> tuple[str, ...]:
    """The fewest known words that make up this one, if any do."""
    if look_up("abbreviations", word) or (word,) in lexicon("terms", "conditions").known:
        return (word,)
    if look_up("headings", word):
        return (word,)
    cuts = range(_SHORTEST_PIECE, len(word) - _SHORTEST_PIECE + 1) if len(word) < 40 else ()
    ways = [
        (word[:n], *rest) for n in cuts if len(_split(word[:n])) == 1 and (rest := _split(word[n:]))
    ]
    return min(ways, key=len, default=())


def _is_date_of_birth(spelled: Sequence[str]) -> bool:
    text = re.sub(r" (of|de la|de|der|des|du|del|della|da|van)$", "", " ".join(spelled))
    return look_up("headings", text) == "date"


def _is_length_of_a_termination(heading: str, found: Terms) -> bool:
    """`SSW bei Abbruch`, but not `Terminations by gestation`."""
    is_plain = found.meanings == {"gestation", "termination"} and not found.rest
    return is_plain and marks(heading, "terms")[0].has("gestation")


def _is_only_diagnosis(heading: str) -> bool:
    """`Código CIE anomalía`: a classification's name, and no word of anything else."""
    found = marks(heading, "terms")
    return any_has(found, "classification") and all(
        m.has("diagnosis", "filler") or m.words[0].isdecimal() for m in found
    )


def _gestation(heading: str, found: Terms, rank: Evidence) -> Role:
    """Only a termination's length matters, and that at its end, in weeks."""
    if gestation_unit(f"gestation {heading}"):
        return Role("gestation_weeks", Evidence.LOOSE)
    if found.has("diagnosis"):
        return Role("gestation_weeks", Evidence.FAINT)
    ended = any(terms(word).has("termination") for word in words(heading))
    return Role("gestation_weeks", Evidence.NAME if ended else rank)


def _role_from_terms(heading: str, found: Terms) -> Role | None:
    if found.has("mother", "father"):
        rest = [word for word in words(heading) if not terms(word).has("mother", "father")]
        if _is_date_of_birth(rest) or look_up("headings", " ".join(rest)) == "any_date":
            return Role("ignore" if found.has("father") else "mother_birth_date")
    if found.has("diagnosis") and _is_only_diagnosis(heading):
        return Role("diagnosis", Evidence.WORDS)
    if found.has("father"):
        return Role("father") if found.has("age") and not found.has("ratio") else None
    if _is_length_of_a_termination(heading, found):
        return _gestation(heading, found, Evidence.WORDS)
    if found.has("ratio", "total", "piece", "unknown_outcomes", *OUTCOME_TERMS, *CASE_TERMS):
        return None
    if found.has("gestation"):
        return None if found.has("births") else _gestation(heading, found, Evidence.WORDS)
    if found.has("age", "reached") and not (found.has("births") and not found.has("mother")):
        plain = Evidence.WORDS if found.has("mother") else Evidence.LOOSE
        if found.rest and not found.has("mother"):
            return Role("maternal_age", Evidence.STRAY)
        return Role("maternal_age", Evidence.FAINT if found.rest else plain)
    if found.has("births", "count") and not found.has("place"):
        return None
    if found.has("outcome") and len(words(heading)) < 4 and not found.has("part", "year"):
        is_other = any(word == "date" or says(word, "unknown") for word in words(heading))
        return None if is_other or found.has("doubt", "rest") else Role("outcome", Evidence.WORDS)
    if found.has("part"):
        return None if re.search(r"\s\d", heading) else Role("part")
    if found.has("year") and not found.has("mother"):
        return Role("year", Evidence.LOOSE if found.rest else Evidence.WORDS)
    if found.has("place") and not (found.has("births") and words(heading)[-1] == "births"):
        return Role("registry", Evidence.FAINT if "code" in words(heading) else Evidence.LOOSE)
    return None


def names_a_key(cell: str) -> bool:
    """Surely a heading, not a label in the body such as `Capital Region`."""
    role = heading_role(cell)
    if role is None or terms(cell).has("births"):
        return role is not None and role.rank is Evidence.NAME
    if role.name == "registry":
        return bool(look_up("headings", cell)) or (
            role.rank > Evidence.NAME and " " not in terms(cell).rest
        )
    return (
        role.name in ("maternal_age", "year", "father", "part", "date")
        or role.rank is Evidence.NAME
    )


def is_known(cell: str) -> bool:
    return heading_role(cell) is not None or terms(cell[:200]).has(*MEASURE_TERMS, "count")
