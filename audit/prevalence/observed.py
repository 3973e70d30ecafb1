"""Prevalence as the registry recorded it: by year and pooled, crude and age-standardised."""

import polars as pl

from audit.ages import ALL_AGES
from audit.completion.counts import Counts, complete_counts
from audit.completion.periods import Periods, match_periods
from audit.completion.study import Study, by_reason
from audit.completion.sums import BY_PERIOD, unadjusted
from audit.dataset import BROAD_OUTCOMES, PERIOD, TERMINATIONS, TIMED_TERMINATIONS, whole_sums
from audit.errors import DataError
from audit.prevalence.trend import standardised_years, trends
from audit.reference.rates import all_age_rates
from audit.result import Result
from audit.stats.intervals import exact_limits
from audit.stats.standardise import PER
from audit.words import say, together
from audit.years import before_prenatal_diagnosis, with_year

_SHARES = ("live_share", "stillborn_share", "terminated_share")
_COUNTS = ("births", "cases", *BROAD_OUTCOMES)
_REPORTED = ("stillbirths_reported", "terminations_reported")
_REASONS_LISTED = 5


def observed_prevalence(study: Study, confidence: float = 0.95) -> Result:
    """A row for each period, then one that pools them. `tables["trend"]` has the yearly change."""
    ages = study.ages or ALL_AGES
    periods = match_periods(study, ages)
    counts = complete_counts(study, ages, all_age_rates(study.condition), periods)
    # Over all ages, a crude prevalence needs no mother's age.
    basis = periods if ages == ALL_AGES else counts
    sums = _by_unit(basis)
    summaries = study.table("summaries").filter(study.in_years()).drop_nulls(["births", "cases"])
    summaries = summaries.join(sums, on="registry", how="anti").select(*PERIOD, "births", "cases")
    summarised = set(summaries["registry"])
    reasons = {name: why for name, why in basis.reasons.items() if name not in summarised}
    if sums.is_empty() and summaries.is_empty():
        first = sorted(reasons.items())[:_REASONS_LISTED]
        raise DataError("\n".join(f"{name}: {why}" for name, why in first))

    rows = _with_pooled(pl.concat([sums.select(*PERIOD, *_COUNTS), summaries], how="diagonal"))
    by_year = standardised_years(counts, confidence)
    rows = rows.join(by_year, on=PERIOD, how="left", nulls_equal=True, maintain_order="left")
    rows = with_year(_with_prevalence(rows, confidence))
    notes = [*study.notes, *basis.notes, *_notes(study, sums, summaries, by_year)]
    for reason, affected in by_reason(reasons):
        notes += study.note(affected, together(say("No prevalence can be given.").public(), reason))
    return Result.of(
        rows.select("registry", "year", pl.exclude(*PERIOD, "year")),
        notes,
        {**study.settings, "ages": str(ages), "confidence": confidence},
        {"trend": trends(sums, counts, confidence)},
    )


def _by_unit(basis: Periods | Counts) -> pl.DataFrame:
    if isinstance(basis, Periods):
        sums = basis.units.with_columns(
            births="all_births", terminations=pl.sum_horizontal(TERMINATIONS)
        )
    else:
        in_ages = unadjusted(basis, BY_PERIOD).select(
            "births",
            "live_cases",
            "stillborn_cases",
            terminations=pl.sum_horizontal(TIMED_TERMINATIONS),
        )
        sums = basis.periods.with_columns(in_ages)
    return sums.select(
        "unit",
        *PERIOD,
        *_REPORTED,
        "births",
        pl.sum_horizontal(*BROAD_OUTCOMES).alias("cases"),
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
        (pl.col(count) / divided).alias(share)
        for count, share in zip(BROAD_OUTCOMES, _SHARES, strict=True)
    )


def _notes(
    study: Study, sums: pl.DataFrame, summaries: pl.DataFrame, standardised: pl.DataFrame
) -> list[str]:
    no_stillbirths = sums.remove("stillbirths_reported")
    no_terminations = sums.filter(~pl.col("terminations_reported"), ~before_prenatal_diagnosis())
    stillbirths = say("Stillbirths are not reported, so the total lacks them.")
    if len(no_stillbirths) < len(sums):
        stillbirths = say(
            "Stillbirths are not reported for {years}, so the total lacks them.",
            years=study.years_of(no_stillbirths),
        )
    terminations = say("Terminations are not reported, so the total lacks them.")
    if len(no_terminations) < len(sums):
        terminations = say(
            "Terminations are not reported for {years}, so the total lacks them.",
            years=study.years_of(no_terminations),
        )
    changes = pl.any_horizontal(pl.col(_REPORTED).n_unique().over("registry") > 1)
    sentences = [
        (no_stillbirths, stillbirths),
        (no_terminations, terminations),
        (
            sums.filter(changes),
            say("The yearly change uses only the years that report the same outcomes as the last."),
        ),
        (
            summaries,
            say("A summary gives total prevalence alone, at the ages that it was made for."),
        ),
        (
            standardised,
            say(
                "The standardised figure is total prevalence, had every year the mothers' ages of "
                "all the years together."
            ),
        ),
        (
            standardised.remove(before_prenatal_diagnosis()),
            say(
                "More prenatal diagnosis raises total prevalence, by finding cases that would have "
                "ended in a natural loss."
            ),
        ),
    ]
    return [note for rows, sentence in sentences for note in study.note(rows, sentence.public())]
