"""The figures behind one registry's report."""

from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from audit.ascertainment.annual import five_years
from audit.ascertainment.limits import method_bounds
from audit.ascertainment.programmes import published_programmes
from audit.ascertainment.ratio import ratios, reason_for
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.prevalence.life_lost import LifeLostSettings, years_lost_in
from audit.prevalence.people import MODEL_YEARS
from audit.reference.conditions import condition
from audit.report.document import Row
from audit.report.figures.anomalies import Anomalies, anomaly_figures
from audit.report.figures.footing import Footing, footing
from audit.report.figures.recapture import Recaptured, recaptured
from audit.report.figures.recorded import Recorded, prevalence_series, recorded
from audit.report.figures.workings import Workings, workings
from audit.report.plan import Plan
from audit.result import Result
from audit.stats.standardise import PER

_MODELLED = "t21"  # survival is known for Down syndrome alone


@dataclass(frozen=True)
class Ratios:
    """Rows of `ratios`, through the gate. `total` is for the selected years.

    In an annual report, `by_year` takes in the four years before, and `pooled` is their sum.
    """

    total: Row
    pooled: Row | None
    by_year: pl.DataFrame


@dataclass(frozen=True)
class Figures:
    """`year` is that of an annual report. `ratios` is None where the births have no ages, and
    `recorded` where some cases are hidden in the source or a summary gives none. With no births,
    `recaptured` is all there is."""

    registry: str
    year: int | None
    footing: Footing
    ratios: Ratios | None
    recorded: Recorded | None
    programmes: pl.DataFrame | None
    life_lost: Result | None
    workings: Workings | None
    recaptured: Recaptured | None
    anomalies: Anomalies | None

    @property
    def years(self) -> str | None:
        if self.ratios:
            return self.ratios.total["years"]  # type: ignore[no-any-return]
        if self.recorded:
            return self.recorded.total["year"]  # type: ignore[no-any-return]
        if self.recaptured:
            return self.recaptured.years
        return self.anomalies.years if self.anomalies else None


def registry_figures(study: Study, plan: Plan) -> Figures:
    if plan.findings_only and plan.method.rates.has_curve:
        with suppress(DataError):  # where there is no ratio, prevalence stands in for it
            return _figures(study, plan, with_prevalence=False)
    return _figures(study, plan, with_prevalence=True)


def _figures(study: Study, plan: Plan, *, with_prevalence: bool) -> Figures:
    gate, confidence = plan.gate, plan.method.confidence
    series = prevalence_series(study, confidence) if with_prevalence else None
    counts = None if series is None else recorded(study, series, gate, confidence)
    sheet = recent = found = None
    notes = [] if series is None else list(series.notes)
    overlaps = recaptured(study, gate, confidence)
    sources_alone = overlaps and all(study.table(t).is_empty() for t in ("births", "summaries"))
    anomalies = anomaly_figures(study, plan)
    lacks_cases = with_prevalence and counts is None and study.table("summaries").is_empty()
    others_alone = anomalies and lacks_cases
    if sources_alone or others_alone:
        notes = study.notes
    elif counts is None or _allows_a_ratio(study, plan, counts):
        sheet = build_worksheet(study, plan.method)
        recent = _with_earlier_years(sheet)
        found, notes = _ratios(sheet, recent, plan, test_pooled=anomalies is not None)
    in_full = not plan.findings_only
    compared = in_full and (plan.benchmark or not gate.public)
    return Figures(
        study.registries[0],
        study.years.last if study.years and five_years(study) else None,
        footing(study, plan, sheet, [found.pooled or found.total] if found else [], notes),
        found,
        counts,
        published_programmes(sheet)
        if sheet and compared and condition(study.condition).programmes
        else None,
        _life_lost(study, counts, plan.general_expectancy),
        workings(sheet, recent, series, in_full) if sheet and not gate.public else None,
        overlaps,
        anomalies,
    )


def _allows_a_ratio(study: Study, plan: Plan, counts: Recorded) -> bool:
    """Not where the births have no ages, nor for a condition with neither a curve nor peers."""
    rates = plan.method.rates
    if rates.table.is_empty() and condition(study.condition).rates:
        raise OptionError(
            "--rates pooled needs several registries: one alone always has a ratio of 1. Add "
            "--each to audit each against them all."
        )
    if counts.ages is None:  # a summary brings its own expected cases
        return True
    has_ages = study.table("births")["age_from"].count() > 0
    return not rates.table.is_empty() and (has_ages or not rates.has_curve)


def _with_earlier_years(sheet: Worksheet) -> Worksheet | None:
    window = five_years(sheet.study)
    if window is None:
        return None
    try:
        recent = build_worksheet(window, sheet.method)
    except DataError:  # a fault in an earlier year does not cost this one its report
        return None
    return recent if len(recent.periods) + len(recent.summaries) > 1 else None


def _ratios(
    sheet: Worksheet, recent: Worksheet | None, plan: Plan, *, test_pooled: bool
) -> tuple[Ratios, list[str]]:
    """The notes of the five years hold those of the last.

    To test whether their verdict is firm, a public report releases one more count. It does so only
    where the table of every anomaly has released that count already.
    """
    gate, method = plan.gate, sheet.method
    exact = ratios(sheet)
    if exact["aoe"][0] is None:
        name = exact["registry"][0]
        raise DataError(f"{name} cannot be assessed. {reason_for(sheet, name)}")
    total = gate.ratios(exact, method, method_bounds(sheet)).row(0, named=True)
    by_year = gate.ratios(ratios(recent or sheet, "year"), method)
    by_year = by_year.with_columns(pl.col("year").cast(pl.String))
    if recent is None:
        return Ratios(total, None, by_year), list(exact.notes)
    pooled = ratios(recent)
    extremes = method_bounds(recent) if test_pooled else None
    found = Ratios(total, gate.ratios(pooled, method, extremes).row(0, named=True), by_year)
    return found, list(pooled.notes)


def _life_lost(study: Study, counts: Recorded | None, general: float | None) -> Result | None:
    """From the recorded live births as released, for children born in the last of the years."""
    if general is None or counts is None or study.condition != _MODELLED:
        return None
    live, years = counts.total["live"], counts.total["year"]
    if not live or years is None or not MODEL_YEARS.first <= int(years[-4:]) <= MODEL_YEARS.last:
        return None
    both = {"male": general, "female": general}
    settings = LifeLostSettings(int(years[-4:]), incidence=live / PER, general=both)
    return years_lost_in(study, settings)
