"""A list of conditions: a tree of them, each with its codes, and the minor anomalies."""

import difflib
import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import polars as pl

from audit.dataset import LIST_ENTRIES
from audit.reference.anomalies.codes import NO_CODES, Codes, System

# A heading only groups conditions. An indicator is counted for the checks, and not shown.
FileRole = Literal["condition", "heading", "minor", "minor under 37 weeks", "indicator"]
# A spare is none of the list's. It has no codes, and is counted only where a file names it.
Role = FileRole | Literal["spare"]

# The keys with a meaning of their own, in any list.
GENETIC, CHROMOSOMAL = "genetic", "chromosomal"


@dataclass(frozen=True)
class Entry:
    """A condition with no codes is the union of those under it. `births` is a sex, or None."""

    key: str
    name: str
    parent: str | None = None
    role: Role = "condition"
    include: Codes = NO_CODES
    exclude: Codes = NO_CODES
    unless_also: Codes = NO_CODES
    synonyms: tuple[str, ...] = ()
    births: str | None = None
    aliases: tuple[str, ...] = ()  # from --rename, which has the last word


@dataclass(frozen=True, eq=False)
class ConditionList:
    """`entries` has each parent before its children."""

    name: str
    entries: dict[str, Entry]

    def having(self, *roles: Role) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.role in roles]

    def with_room_for(self, keys: Iterable[str]) -> "ConditionList":
        spares = {key: Entry(key, key, role="spare") for key in keys if key not in self.entries}
        return ConditionList(self.name, self.entries | spares)

    def also_called(self, names: Iterable[tuple[str, str]]) -> "ConditionList":
        """With each new name for a known one, where that is a condition's."""
        entries = dict(self.entries)
        for new, known in names:
            if key := self.find(known):
                entries[key] = replace(entries[key], aliases=(*entries[key].aliases, new))
        return ConditionList(self.name, entries)

    def children(self, key: str) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.parent == key]

    def ancestors(self, key: str) -> Iterator[Entry]:
        while (parent := self.entries[key].parent) is not None:
            yield self.entries[key := parent]

    @cached_property
    def systems(self) -> set[System]:
        return {code.system for e in self.having("condition") for code in e.include.prefixes}

    @cached_property
    def _by_name(self) -> dict[str, str]:
        conditions = self.having("condition")
        own = {name_key(n): e.key for e in conditions for n in (*e.synonyms, e.name, e.key)}
        return own | {name_key(name): e.key for e in conditions for name in e.aliases}

    def find(self, name: str) -> str | None:
        """The condition with this key, name or synonym, whatever its case and punctuation."""
        return self._by_name.get(name_key(name))

    def nearest(self, name: str) -> Entry | None:
        close = difflib.get_close_matches(name_key(name), self._by_name, n=1, cutoff=0.6)
        return self.entries[self._by_name[close[0]]] if close else None

    @cached_property
    def fingerprint(self) -> str:
        """Equal for lists that count alike, whatever their names, synonyms and order."""
        rules = sorted(
            repr((e.key, e.parent, e.role, [sorted(c.prefixes) for c in _rules(e)]))
            for e in self.entries.values()
        )
        return hashlib.sha256("".join(rules).encode()).hexdigest()

    def tree(self, counted: Iterable[str] = ()) -> pl.DataFrame:
        """What the store keeps of the list, with any other conditions that were `counted` by it."""
        keys = set(counted)
        spares = [e for e in self.with_room_for(sorted(keys)).having("spare") if e.key in keys]
        shown = [*self.having("condition", "heading"), *spares]
        rows = [(self.name, entry.key, entry.name, entry.parent) for entry in shown]
        return pl.DataFrame(rows, LIST_ENTRIES, orient="row")


def name_key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def _rules(entry: Entry) -> tuple[Codes, ...]:
    return entry.include, entry.exclude, entry.unless_also
