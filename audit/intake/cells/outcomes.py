"""The outcome and the length of a pregnancy."""

from __future__ import annotations

import re

from audit.intake.cells.ages import is_unknown
from audit.intake.vocabulary import fold, look_up, terms

EUROCAT_OUTCOMES = (
    "Outcome codes are read as EUROCAT's: 1 live birth, 2 stillbirth, 3 miscarriage, 4 "
    "termination. --outcome sets others."
)

_CLAUSE_END = re.compile(r"[,;()]|\s-\s|\b(?=with(?:out)?\b)")
_WEEKS = re.compile(
    r"(\d{1,3})(?!\d)(?:[.,]\d+|\s*(?:[ws][a-z]*)?\s*\+?\s*[0-6](?:/7|\s*[djt][a-z]*)?)?"
    r"(?:/40|/52)?\s*(?:[ws][a-z]*\.?)?"
)
OUTCOME_WORDS = ("miscarriage", "termination", "still", "live")
_LATE_FROM, _LATE_TO = 16, 24
_POSSIBLE_WEEKS = range(4, 47)


def _is_only_doubt(text: str) -> bool:
    found = terms(text[:300])
    if not (found.has("doubt") or "?" in text):
        return False
    said = found.rest.replace("not confirmed", "not").replace("ruled out", "excluded")
    return all(terms(word).has("doubt") for word in said.split())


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


def read_weeks(text: str) -> int | None:
    """Completed weeks, from a length such as `15+6`. None if no pregnancy lasts so long."""
    match = _WEEKS.fullmatch(fold(text))
    return int(match[1]) if match and int(match[1]) in _POSSIBLE_WEEKS else None


def read_timing(text: str) -> str | None:
    """`early`, `late`, `after_24w` or `untimed`, from weeks or from words."""
    if not text or text == "-" or is_unknown(text) or re.fullmatch(r"999?([.,]0+)?", text):
        return "untimed"
    if weeks := read_weeks(text):
        return "early" if weeks < _LATE_FROM else "late" if weeks <= _LATE_TO else "after_24w"
    return next((name for name in ("early", "late", "after_24w") if terms(text).has(name)), None)
