"""Life expectancy with Down syndrome, and years of life lost (Jones 1979)."""

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.prevalence.births.model import estimated_births
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.calendar import CALENDAR
from audit.prevalence.inputs.evidence import reported_by_period
from audit.prevalence.inputs.notes import Notes, Remark
from audit.prevalence.inputs.registries import for_each_registry
from audit.prevalence.inputs.timeline import Timeline, figures_by_registry
from audit.prevalence.life_lost.settings import LifeLostSettings
from audit.prevalence.people.settings import MODEL_YEARS
from audit.prevalence.survival.choice import HIGH_INCOME, Curves
from audit.prevalence.survival.own_survival import SEXES
from audit.reference.survival import life_expectancy_1970
from audit.result import Result
from audit.words import Sentence, say
from audit.years import FIRST_YEAR, periods_text

# Jones's figures for the United States in 1970.
INCIDENCE_1970 = 1 / 660
GENERAL_1970 = {"male": 67.1, "female": 74.8}
_JONES_YEAR = 1970
_PER = 100_000
_RANGES = ["range_lower", "range_upper", "life_expectancy_lower", "life_expectancy_upper"]


def years_lost(settings: LifeLostSettings | None = None) -> Result:
    """A row for each sex and for both, per 100,000 live births of that sex."""
    settings = settings or LifeLostSettings()
    incidence = INCIDENCE_1970 if settings.incidence is None else settings.incidence
    notes, choice = Notes(), settings.built_in
    if choice:
        notes.cautions.append(HIGH_INCOME)
    if settings.incidence is None:
        historical = say("The incidence, 1 in 660 births, is historical: it is that of 1970.")
        notes.cautions.append(historical.for_operator())
    return Result.of(
        _by_sex(float(incidence), settings, choice.curves if choice else None),
        notes.shown([], _model_notes(settings), everything=settings.all_notes),
        {**settings.as_dict(), "incidence": incidence},
    )


def years_lost_in(study: Study, settings: LifeLostSettings) -> Result:
    """At the `incidence` given, under the one registry's infant mortality. No case is read."""
    assert settings.incidence is not None
    figures = reported_by_period(study).filter(measure="infant_mortality")
    name = study.registries[0]
    curves, _ = _curves(Timeline(study, name, figures_by_registry(figures)[name]), settings)
    rows = _by_sex(settings.incidence, settings, curves).with_columns(_adaptation(curves))
    return Result.of(rows, [], settings.as_dict())


def registry_years_lost(
    study: Study, settings: LifeLostSettings | None = None, births: BirthsSettings | None = None
) -> Result:
    """The same for each registry, at its actual live births in the selected years.

    `years_lost` is for those births, half of them taken to be of each sex.
    """
    settings, births = settings or LifeLostSettings(), births or BirthsSettings()
    if settings.incidence is not None:
        raise OptionError("--incidence takes the place of a registry's births. Give only one.")
    modelled = estimated_births(study, births)
    is_known = pl.col("actual").is_not_null()
    known = modelled.rows.filter(is_known).partition_by("registry", as_dict=True)
    if not known:
        raise DataError(
            "Actual live births are not known. Supply terminations, live_cases or a table of year "
            "and reduction; or give --incidence in place of the data."
        )
    frames, notes = for_each_registry(
        study,
        (one for one in modelled.registries if (one.registry,) in known),
        lambda one: _registry_rows(one, known[one.registry,], settings),
    )
    left_out = say("Years whose actual live births are not known are left out.").public()
    notes += Notes(cautions=study.note(modelled.rows.remove(is_known), left_out)) + modelled.notes
    return Result.of(
        pl.concat(frames),
        notes.shown(study.notes, _model_notes(settings), everything=settings.all_notes),
        {**study.settings, **births.as_dict(), **settings.as_dict()},
    )


def _curves(timeline: Timeline, settings: LifeLostSettings) -> tuple[Curves | None, list[Remark]]:
    choice, born = settings.built_in, np.equal(CALENDAR, settings.cohort or FIRST_YEAR)
    return choice.for_registry(timeline, born) if choice else (None, [])


def _adaptation(curves: Curves | None) -> list[pl.Expr]:
    return [
        pl.lit(bool(curves and curves.adapted)).alias("survival_adapted"),
        pl.lit(bool(curves and curves.beyond_reach)).alias("survival_beyond_reach"),
    ]


