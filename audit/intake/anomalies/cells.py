"""The codes in a cell of diagnoses, and the conditions of a list that it names."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from audit.intake.cells.diagnoses import read_diagnosis, sure_codes
from audit.intake.vocabulary import fold, rows_of
from audit.reference.anomalies.codes import Code, System
from audit.reference.anomalies.lists import ConditionList

# Denmark puts a D before each code, and an X pads a code that has no fourth character.
# T13, T18 and T21 are trisomies here, and no injuries.
_ICD_10 = r"D?Q\d\d(?:\.?\d{1,4}|\.?X)?|[A-PRSU-Z]\d\d\.?\d{1,4}"
_NUMERIC = r"7[45]\d(?:\.?\d{1,3})?"
PLAIN_CODE = rf"(?i)(?:{_ICD_10}|{_NUMERIC})"
SEVERAL_PLAIN_CODES = (
    rf"(?i)^\s*(?:{_ICD_10}|{_NUMERIC})(?:[\s,;|/+]+(?:{_ICD_10}|{_NUMERIC}))+\s*$"
)
_PLAIN = re.compile(PLAIN_CODE)
_CLAUSE_END = re.compile(r"[;|\n+]|,\s|\s(?:and|with|&|/|-)\s")
_BPA_DIGITS = 6


class Cell(NamedTuple):
    """`named` are conditions given in words. `unread` is text that is no code and no known name."""

    codes: tuple[Code, ...] = ()
    named: tuple[str, ...] = ()
    doubted: bool = False
    unread: bool = False


def read_cell(text: str, register: ConditionList, short_numbers: System) -> Cell:
    """`short_numbers` is the system of a numeric code with fewer than six digits."""
    if _PLAIN.fullmatch(text):
        return Cell((_code(text, short_numbers),))
    if key := register.find(text):
        return Cell(named=(key,))
    diagnosis = read_diagnosis(text)
    sure, doubted = sure_codes(text)
    codes = [_code(code, short_numbers) for code in sure]
    # A code says more than the name beside it.
    names = [] if codes or doubted else _CLAUSE_END.split(text)
    named = {key for name in names if (key := register.find(name))}
    for trisomy in sorted(diagnosis.conditions):
        if key := register.find(trisomy):
            named.add(key)
        else:
            codes += _codes_of_trisomy(trisomy, register)
    unread = not (codes or named or doubted or diagnosis.doubted) and (
        diagnosis.unread or diagnosis.other
    )
    return Cell(tuple(codes), tuple(sorted(named)), doubted or bool(diagnosis.doubted), unread)


def _code(text: str, short_numbers: System) -> Code:
    spelled = re.sub(r"^D(?=Q)|[\s.]|X$", "", text.upper())
    if spelled[0].isdecimal():
        return Code("CDC/BPA" if len(spelled) == _BPA_DIGITS else short_numbers, spelled)
    return Code("ICD-10" if re.fullmatch(r"[A-Z]\d+", spelled) else "ICD-11", spelled)


def _codes_of_trisomy(key: str, register: ConditionList) -> list[Code]:
    """For a list that has the trisomy only within a wider condition."""
    written = (row["code"] for row in rows_of("diagnosis_codes") if row["condition"] == key)
    codes = (_code(text, "ICD-9-CM") for text in written if _PLAIN.fullmatch(text))
    return [code for code in codes if code.system in register.systems][:1]


def system_of_short_numbers(texts: Iterable[str]) -> System | None:
    """ICD-9-CM and CDC/BPA share some numbers: 756.72 is omphalocele in the first alone.

    Only CDC/BPA has six digits. If none of those ends in 0, a spreadsheet has dropped the last
    zeros, and shorter numbers are its too. None if there is no short number.
    """
    found = (re.findall(rf"(?<![\w.]){_NUMERIC}(?!\d)", fold(text)) for text in texts)
    numbers = {number.replace(".", "") for some in found for number in some}
    full = {number for number in numbers if len(number) == _BPA_DIGITS}
    if full == numbers:
        return None
    return "CDC/BPA" if full and not any(n.endswith("0") for n in full) else "ICD-9-CM"


def condition_named(label: str, register: ConditionList) -> str | None:
    """The one condition that a table's label stands for, by its name or by just its codes."""
    if key := register.find(re.sub(rf"\s*\((?:{_ICD_10}|{_NUMERIC}|[\s,-])+\)$", "", label)):
        return key
    diagnosis = read_diagnosis(label)
    if len(diagnosis.conditions) == 1 and not (diagnosis.other or diagnosis.doubted):
        return min(diagnosis.conditions)
    if not _PLAIN.fullmatch(label):
        return None
    code = _code(label, "ICD-9-CM")
    alike = (
        entry.key
        for entry in register.having("condition")
        if {prefix for prefix in entry.include.prefixes if prefix.system == code.system} == {code}
    )
    return next(alike, None)
