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

EUROCAT_OUTCOMES = (
    "Outcome codes are read as EUROCAT's: 1 live birth, 2 stillbirth, 3 miscarriage, 4 "
    "termination. --outcome sets others."
)

_CODE = re.compile(
    r"(?:(?<![a-z])d?(?=q)|(?<![a-z\d.]))(q ?\d\d|7[45]\d)"
    r"(?:[.,](?=\d{1,3}(?!\d|\.\d))|-(?=\d\b))?(\d{0,3})(?!\d)"
)
# In a karyotype, t(13;21) is a translocation and no trisomy.
_REARRANGEMENT = re.compile(r"\bt ?\(\w+[;:,]\w+\)")
_CLAUSE_END = re.compile(r"[,;()]|\s-\s|\b(?=with(?:out)?\b)")
_WEEKS = re.compile(
    r"(\d{1,3})(?:[.,]\d+|\s*(?:[ws][a-z]*)?\s*\+?\s*[0-6](?:/7|\s*[djt][a-z]*)?)?"
    r"(?:/40|/52)?\s*(?:[ws][a-z]*\.?)?"
)
_SHORT_NAMES = {"down": "t21", "downs": "t21", "21": "t21", "18": "t18", "13": "t13"}
OUTCOME_WORDS = ("miscarriage", "termination", "still", "live")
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
    spelled = fold(text)
    if re.fullmatch(r"7\d\d\.\d{4,}", spelled):
        spelled = f"{float(spelled):.3f}"  # a code kept as a floating-point number
    found = _coded(spelled)
    if found & ANY_CONDITION:
        rest, codes = _CODE.subn(" ", spelled)
        return UNSURE if codes == 1 and _is_only_doubt(rest) else found
    return found | _named(_REARRANGEMENT.sub(" ", text[:300]))


def _coded(spelled: str) -> int:
    found = 0
    for category, detail in _CODE.findall(re.sub(r"(?<=\d),(?=7[45]\d)", " ", spelled)):
        # A spreadsheet shows the number 758.0 as 758.
        code = category.replace(" ", "") + (detail or ("0" if category == "758" else ""))
        matches = [name for known, name in _codes().items() if code.startswith(known)]
        too_short = any(known.startswith(code) for known in _codes())
        found |= BITS[matches[0]] if matches else UNSURE if too_short else OTHER_DIAGNOSIS
    return found


def _named(text: str) -> int:
    """A doubt holds for its own clause, as in "T21, no heart defect", unless it stands alone."""
    if not terms(text).has(*BITS):
        return 0
    clauses = _CLAUSE_END.split(text)
    if any(map(_is_only_doubt, clauses)):
        return UNSURE
    found = 0
    for clause in clauses if terms(text).has("doubt") or "?" in text else [text]:
        named = terms(clause)
        bits = sum(bit for name, bit in BITS.items() if named.has(name))
        found |= UNSURE if bits and (named.has("doubt") or "?" in clause) else bits
    return found


def _is_only_doubt(text: str) -> bool:
    found = terms(text[:300])
    if not (found.has("doubt") or "?" in text):
        return False
    said = found.rest.replace("not confirmed", "not").replace("ruled out", "excluded")
    return all(terms(word).has("doubt") for word in said.split())


def read_condition(text: str) -> str | None:
    """The one condition that a label names."""
    return next((name for name, bit in BITS.items() if findings(text) & ANY_CONDITION == bit), None)


def read_outcome(text: str) -> str | None:
    """`live`, `still`, `termination`, `miscarriage` or `unknown`; None if the text is none."""
    if not text or is_unknown(text):
        return "unknown"
    found = terms(text)
    named = [outcome for outcome in OUTCOME_WORDS if found.has(outcome)]
    if named:
        clauses = _CLAUSE_END.split(text)
        doubted = any(
            _is_only_doubt(clause) or (terms(clause).has("doubt") and terms(clause).has(*named))
            for clause in clauses
        )
        return named[0] if len(named) == 1 and not doubted else None
    return None if text.startswith("-") else look_up("outcomes", re.sub(r"\.0+$", "", text))


def read_timing(text: str) -> str | None:
    """`early`, `late`, `after_24w` or `untimed`, from completed weeks such as `15+6`."""
    if not text or text == "-" or is_unknown(text):
        return "untimed"
    match = _WEEKS.fullmatch(re.sub(r"^(\d{3})$", r"\1x", fold(text)).replace("999x", "99"))
    if match is None:
        found = terms(text)
        return next((name for name in ("early", "late", "after_24w") if found.has(name)), None)
    weeks = int(match[1])
    if weeks == 99:
        return "untimed"
    if weeks not in _POSSIBLE_WEEKS:
        return None
    return "early" if weeks < _LATE_FROM else "late" if weeks <= _LATE_TO else "after_24w"
