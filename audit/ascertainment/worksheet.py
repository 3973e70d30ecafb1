"""Expected and adjusted observed cases for every period and single age: what all else sums."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from audit.ages import AUDIT_AGES, BAND_WIDTH, AgeRange
from audit.ascertainment.method import Method
from audit.completion.counts import Counts, complete_counts
from audit.completion.periods import undated_beside_dated
from audit.completion.study import PERIOD, Study
from audit.dataset import TIMED_TERMINATIONS
from audit.reference.rates import POOLED
from audit.result import Note
from audit.store.queries import compute
from audit.years import periods_text

COMPLETE_OUTCOMES = ("live_cases", "stillborn_cases", *TIMED_TERMINATIONS)


@dataclass(frozen=True)
class Worksheet:
    """`cells` and `periods` are those of `Counts`; `cells` gains `cases`, `expected`, `observed`
    and `variance`. `periods` gains `reduced`, where an assumed reduction applies. `summaries`
    holds the rows of registries that have nothing finer.

    Each registry of the study is in exactly one of `periods`, `summaries` and `unassessable`.
    """

    study: Study
    method: Method
    ages: AgeRange
    cells: pl.DataFrame
    periods: pl.DataFrame
    summaries: pl.DataFrame
    unassessable: pl.DataFrame
    notes: list[str]

    @property
    def settings(self) -> dict[str, Any]:
        return {**self.study.settings, "ages": str(self.ages), **self.method.settings}

    def named_cells(self) -> pl.DataFrame:
        """`cells` with the registry and the years of each."""
        periods = self.periods.select("unit", *PERIOD)
        return periods.join(self.cells, on="unit", maintain_order="right")


def band_start(age: pl.Expr) -> pl.Expr:
    """The first age of the five-year band that holds `age`."""
    return age // BAND_WIDTH * BAND_WIDTH


def build_worksheet(study: Study, method: Method, counts: Counts | None = None) -> Worksheet:
    """`counts` spares completing them again, where the study and the rates are the same."""
    ages = study.ages or AUDIT_AGES
    pooling = method.rates.table.is_empty()
    if not pooling:
        method.rates.require(ages)
    counts = counts or complete_counts(study, ages, method.rates)
    cells = counts.cells.with_columns(cases=pl.sum_horizontal(COMPLETE_OUTCOMES))
    if pooling:
        method = replace(method, rates=replace(method.rates, table=_pooled_rates(cells)))
    cells = _weighed(cells, method)

    summaries, unassessable, summary_notes = _summaries(study, method, counts)
    lacks_any = ~pl.col("terminations_reported") & (pl.col("all_terminations") == 0)
    periods = counts.periods.with_columns(reduced=lacks_any & (method.assume_reduction is not None))
    notes = [
        *study.notes,
        *counts.notes,
        *_method_notes(study, method, cells, periods),
        *summary_notes,
    ]
    if method.assume_reduction is not None:
        kept = 1 - method.assume_reduction
        reduced = pl.col("unit").is_in(periods.filter("reduced")["unit"].implode())
        cells = cells.with_columns(pl.col("expected") * pl.when(reduced).then(kept).otherwise(1))
        summaries = summaries.with_columns(pl.col("expected") * kept)
    return Worksheet(study, method, ages, cells, periods, summaries, unassessable, notes)


def _weighed(cells: pl.DataFrame, method: Method) -> pl.DataFrame:
    on_total_cases = float(method.rates.name == POOLED)
    tables = {
        "cells": cells.with_row_index("cell"),
        "rates": method.rates.table,
        "losses": method.losses.at_every_age().with_columns(stillbirth_weight=on_total_cases),
    }
    return cells.hstack(compute("expected_and_observed", tables).sort("cell").drop("cell"))


def _pooled_rates(cells: pl.DataFrame) -> pl.DataFrame:
    in_band = pl.col("cases", "births").sum().over(band_start(pl.col("age")))
    by_age = cells.group_by("age").agg(pl.col("cases", "births").sum()).with_columns(in_band)
    rate = pl.when(pl.col("births") > 0).then(pl.col("cases") / pl.col("births")).otherwise(0.0)
    return by_age.select("age", rate=rate).sort("age")


def _summaries(
    study: Study, method: Method, counts: Counts
) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The summaries to use, the registries that still cannot be assessed, and notes."""
    stored = study.table("summaries")
    if stored.is_empty():
        return stored, counts.unassessable, []
    has_counts = pl.col("registry").is_in(counts.periods["registry"].implode())
    selected = stored.filter(study.in_years())
    repeats = undated_beside_dated(~has_counts)
    used = selected.remove(has_counts | repeats)
    outside = (
        stored.filter(~pl.col("registry").is_in(selected["registry"].implode()))
        .group_by("registry")
        .agg("year_from", "year_to")
    )
    reasons = {
        registry: f"No whole period of its summaries ({periods_text(zip(*years, strict=True))}) "
        f"lies in --years {study.years}."
        for registry, *years in outside.iter_rows()
    }
    unassessable = counts.unassessable.join(used, on="registry", how="anti").with_columns(
        reason=pl.col("registry").replace_strict(reasons, default=pl.col("reason"))
    )
    notes = [
        *study.note(
            used,
            "Observed and expected cases come from summaries, as given. "
            "--ages, --rates and --losses do not change them.",
        ),
        *study.note(
            selected.filter(has_counts), "Summaries were left out, since there are counts by age."
        ),
    ]
    notes += study.note(
        selected.filter(repeats), "Left out a summary with no year: it may repeat the dated ones."
    )
    if study.years is not None:
        cut = (pl.col("year_from") <= study.years.last) & (pl.col("year_to") >= study.years.first)
        notes += study.note(
            stored.filter(cut, ~study.in_years()).join(used, on="registry", how="semi"),
            "Left out {years}: the summary is pooled over years outside --years.",
        )
    if method.interval == "gamma":
        notes += study.note(
            used, "A summary has no case weights, so its interval is the exact one."
        )
    if method.assume_reduction is not None:
        notes += study.note(
            used,
            f"Expected cases were lowered by the assumed {method.assume_reduction:.1%}. That is "
            "right only for summaries that leave out terminations.",
        )
    return used, unassessable, notes


