"""Asking DuckDB for sums of complete counts: by registry or period, and by stratum of age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from audit.ages import BAND_WIDTH, AgeRange
from audit.completion.cases import TIMING
from audit.completion.counts import Counts
from audit.dataset import PERIOD, TIMED_OUTCOMES
from audit.reference.losses import Losses
from audit.reference.rates import Rates

KEY = ["part", "stratum"]
# Threads add in no fixed order, which moves a sum's last digits. Without them, output repeats.
_STEADY_DIGITS = 13


class Split(NamedTuple):
    """A sum's rows: a `part` is a registry or a period, and a `stratum` holds `width` ages."""

    by_period: bool = False
    width: int | None = None  # None: all the ages analysed

    def parts(self, periods: pl.DataFrame) -> pl.DataFrame:
        """The periods, each with its `part`."""
        part = pl.col("unit") if self.by_period else pl.col("unit").first().over("registry")
        return periods.with_columns(part=part)

    def strata(self, ages: AgeRange) -> pl.DataFrame:
        """Each `age`, and its `stratum`: the first age in it."""
        age = pl.int_range(ages.first, ages.last + 1, dtype=pl.Int16)
        stratum = (age // self.width * self.width).clip(ages.first) if self.width else age.min()
        return pl.select(age=age, stratum=stratum)

    def rows(self, counts: Counts) -> pl.DataFrame:
        """Every row of a sum, in order: its key, `registry`, `age_from` and `age_to`."""
        parts = self.parts(counts.periods).select("part", "registry").unique(maintain_order=True)
        strata = self.strata(counts.ages).group_by("stratum", maintain_order=True)
        spans = strata.agg(age_from=pl.min("age"), age_to=pl.max("age"))
        return parts.join(spans, how="cross", maintain_order="left_right")


BY_REGISTRY, BY_PERIOD = Split(), Split(by_period=True)
BY_AGE, BY_BAND = Split(width=1), Split(width=BAND_WIDTH)


def unadjusted(counts: Counts, split: Split) -> pl.DataFrame:
    """`Split.rows`, with `births`, each of `TIMED_OUTCOMES` and their sum, `cases`."""
    sums = _by_stratum(counts, split, "counts", ["births_by_age", "cases_by_age"], {})
    rows = split.rows(counts).join(sums, on=KEY, how="left", maintain_order="left")
    rows = rows.with_columns(pl.col("births", *TIMED_OUTCOMES).fill_null(0))
    return rows.with_columns(cases=pl.sum_horizontal(TIMED_OUTCOMES))


def expected(counts: Counts, split: Split, curves: Sequence[Rates]) -> pl.DataFrame:
    """`births`, `expected` and `prevented`, for each `curve`: its place in `curves`."""
    rates = _numbered([curve.table for curve in curves], "curve")
    return _filled(
        _by_stratum(counts, split, "expected", ["births_by_age"], {"rates": rates}),
        split.rows(counts),
        rates.select("curve").unique(maintain_order=True),
    )


def observed(counts: Counts, split: Split, schedules: Sequence[Losses]) -> pl.DataFrame:
    """`cases`, `observed` and `variance`, for each `schedule`: its place in `schedules`."""
    losses = losses_table(schedules)
    views = ["cases_by_age", "adjusted_cases"]
    return _filled(
        _by_stratum(counts, split, "observed", views, {"losses": losses}),
        split.rows(counts),
        losses.select("schedule").unique(maintain_order=True),
    )


def losses_table(schedules: Sequence[Losses]) -> pl.DataFrame:
    return _numbered([losses.as_weights() for losses in schedules], "schedule")


def summed_in_sql(
    counts: Counts,
    parts: pl.DataFrame,
    name: str,
    views: Sequence[str],
    frames: Mapping[str, pl.DataFrame],
) -> pl.DataFrame:
    """`sql/analysis/<name>.sql`. `parts` are periods, with a `part` and perhaps a `standard`."""
    absent = {"standard": pl.lit(0, pl.UInt32), "reduction": pl.lit(0.0)}
    parts = parts.with_columns(**{n: v for n, v in absent.items() if n not in parts.columns})
    labels = parts.select("unit", "part", "standard", "reduction", "births_completed", *TIMING)
    tables = {"periods": counts.members.select("unit", *PERIOD).join(labels, on="unit"), **frames}
    if "births_by_age" in views:
        tables["completed_births"] = counts.completed_births.join(labels, on="unit")
    if "cases_by_age" in views:
        tables["spread_cases"] = counts.spread_cases.join(labels, on="unit")
    study = replace(counts.study, ages=counts.ages)
    sums = study.query(f"analysis/{name}", tables, [f"analysis/{view}" for view in views])
    return sums.with_columns(pl.col(pl.Float64).round_sig_figs(_STEADY_DIGITS))


def _by_stratum(
    counts: Counts, split: Split, name: str, views: Sequence[str], frames: dict[str, pl.DataFrame]
) -> pl.DataFrame:
    frames = {"strata": split.strata(counts.ages), **frames}
    return summed_in_sql(counts, split.parts(counts.periods), name, views, frames)


def _numbered(tables: list[pl.DataFrame], name: str) -> pl.DataFrame:
    return pl.concat(t.with_columns(pl.lit(n, pl.Int16).alias(name)) for n, t in enumerate(tables))


def _filled(sums: pl.DataFrame, rows: pl.DataFrame, methods: pl.DataFrame) -> pl.DataFrame:
    """Every row under every method, in order. Inside a period with data, no row means none."""
    grid = methods.join(rows.select(KEY), how="cross", maintain_order="left_right")
    return grid.join(sums, on=grid.columns, how="left", maintain_order="left").fill_null(0)
