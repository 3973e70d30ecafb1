"""Diagnosis codes without their dots, and the sets of them that a list names."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

System = Literal["ICD-10", "ICD-9-CM", "CDC/BPA", "ICD-11"]
NUMERIC: tuple[System, ...] = ("ICD-9-CM", "CDC/BPA")

_LISTED = re.compile(r"([A-Z]?)(\d{0,6})\*?")
_BPA_DIGITS = 6


class Code(NamedTuple):
    system: System
    text: str

    @property
    def padded(self) -> str:
        """A spreadsheet drops the last zeros of 745.10, so a number is read with all of them."""
        return self.text.ljust(_BPA_DIGITS, "0") if self.system in NUMERIC else self.text

    def __str__(self) -> str:
        head = 4 if self.system == "ICD-11" else 3
        return f"{self.text[:head]}.{self.text[head:]}".rstrip(".")


def prefixes_of(token: str) -> list[str] | None:
    """The prefixes that `Q21.3`, `745.2` or `Q71.0-Q73.8` stands for; None if it is no code."""
    ends = [_LISTED.fullmatch(end) for end in re.split("[-–]", token.upper().replace(".", ""))]
    first, last = ends[0], ends[-1]
    if first is None or last is None or len(ends) > 2 or first[1] != last[1]:
        return None
    if len(ends) == 1:
        return [first[1] + first[2]] if first[1] or len(first[2]) >= 3 else None
    width = max(len(first[2]), len(last[2]))
    lowest, highest = first[2].ljust(width, "0"), last[2].ljust(width, "9")
    if not first[2] or not last[2] or lowest > highest:
        return None
    return [first[1] + digits for digits in _covering(lowest, highest)]


def _covering(lowest: str, highest: str, prefix: str = "") -> list[str]:
    """The fewest prefixes that cover a range, so that Q90.0-Q90.9 takes a bare Q90 too."""
    start, end = prefix.ljust(len(lowest), "0"), prefix.ljust(len(lowest), "9")
    if end < lowest or start > highest:
        return []
    if lowest <= start and end <= highest:
        return [prefix]
    return [found for digit in "0123456789" for found in _covering(lowest, highest, prefix + digit)]


def systems_of(prefix: str) -> tuple[System, ...]:
    return NUMERIC if prefix[0].isdigit() else ("ICD-10",)


class Codes(NamedTuple):
    """A set of codes: those that begin with one of the prefixes of their system."""

    prefixes: frozenset[Code] = frozenset()

    @classmethod
    def union(cls, sets: Iterable["Codes"]) -> "Codes":
        return cls(frozenset(prefix for codes in sets for prefix in codes.prefixes))

    def hold(self, code: Code) -> bool:
        return self.longest_prefix(code) is not None

    def longest_prefix(self, code: Code) -> Code | None:
        text = code.padded
        for end in range(len(text), 0, -1):
            if (code.system, text[:end]) in self.prefixes:
                return Code(code.system, text[:end])
        return None

    def refine(self, code: Code) -> bool:
        """Whether the code is too short to tell if it is one of these."""
        return any(
            system == code.system and text != code.padded and text.startswith(code.padded)
            for system, text in self.prefixes
        )

    def meet(self, other: "Codes") -> bool:
        """Whether any code is in both sets."""
        return any(self.hold(prefix) or self.refine(prefix) for prefix in other.prefixes) or any(
            map(other.hold, self.prefixes)
        )

    def __bool__(self) -> bool:
        return bool(self.prefixes)


NO_CODES = Codes()
