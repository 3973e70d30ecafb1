"""Making a `ConditionList` from the rows of its file, ours or a user's, and listing any faults."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import cast, get_args

from audit.errors import Fault, InputError, Place
from audit.reference.anomalies.codes import Code, Codes, System, prefixes_of, systems_of
from audit.reference.anomalies.lists import ConditionList, Entry, FileRole, name_key
from audit.reference.anomalies.names import BUNDLED_LISTS, bundled_rows
from audit.text import listed

Row = Mapping[str, str]
PlaceOf = Callable[[int, str], Place]  # of a row's index and a column

_BY_SYSTEM: dict[str, System] = {"icd10_cm": "ICD-10", "icd9_cm": "ICD-9-CM", "cdc_bpa": "CDC/BPA"}
CODE_COLUMNS = ("include", *_BY_SYSTEM)
OTHER_COLUMNS = ("name", "parent", "role", "exclude", "unless_also", "births", "synonyms")
SEXES = ("male", "female")


@cache
def bundled_list(name: str) -> ConditionList:
    rows = _Rows(bundled_rows(name), lambda at, column: Place(name, None, at + 2, column))
    return ConditionList(name, rows.entries())


def own_list(rows: Sequence[Row], place: PlaceOf) -> ConditionList:
    """Named by its rules, so that an edited list is never taken for the one it came from."""
    own = ConditionList("", _Rows(rows, place).entries())
    same = (name for name in BUNDLED_LISTS if bundled_list(name).fingerprint == own.fingerprint)
    return replace(own, name=next(same, f"own-{own.fingerprint[:6]}"))


class _Rows:
    def __init__(self, rows: Sequence[Row], place: PlaceOf) -> None:
        self._rows, self._place = rows, place
        self._faults: list[Fault] = []
        self._index: dict[str, int] = {}

    def entries(self) -> dict[str, Entry]:
        for at in range(len(self._rows)):
            key = self._cell(at, "condition")
            if not key:
                self._fault(at, "condition", "The row has no key.", "Give it a short one.")
            elif self._index.setdefault(key, at) != at:
                self._fault(at, "condition", f'"{key}" is here twice.', "Join the two rows.")
        entries = {key: self._entry(key, at) for key, at in self._index.items()}
        entries = {key: self._with_unless_also(entries, key) for key in entries}
        ordered = self._parents_first(entries)
        self._check_names(entries)
        if not self._faults and not any(e.role == "condition" for e in entries.values()):
            self._fault(0, "role", "The list has no condition.", "Add one, with its codes.")
        if self._faults:
            raise InputError(sorted(self._faults, key=lambda fault: fault.place.row or 0))
        return ordered

    def _cell(self, at: int, column: str) -> str:
        return self._rows[at].get(column, "").strip()

    def _fault(self, at: int, column: str, problem: str, remedy: str) -> None:
        self._faults.append(Fault(self._place(at, column), problem, remedy))

    def _choice(self, at: int, column: str, allowed: Sequence[str]) -> str | None:
        text = self._cell(at, column).lower()
        if text and text not in allowed:
            remedy = f"Write {listed(allowed, 9, 'or')}, or leave it blank."
            self._fault(at, column, f'"{text}" is not understood.', remedy)
        return text if text in allowed else None

    def _tokens(self, at: int, column: str) -> list[str]:
        return re.findall(r"[^\s,;|]+", re.sub(r"\s*([-–])\s*", r"\1", self._cell(at, column)))

    def _codes(self, at: int, column: str, tokens: Sequence[str] | None = None) -> Codes:
        found = set()
        for token in self._tokens(at, column) if tokens is None else tokens:
            prefixes = prefixes_of(token) or []
            systems = systems_of(prefixes[0]) if prefixes and prefixes[0] else ()
            if column in _BY_SYSTEM:
                systems = tuple(system for system in systems if system == _BY_SYSTEM[column])
            if not systems:
                problem = f'"{token}" is not a code or a rising range of codes for this column.'
                self._fault(at, column, problem, "Write it like Q21.3, Q35-Q37 or 745.2.")
            found |= {Code(system, prefix) for system in systems for prefix in prefixes}
        return Codes(frozenset(found))

    def _entry(self, key: str, at: int) -> Entry:
        return Entry(
            key,
            name=self._cell(at, "name") or key,
            parent=self._cell(at, "parent") or None,
            role=cast(FileRole, self._choice(at, "role", get_args(FileRole)) or "condition"),
            include=Codes.union(self._codes(at, column) for column in CODE_COLUMNS),
            exclude=self._codes(at, "exclude"),
            synonyms=tuple(filter(None, map(str.strip, self._cell(at, "synonyms").split("|")))),
            births=self._choice(at, "births", SEXES),
        )

    def _with_unless_also(self, entries: dict[str, Entry], key: str) -> Entry:
        """Another condition's key stands for its codes."""
        at = self._index[key]
        tokens = self._tokens(at, "unless_also")
        named = [entries[t].include for t in tokens if t in entries and entries[t].include]
        codes = [t for t in tokens if not (t in entries and entries[t].include)]
        unless = Codes.union([*named, self._codes(at, "unless_also", codes)])
        return replace(entries[key], unless_also=unless)

    def _parents_first(self, entries: dict[str, Entry]) -> dict[str, Entry]:
        children: dict[str | None, list[Entry]] = {}
        for entry in entries.values():
            children.setdefault(entry.parent, []).append(entry)
        ordered, waiting = {}, children.get(None, [])[::-1]
        while waiting:
            entry = waiting.pop()
            ordered[entry.key] = entry
            waiting += children.get(entry.key, [])[::-1]
        for key, entry in entries.items():
            at = self._index[key]
            if entry.parent is not None and entry.parent not in entries:
                problem = f'There is no condition "{entry.parent}".'
                self._fault(at, "parent", problem, "Add its row, or correct the key.")
            elif key not in ordered and _is_own_ancestor(entries, key):
                self._fault(at, "parent", f'"{key}" is among its own parents.', "Correct one.")
            has_text = any(self._cell(at, column) for column in CODE_COLUMNS)
            if not has_text and key not in children:
                problem = f'"{key}" has no codes, and no condition under it.'
                self._fault(at, "condition", problem, "Give its codes under include.")
            elif entry.unless_also and not has_text:
                problem = f'"{key}" is the union of the conditions under it.'
                self._fault(at, "unless_also", problem, "Give the rule to each of those.")
        return ordered

    def _check_names(self, entries: dict[str, Entry]) -> None:
        owners: dict[str, str] = {}
        for key, entry in entries.items():
            for name in (key, entry.name, *entry.synonyms) if entry.role == "condition" else ():
                if (other := owners.setdefault(name_key(name), key)) != key:
                    problem = f'"{name}" names "{other}" too.'
                    self._fault(self._index[key], "name", problem, "Keep it for one of them.")


def _is_own_ancestor(entries: dict[str, Entry], key: str) -> bool:
    above = entries[key].parent
    for _ in entries:
        if above == key or above not in entries:
            break
        above = entries[above].parent
    return above == key
