"""The prevalence models: live births, people alive, all chromosomal disorders, and life lost."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, Unpack

import polars as pl

from audit.api.options import Inputs, StudyOptions, flattened, given, opened_study
from audit.ascertainment.given_tables import OwnTable
from audit.ascertainment.method import choose_rates
from audit.completion.study import Study
from audit.errors import OptionError
from audit.prevalence.births import BirthsSettings, modelled_births
from audit.prevalence.births.settings import LiveShare
from audit.prevalence.chromosomal import ChromosomalSettings, chromosomal_disorders, from_share_35
from audit.prevalence.life_lost import LifeLostSettings, registry_years_lost, years_lost
from audit.prevalence.people import PopulationSettings, Scenario, people_alive
from audit.prevalence.people.validation import ValidationSettings, read_counts, validate
from audit.prevalence.survival.choice import SurvivalChoice
from audit.prevalence.survival.own_survival import read_factors, read_life_table
from audit.result import Result
from audit.text import listed
from audit.years import YearRange


class BirthsOptions(StudyOptions, total=False):
    """Which counts to use, and how to get from natural to actual live births."""

    rates: OwnTable | None
    actual_from: str | None
    undercount: float | None
    undercount_years: str | int | tuple[int, int] | None
    running_mean: int | None
    pool_regions: bool | None
    confidence: float | None
    live_share: float | str | None
    live_share_years: str | int | tuple[int, int] | None
    share_unknown: bool | None
    all_notes: bool | None


class SurvivalOptions(BirthsOptions, total=False):
    """The same, with the survival curve, what replaces or scales it, and the draws."""

    survival: str | None
    life_table: OwnTable | None
    survival_factors: OwnTable | None
    draws: int | None
    seed: int | None


class PopulationOptions(SurvivalOptions, total=False):
    """The same, with the rows to show and the projection."""

    by: str | None
    project_to: int | None
    future_reduction: float | None
    future_prevalence: float | None
    reached_by: int | None


class ChromosomalOptions(StudyOptions, total=False):
    """Which counts to use, and what to assume about terminations."""

    method: str | None
    policy: str | None
    access: float | None
    own_first: bool | None
    pool_years: bool | None
    confidence: float | None
    all_notes: bool | None


def prevalence_births(*files: Inputs, **options: Unpack[BirthsOptions]) -> Result:
    """Natural and actual live births with Down syndrome, by year, with each reduction's source."""
    chosen = given(options, BirthsOptions)
    settings = _births_settings(chosen)
    with _opened(files, chosen) as study:
        return modelled_births(study, settings)


def prevalence_population(*files: Inputs, **options: Unpack[PopulationOptions]) -> Result:
    """People with Down syndrome alive at each year's end; `by` splits them by `band` or `age`.

    `years` selects the years shown, not the cohorts used, and may reach past the data.
    `range_lower` and `range_upper` span both survival curves.
    """
    chosen = _given(options, PopulationOptions)
    scenario = Scenario(*map(chosen.get, ("future_reduction", "future_prevalence", "reached_by")))
    settings = replace(
        _survival_settings(chosen),
        scenario=scenario,
        **_picked(chosen, "by", "project_to"),
    )
    with _opened(files, chosen) as study:
        return people_alive(study, settings)


def prevalence_validate(
    *files: Inputs, counts: OwnTable, enrolled_by: int = 7, **options: Unpack[SurvivalOptions]
) -> Result:
    """The model beside `counts`, a table with `year`, `age`, and `people` or `deaths`.

    The result's `tables` are `summary`, `late_enrolment` and `curves`.
    """
    chosen = _given(options, SurvivalOptions)
    settings = ValidationSettings(_survival_settings(chosen), enrolled_by)
    counted = read_counts(counts)
    with _opened(files, chosen) as study:
        return validate(study, counted, settings)


