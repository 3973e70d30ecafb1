"""What a heading says that its column holds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from audit.intake.cells.ages import read_age
from audit.intake.cells.periods import read_period
from audit.intake.vocabulary import Terms, look_up, says, terms, words

OUTCOME_TERMS = ("live", "still", "termination")
CASE_TERMS = ("cases", "t21", "t18", "t13")
FIGURE_TERMS = ("observed", "expected", "population", "reduction", "prenatal_diagnoses")
MEASURE_TERMS = ("births", *OUTCOME_TERMS, *CASE_TERMS, *FIGURE_TERMS)
NOT_COUNT_TERMS = ("ratio", "thousands", "other", "miscarriage", "unaffected")
_LONGEST_HEADING = 120


class Role(NamedTuple):
    """Of two columns with one role, the lower `rank` has the better claim."""

    name: str
    rank: int = 0


_VAGUE = {"code": Role("registry", 3), "type": Role("outcome", 2), "any_date": Role("date", 1)}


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
    if bare != heading and not found.has("mother", "father") and (role := heading_role(bare)):
        if role.name == "diagnosis" and found.has("doubt"):
            return None
        if role.name == "gestation_weeks":
            return _gestation(heading, found, role.rank)
        if role.name == "date" and role.rank:
            return role._replace(rank=0 if _is_date_of_birth(words(heading)[::-1]) else 2)
        return role if role.name != "part" or not re.search(r"\d$", heading) else None
    return _role_from_terms(heading, found)


def _is_date_of_birth(spelled: Sequence[str]) -> bool:
    text = re.sub(r" (of|de la|de|der|des|du|del|della|da|van)$", "", " ".join(spelled))
    return look_up("headings", text) == "date"


def is_in_days(heading: str) -> bool:
    """`Gestation (days)`, but not `Gestation (weeks+days)`."""
    return terms(heading).has("days") and not re.search(r"(?i)\+|week|wk|woche|sem|sett", heading)


def _gestation(heading: str, found: Terms, rank: int) -> Role:
    """Only a termination's length matters, and that at its end, in weeks."""
    if is_in_days(heading):
        return Role("gestation_weeks", 2)
    if found.has("diagnosis"):
        return Role("gestation_weeks", 3)
    ended = any(terms(word).has("termination") for word in words(heading))
    return Role("gestation_weeks", 0 if ended else rank)


def _role_from_terms(heading: str, found: Terms) -> Role | None:
    if found.has("mother", "father"):
        rest = [word for word in words(heading) if not terms(word).has("mother", "father")]
        if _is_date_of_birth(rest) or look_up("headings", " ".join(rest)) == "any_date":
            return Role("ignore" if found.has("father") else "mother_birth_date")
    if found.has("father"):
        return Role("father") if found.has("age") and not found.has("ratio") else None
    if found.has("ratio", "total", "piece", *OUTCOME_TERMS, *CASE_TERMS):
        return None
    if found.has("gestation"):
        return None if found.has("births") else _gestation(heading, found, 1)
    if found.has("age", "reached") and not (found.has("births") and not found.has("mother")):
        return Role("maternal_age", 1 + (not found.has("mother")) + 2 * bool(found.rest))
    if found.has("births", "count") and not found.has("place"):
        return None
    if found.has("outcome") and len(words(heading)) < 4 and not found.has("part", "year"):
        is_other = any(word == "date" or says(word, "unknown") for word in words(heading))
        return None if is_other or found.has("doubt", "rest") else Role("outcome", 1)
    if found.has("part"):
        return None if re.search(r"\s\d", heading) else Role("part")
    if found.has("year") and not found.has("mother"):
        return Role("year", 1 + bool(found.rest))
    if found.has("place") and not (found.has("births") and words(heading)[-1] == "births"):
        return Role("registry", 3 if "code" in words(heading) else 2)
    return None


def names_a_key(cell: str) -> bool:
    """Surely a heading, not a label in the body such as `Capital Region`."""
    role = heading_role(cell)
    if role is None or terms(cell).has("births"):
        return role is not None and role.rank == 0
    if role.name == "registry":
        return bool(look_up("headings", cell)) or (role.rank > 0 and " " not in terms(cell).rest)
    return role.name in ("maternal_age", "year", "father", "part", "date") or role.rank == 0


def is_known(cell: str) -> bool:
    return heading_role(cell) is not None or terms(cell[:200]).has(*MEASURE_TERMS, "count")
