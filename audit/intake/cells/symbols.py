"""A table's key to its symbols, where it says that a dash or a number is not what it seems."""

from __future__ import annotations

import re
from collections.abc import Iterator

from audit.intake.vocabulary import Mark, any_has, marks

_LONE_DASH = re.compile(r"""(?<![^\s"'(“‘«])[-–—]{1,2}(?![^\s"')”’»=:.])""")


def hiding_symbols(line: str) -> Iterator[str]:
    """`dash` for "- = suppressed", or a number, as for "Counts below 5 are shown as 0"."""
    for clause in re.split(r"[;,]|\.\s", line[:500]):
        found = marks(_LONE_DASH.sub(" dash ", clause), "symbols")
        found = [mark for mark in found if not mark.has("filler")]
        for symbol in ("dash", "0", "99", "999", "9999"):
            if _is_defined(symbol, found) or _stands_in(symbol, found):
                yield symbol


def _is_defined(symbol: str, found: list[Mark]) -> bool:
    """An entry of a key, which may follow a word such as "Symbols"."""
    for at, mark in enumerate(found):
        if mark.has(symbol) and (at == 0 or found[at - 1].has("key")):
            meaning = found[at + 1 :]
            is_lacking = len(meaning) == 1 and meaning[0].has("lacking")
            return is_lacking or any_has(meaning[:1], "withheld") or _is_small(meaning[:2])
    return False


def _is_small(found: list[Mark]) -> bool:
    """As "fewer than 5", but not "less than 0.5", to which a rate was rounded."""
    limits = (after.words[0] for at, after in enumerate(found[1:]) if found[at].has("below"))
    return any(limit.isdecimal() and 1 < int(limit) <= 20 for limit in limits)


def _stands_in(symbol: str, found: list[Mark]) -> bool:
    for at, mark in enumerate(found):
        if mark.has("shown_as") and any_has(found[at + 1 : at + 2], symbol):
            before = found[: at + 1]
            return any_has(before, "withheld") or _is_small(before)
    return False
