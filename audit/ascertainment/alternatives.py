"""Observed and expected cases under the chosen method, and under every published one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from audit.ascertainment.method import Method
from audit.completion import sums
from audit.completion.counts import Counts
from audit.reference.catalogue import names_of
from audit.reference.losses import NO_LOSSES, Losses, reference_losses
from audit.reference.rates import POOLED, Rates, reference_rates
from audit.stats.intervals import Floats

CHOSEN = 0


def published_curves(condition: str) -> list[Rates]:
    """Pooled rates are a check against peers, not a published curve."""
    names = (name for name in names_of("rates", condition) if name != POOLED)
    return [reference_rates(name, condition) for name in names]


def published_schedules(condition: str) -> list[Losses]:
    """With none published, terminations count in full."""
    names = [name for name in names_of("losses", condition) if name != NO_LOSSES]
    return [reference_losses(name, condition) for name in names or [NO_LOSSES]]


@dataclass(frozen=True)
class Alternatives:
    """`rows` are those of `Split.rows`, with `births`.

    `expected` and `prevented` are by curve and row. `cases`, `observed` and `variance` are by
    curve, schedule and row; they hold one curve only, unless cases were spread by expected cases.
    The first curve and schedule are the `CHOSEN` ones.
    """

    rows: pl.DataFrame
    curves: list[Rates]
    schedules: list[Losses]
    expected: Floats
    prevented: Floats
    cases: Floats
    observed: Floats
    variance: Floats

    @classmethod
    def of(cls, counts: Counts, method: Method, split: sums.Split) -> Alternatives:
        condition = counts.study.condition
        usable = [c for c in published_curves(condition) if not c.missing_ages(counts.ages)]
        curves = list(dict.fromkeys([method.rates, *usable]))
        schedules = [method.losses, *published_schedules(condition)]
        if split == sums.BY_REGISTRY:  # `sensitivity` shows what the adjustment does
            schedules.append(reference_losses(NO_LOSSES, condition))
        schedules = list(dict.fromkeys(schedules))

        others = curves[1:] if counts.depends_on_curve else []
        spreads = [counts, *(replace(counts, rates=curve) for curve in others)]
        expected = sums.expected(counts, split, curves)
        observed = pl.concat(sums.observed(spread, split, schedules) for spread in spreads)
        rows = split.rows(counts)
        size = len(rows)
        by_curve, by_method = (len(curves), size), (len(spreads), len(schedules), size)
        return cls(
            rows.with_columns(expected["births"].head(size)),
            curves,
            schedules,
            expected["expected"].to_numpy().reshape(by_curve),
            expected["prevented"].to_numpy().reshape(by_curve),
            observed["cases"].to_numpy().reshape(by_method),
            observed["observed"].to_numpy().reshape(by_method),
            observed["variance"].to_numpy().reshape(by_method),
        )

    def under(self, curve: int = CHOSEN, schedule: int = CHOSEN) -> pl.DataFrame:
        """`rows`, with the sums of one method."""
        spread = curve if len(self.observed) > 1 else CHOSEN
        return self.rows.with_columns(
            cases=self.cases[spread, schedule],
            observed=self.observed[spread, schedule],
            variance=self.variance[spread, schedule],
            expected=self.expected[curve],
            prevented=self.prevented[curve],
        )

    @property
    def published(self) -> tuple[list[int], list[int]]:
        """Which curves and which schedules are published ones."""
        condition = self.curves[CHOSEN].condition
        curves, schedules = published_curves(condition), published_schedules(condition)
        return (
            [place for place, curve in enumerate(self.curves) if curve in curves],
            [place for place, losses in enumerate(self.schedules) if losses in schedules],
        )

    def published_cases(self) -> tuple[Floats, Floats]:
        """`observed` and `variance`, for the published methods alone."""
        curves, schedules = self.published
        wanted = np.ix_(curves if len(self.observed) > 1 else [CHOSEN], schedules)
        return self.observed[wanted], self.variance[wanted]

    def published_expected(self, method: Method) -> tuple[Floats, Floats]:
        """The least and the most expected under each published curve, over an assumed range."""
        curves, _ = self.published
        leeway = self.prevented[curves] * (method.reduction.leeway if method.reduction else 0.0)
        return self.expected[curves] - leeway, self.expected[curves] + leeway
