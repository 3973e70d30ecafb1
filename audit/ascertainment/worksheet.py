"""A study made ready for one method: what every ratio, check and comparison is summed from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.ascertainment import pooling
from audit.ascertainment.alternatives import Alternatives
from audit.ascertainment.method import Method
from audit.ascertainment.method_notes import method_notes
from audit.ascertainment.reduction import NO_FIGURE, with_reduction
from audit.ascertainment.summaries import usable_summaries
from audit.completion.counts import Counts, complete_counts
from audit.completion.periods import left_out, match_periods
from audit.completion.study import Reasons, Study, reasons_frame, registries_in
from audit.completion.sums import Split
from audit.reference.conditions import condition
from audit.reference.rates import POOLED


@dataclass(frozen=True)
class Worksheet:
    """`periods` are those of `counts`, with `reduced` and `reduction`: whether an assumed
    reduction applies, and its size. `summaries` has the periods that are known only in total.

    Each registry of the study is in exactly one of `periods`, `summaries` and `unassessable`.
    `reasons` has the last, and a registry that was pooled with itself alone.
    """

    study: Study
    method: Method
    counts: Counts
    summaries: pl.DataFrame
    reasons: Reasons
    notes: list[str]
    _sums: dict[Split, Alternatives] = field(default_factory=dict, init=False)

    @property
    def ages(self) -> AgeRange:
        return self.counts.ages

    @property
    def periods(self) -> pl.DataFrame:
        return self.counts.periods

    @property
    def unassessable(self) -> pl.DataFrame:
        counted = pl.concat([self.periods["registry"], self.summaries["registry"]]).unique()
        return reasons_frame(self.reasons).remove(registries_in(counted))

    @property
    def settings(self) -> dict[str, Any]:
        return {**self.study.settings, "ages": str(self.ages), **self.method.settings}

    def sums(self, split: Split) -> Alternatives:
        if split not in self._sums:
            self._sums[split] = Alternatives.of(self.counts, self.method, split)
        return self._sums[split]


def build_worksheet(study: Study, method: Method) -> Worksheet:
    ages = study.ages or AgeRange.parse(condition(study.condition).ages)
    if not method.rates.table.is_empty():
        method.rates.require(ages)
    periods = match_periods(study, ages)
    # With no curve and no cut by age, totals are all that is needed: the data may have no ages.
    in_total = not method.rates.has_curve and ages == ALL_AGES
    by_age = periods.none() if in_total else periods
    counts = complete_counts(study, ages, method.rates, by_age)
    pool_notes: list[str] = []
    if method.rates.name == POOLED and method.rates.peers is None:
        rates, pool_notes = pooling.pooled_rates(counts, periods if in_total else None)
        method = replace(method, rates=rates)

    counts = _reduced(counts, method)
    totals = pooling.expected_in_total(periods, method.rates) if in_total else None
    summaries, reasons, summary_notes = usable_summaries(study, method, counts, totals)
    if method.rates.peers == 1:
        alone = counts.periods if totals is None else totals
        reasons |= dict.fromkeys(alone["registry"].unique(), pooling.ALONE)
    notes = [*study.notes, *counts.notes, *method_notes(counts, method, totals), *summary_notes]
    return Worksheet(study, method, counts, summaries, reasons, notes + pool_notes)


def _reduced(counts: Counts, method: Method) -> Counts:
    """A year that needs a yearly figure and has none is left out: the figure is never guessed."""
    lacks_any = ~pl.col("terminations_reported") & (pl.col("all_terminations") == 0)
    periods = with_reduction(counts.periods, lacks_any, counts.study, method.reduction)
    if not periods["reduction"].has_nulls():
        return replace(counts, periods=periods)
    kept, dropped = periods.drop_nulls("reduction"), periods.filter(pl.col("reduction").is_null())
    emptied = set(dropped["registry"]) - set(kept["registry"])
    notes = left_out(counts.study, dropped.remove(registries_in(emptied)), NO_FIGURE)
    reasons = counts.reasons | dict.fromkeys(emptied, NO_FIGURE)
    return replace(counts, periods=kept, reasons=reasons, notes=[*counts.notes, *notes])