def prevalence_chromosomal(
    *files: Inputs,
    share_35: float | None = None,
    births: float | None = None,
    **options: Unpack[ChromosomalOptions],
) -> Result:
    """Births, fetal deaths and terminations with five groups of chromosomal disorders.

    `share_35`, the percent of mothers aged 35 or more, stands in for any data; with it, `births`
    turns the rates into numbers.
    """
    chosen = given(options, ChromosomalOptions)
    own = ChromosomalOptions.__annotations__.keys() - StudyOptions.__annotations__.keys()
    settings = ChromosomalSettings(**_picked(chosen, *own))
    if share_35 is None:
        if births is not None:
            raise OptionError("--births goes with --share-35. Files bring their own births.")
        with _opened(files, chosen) as study:
            return chromosomal_disorders(study, settings)
    if flattened(files):
        raise OptionError("Give --share-35 or files, not both.")
    if unused := chosen.keys() - own - {"years", "year"}:
        raise OptionError(f"--share-35 reads no data, so leave out {_flags(unused)}.")
    years = chosen.get("years", chosen.get("year"))
    return from_share_35(share_35, births, YearRange.parse(years) if years else None, settings)


def life_lost(
    *files: Inputs,
    cohort: int | None = None,
    survival: str | None = None,
    life_table: OwnTable | None = None,
    incidence: float | str | None = None,
    general_expectancy: float | None = None,
    general_male: float | None = None,
    general_female: float | None = None,
    **options: Unpack[BirthsOptions],
) -> Result:
    """Life expectancy with Down syndrome and years of life lost, by sex. Defaults are of 1970.

    `incidence` is a share of live births, such as `0.0015` or `"1/660"`. With files, or any option
    that selects data, it comes from each registry's actual live births.
    """
    chosen = given(options, BirthsOptions)
    settings = LifeLostSettings(
        cohort,
        None if life_table is None else read_life_table(life_table),
        _share(incidence) if isinstance(incidence, str) else incidence,
        _general(general_expectancy, general_male, general_female),
        survival,
        chosen.pop("all_notes", False),
    )
    if not flattened(files) and not any(value is not False for value in chosen.values()):
        return years_lost(settings)
    with _opened(files, chosen) as study:
        return registry_years_lost(study, settings, _births_settings(chosen))


def _given(options: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """As `given`, whose test for an empty value cannot be put to a frame."""
    frames = {name: value for name, value in options.items() if isinstance(value, pl.DataFrame)}
    return given({**options, **dict.fromkeys(frames)}, allowed) | frames


def _opened(files: tuple[Inputs, ...], options: Mapping[str, Any]) -> AbstractContextManager[Study]:
    if "ages" in options:
        raise OptionError("The prevalence models use mothers of every age. Leave out --ages.")
    return opened_study(files, options)


def _picked(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}


def _flags(names: set[str]) -> str:
    return listed("--" + name.replace("_", "-") for name in sorted(names))


def _births_settings(options: Mapping[str, Any]) -> BirthsSettings:
    values = _picked(options, "actual_from", "undercount", "running_mean", "pool_regions")
    values |= _picked(options, "confidence", "share_unknown", "all_notes")
    if "rates" in options:
        values["rates"] = choose_rates(options["rates"], "t21")
    if "live_share" in options:
        values["live_share"] = LiveShare.parse(options["live_share"])
    for name, years in _picked(options, "undercount_years", "live_share_years").items():
        values[name] = YearRange.parse(years, _flags({name}))
    return BirthsSettings(**values)


def _survival_settings(options: Mapping[str, Any]) -> PopulationSettings:
    survival = SurvivalChoice(
        options.get("survival"),
        read_life_table(options["life_table"])["both"] if "life_table" in options else None,
        read_factors(options["survival_factors"]) if "survival_factors" in options else None,
    )
    draws = _picked(options, "draws", "seed")
    return PopulationSettings(_births_settings(options), survival, **draws)


def _share(text: str) -> float:
    cases, _, births = text.replace(" in ", "/").partition("/")
    try:
        return float(cases) / float(births or 1)
    except (ValueError, ZeroDivisionError):
        raise OptionError(f'--incidence "{text}" is not like 1/660 or 0.0015.') from None


def _general(
    both: float | None, male: float | None, female: float | None
) -> dict[str, float] | None:
    male, female = (both if own is None else own for own in (male, female))
    if male is None and female is None:
        return None
    if male is None or female is None:
        raise OptionError("Give --general-male with --general-female, or --general-expectancy.")
    return {"male": male, "female": female}