def _registry_rows(
    timeline: Timeline, periods: pl.DataFrame, settings: LifeLostSettings
) -> tuple[pl.DataFrame, list[Remark]]:
    curves, remarks = _curves(timeline, settings)
    births, actual = periods["births", "actual"].sum().row(0)
    of_sex = births * pl.when(sex="both").then(1.0).otherwise(0.5)
    rows = _by_sex(actual / births, settings, curves).select(
        pl.lit(timeline.registry).alias("registry"),
        pl.lit(periods_text(periods["year_from", "year_to"].rows())).alias("years"),
        of_sex.alias("births"),
        pl.exclude(_RANGES),
        (pl.col("years_lost_per_100000") * of_sex / _PER).alias("years_lost"),
        *_RANGES,
        *_adaptation(curves),
        pl.lit("+".join(periods["source"].unique(maintain_order=True))).alias("source"),
    )
    return rows, remarks


def _by_sex(incidence: float, settings: LifeLostSettings, curves: Curves | None) -> pl.DataFrame:
    """`range_lower` and `range_upper` are of the years lost, across the built-in curves."""
    general = settings.general or GENERAL_1970
    cohort = settings.cohort or FIRST_YEAR
    tables = dict.fromkeys(SEXES, curves.chosen) if curves else settings.life_table
    own = [
        float(tables[sex].life_expectancy(cohort)) if tables else life_expectancy_1970(sex)
        for sex in SEXES
    ]
    for sex, years in zip(SEXES, own, strict=True):
        if years > general[sex]:
            raise DataError(
                f"Life expectancy with Down syndrome ({sex}, {years:.1f}) is above the general one "
                f"({general[sex]:g}). Check the life table, or give --general-expectancy."
            )
    sexes = pl.DataFrame(
        {
            "sex": SEXES,
            "life_expectancy": own,
            "general_life_expectancy": [float(general[sex]) for sex in SEXES],
        }
    )
    each = (
        [float(one.life_expectancy(cohort)) for one in curves.built_in.values()] if curves else []
    )
    shortest, longest = (pl.lit(end(each, default=None), pl.Float64) for end in (min, max))

    def lost(life_expectancy: pl.Expr) -> pl.Expr:
        cases = incidence * _PER
        gap = (pl.col("general_life_expectancy") - life_expectancy).clip(0)
        # The second term takes people with the condition out of the general life expectancy.
        return cases * gap + cases**2 * gap / (_PER - cases)

    return pl.concat([sexes, sexes.mean().with_columns(sex=pl.lit("both"))]).with_columns(
        incidence=incidence,
        years_lost_per_100000=lost(pl.col("life_expectancy")),
        range_lower=lost(longest),
        range_upper=lost(shortest),
        life_expectancy_lower=shortest,
        life_expectancy_upper=longest,
    )


def _model_notes(settings: LifeLostSettings) -> list[Sentence]:
    model = say("These are a model's estimates (Jones 1979), of length of life only.").public()
    general = [_general_note(settings)] if settings.general is None else []
    return [_survival_note(settings), *general, model]


def _survival_note(settings: LifeLostSettings) -> Sentence:
    if choice := settings.built_in:
        return say(
            "Survival, for births in {cohort}, is {curve}.",
            cohort=settings.cohort,
            curve=choice.curves.chosen.name,
        ).public()
    if (tables := settings.life_table) is None:
        return say(
            "Survival is historical, of about 1970, and is far longer now. See --cohort, "
            "--life-table."
        ).for_operator()
    name = tables["male"].name
    if settings.table_has_cohorts:
        source = say(
            "Survival, for births in {cohort}, is from {table}.", cohort=settings.cohort, table=name
        )
    elif np.array_equal(tables["male"].alive, tables["female"].alive):
        source = say("Survival is from {table}, the same for both sexes.", table=name)
    else:
        source = say("Survival is from {table}.", table=name)
    return source.for_operator()


def _general_note(settings: LifeLostSettings) -> Sentence:
    year = settings.cohort or (MODEL_YEARS.last if settings.life_table else _JONES_YEAR)
    if year > _JONES_YEAR:
        note = say("General life expectancy is historical (US, 1970): the years lost are too few.")
    elif year < _JONES_YEAR:
        note = say("General life expectancy is historical (US, 1970): the years lost are too many.")
    else:
        note = say("General life expectancy is historical: that of the United States in 1970.")
    return note.public()
