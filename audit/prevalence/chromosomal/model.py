"""All chromosomal disorders, and a registry's cases beside the estimate (Moorthie 2018)."""

from dataclasses import asdict, replace

import numpy as np
import polars as pl

from audit.completion.by_age import Flags
from audit.completion.study import PERIOD, Study
from audit.errors import OptionError
from audit.prevalence.births.model import covered_by
from audit.prevalence.births.settings import default_rates
from audit.prevalence.chromosomal.outcomes import COUNTS, ChromosomalSettings, outcome_rows
from audit.prevalence.inputs.evidence import reported_by_period
from audit.prevalence.inputs.options import require_between
from audit.prevalence.inputs.registries import NO_YEAR, Remark, for_each_registry, without_years
from audit.prevalence.inputs.timeline import Figure, Timeline, period_rows, timelines, years_where
from audit.reference.chromosomal import DOWN, disorders, down_per_1000
from audit.reference.losses import reference_losses
from audit.result import Note, Result
from audit.stats.intervals import Floats, exact_limits
from audit.years import YearRange, with_year

_OTHER_TRISOMIES = ("t18", "t13")
_CASES = ("live_cases", "stillborn_cases", "terminations")
_STEP_5 = ("recorded", "estimate")
_METHOD_TEXT = {
    "share-35": "the percent of mothers aged 35 or more",
    "bands": "the chance in each five-year band of mothers' ages",
}


def chromosomal_disorders(study: Study, settings: ChromosomalSettings | None = None) -> Result:
    """Six rows for each period of births. The study's condition makes no difference."""
    settings = settings or ChromosomalSettings()
    others = [
        reported_by_period(replace(study, condition=name))
        .filter(pl.col("measure").is_in(_CASES))
        .with_columns(measure=f"{name} " + pl.col("measure"))
        for name in _OTHER_TRISOMIES
    ]
    down = replace(study, condition="t21")
    registries, reading_notes = timelines(down, default_rates(), pl.concat(others))
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings))
    return Result.of(
        _finished(pl.concat(frames), settings),
        [*study.notes, _model_note(settings), *reading_notes, *notes],
        {"years": study.settings["years"], **asdict(settings)},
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
    notes = [_model_note(settings)]
    notes += [Note(without_years(remark.text)) for remark in remarks if remark.years]
    if 0 < percent < 1:
        notes.append(Note(f"--share-35 is read as {percent:g}%. For 20%, write 20."))
    if births is None:
        rows = rows.with_columns(pl.lit(None, pl.Float64).alias(n) for n in ("births", *COUNTS))
        notes.append(Note("For numbers as well as rates, add --births."))
    given = {"years": years and str(years), "share_35": percent, "births": births}
    return Result.of(rows, notes, {**given, **asdict(settings)})


def _model_note(settings: ChromosomalSettings) -> Note:
    return Note(
        "These are a model's estimates (Moorthie and others 2018). Down syndrome and the other "
        f"trisomies follow {_METHOD_TEXT[settings.method]}; the other groups have fixed rates. "
        "The baseline is with no terminations. None are assumed for Klinefelter syndrome, or "
        "before 1968."
    )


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
        DOWN: _own_share(timeline, [""]),
        "other_trisomies": _own_share(timeline, [f"{name} " for name in _OTHER_TRISOMIES]),
    }
    rows, remarks = outcome_rows(timeline.registry, periods, births, down_live, own, settings)

    recorded, compared, step_5_remarks = _potential_live_births(timeline, stored)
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
        *timeline.unusable_remarks(_CASES, shown),
        Remark("There are no births for {years}.", years_where(inside & ~shown)),
        *remarks,
        *step_5_remarks,
        Remark(
            "The comparison leaves out {years}: live cases are not known for those births.",
            years_where(shown & ~compared & compared.any()),
        ),
    ]


def _pooled(periods: list[Figure]) -> list[Figure]:
    undated = [period for period in periods if period.first == NO_YEAR]
    dated = periods[len(undated) :]
    total = sum(period.value for period in dated)
    return undated + ([Figure(dated[0].first, dated[-1].last, total)] if dated else [])


def _stillborn(timeline: Timeline, prefix: str = "") -> Floats:
    """0 where stillbirths are not reported, but unknown where they are suppressed."""
    reported = np.isfinite(timeline.period_length(f"{prefix}stillborn_cases"))
    return np.where(reported, timeline.cases(f"{prefix}stillborn_cases"), 0)


def _own_share(timeline: Timeline, prefixes: list[str]) -> Floats:
    """Terminations over all recorded cases, where live births and terminations are both known."""
    terminations = np.sum([timeline.cases(f"{p}terminations") for p in prefixes], axis=0)
    born = np.sum([timeline.cases(f"{p}live_cases") + _stillborn(timeline, p) for p in prefixes], 0)
    cases = terminations + born
    known = np.isfinite(cases)
    with np.errstate(divide="ignore", invalid="ignore"):
        overall = terminations[known].sum() / cases[known].sum()
        return np.asarray(np.where(cases == 0, overall, terminations / cases))


def _potential_live_births(
    timeline: Timeline, periods: list[Figure]
) -> tuple[Floats, Flags, list[Remark]]:
    """Step 5: the live births that the recorded cases stand for, and the years that have them."""
    fetal_deaths = disorders().filter(disorder=DOWN)["fetal_death_share"].item()
    loss = reference_losses("moorthie-2018", "t21").table["loss_late"][0]
    has_stillbirths, has_terminations = (
        np.isfinite(timeline.period_length(name)) for name in ("stillborn_cases", "terminations")
    )
    born = timeline.cases("live_cases") + _stillborn(timeline)
    potential = born * np.where(has_stillbirths, 1 - fetal_deaths, 1) + np.where(
        has_terminations, timeline.cases("terminations") * (1 - loss), 0
    )
    compared = covered_by([p for p in periods if np.isfinite(potential[p.years]).all()])
    wordings = {
        "Recorded cases of Down syndrome become potential live births by taking off 5% of births "
        "and 30% of terminations. For an audit by single age, use aoe.": compared,
        "Stillbirths are not reported ({years}), so nothing is taken off the live births.": compared
        & ~has_stillbirths,
        "Terminations are not reported ({years}), so a shortfall against the estimate mixes missed "
        "births with prevented ones.": compared & ~has_terminations,
    }
    return potential, compared, [Remark(text, years_where(f)) for text, f in wordings.items()]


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
