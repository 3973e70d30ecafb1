"""What only the registry's staff may see: it hangs on the exact counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from audit.ascertainment.annual import five_years
from audit.ascertainment.appendix import appendix
from audit.ascertainment.checks.run import Worded, run_checks
from audit.ascertainment.ratio import ratios
from audit.ascertainment.sensitivity import Sensitivity, sensitivity
from audit.ascertainment.worksheet import Worksheet
from audit.completion.study import Study
from audit.errors import AuditError
from audit.prevalence.births import modelled_births
from audit.prevalence.chromosomal import ChromosomalSettings, chromosomal_disorders
from audit.prevalence.people import MODEL_YEARS, people_alive
from audit.result import Result
from audit.years import YearRange


@dataclass(frozen=True)
class Models:
    """Estimates for mothers of all ages. Each is None where the data does not allow it."""

    births: Result | None = None
    chromosomal: Result | None = None
    people: Result | None = None


@dataclass(frozen=True)
class Workings:
    """`findings` has the words of each row of `checks`. Rows by age are empty for a summary.

    `series` is `observed_prevalence`, and `appendix` the worksheet by single age.
    """

    by_age: pl.DataFrame
    by_band: pl.DataFrame
    checks: pl.DataFrame
    findings: Sequence[Worded]
    sensitivity: Sensitivity
    appendix: pl.DataFrame | None
    series: Result | None
    models: Models


def workings(
    sheet: Worksheet, recent: Worksheet | None, series: Result | None, in_full: bool
) -> Workings:
    by_age, by_band = (ratios(sheet, by).drop_nulls("expected") for by in ("age", "band"))
    methods = sensitivity(sheet)
    checks = run_checks(sheet, methods, recent)
    from_counts = in_full and not sheet.periods.is_empty()
    return Workings(
        by_age,
        by_band,
        checks,
        checks.worded,
        methods,
        appendix(sheet) if from_counts else None,
        series,
        _models(sheet) if from_counts else Models(),
    )


def _models(sheet: Worksheet) -> Models:
    first, last = sheet.periods.select(pl.min("year_from"), pl.max("year_to")).row(0)
    study = replace(sheet.study, ages=None, years=first and YearRange(first, last))
    series = replace(study, years=(five_years(sheet.study) or study).years)
    pooled = ChromosomalSettings(pool_years=True, confidence=sheet.method.confidence)
    return Models(
        _if_possible(lambda: modelled_births(series)),
        _if_possible(lambda: chromosomal_disorders(study, pooled)),
        _if_possible(lambda: _people(study)),
    )


def _if_possible(compute: Callable[[], Result | None]) -> Result | None:
    try:
        return compute()
    except AuditError:
        return None


def _people(study: Study) -> Result | None:
    """From the first births to the last year of the report."""
    if study.years is None or study.years.last < MODEL_YEARS.first:
        return None
    first = study.table("births").select(pl.min("year_from")).item()
    years = YearRange(max(first, MODEL_YEARS.first), study.years.last)
    return people_alive(replace(study, years=years))
