"""What the checks know of the registries: frames that each hold all of them at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from audit.ascertainment.alternatives import CHOSEN
from audit.ascertainment.ratio import ratios
from audit.ascertainment.sensitivity import Sensitivity, sensitivity
from audit.ascertainment.worksheet import Worksheet
from audit.completion.study import Study, registries_in
from audit.completion.sums import BY_BAND, BY_PERIOD, unadjusted
from audit.dataset import PERIOD, TIMED_TERMINATIONS
from audit.result import Result

_PERIOD_FACTS = (
    *("stillbirths_reported", "terminations_reported", "all_births", "all_cases"),
    *("all_terminations", "unknown_age_births", "unknown_age_cases", "unknown_timing"),
)


@dataclass(frozen=True)
class Sums:
    """Each is worked out once, when a check first asks for it."""

    sheet: Worksheet
    known_methods: Sensitivity | None = None

    @cached_property
    def ratios(self) -> Result:
        return ratios(self.sheet)

    @cached_property
    def methods(self) -> Sensitivity:
        return sensitivity(self.sheet) if self.known_methods is None else self.known_methods

    @cached_property
    def years(self) -> pl.DataFrame:
        sheet = self.sheet
        outcomes = unadjusted(sheet.counts, BY_PERIOD).select(
            "live_cases", "stillborn_cases", terminations=pl.sum_horizontal(TIMED_TERMINATIONS)
        )
        sums = sheet.sums(BY_PERIOD).under().select("births", "observed", "expected", "variance")
        counted = sheet.periods.select(*PERIOD, *_PERIOD_FACTS).hstack(sums).hstack(outcomes)
        summaries = sheet.summaries.select(*PERIOD, "births", "observed", "expected")
        return pl.concat([counted, summaries], how="diagonal").sort(PERIOD)

    @cached_property
    def bands(self) -> pl.DataFrame:
        sums = self.sheet.sums(BY_BAND)
        curves, schedules = sums.published
        # Total cases go with pooled rates alone.
        schedule = schedules[0] if self.sheet.method.losses.counts_stillbirths else CHOSEN
        methods = dict.fromkeys(curves, schedule) | {CHOSEN: CHOSEN}
        rows = pl.concat(
            sums.under(curve, schedule).with_columns(curve=curve)
            for curve, schedule in methods.items()
        )
        return rows.filter((pl.col("births") != 0) | (pl.col("cases") != 0))

    @cached_property
    def totals(self) -> pl.DataFrame:
        counts = self.years.group_by("registry").agg(
            age_groups=BY_BAND.strata(self.sheet.ages)["stratum"].n_unique(),
            dated_periods=pl.col("year_from").count(),
            unknown_age_share=pl.sum("unknown_age_cases") / pl.sum("all_cases"),
        )
        return self.ratios.join(counts, on="registry", how="left", maintain_order="left")


@dataclass(frozen=True)
class Evidence:
    """The sums of those `registries` that have what a check needs."""

    sums: Sums
    registries: list[str]

    @property
    def sheet(self) -> Worksheet:
        return self.sums.sheet

    @property
    def study(self) -> Study:
        return self.sheet.study.only(self.registries)

    @property
    def totals(self) -> pl.DataFrame:
        """Rows of `ratios`."""
        return self._theirs(self.sums.totals)

    @property
    def years(self) -> pl.DataFrame:
        """Each period in order: its `births`, `observed`, `expected` and outcomes at the audited
        ages, and its totals over all ages. A summary has the first three only."""
        return self._theirs(self.sums.years)

    @property
    def bands(self) -> pl.DataFrame:
        """`observed` and `expected` by five-year band, under each `curve`."""
        return self._theirs(self.sums.bands)

    @property
    def stored_periods(self) -> pl.DataFrame:
        """The stored periods that are audited, for a query to select by."""
        members = self.sheet.counts.members.join(self.sheet.periods, on="unit", how="semi")
        return self._theirs(members)

    def among(self, registries: Iterable[str]) -> Evidence:
        return replace(self, registries=list(registries))

    def with_totals(self, figures: pl.DataFrame) -> pl.DataFrame:
        """`totals`, with a check's own figures beside them; null for a registry that has none."""
        replaced = (name for name in figures.columns if name != "registry")
        totals = self.totals.drop(replaced, strict=False)
        return totals.join(figures, on="registry", how="left", maintain_order="left")

    def _theirs(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(registries_in(self.registries))
