"""People with Down syndrome alive at each year's end (de Graaf 2011, 2022)."""

from itertools import pairwise

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.prevalence.births.live_counts import Counted
from audit.prevalence.births.model import require_down_syndrome
from audit.prevalence.births.reductions import pooled_counts
from audit.prevalence.inputs.registries import NO_YEAR, Remark, for_each_registry
from audit.prevalence.inputs.timeline import (
    CALENDAR,
    DATED,
    Timeline,
    timelines,
    years_text,
    years_where,
)
from audit.prevalence.people.cohorts import Cohorts, Years, birth_years, in_bands
from audit.prevalence.people.draws import simulated_limits
from audit.prevalence.people.projection import (
    FIRST_YEARS_AVERAGED,
    Generations,
    generations,
    last_known,
    years_of_data,
)
from audit.prevalence.people.settings import MODEL_YEARS, PopulationSettings
from audit.reference.survival import CURVES, Survival
from audit.result import Note, Result
from audit.stats.intervals import Floats
from audit.years import YearRange

BAND_STARTS = np.arange(0, 70, 5)
_MOSTLY = 0.5


def people_alive(study: Study, settings: PopulationSettings | None = None) -> Result:
    """A row for each year, or each year and age. The study's years select rows, never cohorts."""
    settings = settings or PopulationSettings()
    require_down_syndrome(study)
    _check_years(study.years, settings.project_to)
    registries, reading_notes = timelines(study, settings.births.rates)
    pooled = pooled_counts(registries, settings.births)
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings, pooled))
    limits = Note(
        f"The limits come from {settings.draws:,} draws of chance in births and survival. They "
        "leave out migration and any error in the rates, the reduction or the survival curves, "
        "which can be much larger."
    )
    return Result.of(
        pl.concat(frames),
        [*study.notes, model_note(settings.survival), limits, *reading_notes, *notes],
        {**study.settings, **settings.as_dict()},
    )


def model_note(survival: Survival) -> Note:
    curves = " The built-in curves describe high-income countries."
    return Note(
        "These are a model's estimates, not counts: each year's live births with Down syndrome "
        f"pass through a survival curve ({survival.name}), and nobody moves in or out."
        + (curves if CURVES["de-graaf-2011"].name in survival.name else "")
    )


def _check_years(years: YearRange | None, project_to: int | None) -> None:
    if years is None:
        return
    if years.first < MODEL_YEARS.first or years.last > MODEL_YEARS.last:
        raise OptionError(f"--years {years} lies outside the model's range, {MODEL_YEARS}.")
    if project_to is not None:
        raise OptionError(
            "Give --years or --project-to, not both. --years may itself reach past the data."
        )


def years_shown(wanted: YearRange, data: YearRange) -> tuple[YearRange, list[Remark]]:
    """A year before the first births would rest wholly on assumed ones, so it is not shown."""
    first, last = (
        max(wanted.first, data.first, MODEL_YEARS.first),
        min(wanted.last, MODEL_YEARS.last),
    )
    if first > last:
        raise DataError(
            f"Nothing can be estimated for {wanted}: the births start in {data.first}, and the "
            f"model covers {MODEL_YEARS}. Supply earlier births, or choose other years."
        )
    dropped = tuple(
        year for year in range(wanted.first, wanted.last + 1) if not first <= year <= last
    )
    text = f"Left out {{years}}: before the first births, or outside the model's {MODEL_YEARS}."
    return YearRange(first, last), [Remark(text, dropped)]


