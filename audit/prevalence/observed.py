"""Prevalence as the registry recorded it: by year and pooled, crude and age-standardised."""

import polars as pl

from audit.ages import ALL_AGES
from audit.completion.counts import Counts, complete_counts
from audit.completion.gaps import check_gaps
from audit.completion.periods import match_periods
from audit.completion.study import PERIOD, Study, with_unit
from audit.dataset import OUTCOMES, TERMINATIONS, TIMED_TERMINATIONS, whole_sums
from audit.errors import DataError
from audit.prevalence.trend import standardised_years, trends
from audit.reference.rates import ALL_AGE_RATES, reference_rates
from audit.result import Result
from audit.stats.intervals import exact_limits
from audit.stats.standardise import PER
from audit.years import with_year

_OUTCOMES = {"live_cases": "live", "stillborn_cases": "stillborn", "terminations": "terminated"}
_COUNTS = ("births", "cases", *_OUTCOMES)


def observed_prevalence(study: Study, confidence: float = 0.95) -> Result:
    """A row for each period, then one that pools them. `tables["trend"]` has the yearly change."""
    rates = reference_rates(ALL_AGE_RATES[study.condition], study.condition)
    ages = study.ages or ALL_AGES
    if ages == ALL_AGES:
        sums, reasons, notes = _sums_over_all_ages(study)
        try:
            counts: Counts | None = complete_counts(study, ages, rates)
        except DataError:  # a crude prevalence needs no ages
            counts = None
    else:
        counts = complete_counts(study, ages, rates)
        sums, reasons, notes = _sums_of_cells(counts), counts.unassessable, list(counts.notes)
    summaries = study.table("summaries").filter(study.in_years()).drop_nulls(["births", "cases"])
    summaries = summaries.join(sums, on="registry", how="anti").select(*PERIOD, "births", "cases")
    reasons = reasons.join(summaries, on="registry", how="anti")
    if sums.is_empty() and summaries.is_empty():
        raise DataError("\n".join(f"{name}: {why}" for name, why in reasons.head(5).iter_rows()))

    rows = _with_pooled(pl.concat([sums, summaries], how="diagonal"))
    by_year = standardised_years(study, counts, ages, confidence)
    rows = rows.join(by_year, on=PERIOD, how="left", nulls_equal=True, maintain_order="left")
    rows = with_year(_with_prevalence(rows, confidence))
    notes = [*study.notes, *notes, *_notes(study, sums, summaries, by_year)]
    for (reason,), affected in reasons.group_by("reason", maintain_order=True):
        notes += study.note(affected, f"No prevalence can be given. {reason}")
    return Result.of(
        rows.select("registry", "year", pl.exclude(*PERIOD, "year")),
        notes,
        {**study.settings, "ages": str(ages), "confidence": confidence},
        {"trend": trends(counts, rates, confidence)},
    )


def _sums_over_all_ages(study: Study) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    periods = match_periods(study)
    notes = [*periods.notes, *check_gaps(study, periods.members, ALL_AGES, ("births", *OUTCOMES))]
    rows = pl.concat([study.table("births"), study.table("cases")], how="diagonal")
    rows = with_unit(rows, periods.members)
    return _by_unit(rows, periods.units, TERMINATIONS), periods.reasons, notes


def _sums_of_cells(counts: Counts) -> pl.DataFrame:
    return _by_unit(counts.cells, counts.periods, TIMED_TERMINATIONS)


def _by_unit(rows: pl.DataFrame, units: pl.DataFrame, kinds: tuple[str, ...]) -> pl.DataFrame:
    sums = rows.group_by("unit").agg(
        pl.col("births", "live_cases", "stillborn_cases").sum(),
        terminations=pl.sum_horizontal(kinds).sum(),
    )
    return units.join(sums, on="unit").select(
        *PERIOD,
        "births",
        pl.sum_horizontal(*_OUTCOMES).alias("cases"),
        "live_cases",
        pl.when("stillbirths_reported").then("stillborn_cases"),
        pl.when("terminations_reported").then("terminations"),
    )


def _with_pooled(sums: pl.DataFrame) -> pl.DataFrame:
    """A registry's only period is its pooled row."""
    pooled = sums.group_by("registry").agg(
        pl.min("year_from"), pl.max("year_to"), *whole_sums(*_COUNTS)
    )
    yearly = sums.filter(pl.len().over("registry") > 1)
    rows = pl.concat([yearly.with_columns(pooled=False), pooled.with_columns(pooled=True)])
    return rows.sort("registry", "pooled", "year_from").select(*PERIOD, "pooled", *_COUNTS)


def _with_prevalence(rows: pl.DataFrame, confidence: float) -> pl.DataFrame:
    per_birth = PER / pl.col("births")
    for name, count in (("total", "cases"), ("live", "live_cases")):
        lower, upper = exact_limits(rows[count].to_numpy(), confidence)
        rows = rows.with_columns(
            (pl.col(count) * per_birth).alias(f"{name}_per_10000"),
            (per_birth * pl.Series(lower)).alias(f"{name}_lower"),
            (per_birth * pl.Series(upper)).alias(f"{name}_upper"),
        )
    # Live births alone are no division by outcome.
    divided = pl.when(pl.coalesce("stillborn_cases", "terminations").is_not_null()).then("cases")
    return rows.with_columns(
        (pl.col(count) / divided).alias(f"{name}_share") for count, name in _OUTCOMES.items()
    )


def _notes(
    study: Study, sums: pl.DataFrame, summaries: pl.DataFrame, standardised: pl.DataFrame
) -> list[str]:
    notes = []
    for count, name in (("stillborn_cases", "Stillbirths"), ("terminations", "Terminations")):
        lacking = sums.filter(pl.col(count).is_null())
        years = "" if len(lacking) == len(sums) else " for {years}"
        notes += study.note(lacking, f"{name} are not reported{years}, so the total lacks them.")
        notes += study.note(
            lacking.join(sums.drop_nulls(count), on="registry", how="semi"),
            "The yearly change uses only the years that report the same outcomes as the last.",
        )
    return [
        *notes,
        *study.note(
            summaries, "A summary gives total prevalence alone, at the ages that it was made for."
        ),
        *study.note(
            standardised,
            "The standardised figure is total prevalence, had every year the mothers' ages of all "
            "the years together. More prenatal diagnosis raises it too, by finding cases that "
            "would have ended in a natural loss.",
        ),
    ]
