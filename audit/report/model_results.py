"""The model estimates behind one registry's report. They cover mothers of all ages."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from audit.completion.study import Study
from audit.errors import AuditError
from audit.prevalence.births import modelled_births
from audit.prevalence.chromosomal import ChromosomalSettings, chromosomal_disorders
from audit.prevalence.life_lost import LifeLostSettings, registry_years_lost
from audit.prevalence.observed import observed_prevalence
from audit.prevalence.people import MODEL_YEARS, people_alive
from audit.report.results import AuditResults
from audit.result import Result
from audit.years import YearRange

# Past this share of people born before the first births data, the estimate is too rough to publish.
_MOST_ASSUMED = 0.5


@dataclass(frozen=True)
class ModelResults:
    """Each is None where the data does not allow it."""

    recorded: Result | None = None
    births: Result | None = None
    chromosomal: Result | None = None
    people: Result | None = None
    life_lost: Result | None = None


def model_results(results: AuditResults) -> ModelResults:
    if not results.has_counts:
        return ModelResults()
    method, hiding = results.sheet.method, results.disclosure is not None
    study = replace(results.sheet.study, ages=None, years=_span(results.sheet.periods))
    if hiding:
        study = _without_cases(study)
    series = replace(study, years=_span(results.by_year)) if results.annual else study
    settings = ChromosomalSettings(pool_years=True, confidence=method.confidence)
    models = ModelResults(
        recorded=None
        if hiding
        else _if_possible(lambda: observed_prevalence(series, method.confidence)),
        births=_if_possible(lambda: modelled_births(series)),
        chromosomal=_if_possible(lambda: chromosomal_disorders(study, settings)),
    )
    if study.years is None or study.years.last < MODEL_YEARS.first:
        return models
    last = study.years.last
    life = LifeLostSettings(cohort=min(last, MODEL_YEARS.last))
    return replace(
        models,
        people=_if_possible(lambda: _people(study, last)),
        life_lost=_if_possible(lambda: registry_years_lost(study, life)),
    )


def _if_possible(compute: Callable[[], Result | None]) -> Result | None:
    try:
        return compute()
    except AuditError:
        return None


def _span(periods: pl.DataFrame) -> YearRange | None:
    first, last = periods.select(pl.col("year_from").min(), pl.col("year_to").max()).row(0)
    return None if first is None else YearRange(first, last)


def _without_cases(study: Study) -> Study:
    """Cases at all ages, less those at the audited ages, would often be a small count."""
    data = study.data
    figures = data.figures.with_columns(prenatal_diagnoses=pl.lit(None, pl.Float64))
    gaps = data.gaps.filter(measure="births")
    return study.with_data(replace(data, cases=data.cases.clear(), figures=figures, gaps=gaps))


def _people(study: Study, last: int) -> Result | None:
    first = study.table("births").select(pl.col("year_from").min()).item()
    people = people_alive(replace(study, years=YearRange(max(first, MODEL_YEARS.first), last)))
    latest = people.row(-1, named=True)
    if latest["people"] is None or latest["people_before_data"] > _MOST_ASSUMED * latest["people"]:
        return None
    sound = people.filter(pl.col("people_before_data") <= _MOST_ASSUMED * pl.col("people"))
    return Result.of(sound, people.notes, people.settings)