def _method_notes(
    study: Study, method: Method, cells: pl.DataFrame, periods: pl.DataFrame
) -> list[str]:
    unreported = periods.filter(~pl.col("terminations_reported"))
    lacking = "Terminations are not reported"
    if unreported["all_terminations"].sum() > 0:
        lacking += " for every year of {years}"
    elif len(unreported) < len(periods):
        lacking += " for {years}"
    advice = " If the share prevented is known, give it with --assume-reduction."
    notes = study.note(
        unreported.remove("reduced"),
        f"{lacking}, so the ratio mixes births that the registry missed with births that "
        "terminations prevented." + advice * (method.assume_reduction is None),
    )
    if method.assume_reduction is not None:
        notes += study.note(
            periods.filter("reduced"),
            f"{lacking}. Expected cases were lowered by the {method.assume_reduction:.1%} of "
            "births assumed to be prevented; the ratio is only as good as that figure.",
        ) + study.note(
            periods.remove("reduced"),
            "The assumed reduction was not applied to years that report terminations, since those "
            "are already counted.",
        )

    covered = method.losses.table["age"].to_list()
    beyond = cells.filter(
        ~pl.col("age").is_in(covered), pl.any_horizontal(pl.col(TIMED_TERMINATIONS) > 0)
    )
    notes += study.note(
        periods.join(beyond, on="unit", how="semi"),
        f"The losses {method.losses.name} cover ages {covered[0]}-{covered[-1]}; outside them, "
        "the end values were used.",
    )
    if method.rates.name == POOLED:
        alone = periods["registry"].n_unique() == 1 == len(study.registries)
        notes.append(
            Note(
                "Rates are pooled from the selected registries, on total cases with no adjustment "
                "for losses, so a shortfall that they all share does not show."
                + (" Pooled from one registry alone, they give a ratio of 1." if alone else "")
            )
        )
    return notes
