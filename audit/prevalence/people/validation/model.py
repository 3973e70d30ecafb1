"""The population model beside counts of people or of deaths (de Graaf 2011; 2022, S3)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from audit.completion.study import PERIOD, Study
from audit.errors import DataError
from audit.names import choose_registries
from audit.prevalence.births.live_counts import Counted
from audit.prevalence.births.model import require_down_syndrome
from audit.prevalence.births.reductions import pooled_counts
from audit.prevalence.inputs.options import require_between
from audit.prevalence.inputs.own_tables import OLDEST_AGE
from audit.prevalence.inputs.registries import Remark, for_each_registry
from audit.prevalence.inputs.timeline import Timeline, timelines
from audit.prevalence.people.cohorts import Cohorts
from audit.prevalence.people.model import early_remarks, model_note
from audit.prevalence.people.projection import generations, years_of_data
from audit.prevalence.people.settings import MODEL_YEARS, PopulationSettings
from audit.prevalence.people.validation.enrolment import late_enrolment
from audit.prevalence.people.validation.own_counts import band_text
from audit.result import Note, Result
from audit.stats.intervals import Floats
from audit.years import YearRange, with_year

# Young children enrol late, and their deaths are more often put down to the condition.
_FIRST_AGE_WELL_COUNTED = 5
# Counts of deaths that stop short of this age leave too many out for quartiles.
_OLD_AGE = 79
_FEWEST_BANDS = 3
_QUARTILES = {"q1": 0.25, "median": 0.5, "q3": 0.75}
_GROUP = [*PERIOD, "measure"]
_HOW_TO_READ = Note(
    "The ratio is counted over modelled. People are modelled at the end of the year. Registers "
    "tend to miss young children, and death certificates often omit the condition, so the pattern "
    "over ages says more than the total."
)


@dataclass(frozen=True)
class ValidationSettings:
    """`enrolled_by` is the age at which enrolment is taken to be complete."""

    population: PopulationSettings = field(default_factory=PopulationSettings)
    enrolled_by: int = 7

    def __post_init__(self) -> None:
        require_between("--enrolled-by", self.enrolled_by, 1, 30)


class _Compared(NamedTuple):
    bands: pl.DataFrame
    enrolment: pl.DataFrame


def validate(
    study: Study, counts: pl.DataFrame, settings: ValidationSettings | None = None
) -> Result:
    """A row for each of `counts`, from `read_counts`; the tables `summary` and `late_enrolment`."""
    settings = settings or ValidationSettings()
    model = settings.population
    require_down_syndrome(study)
    registries, reading_notes = timelines(study, model.births.rates)
    pooled = pooled_counts(registries, model.births)
    with_births = [one.registry for one in registries if one.has_births.any()]
    counts, naming_notes = _named(counts.filter(study.in_years()), with_births or study.registries)
    wanted = set(counts["registry"])
    compared, notes = for_each_registry(
        study,
        (one for one in registries if one.registry in wanted),
        lambda one: _compare(one, counts.filter(registry=one.registry), settings, pooled),
    )
    bands = pl.concat(one.bands for one in compared).sort(*_GROUP, "age_from")
    ages = [band_text(*band) for band in bands["age_from", "age_to"].rows()]
    rows = with_year(bands).select(
        "registry",
        "year",
        "measure",
        pl.Series("age", ages),
        "counted",
        "modelled",
        ratio=pl.col("counted") / pl.col("modelled"),
        modelled_before_data="modelled_before_data",
    )
    opening = [*study.notes, model_note(model.survival), _HOW_TO_READ, *naming_notes]
    return Result.of(
        rows,
        [*opening, *reading_notes, *notes],
        {
            **study.settings,
            **model.births.as_dict(),
            "survival": model.survival.name,
            "enrolled_by": settings.enrolled_by,
        },
        {
            "summary": _summary(bands),
            "late_enrolment": pl.concat(one.enrolment for one in compared),
        },
    )


def _named(counts: pl.DataFrame, known: list[str]) -> tuple[pl.DataFrame, list[str]]:
    """The counts under the study's own names. Those of other registries are left out."""
    if counts.is_empty():
        raise DataError("None of the counts lies in --years. Widen it, or leave it out.")
    if counts["registry"].has_nulls() and len(known) > 1:
        raise DataError(
            "The counts do not say which registry they are for. Choose one with --registry, or "
            "add a registry column."
        )
    counts = counts.with_columns(pl.col("registry").fill_null(known[0]))
    names, problems = {}, []
    for name in counts["registry"].unique(maintain_order=True):
        try:
            names[name] = choose_registries([name], known)[0]
        except DataError as error:
            problems.append(str(error))
    if not names:
        raise DataError(f"The counts match none of the births. {problems[0]}")
    renamed = pl.col("registry").replace_strict(names, default=None)
    notes: list[str] = [Note(f"Some counts are left out. {problem}") for problem in problems]
    return counts.with_columns(renamed).drop_nulls("registry"), notes


