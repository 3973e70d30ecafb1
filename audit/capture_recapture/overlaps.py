"""Each registry's cases by the sources that knew them, summed over the years of a study."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.dataset import SOURCE_SEPARATOR
from audit.names import name_key
from audit.stats.intervals import Floats
from audit.stats.loglinear import memberships
from audit.stats.poisson import Flags
from audit.words import Sentence, say
from audit.years import periods_text

Period = tuple[int | None, int | None]

# A source that would have known this many cases of some years, and knew none, lacks them.
_TOO_MANY_TO_MISS = 7


@dataclass(frozen=True, eq=False)
class Overlaps:
    """`cells` is numbered as in `stats.loglinear`. `notes` tell what was left out, or is odd."""

    registry: str
    sources: tuple[str, ...]
    cells: Floats
    periods: tuple[Period, ...] = ()
    notes: tuple[Sentence, ...] = ()

    @cached_property
    def knew(self) -> Flags:
        return memberships(len(self.sources))

    @property
    def seen(self) -> float:
        return float(self.cells.sum())

    @cached_property
    def shared(self) -> Floats:
        """The cases that each two sources both knew. The diagonal has each one's own."""
        return np.asarray((self.knew.T * self.cells) @ self.knew)

    @property
    def cases(self) -> dict[str, float]:
        return dict(zip(self.sources, self.shared.diagonal().tolist(), strict=True))

    @property
    def alone(self) -> dict[str, float]:
        """The cases that one source knew, and no other."""
        return {name: float(self.cells[1 << bit]) for bit, name in enumerate(self.sources)}

    @property
    def years(self) -> str | None:
        dated = [period for period in self.periods if period[0] is not None]
        return periods_text(dated) or None

    def found_by(self, cell: int) -> list[str]:
        return [name for bit, name in enumerate(self.sources) if cell >> bit & 1]

    def without_idle_sources(self) -> Overlaps:
        """A source with no case tells nothing, and would pass for one more."""
        idle = self.shared.diagonal() == 0
        if not idle.any():
            return self
        note = say(
            "Capture-recapture leaves out {sources}, where no case was found.",
            sources=list(compress(self.sources, idle)),
        )
        return replace(
            self,
            sources=tuple(compress(self.sources, ~idle)),
            cells=self.cells[~self.knew[:, idle].any(axis=1)],
            notes=(*self.notes, note),
        )


def overlaps_in(study: Study) -> list[Overlaps]:
    """Those of each registry that has sources stored for the study's years."""
    return overlaps_of(study.table("captures").filter(study.in_years()))


def overlaps_of(captures: pl.DataFrame) -> list[Overlaps]:
    rows = captures.sort("registry", "year_from", "year_to", maintain_order=True)
    return [_summed(own) for own in rows.partition_by("registry")]


def _summed(rows: pl.DataFrame) -> Overlaps:
    """Years add up only if the same sources were searched, so those of the latest year decide."""
    sources = rows["sources"][-1].split(SOURCE_SEPARATOR)
    bits = {name_key(name): 1 << bit for bit, name in enumerate(sources)}
    by_period: dict[Period, Floats] = {}
    unlike = set()
    for first, last, searched, found_by, cases in rows.select(
        "year_from", "year_to", "sources", "found_by", "cases"
    ).iter_rows():
        if _keys(searched) == bits.keys():
            cells = by_period.setdefault((first, last), np.zeros(2 ** len(sources)))
            cells[sum(bits[key] for key in _keys(found_by))] += cases
        else:
            unlike.add((first, last))
    if (None, None) in by_period and len(by_period) > 1:
        del by_period[None, None]  # it may hold the same cases as the years do
        unlike.add((None, None))

    table = np.array(list(by_period.values()))
    cases = table @ memberships(len(sources))
    notes = (*_left_out(unlike), *_not_covered(sources, list(by_period), cases, table.sum(axis=1)))
    return Overlaps(rows["registry"][0], tuple(sources), table.sum(axis=0), tuple(by_period), notes)


def _keys(names: str) -> set[str]:
    return set(map(name_key, names.split(SOURCE_SEPARATOR)))


def _left_out(periods: set[Period]) -> Iterable[Sentence]:
    if (None, None) in periods:
        yield say("Overlaps with no year are left out of capture-recapture.").public()
    if dated := periods - {(None, None)}:
        sentence = say(
            "Capture-recapture leaves out {years}, when other sources were searched.",
            years=periods_text(dated),
        )
        yield sentence.public().advising("To estimate that period, select it with --years.")


def _not_covered(
    sources: list[str], periods: list[Period], cases: Floats, seen: Floats
) -> Iterable[Sentence]:
    for name, own in zip(sources, cases.T, strict=True):
        absent = own == 0
        if not absent.all() and (
            seen[absent].sum() * own.sum() / seen[~absent].sum() >= _TOO_MANY_TO_MISS
        ):
            yield say(
                "{source} has no case in {years}. If it does not cover that period, the "
                "estimated total is unsound.",
                source=name,
                years=periods_text(compress(periods, absent)),
            ).advising("Select the years that every source covers, with --years.")
