"""Gives each registry one spelling, names the rows that have none, and selects."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from audit.dataset import OUTCOMES
from audit.files import unguarded
from audit.intake.entries import TOTAL, Entries
from audit.intake.log import quoted
from audit.intake.plan.model import Plan
from audit.names import UNNAMED_REGISTRY, choose_registries, name_key, tidy_name
from audit.questions import option_text
from audit.text import listed


def registry_name(text: str) -> str:
    """A cell as a name, without the apostrophe that an export puts before `=` or `-`."""
    if text.startswith("'"):
        text = pl.select(unguarded(pl.lit(text))).item()
    return tidy_name(text)


def names_in(frames: Iterable[pl.DataFrame]) -> list[list[str | None]]:
    return [frame["registry"].unique(maintain_order=True).to_list() for frame in frames]


def spellings(names: Iterable[str | None], plan: Plan) -> dict[str, str]:
    """The first spelling met stands for all that differ from it only by case or spacing."""
    renames = {name_key(old): new for old, new in plan.renames}
    first: dict[str, str] = {}
    spelled = {}
    for name in dict.fromkeys([*names, *plan.registries, UNNAMED_REGISTRY]):
        if name and name != TOTAL:
            new = renames.get(name_key(name), name)
            spelled[name] = first.setdefault(name_key(new), tidy_name(new))
    return spelled


class Named(NamedTuple):
    """`by_origin` has the registries that each origin fed."""

    entries: Entries
    by_origin: list[list[str]]
    notes: list[str]

    def having(self, measures: Sequence[str]) -> list[str]:
        frames = zip(self.entries.frames, self.by_origin, strict=True)
        fed = (names for frame, names in frames if set(measures) & set(frame.columns))
        return list(dict.fromkeys(name for names in fed for name in names))

    def only(self, wanted: Sequence[str]) -> Named:
        chosen = choose_registries(wanted, (name for names in self.by_origin for name in names))
        frames = (frame.filter(pl.col("registry").is_in(chosen)) for frame in self.entries.frames)
        by_origin = [[name for name in names if name in chosen] for names in self.by_origin]
        return Named(replace(self.entries, frames=tuple(frames)), by_origin, self.notes)


def named(entries: Entries, spelled: Mapping[str, str], plan: Plan) -> Named:
    """Entries summed from records have their spellings already."""
    found, origins = names_in(entries.frames), entries.origins
    changes: list[dict[str | None, str]] = [
        {name: name if origin.files else spelled[name] for name in names if name and name != TOTAL}
        for origin, names in zip(origins, found, strict=True)
    ]
    has_named = {origin.table for origin, mine in zip(origins, changes, strict=True) if mine}
    unnamed = [
        n
        for n, names in enumerate(found)
        if None in names or (names and origins[n].table not in has_named)
    ]
    others = list(dict.fromkeys(name for mine in changes for name in mine.values()))
    name, notes = _name_for(entries, unnamed, others, spelled, plan)
    for number in unnamed:
        changes[number] |= {old: name for old in (None, TOTAL) if old in found[number]}
    frames = (
        frame.with_columns(pl.col("registry").replace(mine))
        if any(old != new for old, new in mine.items())
        else frame
        for frame, mine in zip(entries.frames, changes, strict=True)
    )
    by_origin = [list(dict.fromkeys(mine.values())) for mine in changes]
    return Named(replace(entries, frames=tuple(frames)), by_origin, notes)


def _name_for(
    entries: Entries, unnamed: list[int], others: list[str], spelled: Mapping[str, str], plan: Plan
) -> tuple[str, list[str]]:
    if len(plan.registries) == 1:
        return spelled[plan.registries[0]], []
    rest = [n for n in range(len(entries.frames)) if n not in unnamed]
    # Two files that each have both births and cases are two registries' files.
    both_whole = all(
        any(set(measures) & set(entries.frames[n].columns) for n in side)
        for side in (unnamed, rest)
        for measures in (("births",), OUTCOMES)
    )
    if (
        not unnamed
        or len(others) != 1
        or both_whole
        or spelled[UNNAMED_REGISTRY] != UNNAMED_REGISTRY
    ):
        return spelled[UNNAMED_REGISTRY], []
    files = listed(dict.fromkeys(entries.origins[n].place.file for n in unnamed))
    return others[0], [f"No registry is named in {files}, so its rows are taken as {others[0]}'s."]


def mismatch(names: Named) -> str | None:
    """What to say if the births and the cases name no registry in common."""
    births, cases = names.having(["births"]), names.having(OUTCOMES)
    if not births or not cases or set(births) & set(cases):
        return None
    like = [name for name in births if name_key(cases[0]) in name_key(name)]
    nearest = (like or difflib.get_close_matches(cases[0], births, n=1, cutoff=0) or births)[0]
    if UNNAMED_REGISTRY in (*cases, *births) and 1 in (len(cases), len(births)):
        example = option_text("registry", cases[0] if births == [UNNAMED_REGISTRY] else births[0])
        remedy = f"Say whose the unnamed rows are, as in {example}, or use --rename."
    else:
        example = option_text("rename", f"{nearest}={cases[0]}")
        remedy = f"If two names are one registry, add {example}."
    if len(cases) > 1:
        remedy += " To pool the cases, leave their column out with --column ignore=HEADING."
    return (
        f"The births and the cases name no registry in common: the births have "
        f"{listed(map(quoted, births))}, and the cases {listed(map(quoted, cases))}. {remedy}"
    )
