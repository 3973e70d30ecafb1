"""Each condition's cases against those that a benchmark, the pool or an age curve expects."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from audit.ascertainment.ratio import FIRM
from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.every_anomaly.age_curves import BY_AGE, age_curve_notes, by_age_curves, with_age_curves
from audit.every_anomaly.own_benchmark import read_benchmark
from audit.every_anomaly.pool import expected_by_rate, pooled_rates
from audit.every_anomaly.verdicts import with_verdicts
from audit.reference.anomalies.benchmarks import (
    BENCHMARK_OF_LIST,
    EXCLUDED,
    FOOTINGS,
    INCLUDED,
    NO_CHROMOSOMAL,
    POOLED,
    Benchmark,
    bundled_benchmark,
)
from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.names import BUNDLED_LISTS
from audit.stats.standardise import PER
from audit.text import listed
from audit.words import say

if TYPE_CHECKING:
    from audit.every_anomaly.table import AnomalySettings

_RATES = pl.Schema(
    {"list": str, "condition": str, "benchmark": str, "footing": str, "rate": float, "per": str}
)
_COMPARED = (
    pl.when(footing=NO_CHROMOSOMAL)
    .then(pl.col("cases") - pl.col("chromosomal_cases"))
    .when(footing=EXCLUDED)
    .then(pl.col("cases") - pl.col("genetic_cases"))
    .when(footing=INCLUDED)
    .then("cases")
)


class Compared(NamedTuple):
    rows: pl.DataFrame
    benchmarks: list[str]
    notes: list[str]


def with_ratios(
    study: Study,
    rows: pl.DataFrame,
    periods: pl.DataFrame,
    tree: pl.DataFrame,
    settings: AnomalySettings,
) -> Compared:
    """Add `expected`, the `compared_cases` on its `footing`, their ratio, and the verdict."""
    against = settings.against
    lists = rows["list"].drop_nulls().unique().sort().to_list()
    if against is not None and len(lists) > 1:
        raise DataError(
            f"The registries were counted by the lists {listed(lists)}, which define conditions "
            "differently. Choose registries of one list with --registry, or leave out --against."
        )
    if isinstance(against, str) and against == POOLED:
        rates, notes = _pooled_rates(study, rows, settings)
    else:
        rates, notes = _published_rates(study, rows, tree, settings)
    rows = rows.join(rates, ["list", "condition"], "left", nulls_equal=True, maintain_order="left")
    rows = rows.with_columns(compared_cases=_COMPARED, expected=expected_by_rate())
    comparable = pl.col("compared_cases").is_not_null() & (pl.col("expected") > 0)
    unfit = rows.filter(
        pl.col("rate").is_not_null(), ~comparable.fill_null(False), ~pl.col("suppressed")
    )
    notes += study.note(
        unfit,
        say(
            "These counts cannot be put on the benchmark's footing, for genetic cases or for "
            "births of one sex, and so are not compared: {names}.",
            names=unfit["name"].unique(maintain_order=True).to_list(),
        ).for_operator(),
    )
    rows = rows.with_columns(
        pl.when(comparable).then(pl.col("benchmark", "footing", "compared_cases", "expected"))
    )
    by_year, curves = bool(settings.by), None
    if not settings.exclude_genetic:
        curves = by_age_curves(study, periods, by_year, settings.confidence, settings.audited)
    rows = with_age_curves(rows, curves, by_year)
    family = ["registry", "year_from"] if settings.by else ["registry"]
    rows = with_verdicts(rows, family, settings.confidence).with_columns(firm=FIRM)
    names = rates["benchmark"].unique().sort().to_list()
    return Compared(rows, names, notes)


def _published_rates(
    study: Study, rows: pl.DataFrame, tree: pl.DataFrame, settings: AnomalySettings
) -> tuple[pl.DataFrame, list[str]]:
    rates, notes = [], []
    footings = [EXCLUDED] if settings.exclude_genetic else FOOTINGS
    for (name,), its in rows.group_by("list", maintain_order=True):
        benchmark = _benchmark_for(name, tree, settings)
        if benchmark is None:
            if name is not None:
                note = say("No benchmark goes with this list.").for_operator()
                notes += study.note(its, note.advising("Name one with --against."))
            continue
        if name not in (None, benchmark.list_name) and benchmark.name in BENCHMARK_OF_LIST.values():
            note = say(
                "The benchmark was counted by the list {name}. It suits only the conditions that "
                "this list defines in the same way.",
                name=benchmark.list_name,
            )
            notes.append(note.public())
        entries = bundled_list(name).entries if name in BUNDLED_LISTS else {}
        for key, prevalence in benchmark.by_condition(footings).items():
            sex = prevalence.births or (entries[key].births if key in entries else None)
            per = "all" if sex == "all" else "own" if sex else "all" if key in entries else None
            rate = prevalence.per_10000 / PER
            rates.append((name, key, benchmark.name, prevalence.genetic_cases, rate, per))
    return pl.DataFrame(rates, _RATES, orient="row"), notes


def _benchmark_for(
    name: str | None, tree: pl.DataFrame, settings: AnomalySettings
) -> Benchmark | None:
    against = settings.against
    if against is None:
        return bundled_benchmark(BENCHMARK_OF_LIST[name]) if name in BENCHMARK_OF_LIST else None
    if isinstance(against, str) and against in BENCHMARK_OF_LIST.values():
        benchmark = bundled_benchmark(against)
        if name in BUNDLED_LISTS and name != benchmark.list_name:
            raise DataError(
                f"The benchmark {against} goes with the list {benchmark.list_name}, but these "
                f"cases were counted by {name}. Use --against {BENCHMARK_OF_LIST[name]}."
            )
        return benchmark
    if not Path(against).exists():
        choices = listed([*BENCHMARK_OF_LIST.values(), POOLED], joiner="or")
        raise OptionError(f'--against "{against}" is neither a file nor {choices}.')
    return read_benchmark(against, tree)


def _pooled_rates(
    study: Study, rows: pl.DataFrame, settings: AnomalySettings
) -> tuple[pl.DataFrame, list[str]]:
    rates, notes = pooled_rates(study, rows)
    if rates.is_empty():
        problem = "--against pooled needs two registries or more. Select them, or name a benchmark."
        raise DataError(" ".join([problem, *notes]))
    footing = EXCLUDED if settings.exclude_genetic else INCLUDED
    return rates.with_columns(footing=pl.lit(footing)).select(_RATES.names()), notes


def ratio_notes(study: Study, rows: pl.DataFrame) -> list[str]:
    """What the ratios of these rows are to."""
    used = set(rows["benchmark"].drop_nulls())
    notes: list[str] = []
    if published := sorted(used - {BY_AGE, POOLED}):
        note = say(
            "Ratios are to the benchmark {names}. Populations differ and benchmarks age, so a "
            "ratio is a lead to follow up, and does not measure the cases missed.",
            names=published,
        )
        notes.append(note.public())
    if POOLED in used:
        note = say(
            "Ratios are to the registries' joint prevalence. Populations differ, so a ratio is a "
            "lead to follow up, and does not measure the cases missed."
        )
        notes.append(note.public())
    if (rows["compared_cases"].is_not_null() & (rows["footing"] != INCLUDED)).any():
        note = say(
            "Where the benchmark leaves out chromosomal or genetic cases, the ratio leaves them "
            "out too."
        )
        notes.append(note.public())
    return [*notes, *age_curve_notes(study, rows)]
