"""The population model beside counts of people or of deaths (de Graaf 2011; 2022, S3)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from audit.completion.study import Study
from audit.errors import DataError
from audit.names import choose_registries
from audit.prevalence.births.live_counts import Counted, pooled_counts
from audit.prevalence.births.model import require_down_syndrome
from audit.prevalence.inputs.notes import Notes, Remark, detail
from audit.prevalence.inputs.options import require_between
from audit.prevalence.inputs.registries import for_each_registry
from audit.prevalence.inputs.timeline import Timeline, timelines
from audit.prevalence.people.assumed import mostly_assumed
from audit.prevalence.people.generations import generations, years_of_data
from audit.prevalence.people.model import notes_shown
from audit.prevalence.people.settings import MODEL_YEARS, PopulationSettings
from audit.prevalence.people.validation.ageing import aged_counts
from audit.prevalence.people.validation.enrolment import late_enrolment
from audit.prevalence.people.validation.fit import curve_fits
from audit.prevalence.people.validation.groups import modelled_groups
from audit.prevalence.people.validation.own_counts import band_text
from audit.prevalence.people.validation.summary import GROUP, summary
from audit.result import Result
from audit.words import say
from audit.years import YearRange, with_year

_HOW_TO_READ = say(
    "Registers miss young children, and death records often omit the condition: read the pattern."
).for_operator()


@dataclass(frozen=True)
class ValidationSettings:
    """`enrolled_by` is the age at which enrolment is taken to be complete."""

    population: PopulationSettings = field(default_factory=PopulationSettings)
    enrolled_by: int = 7

    def __post_init__(self) -> None:
        require_between("--enrolled-by", self.enrolled_by, 1, 30)

    def as_dict(self) -> dict[str, object]:
        model = self.population
        return {
            **model.births.as_dict(),
            **model.survival.as_dict(),
            "enrolled_by": self.enrolled_by,
            "draws": model.draws,
            "seed": model.seed,
        }


class _Compared(NamedTuple):
    bands: pl.DataFrame
    fits: pl.DataFrame
    enrolment: pl.DataFrame


def validate(
    study: Study, counts: pl.DataFrame, settings: ValidationSettings | None = None
) -> Result:
    """A row for each of `counts`, from `read_counts`; and `summary`, `late_enrolment`, `curves`."""
    settings = settings or ValidationSettings()
    model = settings.population
    require_down_syndrome(study)
    registries, reading_notes = timelines(study, model.births.rates)
    pooled = pooled_counts(registries, model.births)
    with_births = [one.registry for one in registries if one.has_births.any()]
    counts, naming_notes = _named(counts.filter(study.in_years()), with_births or study.registries)
    counts = counts.sort(*GROUP, "age_from")
    wanted = set(counts["registry"])
    compared, notes = for_each_registry(
        study,
        (one for one in registries if one.registry in wanted),
        lambda one: _compare(one, counts.filter(registry=one.registry), settings, pooled),
    )
    bands = pl.concat(one.bands for one in compared)
    ages = [band_text(*band) for band in bands["age_from", "age_to"].rows()]
    rows = with_year(bands).select(
        *("registry", "year", "measure", pl.Series("age", ages), "counted", "modelled"),
        (pl.col("counted") / pl.col("modelled")).alias("ratio"),
        *("modelled_before_data", "modelled_assumed", "lower", "upper", "within"),
        *("range_lower", "range_upper", "within_range", "aged_from_year_before"),
    )
    notes = Notes(cautions=naming_notes) + notes + reading_notes
    return Result.of(
        rows,
        notes_shown(study, notes, model),
        {**study.settings, **settings.as_dict()},
        {
            "summary": summary(bands),
            "late_enrolment": pl.concat(one.enrolment for one in compared),
            "curves": pl.concat(one.fits for one in compared),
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
    notes: list[str] = [
        say("Some counts are left out. {problem}", problem=problem).for_operator()
        for problem in problems
    ]
    return counts.with_columns(renamed).drop_nulls("registry"), notes


def _compare(
    timeline: Timeline, counts: pl.DataFrame, settings: ValidationSettings, pooled: Counted | None
) -> tuple[_Compared, list[Remark]]:
    data = years_of_data(timeline)
    span = YearRange(int(min(counts["year_from"])), int(max(counts["year_to"])))
    possible = YearRange(max(data.first, MODEL_YEARS.first), MODEL_YEARS.last)
    if span.first < possible.first or span.last > possible.last:
        raise DataError(
            f"The counts are for {span}, and with these births the model covers {possible}. "
            "Supply earlier births, or select counts with --years."
        )
    born = generations(timeline, settings.population, pooled, span)
    modelled = [
        modelled_groups(rows, born, settings.population)
        for _, rows in counts.group_by(GROUP, maintain_order=True)
    ]
    bands = pl.concat(rows for rows, _ in modelled)
    bands = bands.with_columns(aged_from_year_before=aged_counts(bands, born))
    fits, fit_remarks = curve_fits([rows for _, by_curve in modelled for rows in by_curve])
    enrolment, enrolment_remarks = late_enrolment(counts, born, settings.enrolled_by)
    enrolment = enrolment.select(pl.lit(timeline.registry).alias("registry"), pl.all())
    return _Compared(bands, fits, enrolment), [
        *_mostly_assumed(bands),
        *enrolment_remarks,
        *fit_remarks,
        detail(_HOW_TO_READ),
        *_early_deaths(bands, data.first),
        *born.remarks,
    ]


def _mostly_assumed(bands: pl.DataFrame) -> list[Remark]:
    share = (pl.sum("modelled_assumed") / pl.sum("modelled")).fill_nan(0).alias("share")
    shares = bands.drop_nulls("modelled").group_by(GROUP).agg(share).sort("share")
    periods = shares["year_from", "year_to", "share"].rows()
    return mostly_assumed({YearRange(first, last): share for first, last, share in periods})


def _early_deaths(bands: pl.DataFrame, first: int) -> list[Remark]:
    """Those who die are older than those alive, so far more of them rest on assumed births."""
    deaths = bands.filter(measure="deaths").drop_nulls("modelled")
    early, total = deaths["modelled_before_data", "modelled"].sum().row(0)
    if not early > 0.005 * total:
        return []
    sentence = say(
        "Of the modelled deaths, {share:percent} are of people born before {first}.",
        share=early / total,
        first=first,
    )
    general = say("modelled_before_data says how many deaths are of people born before the data.")
    return [detail(sentence.for_operator(), general=general.for_operator())]
