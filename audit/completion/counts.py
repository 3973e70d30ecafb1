"""Births and cases side by side, by period and single year of age, with nothing left unknown."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.completion.births import births_matrix
from audit.completion.by_age import AGES, Flags, age_columns, as_cells
from audit.completion.cases import cases_matrices
from audit.completion.gaps import check_gaps
from audit.completion.periods import match_periods
from audit.completion.study import PERIOD, Study
from audit.dataset import OUTCOMES
from audit.errors import DataError
from audit.reference.rates import Rates
from audit.years import period_text, periods_text


@dataclass(frozen=True)
class Counts:
    """The periods that have both births and case data.

    `cells`: `unit`, `age`, `births`, `live_cases`, `stillborn_cases` and the three timed kinds of
    termination. An outcome that was not reported is 0 here; `periods` says which those are.

    `periods`: `unit`, `registry`, `year_from`, `year_to`, `stillbirths_reported`,
    `terminations_reported`, `births_banded`; and, over all ages, `all_births`, `all_cases`,
    `all_terminations`, `unknown_age_births`, `unknown_age_cases` and `unknown_timing`.

    `unassessable`: `registry` and `reason`, for each registry with no such period.
    """

    cells: pl.DataFrame
    periods: pl.DataFrame
    unassessable: pl.DataFrame
    notes: list[str]


def complete_counts(study: Study, ages: AgeRange, rates: Rates) -> Counts:
    """Apply every rule for incomplete data. `rates` only shapes how cases are spread over ages."""
    periods = match_periods(study)
    units = periods.units
    gap_notes = check_gaps(study, periods.members, ages, ("births", *OUTCOMES))
    births = births_matrix(study, periods.members, units, ages)
    cases = cases_matrices(study, periods, births.births * rates.at_every_age().to_numpy(), ages)

    columns = age_columns(ages)
    no_row = ~births.given[:, columns]
    faults = _cases_without_births(units, no_row & cases.recorded[:, columns], ages)
    ageless = units.filter(pl.Series((births.unknown > 0) & ~births.births.any(axis=1)))
    faults = pl.concat([ageless.select("registry", reason=pl.lit(_NO_AGES)), faults])
    faults = faults.unique("registry", keep="first", maintain_order=True)
    if len(study.registries) == len(faults) == 1:
        raise DataError(": ".join(faults.row(0)))

    totals = {name: matrix.sum(axis=1) for name, matrix in cases.outcomes.items()}
    all_cases = sum(totals.values())
    units = units.with_columns(
        births_banded=births.banded,
        all_births=births.births.sum(axis=1),
        all_cases=all_cases,
        all_terminations=sum(v for name, v in totals.items() if name.startswith("terminations")),
        unknown_age_births=births.unknown,
        unknown_age_cases=cases.unknown_age,
        unknown_timing=cases.unknown_timing,
        sound=~pl.col("registry").is_in(faults["registry"].implode()),
    )
    cells = as_cells(units.select("unit", "sound"), ages, births=births.births, **cases.outcomes)
    lacking = no_row & units["sound"].to_numpy()[:, None]
    notes = [*periods.notes, *gap_notes, *births.notes, *cases.notes]
    if ages != ALL_AGES:  # no table has a row for every possible age
        notes += study.note(
            units.filter(pl.Series(np.asarray(lacking.any(axis=1)))),
            f"There is no births row at age {_ages_text(lacking.any(axis=0), ages)} ({{years}}), "
            "and no case either, so nothing is expected there. If there were such births, the "
            "ratio is too high.",
        )
    return Counts(
        cells.filter("sound").drop("sound"),
        units.filter("sound").drop("sound"),
        pl.concat([periods.reasons, faults]),
        notes,
    )


_NO_AGES = "The births have no maternal ages. Supply them by age, in a maternal_age column."


def _cases_without_births(units: pl.DataFrame, orphaned: Flags, ages: AgeRange) -> pl.DataFrame:
    """One reason for each registry that has cases at an age with no births row."""
    affected = units.filter(pl.Series(np.asarray(orphaned.any(axis=1)))).unique(
        "registry", keep="first"
    )
    reasons = [
        (
            registry,
            f"There are cases at age {_ages_text(orphaned[unit], ages)} "
            f"({period_text(first, last)}) but no births row for that age. Add the births, or "
            "leave the age out with --ages.",
        )
        for unit, registry, first, last in affected.select("unit", *PERIOD).iter_rows()
    ]
    return pl.DataFrame(reasons, {"registry": pl.String, "reason": pl.String}, orient="row")


def _ages_text(flags: np.ndarray, ages: AgeRange) -> str:
    return periods_text((age, age) for age in AGES[age_columns(ages)][flags].tolist())
