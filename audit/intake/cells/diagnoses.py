"""Conditions from diagnosis codes or names, and the outcome and length of a pregnancy."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from audit.dataset import CONDITIONS
from audit.intake.cells.ages import is_unknown
from audit.intake.vocabulary import fold, look_up, rows_of, squash, terms

# A record can have several findings, so each is one bit.
BITS = {condition: 1 << index for index, condition in enumerate(CONDITIONS)}
ANY_CONDITION = sum(BITS.values())
UNSURE = ANY_CONDITION + 1
OTHER_DIAGNOSIS = UNSURE * 2

_CODE = re.compile(
    r"(?<![a-z\d.])(q ?\d\d|7[45]\d)(?:[.,](?=\d{1,3}(?!\d|\.\d))|-(?=\d\b))?(\d{0,3})(?!\d)"
)
_SHORT_NAMES = {"down": "t21", "downs": "t21", "21": "t21", "18": "t18", "13": "t13"}
_OUTCOMES = ("miscarriage", "termination", "still", "live")
_LATE_FROM, _LATE_TO = 16, 24
_POSSIBLE_WEEKS = range(4, 47)


@cache
def _codes() -> dict[str, str]:
    return {squash(row["code"]): row["condition"] for row in rows_of("diagnosis_codes")}


def has_code(text: str) -> bool:
    return any(match[0][0] == "q" or match[2] for match in _CODE.finditer(fold(text)))


@lru_cache(maxsize=100_000)
def findings(text: str) -> int:
    """The bits of the conditions that a cell names."""
    if not text:
        return 0
    if short := _SHORT_NAMES.get(squash(text)):
        return BITS[short]
    found = 0
    for category, detail in _CODE.findall(re.sub(r"(?<=\d),(?=7[45]\d)", " ", fold(text))):
        # A spreadsheet shows the number 758.0 as 758.
        code = category.replace(" ", "") + (detail or ("0" if category == "758" else ""))
        matches = [name for known, name in _codes().items() if code.startswith(known)]
        too_short = any(known.startswith(code) for known in _codes())
        found |= BITS[matches[0]] if matches else UNSURE if too_short else OTHER_DIAGNOSIS
    if found & ANY_CONDITION:
        return found
    named = terms(text[:300])
    by_name = sum(bit for name, bit in BITS.items() if named.has(name))
    if by_name and (named.has("doubt") or "?" in text):
        return found | UNSURE
    return found | by_name


def read_condition(text: str) -> str | None:
    """The one condition that a label names."""
    return next((name for name, bit in BITS.items() if findings(text) & ANY_CONDITION == bit), None)


def read_outcome(text: str) -> str | None:
    """`live`, `still`, `termination`, `miscarriage` or `unknown`; None if the text is none."""
    if not text or is_unknown(text):
        return "unknown"
    found = terms(text)
    named = [outcome for outcome in _OUTCOMES if found.has(outcome)]
    if named:
        return named[0] if len(named) == 1 and not found.has("doubt") else None
    return None if text.startswith("-") else look_up("outcomes", re.sub(r"\.0+$", "", text))


def read_timing(text: str) -> str | None:
    """`early`, `late`, `after_24w` or `untimed`, from completed weeks such as `15+6`."""
    if not text or text == "-" or is_unknown(text):
        return "untimed"
    match = re.fullmatch(
        r"(\d{1,3})(?:[.,]\d+|\s*(?:w[a-z]*)?\s*\+?\s*[0-6](?:/7|\s*d[a-z]*)?)?\s*(?:[ws][a-z]*\.?)?",
        re.sub(r"^(\d{3})$", r"\1x", fold(text)).replace("999x", "99"),
    )
    if match is None:
        found = terms(text)
        return next((name for name in ("early", "late", "after_24w") if found.has(name)), None)
    weeks = int(match[1])
    if weeks == 99:
        return "untimed"
    if weeks not in _POSSIBLE_WEEKS:
        return None
    return "early" if weeks < _LATE_FROM else "late" if weeks <= _LATE_TO else "after_24w"
