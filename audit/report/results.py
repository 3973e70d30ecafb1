"""The results behind one registry's report, gathered once and already fit to show."""

from dataclasses import dataclass, replace

import polars as pl

from audit.ages import with_age_text
from audit.ascertainment.annual import POOLED_YEARS, year_and_before
from audit.ascertainment.appendix import outcome_totals
from audit.ascertainment.checks.catalogue import FAIL, WARN
from audit.ascertainment.checks.run import run_checks
from audit.ascertainment.disclosure import Disclosure, pool, sums_by, with_totals
from audit.ascertainment.method import Method
from audit.ascertainment.ratio import ratios
from audit.ascertainment.sensitivity import sensitivity
from audit.ascertainment.worksheet import Worksheet, band_start, build_worksheet
from audit.completion.study import Study
from audit.errors import DataError
from audit.report.document import Row
from audit.result import Result
from audit.years import YearRange, periods_text, with_year

_OUTCOME_CHECKS = ("stillbirth_share", "terminations_share", "outcome_stops", "unknown_timing")
_YEARS = ("year_from", "year_to")
_AGES = ("age_from", "age_to")


@dataclass(frozen=True)
class Annual:
    """`pooled` is the ratio over the last five years or fewer; `change` is `year_and_before`."""

    year: int
    years: str
    pooled: Row | None
    change: pl.DataFrame | None


@dataclass(frozen=True)
class AuditResults:
    """`total` is a row of `ratios`, plus `hidden`. A breakdown that the data lacks is empty.

    In an annual report, `by_year` and most `checks` take in earlier years; all else is the year's.
    """

    sheet: Worksheet
    disclosure: Disclosure | None
    total: Row
    by_age: pl.DataFrame
    by_band: pl.DataFrame
    by_year: pl.DataFrame
    outcomes: pl.DataFrame | None
    checks: pl.DataFrame | None
    sensitivity: Result | None
    annual: Annual | None
    notes: list[str]

    @property
    def has_counts(self) -> bool:
        return not self.sheet.periods.is_empty()


def audit_results(study: Study, method: Method, disclosure: Disclosure | None) -> AuditResults:
    sheet = build_worksheet(study, method)
    overall = ratios(sheet)
    total = {**overall.row(0, named=True), "hidden": False}
    if total["aoe"] is None:
        raise DataError(f"{total['registry']} cannot be assessed. {total['reason']}")

    recent = _with_earlier_years(sheet)
    outcomes = outcome_totals(sheet) if not sheet.periods.is_empty() else None
    annual: Annual | None = None
    if disclosure is None:
        by_age, by_band = (ratios(sheet, by).drop_nulls("expected") for by in ("age", "band"))
        by_year: pl.DataFrame = ratios(recent or sheet, "year")
        if recent:
            annual = _annual(recent)
    else:
        total |= disclosure.ratios(sums_by(sheet, "registry"), method).row(0, named=True)
        by_age = by_band = _pooled_ages(sheet, disclosure)
        if recent:
            by_year, annual = _annual_with_hiding(recent, disclosure)
            total |= by_year.drop("cases").row(-1, named=True)
            if len(by_year) < 2:  # checks and notes on the earlier years would speak of them
                recent = None
        else:
            years = disclosure.pooled(sums_by(sheet, *_YEARS), *_YEARS)
            by_year = with_year(disclosure.ratios(years, method, parts=True))
        if total["hidden"]:
            by_age = by_band = by_age.clear()
        if outcomes is not None:
            outcomes = None if total["hidden"] else disclosure.outcomes(outcomes)
    if annual is None and study.years and study.years.first == study.years.last:
        annual = Annual(study.years.last, str(study.years), None, None)
    methods: Result | None = None
    checks: pl.DataFrame | None = None
    if not total["hidden"]:
        methods = sensitivity(sheet)
        if disclosure is None:
            checks = run_checks(sheet, methods, recent)
        else:
            shown = with_totals(sheet, pl.DataFrame([total]))
            checks = _leads_fit_to_show(run_checks(shown, methods, recent), total, outcomes)
    notes = list(dict.fromkeys([*overall.notes, *(recent.notes if recent else ())]))
    return AuditResults(
        sheet, disclosure, total, by_age, by_band, by_year, outcomes, checks, methods, annual, notes
    )


def _leads_fit_to_show(checks: Result, total: Row, outcomes: pl.DataFrame | None) -> pl.DataFrame:
    """Whether a check could run tells of the counts, and so does one on a hidden outcome."""
    withheld = ["reference_sensitivity"] * total["rounded"]
    if outcomes is None or outcomes["hidden"].any():
        withheld += _OUTCOME_CHECKS
    return checks.filter(pl.col("status").is_in([FAIL, WARN]), ~pl.col("check").is_in(withheld))


def _with_earlier_years(sheet: Worksheet) -> Worksheet | None:
    """Where one year is selected and there are years before it: the last five."""
    years = sheet.study.years
    if years is None or years.first != years.last:
        return None
    window = YearRange(years.last - POOLED_YEARS + 1, years.last)
    recent = build_worksheet(replace(sheet.study, years=window), sheet.method)
    periods = sums_by(recent, *_YEARS)
    return recent if len(periods) > 1 and periods["year_from"][-1] == years.last else None


def _annual(recent: Worksheet) -> Annual:
    pooled = ratios(recent).row(0, named=True)
    year = recent.study.years.last if recent.study.years else 0
    return Annual(year, pooled["years"], pooled, year_and_before(recent, year))


def _pooled_ages(sheet: Worksheet, disclosure: Disclosure) -> pl.DataFrame:
    ages = sums_by(sheet, pl.col("age").alias("age_from"), pl.col("age").alias("age_to"))
    ages = ages.drop_nulls("age_from")
    bands = pool(ages, *_AGES, ages.select(band_start(pl.col("age_from"))).to_series().to_list())
    shown = disclosure.ratios(disclosure.pooled(bands, *_AGES), sheet.method, parts=True)
    return with_age_text(shown)


def _annual_with_hiding(recent: Worksheet, disclosure: Disclosure) -> tuple[pl.DataFrame, Annual]:
    """The year stays a group of its own, so the others give way where they would reveal it."""
    years = sums_by(recent, *_YEARS)
    this, earlier = years.tail(1), disclosure.pooled(years.head(-1), *_YEARS)
    whole = pool(years, *_YEARS, [0] * len(years))
    rows = disclosure.ratios(pl.concat([earlier, this, whole]), recent.method, parts=True)
    series, pooled = with_year(rows.head(-1)), rows.row(-1, named=True)
    year_hidden, earlier_hidden = series["hidden"][-1], series["hidden"][0]
    if year_hidden or earlier_hidden:
        series = series.tail(1)
    shows_pooled = not pooled["hidden"] and (year_hidden or not earlier_hidden)
    span = periods_text(years.select(_YEARS).iter_rows())
    return series, Annual(this["year_to"][0], span, pooled if shows_pooled else None, None)