def _rows(
    timeline: Timeline, settings: PopulationSettings, pooled: Counted | None
) -> tuple[pl.DataFrame, list[Remark]]:
    data = years_of_data(timeline)
    last = settings.project_to or years_where(timeline.has_births)[-1]
    shown, remarks = years_shown(
        timeline.study.years or YearRange(min(data.first, last), last), data
    )
    born = generations(timeline, settings, pooled, shown)
    years, survival = np.arange(shown.first, shown.last + 1), settings.survival
    starts, labels = _age_groups(settings.by, survival)

    def alive(cohorts: Cohorts) -> Floats:
        return in_bands(cohorts.alive(survival, years), starts)

    people = alive(born.actual)
    early = alive(born.actual.before(data.first))
    lower, upper = _limits(born, settings, years, starts)
    population, population_remarks = _population(timeline, data, years)
    counts = {
        "people": people,
        "lower": lower,
        "upper": upper,
        "people_without_terminations": alive(born.without_terminations),
    }
    columns = {
        **counts,
        "people_before_data": early,
        "population": np.broadcast_to(population[:, None], people.shape),
        **{
            f"per_10000_{name}".replace("_people", ""): values / population[:, None] * 10_000
            for name, values in counts.items()
        },
    }
    rows = pl.DataFrame({"year": np.repeat(years, len(starts))}).select(
        pl.lit(timeline.registry).alias("registry"),
        "year",
        *([] if labels is None else [pl.Series("age", labels * len(years))]),
        *(pl.Series(name, values.ravel()) for name, values in columns.items()),
        projected=pl.col("year") > data.last,
    )
    row = min(max(data.last - shown.first, 0), len(years) - 1)
    remarks += early_remarks(born, survival, data, int(years[row]))
    rough = early.sum(axis=1) > _MOSTLY * people.sum(axis=1)
    if not rough[row]:
        text = (
            "In {years}, most of the people were born before the data. Treat those years as rough."
        )
        remarks.append(Remark(text, tuple(years[rough].tolist())))
    return rows, [*remarks, *born.remarks, *population_remarks]


def _age_groups(by: str, survival: Survival) -> tuple[Years, list[int] | list[str] | None]:
    if by == "age":
        return survival.ages, survival.ages.tolist()
    if by == "band":
        starts = BAND_STARTS[survival.ages[-1] >= BAND_STARTS]
        closed = [f"{first}-{following - 1}" for first, following in pairwise(starts)]
        return starts, [*closed, f"{starts[-1]}+"]
    return BAND_STARTS[:1], None


def _limits(
    born: Generations, settings: PopulationSettings, years: Years, starts: Years
) -> tuple[Floats, Floats]:
    survival = settings.survival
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


def _population(timeline: Timeline, data: YearRange, years: Years) -> tuple[Floats, list[Remark]]:
    given = timeline.each_year("population")
    given[given == 0] = np.nan
    sizes = np.where(data.last < CALENDAR, last_known(given), given)[years]
    carried = np.isfinite(sizes) & np.isnan(given[years])
    given_in = last_known(np.where(np.isfinite(given), CALENDAR, np.nan))
    bases = np.isin(CALENDAR, given_in[years[carried]])
    none_dated = np.isnan(given[DATED]).all()
    missing = (
        "For figures per 10,000, supply a table of year and population. If one names the registry "
        "differently, add --rename THEIRS=OURS."
        if none_dated
        else "No population is given for {years}, so no figure per 10,000."
    )
    return sizes, [
        Remark(missing, tuple(years[np.isnan(sizes)].tolist())),
        Remark(
            f"The population in {{years}} is the last one given before it ({years_text(bases)}).",
            tuple(years[carried].tolist()),
        ),
        Remark("A population with no year is not used.", (NO_YEAR,) if given[NO_YEAR] > 0 else ()),
    ]


def early_remarks(
    born: Generations, survival: Survival, data: YearRange, year: int
) -> list[Remark]:
    """How many of those alive in `year` were born before the first births data."""
    years = np.array([year])
    known = np.isfinite(born.actual.alive(survival, years)).all()
    alive = (born.actual if known else born.without_terminations).alive(survival, years)
    early = alive[birth_years(survival, years) < data.first].sum()
    averaged = min(FIRST_YEARS_AVERAGED, data.last - data.first + 1)
    basis = "the first year" if averaged == 1 else f"the mean of the first {averaged} years"
    share = early / alive.sum() if early else 0
    warning = " Treat the result as rough, and supply earlier births." if share > _MOSTLY else ""
    percent = "under 1%" if share < 0.005 else f"{share:.0%}"
    text = (
        f"Births before {data.first} are not in the data, and repeat {basis}. In {year}, "
        f"{early:,.0f} of the people{'' if known else ' without terminations'} ({percent}) "
        f"rest on that.{warning}"
    )
    general = (
        "Births before the first year of data repeat the mean of the first five years; "
        f"people_before_data says how many people rest on that.{warning}"
    )
    return [Remark(text, general=general)]
