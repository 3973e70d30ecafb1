"""Cases and prevalence as the registry recorded them, at all maternal ages."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from audit.ascertainment.annual import five_years
from audit.ascertainment.disclosure import Gate, with_rate
from audit.completion.study import Study
from audit.dataset import BROAD_OUTCOMES
from audit.errors import DataError
from audit.every_anomaly.condition_notes import notes_on_prevalence
from audit.prevalence.observed import observed_prevalence
from audit.reference.conditions import conditions
from audit.report.document import Row
from audit.report.figures.age_bands import ages_covered, by_age_band
from audit.result import Result
from audit.stats.standardise import PER
from audit.years import YearRange, periods_text

ALL_TOGETHER = "together"


@dataclass(frozen=True)
class Recorded:
    """Rows have `year` as text, `births`, the released counts, the rates `total` and `live`, and
    whether the cases take in `other_outcomes` than live births.

    `total` is for the selected years. In an annual report, `by_year` takes in the four years
    before and `pooled` is their sum; `by_age` and `trisomies` then have it too, as `pooled_...`.
    `ages` is "all", the ages that the births cover, or None for a summary. `notes` must stand
    beside the prevalence.
    """

    ages: str | None
    total: Row
    pooled: Row | None
    by_year: pl.DataFrame
    by_age: pl.DataFrame | None
    trisomies: pl.DataFrame | None
    notes: Sequence[str]


def prevalence_series(study: Study, confidence: float) -> Result | None:
    """The exact figures for the selected years or, for one year, the last five."""
    # A cell that is hidden in an earlier year does not cost this one its figures.
    ages = ages_covered(study)
    for years in filter(None, (five_years(study), study)):
        with suppress(DataError):
            return observed_prevalence(replace(years, ages=ages), confidence)
    return None


def recorded(study: Study, series: Result, gate: Gate, confidence: float) -> Recorded | None:
    by_year, spans = _by_year(series), _spans(study, series)
    if spans is None:
        return None
    counts = ["cases", *BROAD_OUTCOMES]
    by_year, spans = (
        _released(rows, ["year", "other_outcomes"], counts, gate, confidence)
        for rows in (by_year, spans)
    )
    total, *pooled = spans.iter_rows(named=True)
    ages = ages_covered(study)
    studies = [study, five_years(study) or study][: len(spans)]
    is_summary = total["live_cases_most"] is None
    # An audit has the ratio by age instead, and needs these only to say what changed.
    by_band = not is_summary and (gate.public or pooled)
    by_age = [by_age_band(one, ages, studies[-1]) for one in studies] if by_band else []
    return Recorded(
        None if is_summary else str(ages),
        total,
        _stillbirths_guarded(pooled[0], by_year) if pooled else None,
        by_year,
        _side_by_side(by_age, "maternal_age", gate, confidence),
        _side_by_side(_trisomies(study, series, confidence), "condition", gate, confidence),
        notes_on_prevalence(studies[-1]),
    )


def _stillbirths_guarded(pooled: Row, by_year: pl.DataFrame) -> Row:
    """Where a year has few stillbirths, their five-year sum is bounded and not released.

    The year's other three figures can show that it had one at most; this report's five-year count
    and the last one's could then show that it had one at least.
    """
    if pooled["stillborn_cases_most"] is None or not by_year["stillborn_cases"].has_nulls():
        return pooled
    yearly = by_year["stillborn_cases_most"].to_list()
    left_over = (
        pooled["cases_most"] - pooled["live_cases_least"] - (pooled["terminations_least"] or 0)
    )
    return {
        **pooled,
        "stillborn_cases": None,
        "stillborn_cases_least": by_year["stillborn_cases_least"].sum(),
        "stillborn_cases_most": max(min(sum(yearly), left_over), *yearly),
    }


def _released(
    rows: pl.DataFrame, keys: list[str], counts: Sequence[str], gate: Gate, confidence: float
) -> pl.DataFrame:
    rows = gate.counts(rows, [*keys, "births"], counts)
    for count, name in (("cases", "total"), ("live_cases", "live")):
        if count in counts:
            rows = with_rate(rows, count, pl.col("births") / PER, name, confidence)
    return rows


def _by_year(series: pl.DataFrame) -> pl.DataFrame:
    rows = series.remove("pooled") if len(series) > 1 else series
    # A pooled period may report an outcome for only some of its years.
    others = pl.coalesce("stillborn_cases", "terminations").is_not_null() | (
        pl.col("cases") > pl.col("live_cases")
    )
    return rows.with_columns(pl.col("year").cast(pl.String), other_outcomes=others.fill_null(False))


def _spans(study: Study, series: pl.DataFrame) -> pl.DataFrame | None:
    """A row for the selected years and, in an annual report that has earlier ones, one for all."""
    by_year = _by_year(series)
    dated = [YearRange.parse(year) for year in by_year["year"].drop_nulls()]
    whole = series.filter("pooled").with_columns(
        year=pl.lit(periods_text(dated) or None, pl.String),
        other_outcomes=by_year["other_outcomes"].any(),
    )
    if five_years(study) is None:
        return whole
    this = by_year.filter(year=str(study.years))
    if this.is_empty():
        return None
    return pl.concat([this, whole]) if len(by_year) > 1 else this


def _side_by_side(
    spans: Sequence[pl.DataFrame | None], key: str, gate: Gate, confidence: float
) -> pl.DataFrame | None:
    """The selected years' rows, with the five years' beside them where there are such."""
    if not spans or any(rows is None or len(rows) < 2 for rows in spans):
        return None
    first, *pooled = (
        _released(rows, [key], ["cases"], gate, confidence) for rows in spans if rows is not None
    )
    for rows in pooled:
        rows = rows.select(key, pl.exclude(key).name.prefix("pooled_"))
        first = first.join(rows, on=key, how="full", coalesce=True, maintain_order="right_left")
    return first


def _trisomies(study: Study, series: Result, confidence: float) -> list[pl.DataFrame]:
    """For each span, the trisomies that are stored for just those births, and the sum of all."""
    trisomies = [key for key, known in conditions().items() if known.group == "trisomies"]
    own = _spans(study, series)
    if study.condition not in trisomies or own is None:
        return []
    found = []
    for key in trisomies:
        other = replace(study, condition=key)
        its_series = series if key == study.condition else prevalence_series(other, confidence)
        if its_series is not None and (spans := _spans(other, its_series)) is not None:
            found.append(spans.select("year", "births", "cases", condition=pl.lit(key)))
    stored = pl.concat(found)
    parts = [stored.filter(pl.col("year").eq_missing(years)).drop("year") for years in own["year"]]
    together = pl.first("births"), pl.sum("cases"), pl.lit(ALL_TOGETHER).alias("condition")
    parts = [
        pl.concat([rows, rows.select(together)]) if len(rows) == len(trisomies) else rows
        for rows in parts
    ]
    return [rows for rows in parts if len(rows) == len(parts[0])]
