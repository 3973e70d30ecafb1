"""Life expectancy with Down syndrome, and years of life lost (Jones 1979)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.errors import DataError, OptionError
from audit.prevalence.births.model import modelled_births
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.options import require_between
from audit.prevalence.people.settings import MODEL_YEARS
from audit.prevalence.survival.own_survival import SEXES
from audit.reference.survival import Survival, life_expectancy_1970, reconstructed_survival
from audit.result import Note, Result
from audit.years import FIRST_YEAR, YearRange, periods_text

# Jones's figures for the United States in 1970.
INCIDENCE_1970 = 1 / 660
GENERAL_1970 = {"male": 67.1, "female": 74.8}
_JONES_YEAR = 1970
_PER = 100_000


@dataclass(frozen=True)
class LifeLostSettings:
    """Whatever is left out takes its value of 1970. `survival` and `general` are by sex.

    `cohort` is a year of birth: in `survival` or, with none, in the reconstructed curves.
    """

    cohort: int | None = None
    survival: Mapping[str, Survival] | None = None
    incidence: float | None = None
    general: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        require_between("--cohort", self.cohort, *MODEL_YEARS, "That is the model's range.")
        require_between("--incidence", self.incidence, 0, 0.05, "Write it like 1/660 or 0.0015.")
        for years in (self.general or {}).values():
            require_between("The general life expectancy", years, 1, 120)
        if self.by_cohort and self.cohort is None:
            raise OptionError("The life table has several cohorts. Choose one with --cohort.")

    @property
    def by_cohort(self) -> bool:
        return any(np.ptp(one.alive, axis=0).any() for one in (self.curves or {}).values())

    @property
    def curves(self) -> Mapping[str, Survival] | None:
        if self.survival is None and self.cohort is not None:
            return dict.fromkeys(SEXES, reconstructed_survival())
        return self.survival

    def life_expectancy(self, sex: str) -> float:
        if self.curves is None:
            return life_expectancy_1970(sex)
        return float(self.curves[sex].life_expectancy(self.cohort or FIRST_YEAR))

    def as_dict(self) -> dict[str, object]:
        return {
            "survival": self.curves["male"].name if self.curves else "life-table-1970",
            "cohort": self.cohort,
            "general_life_expectancy": "given" if self.general else "United States, 1970",
        }


def years_lost(settings: LifeLostSettings | None = None) -> Result:
    """A row for each sex and for both, per 100,000 live births of that sex."""
    settings = settings or LifeLostSettings()
    incidence = INCIDENCE_1970 if settings.incidence is None else settings.incidence
    notes = _notes(settings)
    if settings.incidence is None:
        notes.append(Note("The incidence, 1 in 660 births, is historical: it is that of 1970."))
    rows = _by_sex(pl.DataFrame({"incidence": [float(incidence)]}), settings)
    return Result.of(rows, notes, {**settings.as_dict(), "incidence": incidence})


def registry_years_lost(
    study: Study, settings: LifeLostSettings | None = None, births: BirthsSettings | None = None
) -> Result:
    """The same for each registry, at its actual live births in the selected years.

    `years_lost` is for those births, half of them taken to be of each sex.
    """
    settings = settings or LifeLostSettings()
    if settings.incidence is not None:
        raise OptionError("--incidence takes the place of a registry's births. Give only one.")
    modelled = modelled_births(study, births)
    known = modelled.drop_nulls("actual")
    if known.is_empty():
        raise DataError(
            "Actual live births are not known. Supply terminations, live_cases or a table of year "
            "and reduction; or give --incidence in place of the data."
        )
    totals = (
        known.group_by("registry", maintain_order=True)
        .agg(pl.col("year").cast(pl.String), pl.col("births", "actual").sum())
        .select(
            "registry",
            years=pl.col("year").map_elements(_years_text, pl.String),
            births="births",
            incidence=pl.col("actual") / pl.col("births"),
        )
    )
    rows = _by_sex(totals, settings).with_columns(
        births=pl.col("births") * pl.when(sex="both").then(1).otherwise(0.5)
    )
    left_out = study.note(
        modelled.filter(pl.col("actual").is_null()),
        "Years whose actual live births are not known are left out.",
    )
    return Result.of(
        rows.with_columns(years_lost=pl.col("years_lost_per_100000") * pl.col("births") / _PER),
        [*_notes(settings), *modelled.notes, *left_out],
        {**modelled.settings, **settings.as_dict()},
    )


def _years_text(years: pl.Series) -> str:
    return periods_text(YearRange.parse(year) if year else (None, None) for year in years)


def _by_sex(populations: pl.DataFrame, settings: LifeLostSettings) -> pl.DataFrame:
    general = settings.general or GENERAL_1970
    sexes = pl.DataFrame(
        {
            "sex": SEXES,
            "life_expectancy": [settings.life_expectancy(sex) for sex in SEXES],
            "general_life_expectancy": [float(general[sex]) for sex in SEXES],
        }
    )
    gap = pl.col("general_life_expectancy") - pl.col("life_expectancy")
    for sex, own, everyone in sexes.filter(gap < 0).rows():
        raise DataError(
            f"Life expectancy with Down syndrome ({sex}, {own:.1f}) is above the general one "
            f"({everyone:g}). Check the life table, or give --general-expectancy."
        )
    both = sexes.mean().with_columns(sex=pl.lit("both"))
    cases = pl.col("incidence") * _PER
    # The second term takes people with the condition out of the general life expectancy.
    lost = cases * gap + cases**2 * gap / (_PER - cases)
    return populations.join(
        pl.concat([sexes, both]), how="cross", maintain_order="left_right"
    ).select(pl.exclude("incidence"), "incidence", years_lost_per_100000=lost)


def _notes(settings: LifeLostSettings) -> list[str]:
    notes = [
        "These are a model's estimates (Jones 1979): the difference in life expectancy at birth, "
        "over live births, with equal numbers of each sex. They measure length of life only."
    ]
    if settings.curves is None:
        notes.append(
            "Life expectancy with Down syndrome is historical, from a life table of about 1970. "
            "People now live much longer: use --cohort or --life-table."
        )
    else:
        born = f", for births in {settings.cohort}" if settings.by_cohort else ""
        alike = np.array_equal(settings.curves["male"].alive, settings.curves["female"].alive)
        notes.append(
            f"Life expectancy with Down syndrome is from {settings.curves['male'].name}{born}"
            f"{', the same for both sexes' if alike else ''}."
        )
    if settings.general is None:
        mixed = ""
        if settings.curves and (settings.cohort or MODEL_YEARS.last) > _JONES_YEAR:
            mixed = " Beside later survival it makes the years lost too few."
        elif settings.cohort and settings.cohort < _JONES_YEAR:
            mixed = " Beside earlier survival it makes the years lost too many."
        notes.append(
            "The general life expectancy is historical: that of the United States in 1970."
            f"{mixed} Give your own with --general-expectancy."
        )
    return [Note(text) for text in notes]