def _compare(
    timeline: Timeline, counts: pl.DataFrame, settings: ValidationSettings, pooled: Counted | None
) -> tuple[_Compared, list[Remark]]:
    data, survival = years_of_data(timeline), settings.population.survival
    span = YearRange(int(min(counts["year_from"])), int(max(counts["year_to"])))
    possible = YearRange(max(data.first, MODEL_YEARS.first), MODEL_YEARS.last)
    if span.first < possible.first or span.last > possible.last:
        raise DataError(
            f"The counts are for {span}, and with these births the model covers {possible}. "
            "Supply earlier births, or select counts with --years."
        )
    born = generations(timeline, settings.population, pooled, span)
    years = np.arange(span.first, span.last + 1)
    keys = counts["measure", "year_from", "year_to", "age_from", "age_to"].rows()

    def modelled(cohorts: Cohorts) -> pl.Series:
        """Deaths add up over a period, and people are its mean."""
        by_age = {
            "people": cohorts.alive(survival, years),
            "deaths": cohorts.deaths(survival, years),
        }
        values = []
        for measure, first, last, youngest, oldest in keys:
            cells = by_age[measure][(first <= years) & (last >= years), youngest : oldest + 1]
            values.append(cells.sum() / (len(cells) if measure == "people" else 1))
        return pl.Series(values)

    bands = counts.with_columns(
        modelled=modelled(born.actual),
        modelled_before_data=modelled(born.actual.before(data.first)),
    )
    enrolment, remarks = late_enrolment(counts, settings.enrolled_by)
    at_last_age = [
        born.actual.births[year - age] * survival.at_year_end(year - age, settings.enrolled_by)
        if settings.enrolled_by <= survival.ages[-1]
        else 0.0
        for year, age in enrolment["year", "age"].rows()
    ]
    enrolment = enrolment.select(
        pl.lit(timeline.registry).alias("registry"),
        pl.all(),
        modelled=pl.Series(at_last_age, dtype=pl.Float64),
    )
    early = [*early_remarks(born, survival, data, span.last), *_early_deaths(bands, data.first)]
    return _Compared(bands, enrolment), [*early, *born.remarks, *remarks]


def _early_deaths(bands: pl.DataFrame, first: int) -> list[Remark]:
    """Those who die are older than those alive, so far more of them rest on assumed births."""
    deaths = bands.filter(measure="deaths")
    early, total = deaths["modelled_before_data", "modelled"].sum().row(0)
    if not early > 0.005 * total:
        return []
    general = "modelled_before_data says how many deaths are of people born before the data."
    text = f"Of the modelled deaths, {early / total:.0%} are of people born before {first}."
    return [Remark(text, general=general)]


def _summary(bands: pl.DataFrame) -> pl.DataFrame:
    """A row for each year and measure: totals, correlations and, for deaths, quartiles of age."""
    rows = []
    for _, group in bands.group_by(_GROUP, maintain_order=True):
        counted, modelled = group["counted"].to_numpy(), group["modelled"].to_numpy()
        first, last = group["age_from"].to_numpy(), group["age_to"].to_numpy()
        older = first >= _FIRST_AGE_WELL_COUNTED
        figures = {
            "counted": counted.sum(),
            "modelled": modelled.sum(),
            "r": _correlation(counted, modelled),
            "r_from_age_5": _correlation(counted[older], modelled[older]),
        }
        for side, values in (("counted", counted), ("modelled", modelled)):
            for name, share in _QUARTILES.items():
                of_deaths = group["measure"][0] == "deaths"
                age = _age_quantile(first, last, values, share) if of_deaths else np.nan
                figures[f"{side}_age_{name}"] = age
        rows.append(group.head(1).select(_GROUP).with_columns(**figures))
    summary = with_year(pl.concat(rows)).with_columns(ratio=pl.col("counted") / pl.col("modelled"))
    leading = ["registry", "year", "measure", "counted", "modelled", "ratio"]
    return summary.select(*leading, pl.exclude(*leading, *PERIOD))


def _correlation(counted: Floats, modelled: Floats) -> float:
    if len(counted) < _FEWEST_BANDS or not (np.ptp(counted) > 0 and np.ptp(modelled) > 0):
        return np.nan
    return float(np.corrcoef(counted, modelled)[0, 1])


def _age_quantile(first: Floats, last: Floats, deaths: Floats, share: float) -> float:
    """Deaths fall evenly within a band. Unknown in an open band, or if some ages have no row."""
    whole = first[0] == 0 and last[-1] >= _OLD_AGE and (first[1:] == last[:-1] + 1).all()
    if not (whole and deaths.sum() > 0):
        return np.nan
    reached, wanted = np.cumsum(deaths), share * deaths.sum()
    band = int(np.searchsorted(reached, wanted))
    if last[band] == OLDEST_AGE:
        return np.nan
    inside = 1 - (reached[band] - wanted) / deaths[band]
    return float(first[band] + inside * (last[band] + 1 - first[band]))
