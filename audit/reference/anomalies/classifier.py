"""From a case's codes to the conditions that it counts in.

Each code leaves *marks*: a few bits, worked out once. A case's marks are the OR of its codes',
whichever columns and rows they stand in, and the conditions then follow for all cases at once.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from audit.reference.anomalies.codes import Code, Codes
from audit.reference.anomalies.lists import ConditionList, Entry

Marks = NDArray[np.uint64]  # a row for each word of 64 bits, and a column for each case
Flags = NDArray[np.bool_]
_WORD = 64
_MINOR, _MINOR_IF_PRETERM = ("", "minor", False), ("", "minor", True)


class Classifier:
    def __init__(self, conditions: ConditionList) -> None:
        self.conditions = conditions
        self._counted = conditions.having("condition", "indicator", "spare")
        self._minor = conditions.having("minor")
        self._minor_if_preterm = conditions.having("minor under 37 weeks")
        preterm = Codes.union(entry.include for entry in self._minor_if_preterm)
        # A bit says that a code puts a case `in` a condition, or keeps it `out`; perhaps only
        # if the birth was not preterm.
        bits = [_MINOR, _MINOR_IF_PRETERM]
        for entry in self._counted:
            for effect, codes in (("in", entry.include), ("out", entry.unless_also)):
                if codes or effect == "in":
                    bits.append((entry.key, effect, False))
                if codes.meet(preterm):
                    bits.append((entry.key, effect, True))
        self._bits = {bit: position for position, bit in enumerate(bits)}
        self.words = -(-len(bits) // _WORD)
        self._named = Codes.union(
            codes
            for e in conditions.entries.values()
            for codes in (e.include, e.exclude, e.unless_also)
        )
        self._known: dict[Code | None, int] = {None: 0}

    def marks_of(self, code: Code) -> int:
        """Codes that begin with the same one of the list's prefixes are worked out once."""
        prefix = self._named.longest_prefix(code)
        if prefix not in self._known:
            self._known[prefix] = self._marks_of(code)
        return self._known[prefix]

    def knows(self, code: Code) -> bool:
        return self._named.hold(code)

    def marks_of_condition(self, key: str) -> int:
        """For a diagnosis given by name, or by a yes in a column of its own."""
        entry = self.conditions.entries[key]
        inside = [(e.key, "in", False) for e in (entry, *self.conditions.ancestors(key))]
        outside = [
            (other.key, "out", False)
            for other in self._counted
            if entry.include and all(map(other.unless_also.hold, entry.include.prefixes))
        ]
        return self._joined(bit for bit in (*inside, *outside) if bit in self._bits)

    def words_of(self, marks: int) -> list[int]:
        return [(marks >> _WORD * word) % 2**_WORD for word in range(self.words)]

    def as_words(self, marks: Sequence[int]) -> Marks:
        return np.array(list(map(self.words_of, marks)), dtype=np.uint64).reshape(-1, self.words).T

    def members(self, marks: Marks, preterm: Flags) -> dict[str, Flags]:
        """For each condition and indicator, which cases are in it."""
        found: dict[str, Flags] = {}
        nobody = np.zeros(len(preterm), dtype=bool)
        for entry in reversed(self.conditions.having("condition", "heading", "spare")):
            inside = (
                nobody if entry.role == "heading" else self._has(marks, entry.key, "in", preterm)
            )
            if not entry.include:
                parts = (found.get(e.key, nobody) for e in self.conditions.children(entry.key))
                inside = reduce(or_, parts, inside)
            if entry.unless_also:
                inside = inside & ~self._has(marks, entry.key, "out", preterm)
            found[entry.key] = inside
        members = {e.key: found[e.key] for e in self.conditions.having("condition", "spare")}
        if indicators := self.conditions.having("indicator"):
            is_case = reduce(or_, members.values())
            members |= {e.key: is_case & self._has(marks, e.key, "in", preterm) for e in indicators}
        return members

    def has_minor(self, marks: Marks, preterm: Flags) -> Flags:
        return self._bit(marks, _MINOR) | (self._bit(marks, _MINOR_IF_PRETERM) & preterm)

    def conditions_of(self, codes: Iterable[Code], preterm: bool = False) -> set[str]:
        """The conditions and indicators of one case."""
        marks = self.as_words([reduce(or_, map(self.marks_of, codes), 0)])
        return {key for key, its in self.members(marks, np.array([preterm])).items() if its[0]}

    def _marks_of(self, code: Code) -> int:
        minor = any(_names(entry, code) for entry in self._minor)
        if_term = not minor and any(_names(entry, code) for entry in self._minor_if_preterm)
        bits = [bit for bit, holds in ((_MINOR, minor), (_MINOR_IF_PRETERM, if_term)) if holds]
        for entry in self._counted:
            if entry.role == "indicator" and _names(entry, code):
                bits.append((entry.key, "in", False))
            elif entry.role == "condition" and not minor:
                if _names(entry, code):
                    bits.append((entry.key, "in", if_term))
                if entry.unless_also.hold(code):
                    bits.append((entry.key, "out", if_term))
        return self._joined(bits)

    def _joined(self, bits: Iterable[tuple[str, str, bool]]) -> int:
        return sum({1 << self._bits[bit] for bit in bits})

    def _has(self, marks: Marks, key: str, effect: str, preterm: Flags) -> Flags:
        always = self._bit(marks, (key, effect, False))
        if (key, effect, True) not in self._bits:
            return always
        return always | (self._bit(marks, (key, effect, True)) & ~preterm)

    def _bit(self, marks: Marks, bit: tuple[str, str, bool]) -> Flags:
        word, place = divmod(self._bits[bit], _WORD)
        return np.asarray(marks[word] & np.uint64(1 << place) != 0)


def _names(entry: Entry, code: Code) -> bool:
    return entry.include.hold(code) and not entry.exclude.hold(code)
