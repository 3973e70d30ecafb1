"""People with Down syndrome alive at each year's end (de Graaf 2011, 2022)."""

from itertools import pairwise

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.prevalence.births.live_counts import Counted, pooled_counts
from audit.prevalence.births.model import require_down_syndrome
from audit.prevalence.inputs.calendar import within, years_where
from audit.prevalence.inputs.notes import YEARS, Notes, Remark, caution
from audit.prevalence.inputs.registries import for_each_registry
from audit.prevalence.inputs.timeline import Timeline, timelines
from audit.prevalence.people.assumed import MOSTLY, mostly_assumed
from audit.prevalence.people.cohorts import Cohorts, Years, birth_years, in_bands
from audit.prevalence.people.draws import limits_and_range, simulated_limits
from audit.prevalence.people.generations import Generations, generations, years_of_data
from audit.prevalence.people.population import population_sizes
from audit.prevalence.people.settings import MODEL_YEARS, PopulationSettings
from audit.reference.survival import Survival
from audit.result import Result
from audit.stats.intervals import Floats, Limits
from audit.words import say
from audit.years import YearRange

BAND_STARTS = np.arange(0, 70, 5)
_PER_10000 = {
    "people": "per_10000",
    "lower": "per_10000_lower",
    "upper": "per_10000_upper",
    "people_without_terminations": "per_10000_without_terminations",
}


def people_alive(study: Study, settings: PopulationSettings | None = None) -> Result:
    """A row for each year, or each year and age. The study's years select rows, never cohorts."""
    settings = settings or PopulationSettings()
    require_down_syndrome(study)
    _check_years(study.years, settings.project_to)
    registries, reading_notes = timelines(study, settings.births.rates)
    pooled = pooled_counts(registries, settings.births)
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings, pooled))
    return Result.of(
        pl.concat(frames),
        notes_shown(study, notes + reading_notes, settings),
        {**study.settings, **settings.as_dict()},
    )


def notes_shown(study: Study, notes: Notes, settings: PopulationSettings) -> list[str]:
    if settings.survival.life_table is None:
        model = say("These are a model's estimates, on survival curves of our construction.")
        scope = say(
            "Nobody migrates. The range covers chance and both curves, but not error in the births."
        ).public()
    else:
        model = say("These are a model's estimates.")
        scope = say(
            "Nobody migrates. The limits cover chance, but not error in the births or the survival."
        ).for_operator()
    notes = Notes(details=[scope]) + notes
    return notes.shown(study.notes, [model.public()], everything=settings.births.all_notes)


def _check_years(years: YearRange | None, project_to: int | None) -> None:
    if years is None:
        return
    if years.first < MODEL_YEARS.first or years.last > MODEL_YEARS.last:
        raise OptionError(f"--years {years} lies outside the model's range, {MODEL_YEARS}.")
    if project_to is not None:
        raise OptionError(
            "Give --years or --project-to, not both. --years may itself reach past the data."
        )


def _years_shown(wanted: YearRange, data: YearRange) -> tuple[YearRange, Remark]:
    """A year before the first births would rest wholly on assumed ones, so it is not shown."""
    first = max(wanted.first, data.first, MODEL_YEARS.first)
    shown = YearRange(first, min(wanted.last, MODEL_YEARS.last))
    if shown.first > shown.last:
        raise DataError(
            f"Nothing can be estimated for {wanted}: the births start in {data.first}, and the "
            f"model covers {MODEL_YEARS}. Supply earlier births, or choose other years."
        )
    left_out = say(
        "Left out {years}: before the first births, or outside the model's {span}.",
        years=YEARS,
        span=str(MODEL_YEARS),
    )
    return shown, caution(left_out.for_operator(), within(wanted) & ~within(shown))


def _rows(
    timeline: Timeline, settings: PopulationSettings, pooled: Counted | None
) -> tuple[pl.DataFrame, list[Remark]]:
    data = years_of_data(timeline)
    last = settings.project_to or years_where(timeline.has_births)[-1]
    wanted = timeline.study.years or YearRange(min(data.first, last), last)
    shown, left_out = _years_shown(wanted, data)
    born = generations(timeline, settings, pooled, shown)
    years, survival = np.arange(shown.first, shown.last + 1), born.curves.chosen
    starts, labels = _age_groups(settings.by, survival)

    def alive(cohorts: Cohorts) -> Floats:
        return in_bands(cohorts.alive(survival, years), starts)

    limits, _ = limits_and_range(
        born.curves, lambda one: _limits(born, one, settings, years, starts)
    )
    people = alive(born.actual)
    sizes, population_remarks = population_sizes(timeline, data, within(shown))
    columns = {
        "people": people,
        **limits,
        "people_without_terminations": alive(born.without_terminations),
        "people_before_data": alive(born.actual.only(born.before_data)),
        "people_assumed": alive(born.actual.only(born.assumed)),
        "population": np.broadcast_to(sizes[:, None], people.shape),
    }
    rows = pl.DataFrame({"year": np.repeat(years, len(starts))}).select(
        pl.lit(timeline.registry).alias("registry"),
        "year",
        *([] if labels is None else [pl.Series("age", labels * len(years))]),
        *(pl.Series(name, values.ravel(), nan_to_null=True) for name, values in columns.items()),
    )
    shares = born.share_born(born.assumed, years)
    rows = _finished(rows, data).with_columns(
        survival_adapted=born.curves.adapted,
        all_mothers=born.all_mothers,
        survival_beyond_reach=born.curves.beyond_reach,
    )
    return rows, [
        *mostly_assumed(
            {YearRange(y, y): share for y, share in zip(years.tolist(), shares, strict=True)}
        ),
        left_out,
        *born.remarks,
        *population_remarks,
    ]


def _finished(rows: pl.DataFrame, data: YearRange) -> pl.DataFrame:
    def per_10000(name: str) -> pl.Expr:
        return pl.col(name) / pl.col("population") * 10_000

    share = (pl.col("people_assumed") / pl.col("people")).fill_nan(None)
    added = ["range_lower", "range_upper", "people_assumed"]
    # Scripts may read the CSV by position, so later fields follow the first release's.
    return rows.select(
        pl.exclude(added),
        *(per_10000(name).alias(rate) for name, rate in _PER_10000.items()),
        (pl.col("year") > data.last).alias("projected"),
        *added,
        per_10000_range_lower=per_10000("range_lower"),
        per_10000_range_upper=per_10000("range_upper"),
        share_assumed=share,
        mostly_assumed=share > MOSTLY,
    )


def _age_groups(by: str, survival: Survival) -> tuple[Years, list[int] | list[str] | None]:
    if by == "age":
        return survival.ages, survival.ages.tolist()
    if by == "band":
        starts = BAND_STARTS[survival.ages[-1] >= BAND_STARTS]
        closed = [f"{first}-{following - 1}" for first, following in pairwise(starts)]
        return starts, [*closed, f"{starts[-1]}+"]
    return BAND_STARTS[:1], None


def _limits(
    born: Generations, survival: Survival, settings: PopulationSettings, years: Years, starts: Years
) -> Limits:
    cohort = birth_years(survival, years)
    people, counted = born.actual.alive(survival, years), born.counted[cohort]
    survivors = np.where(counted, people, 0)
    return simulated_limits(
        years,
        in_bands(np.where(counted, 0, people), starts),
        in_bands(survivors, starts),
        in_bands(survivors * (1 - survival.at_year_end(cohort, survival.ages)), starts),
        draws=settings.draws,
        seed=settings.seed,
        confidence=settings.births.confidence,
    )
