"""Words that say that figures are not counts, or that a pregnancy's length is not in weeks."""

from __future__ import annotations

import re
from itertools import pairwise

from audit.intake.vocabulary import Mark, any_has, as_written, marks


def _marks(text: str) -> list[Mark]:
    """With "per" and its base as one mark, `scale`. In "95%", the sign is part of a number."""
    found: list[Mark] = []
    for mark in marks(re.sub(r"/ ?(?=10{0,2}[ ,.]?000\b)", " per ", text[:500]), "units"):
        last = found[-1] if found else Mark(frozenset(), ("",))
        if mark.has("base") and (mark.has("per") or last.has("per")):
            before = () if mark.has("per") else found.pop().words
            mark = Mark(frozenset({"scale"}), before + mark.words)
        elif mark.has("percent") and last.words[-1].isdecimal() and len(last.words[-1]) < 4:
            mark = Mark(frozenset(), mark.words)
        found.append(mark)
    return found


def rate_in(text: str) -> str:
    """The words that speak of a rate or a percentage, if any."""
    found = _marks(text)
    named = [mark for its in ("scale", "percent", "rate") for mark in found if mark.has(its)]
    return as_written(text, named[:1])


def states_a_rate(text: str, by: tuple[str, ...] = ("scale", "percent")) -> bool:
    """Whether a line says that its table's figures are rates or percentages, and not counts.

    Less sure kinds of word to go `by` are a bare `unit`, as "rate", and a `topic`, as "prevalence".
    """
    found = _marks(text)
    at = next((n for n, m in enumerate(found) if m.has("scale", "percent", "rate")), None)
    if at is None or any_has(found, "aside"):
        return False
    before, after = found[:at], found[at + 1 :]
    counts = [n for n, mark in enumerate(before) if mark.has("count")]
    # "Number and rate", "Number (%)", and "rates and numbers", but not "number per 1,000".
    if counts and (any_has(before[-2:], "and") or not found[at].has("scale")):
        is_of = all(mark.has("things") for mark in before if mark.has("count"))
        if not is_of or any_has(before[-2:], "and") or counts[-1] == at - 1:
            return False
    if any(a.has("count") and b.has("and") for a, b in pairwise(before)):
        return False
    if any(a.has("and") and b.has("count") for a, b in pairwise(after)):
        return False
    if any(mark.has("count") and not mark.has("things") for mark in after):
        return False
    if any_has(before[-4:], "figures") and not any_has(before[-4:], "and"):
        return any_has(found, "scale", "percent") or any_has(before, "verb") or at < 2
    # "Rates are per 1,000 women" explains some rates, which may stand beside the counts.
    return any_has(found, *by) and not any_has(found, "verb")


def states(title: str, kind: str) -> bool:
    """Whether all the figures are of a kind, such as an `average`, and not plain counts."""
    found = marks(re.sub(r"(?<=\d{4}) ?= ?100\b", " base 100", title[:500]), "units")
    is_prose = any_has(found, "verb") and not _opens_with_the_figures(found)
    return any_has(found, kind) and not (is_prose or any_has(found, "and", "aside", "rate"))


def _opens_with_the_figures(found: list[Mark]) -> bool:
    """As "The figures are" does."""
    return any(a.has("figures", "count") and b.has("verb") for a, b in pairwise(found[:4]))


def mentions(text: str, *kinds: str) -> bool:
    return any_has(marks(text[:500], "units"), *kinds)


def gestation_unit(text: str) -> str | None:
    """`days`, `months` or `trimesters`, by a heading or a note. None for weeks and days."""
    found = marks(text[:300], "units")
    found = [mark for mark in found if mark is found[-1] or not mark.has("last")]
    if (
        any_has(found[-1:], "dated")
        or any_has(found, "weeks")
        or not (any_has(found, "gestation") or len(found) < 3)
    ):
        return None
    return next((unit for unit in ("days", "months", "trimesters") if any_has(found, unit)), None)
