"""All chromosomal disorders, and a registry's cases beside the estimate (Moorthie 2018)."""

from dataclasses import replace

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.dataset import BROAD_OUTCOMES, PERIOD
from audit.errors import OptionError
from audit.prevalence.births.settings import default_rates
from audit.prevalence.chromosomal.outcomes import COUNTS, ChromosomalSettings, outcome_rows
from audit.prevalence.chromosomal.recorded import own_share, potential_live_births
from audit.prevalence.inputs.calendar import NO_YEAR, Figure, covered_by, period_rows
from audit.prevalence.inputs.evidence import reported_by_period
from audit.prevalence.inputs.notes import YEARS, Notes, Remark, caution, detail, with_years
from audit.prevalence.inputs.options import require_between
from audit.prevalence.inputs.registries import for_each_registry
from audit.prevalence.inputs.timeline import Timeline, timelines
from audit.reference.chromosomal import DOWN, down_per_1000
from audit.result import Result
from audit.stats.intervals import exact_limits
from audit.words import Sentence, say
from audit.years import YearRange, with_year

_OTHER_TRISOMIES = ("t18", "t13")
_STEP_5 = ("recorded", "estimate")
_GROUPS = say(
    "The baseline has no terminations. None are assumed for Klinefelter syndrome, or before 1968."
).public()


def chromosomal_disorders(study: Study, settings: ChromosomalSettings | None = None) -> Result:
    """Six rows for each period of births. The study's condition makes no difference."""
    settings = settings or ChromosomalSettings()
    others = [
        reported_by_period(replace(study, condition=name))
        .filter(pl.col("measure").is_in(BROAD_OUTCOMES))
        .with_columns(measure=f"{name} " + pl.col("measure"))
        for name in _OTHER_TRISOMIES
    ]
    down = replace(study, condition="t21")
    registries, reading_notes = timelines(down, default_rates(), pl.concat(others))
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings))
    return Result.of(
        _finished(pl.concat(frames), settings),
        _shown(notes + reading_notes, study.notes, settings),
        {"years": study.settings["years"], **settings.as_dict()},
    )


def from_share_35(
    percent: float,
    births: float | None = None,
    years: YearRange | None = None,
    settings: ChromosomalSettings | None = None,
) -> Result:
    """The same with no data but the percent of mothers aged 35 or more. Counts need `births`."""
    settings = settings or ChromosomalSettings()
    require_between("--share-35", percent, 0, 100, "It is a percent.")
    require_between("--births", births, 1, 10**10)
    if settings.method != "share-35":
        raise OptionError(f"--method {settings.method} needs births by age, not --share-35.")
    period = Figure(*(years or (NO_YEAR, NO_YEAR)), births or 1000)
    inside = covered_by([period])
    yearly = inside * period.value / inside.sum()
    down_live = yearly * down_per_1000(np.array(percent)) / 1000
    counts, remarks = outcome_rows(None, [period], yearly, down_live, {}, settings)
    rows = _finished(counts.with_columns(percent_35=float(percent)), settings)
    when = str(years) if years else say("any year")
    notes = Notes()
    for remark in remarks:
        if remark.years:
            notes.add(remark.weight, with_years(remark.sentence, when))
    if 0 < percent < 1:
        doubt = say("--share-35 is read as {percent:g}%. For 20%, write 20.", percent=percent)
        notes.cautions.append(doubt.for_operator())
    if births is None:
        rows = rows.with_columns(pl.lit(None, pl.Float64).alias(n) for n in ("births", *COUNTS))
        notes.details.append(say("For numbers as well as rates, add --births.").for_operator())
    given = {"years": years and str(years), "share_35": percent, "births": births}
    return Result.of(rows, _shown(notes, [], settings), {**given, **settings.as_dict()})


def _shown(notes: Notes, of_data: list[str], settings: ChromosomalSettings) -> list[str]:
    return (notes + Notes(details=[_GROUPS])).shown(
        of_data, [_model_note(settings)], everything=settings.all_notes
    )


def _model_note(settings: ChromosomalSettings) -> Sentence:
    if settings.method == "bands":
        return say("These are a model's estimates (Moorthie 2018), by mothers' age bands.").public()
    return say("These are a model's estimates (Moorthie 2018), by the share aged 35+.").public()


def _rows(timeline: Timeline, settings: ChromosomalSettings) -> tuple[pl.DataFrame, list[Remark]]:
    stored = timeline.periods_shown()
    shown = covered_by(stored)
    share_35 = timeline.per_birth("aged_35")
    per_birth = down_per_1000(100 * share_35) / 1000
    if settings.method == "bands":
        timeline.refuse_coarse_ages(shown)
        per_birth = timeline.per_birth("natural_by_bands")
    births = np.where(shown, timeline.births, 0)
    down_live = np.where(shown, births * per_birth, 0)
    periods = _pooled(stored) if settings.pool_years else stored
    own = {
        DOWN: own_share(timeline, [""]),
        "other_trisomies": own_share(timeline, [f"{name} " for name in _OTHER_TRISOMIES]),
    }
    rows, remarks = outcome_rows(timeline.registry, periods, births, down_live, own, settings)

    recorded, compared, step_5_remarks = potential_live_births(timeline, stored)
    by_period = period_rows(
        timeline.registry,
        periods,
        aged_35=np.where(shown, births * share_35, 0),
        recorded=np.where(compared, recorded, 0),
        estimate=np.where(compared, down_live, 0),
        births_compared=np.where(compared, births, 0),
    )
    has_cases = (pl.col("disorder") == DOWN) & (pl.col("births_compared") > 0)
    rows = rows.join(by_period, on=PERIOD, nulls_equal=True, maintain_order="left").with_columns(
        *(pl.when(has_cases).then(name) for name in _STEP_5),
        percent_35=100 * pl.col("aged_35") / pl.col("births"),
    )
    inside = covered_by(periods)
    return rows, [
        timeline.selection_remark(shown),
        *timeline.births_remarks(shown),
        *timeline.unusable_remarks(BROAD_OUTCOMES, shown),
        *remarks,
        *step_5_remarks,
        detail(say("There are no births for {years}.", years=YEARS).public(), inside & ~shown),
        caution(
            say(
                "The comparison leaves out {years}: live cases are not known for those births.",
                years=YEARS,
            ),
            shown & ~compared & compared.any(),
        ),
    ]


def _pooled(periods: list[Figure]) -> list[Figure]:
    undated = [period for period in periods if period.first == NO_YEAR]
    dated = periods[len(undated) :]
    total = sum(period.value for period in dated)
    return undated + ([Figure(dated[0].first, dated[-1].last, total)] if dated else [])


def _finished(counts: pl.DataFrame, settings: ChromosomalSettings) -> pl.DataFrame:
    absent = {*_STEP_5, "births_compared"} - set(counts.columns)
    counts = counts.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
    lower, upper = exact_limits(counts["recorded"].to_numpy(), settings.confidence)
    return with_year(counts).select(
        "registry",
        "year",
        "disorder",
        "births",
        "percent_35",
        *((pl.col(name) / pl.col("births") * 1000).alias(f"{name}_per_1000") for name in COUNTS),
        *COUNTS,
        "terminations_source",
        recorded_potential_live="recorded",
        recorded_potential_live_per_1000=pl.col("recorded") / pl.col("births_compared") * 1000,
        recorded_estimate="estimate",
        recorded_ratio=pl.col("recorded") / pl.col("estimate"),
        recorded_ratio_lower=pl.Series(lower) / pl.col("estimate"),
        recorded_ratio_upper=pl.Series(upper) / pl.col("estimate"),
    )
