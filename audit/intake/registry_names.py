"""Gives each registry one spelling, names the rows that have none, and selects."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

import polars as pl

from audit.dataset import OUTCOMES
from audit.files import unguarded
from audit.intake.choices import Choices, option
from audit.intake.entries import TOTAL, Entries
from audit.intake.log import Log, quoted
from audit.names import UNNAMED_REGISTRY, choose_registries, name_key, tidy_name
from audit.result import Note
from audit.text import listed


def registry_name(text: str) -> str:
    """A cell as a name, without the apostrophe that an export puts before `=` or `-`."""
    if text.startswith("'"):
        text = pl.select(unguarded(pl.lit(text))).item()
    return tidy_name(text)


class Spellings:
    """The first spelling met stands for all that differ from it only by case or spacing."""

    def __init__(self, choices: Choices, wanted: Sequence[str]) -> None:
        self.given = wanted[0] if len(wanted) == 1 else None
        self._choices = choices
        self._renames = {name_key(old): (old, new) for old, new in choices.renames}
        self._first: dict[str, str] = {}
        self.renames = choices.renames
        self.met: list[str] = []

    def of(self, name: str) -> str:
        self.met.append(name)
        if renamed := self._renames.get(name_key(name)):
            self._choices.used.add(("rename", renamed[0]))
            name = renamed[1]
        return self._first.setdefault(name_key(name), tidy_name(name))


class NamedEntries:
    """Names every entry's registry. `by_origin` then has the registries that each origin fed."""

    def __init__(self, entries: Entries, spellings: Spellings, log: Log) -> None:
        self._entries = entries
        found = [
            frame["registry"].unique(maintain_order=True).to_list() for frame in entries.frames
        ]
        names: dict[str | None, str] = {
            name: spellings.of(name)
            for names in found
            for name in names
            if name not in (None, TOTAL)
        }
        self.by_origin = [[names[name] for name in some if name in names] for some in found]
        has_named = {entries.origins[n].table for n, some in enumerate(self.by_origin) if some}
        unnamed = [
            n
            for n, origin in enumerate(entries.origins)
            if (found[n] and origin.table not in has_named) or None in found[n]
        ]
        name = self._name_for(unnamed, spellings, log) if unnamed else None
        for n, frame in enumerate(entries.frames):
            mine = {**names, None: name, TOTAL: name} if n in unnamed else names
            changes = {old: mine[old] for old in found[n] if mine.get(old, old) != old}
            if changes:
                entries.frames[n] = frame.with_columns(pl.col("registry").replace(changes))
            if name and n in unnamed:
                self.by_origin[n].append(name)

    def _name_for(self, unnamed: list[int], spellings: Spellings, log: Log) -> str:
        named = list(dict.fromkeys(name for names in self.by_origin for name in names))
        if spellings.given:
            return spellings.of(spellings.given)
        others = [n for n in range(len(self.by_origin)) if n not in unnamed]
        # Two files that each have both births and cases are two registries' files.
        both_whole = all(
            self._having(side, names)
            for side in (unnamed, others)
            for names in (("births",), OUTCOMES)
        )
        if (
            len(named) != 1
            or both_whole
            or any(name_key(old) == name_key(UNNAMED_REGISTRY) for old, _ in spellings.renames)
        ):
            return spellings.of(UNNAMED_REGISTRY)
        files = listed(dict.fromkeys(self._entries.origins[n].place.file for n in unnamed))
        log.note(Note(f"No registry is named in {files}, so its rows are taken as {named[0]}'s."))
        return named[0]

    def _having(self, origins: Sequence[int], measures: Sequence[str]) -> list[int]:
        return [n for n in origins if set(measures) & set(self._entries.frames[n].columns)]

    def mismatch(self) -> str | None:
        """What to say if the births and the cases name no registry in common."""
        everything = range(len(self.by_origin))
        births, cases = (
            list(
                dict.fromkeys(
                    name for n in self._having(everything, measures) for name in self.by_origin[n]
                )
            )
            for measures in (("births",), OUTCOMES)
        )
        if not births or not cases or set(births) & set(cases):
            return None
        like = [name for name in births if name_key(cases[0]) in name_key(name)]
        nearest = (like or difflib.get_close_matches(cases[0], births, n=1, cutoff=0) or births)[0]
        if cases == [UNNAMED_REGISTRY] or births == [UNNAMED_REGISTRY]:
            named = cases[0] if births == [UNNAMED_REGISTRY] else births[0]
            remedy = (
                f"Say whose the unnamed rows are, as in {option('--registry', named)}, or use "
                "--rename"
            )
        else:
            remedy = (
                f"If two names are one registry, add {option('--rename', f'{nearest}={cases[0]}')}"
            )
        if len(cases) > 1:
            remedy += ". To pool the cases, leave their column out with --column ignore=HEADING"
        return (
            f"The births and the cases name no registry in common: the births have "
            f"{listed(map(quoted, births))}, and the cases {listed(map(quoted, cases))}. {remedy}."
        )

    def select(self, wanted: Sequence[str]) -> None:
        known = dict.fromkeys(name for names in self.by_origin for name in names)
        chosen = choose_registries(wanted, known)
        frames = self._entries.frames
        frames[:] = [frame.filter(pl.col("registry").is_in(chosen)) for frame in frames]
        self.by_origin = [[name for name in names if name in chosen] for names in self.by_origin]
