"""Words that restrict a table to some of the births or cases."""

from __future__ import annotations

import re
from itertools import takewhile

from audit.intake.cells.ages import is_unknown
from audit.intake.cells.periods import periods_in_title
from audit.intake.cells.spans import months_of
from audit.intake.cells.subjects import refers_elsewhere, subject_of
from audit.intake.vocabulary import (
    Mark,
    all_marks,
    any_has,
    as_written,
    fold,
    is_strange,
    is_total,
    marks,
    phrases,
    says,
    terms,
    words,
)

_LONGEST_CHOICE = 8
_LONGEST_RESTRICTION = 14
_NARROWING = ("group", "form", "detection")
CLAUSE_END = re.compile(r"[,;:()]|[.]\s|\s[-–—/]\s")
# "22 weeks or more" and "500 g or more" define a birth.
_THRESHOLD = re.compile(r"\D*(2[0-8]|[345]\d0|1000)\D*")


def filter_in(line: str) -> tuple[str, str] | None:
    """The key and value of a footnote that restricts its table, as "Plurality: Twin" does."""
    key, _, value = (part.strip(' ".') for part in line.replace("=", ":", 1).partition(":"))
    if not value or terms(key).has("remark"):
        return _only_in(value or key) or _left_out_in(value or key)
    about, given = marks(key, "filters"), marks(value, "filters")
    is_layout = any_has(about, "by") and not any_has(about, "filter")
    is_setting = is_layout or any_has(about, "setting", "residence")
    if len(about) > _LONGEST_CHOICE or is_setting or _is_all(value):
        return None
    named, chosen = subject_of(key), subject_of(value)
    if (any_has(about, "subject") and len(about) < 3) or named.deaths:
        restricts = bool(chosen.conditions or chosen.others) or says(value, "yes")
    elif named.conditions or named.others or named.generic:
        # "Down syndrome: ICD-10 Q90" only defines it.
        restricts = any_has(given, "answer") and len(given) < _LONGEST_CHOICE
    elif any_has(about, "trait") or terms(key).has("part"):
        is_prose = any_has(given, "prose") or any_has(about, "and") or periods_in_title(value)
        restricts = ";" in value or (len(given) < _LONGEST_CHOICE and not is_prose)
    else:
        is_scope = any_has(about, "scope") and _is_plain(value) and _narrows(value)
        restricts = any_has(about, "filter") or (is_scope and not any_has(given, "either", "and"))
    return (key, value) if restricts else None


def _only_in(text: str) -> tuple[str, str] | None:
    clauses = () if is_sentence(text) else CLAUSE_END.split(text)
    for clause in (*clauses, text):
        found = marks(clause, "filters")
        if not any_has(found, "only") or any_has(found, "method"):
            continue
        is_short = len(found) <= _LONGEST_CHOICE
        if is_short and (_names_a_group(clause) or _names_some_mothers(clause)):
            return "Only", clause
        has_another = subject_of(clause).others and any_has(marks(clause, "phrasing"), "with")
        if not any_has(found, "either") and _is_plain(clause) and (has_another or _narrows(clause)):
            return "Only", clause
    return None


def _left_out_in(text: str) -> tuple[str, str] | None:
    for clause in CLAUSE_END.split(text):
        said = marks(clause, "subjects")
        is_denied = any_has(said, "including", "non")
        if any_has(said, "leaves_out") and not is_denied and _is_plain(clause) and _narrows(clause):
            return "Without", clause
    return None


def _narrows(clause: str) -> bool:
    """Twins do. Translocation carriers are no cases, and non-residents are rightly left out."""
    found = marks(clause, "filters")
    groups = [at for at, m in enumerate(found) if m.has(*_NARROWING) and not m.has("outside")]
    beside = [mark for at in groups for mark in found[max(0, at - 1) : at + 2] if not mark.meanings]
    strange = {mark.words for mark in all_marks(clause) if is_strange(mark)}
    return bool(groups) and not any(mark.words in strange for mark in beside)


def _is_plain(clause: str) -> bool:
    """About the table: not about its rates, its terminations, or how one case is counted."""
    is_aside = any_has(marks(clause, "filters"), "method") or refers_elsewhere(clause)
    is_other = terms(clause).has("ratio", "population", "termination", "still")
    return len(words(clause)) <= _LONGEST_RESTRICTION and not is_aside and not is_other


def _names_a_group(text: str) -> bool:
    return any_has(marks(text, "filters"), "group") or terms(text).has("piece")


def _names_some_mothers(text: str) -> bool:
    """By anything but their age or home, which the table shows."""
    is_shown = terms(text).has("age", "place") or any_has(marks(text, "filters"), "residence", "by")
    return terms(text).has("mother") and not is_shown and not re.search(r"\b\d\d\b", text)


def _is_all(value: str) -> bool:
    """Everything, a definition, or a choice of years, ages or places, which the table shows."""
    found, given = terms(value), marks(value, "filters")
    if is_total(value) or says(value, "whole") or is_unknown(value):
        return True
    if (found.has("total") and len(given) < 4) or all(mark.has("none") for mark in given):
        return True
    if any_has(marks(value, "subjects"), "including") or months_of(value) == range(1, 13):
        return True
    if any_has(given, "at_least") and _THRESHOLD.fullmatch(value):
        return True
    if _names_a_group(value):
        return any_has(given, "and")
    shown = found.has("year", "place", "age") or any_has(given, "residence")
    return shown and not (found.has("part") or ";" in value)


def subset_in_title(title: str) -> str:
    """The words of "Twin births" or "Births by age (boys)", but not of "Births by plurality"."""
    # Every termination was diagnosed prenatally, so that narrows only the other outcomes.
    kinds = ("group", "form") if terms(title).has("termination") else _NARROWING
    groups = [mark for mark in marks(title, "filters") if mark.has(*kinds)]
    groups = [mark for mark in groups if not _is_another_word(as_written(title, [mark]))]
    if len(groups) != 1 or _is_aside(title, groups[0]) or is_sentence(title):
        return ""
    for clause in CLAUSE_END.split(title):
        found = [mark for mark in marks(clause, "filters") if not mark.words[0].isdecimal()]
        if groups[0] not in found:
            continue
        at = found.index(groups[0])
        if any_has(found[:at], "by") or any_has(found[max(0, at - 3) : at + 3], "and"):
            return ""
        beside = " ".join(word for mark in found[max(0, at - 3) : at + 3] for word in mark.words)
        is_counted = terms(beside).has("births", "live", "cases") or subject_of(clause).conditions
        named = takewhile(lambda mark: not mark.has("by"), found)
        if is_counted or all(mark.has("only", *kinds) for mark in named):
            return as_written(title, groups)
    return ""


def _is_another_word(written: str) -> bool:
    """Writers drop accents, but do not add them: Malé is not "male"."""
    return not written.isascii() and (fold(written), "group") in phrases("filters")


def is_sentence(line: str) -> bool:
    """A note may stand above a table too, and mention much that the table does not hold."""
    return len(words(line)) > _LONGEST_CHOICE and any_has(marks(line, "units"), "verb")


def _is_aside(title: str, group: Mark) -> bool:
    before, _, after = " ".join(words(title)).partition(" ".join(group.words))
    is_denied = any_has(marks(before, "subjects"), "non")
    return is_denied or any_has(marks(f"{before} {after}", "subjects"), "including", "excluding")
