"""Births and cases side by side, by period and single year of age, with nothing left unknown.

Rows of a single age stay in the store. Only what completes them is held here.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.completion.births import BirthsMatrix, births_matrix
from audit.completion.by_age import AGES, Flags, age_columns, ages_in, as_cells
from audit.completion.cases import Unplaced, all_ages_unknown, needs_expected_cases, timing_shares
from audit.completion.periods import Periods
from audit.completion.study import Reasons, Study, registries_in
from audit.dataset import OUTCOMES, PERIOD, TERMINATIONS
from audit.errors import DataError
from audit.reference.rates import Rates
from audit.stats.intervals import Floats
from audit.words import say
from audit.years import periods_text

_BIRTHS_INCOMPLETE = pl.col("has_banded_births") | (pl.col("unknown_age_births") > 0)
_NO_AGES = say("The births have no maternal ages.").advising(
    "Supply them by age, in a maternal_age column."
)
_NO_CASE_AGES = say("The cases have no maternal ages.").advising("Leave out --ages.")


@dataclass(frozen=True)
class Counts:
    """The periods that have both births and case data. `sums.py` adds them up.

    `periods` has the columns of `Periods.units`, those of `with_totals`, `unknown_age_cases`,
    `births_banded`, `births_completed` and the shares of `timing_shares`.

    `completed` are the units whose `births` are held here. `reasons` has each registry with no
    period; `faults` are those of them whose data is at fault. `rates` shapes how cases are spread.
    """

    study: Study
    ages: AgeRange
    rates: Rates
    periods: pl.DataFrame
    members: pl.DataFrame
    completed: pl.DataFrame
    births: Floats
    unplaced: Unplaced
    reasons: Reasons
    faults: Reasons
    notes: list[str]

    @cached_property
    def completed_births(self) -> pl.DataFrame:
        cells = as_cells(self.completed.select("unit"), self.ages, births=self.births)
        return cells.filter(pl.col("births") > 0)

    @cached_property
    def spread_cases(self) -> pl.DataFrame:
        return self.unplaced.spread(self.completed, _expected(self.births, self.rates), self.ages)

    @property
    def depends_on_curve(self) -> bool:
        return bool(self.periods.select(needs_expected_cases().any()).item())

    def has_births(self) -> Flags:
        """For each period, which of the ages have any births."""
        flags = ages_in(self.periods["ages_with_births"], self.ages)
        held = self.completed["unit"].is_in(self.periods["unit"].implode()).to_numpy()
        births = self.births[held][:, age_columns(self.ages)]
        flags[self.periods["births_completed"].to_numpy()] = births > 0
        return flags


def with_totals(units: pl.DataFrame) -> pl.DataFrame:
    """Add `all_cases`, `all_terminations` and `unknown_timing`, each over all ages."""
    return units.with_columns(
        all_cases=pl.sum_horizontal(OUTCOMES),
        all_terminations=pl.sum_horizontal(TERMINATIONS),
        unknown_timing="terminations",
    )


def refuse_if_alone(counts: Counts) -> None:
    """One registry's faulty data does not stop a run over many, but does stop its own."""
    if counts.faults and len(counts.study.registries) == 1:
        [(registry, fault)] = counts.faults.items()
        raise DataError(f"{registry}: {fault}")


def complete_counts(study: Study, ages: AgeRange, rates: Rates, periods: Periods) -> Counts:
    """Apply every rule for incomplete data to these periods."""
    ageless = dict.fromkeys(periods.units.filter("has_no_ages")["registry"], _NO_AGES.public())
    if not rates.has_curve:  # with no case of known age, nothing says how to spread the others
        unplaceable = periods.units.filter(all_ages_unknown())["registry"]
        ageless = dict.fromkeys(unplaceable, _NO_CASE_AGES) | ageless
    periods = periods.without(ageless)
    units = periods.units.with_columns(births_completed=_BIRTHS_INCOMPLETE | needs_expected_cases())
    completed = units.filter("births_completed").select("unit", "registry")
    births = _completed_births(study, periods, completed, ages)
    unplaced = Unplaced.of(study, periods)

    held = units["births_completed"].to_numpy()
    no_row = ~ages_in(units["ages_given"], ages)
    no_row[held] = ~births.given[:, age_columns(ages)]
    has_cases = ages_in(units["ages_with_cases"], ages)
    has_cases[held] |= unplaced.ages_reached(completed, _expected(births.births, rates), ages)
    orphans = _cases_without_births(units, no_row & has_cases, ages)
    no_row[units.select(registries_in(orphans)).to_series().to_numpy()] = False
    lacking = _no_births_note(study, units, no_row, ages)

    unknown = unplaced.ageless.select("unit", unknown_age_cases=pl.sum_horizontal(OUTCOMES))
    banded = completed["unit"].filter(pl.Series(births.banded))
    periods = replace(periods, units=units).without(orphans)
    units = (
        with_totals(periods.units)
        .join(unknown, on="unit", how="left", maintain_order="left")
        .with_columns(
            *timing_shares(),
            pl.col("unknown_age_cases").fill_null(0),
            births_banded=pl.col("unit").is_in(banded.implode()),
        )
    )
    return Counts(
        study,
        ages,
        rates,
        units,
        periods.members,
        completed,
        births.births,
        unplaced,
        periods.reasons,
        faults=periods.faults,
        notes=[*periods.notes, *births.notes, *unplaced.notes(study, units, ages), *lacking],
    )


def _expected(births: Floats, rates: Rates) -> Floats:
    return np.asarray(births * rates.at_every_age().to_numpy()) if len(births) else births


def _completed_births(
    study: Study, periods: Periods, completed: pl.DataFrame, ages: AgeRange
) -> BirthsMatrix:
    if completed.is_empty():
        none = np.zeros((0, len(AGES)))
        return BirthsMatrix(none, none > 0, none[:, 0], none[:, 0] > 0, [], [])
    rows = completed.select("unit").with_row_index("row")
    members = periods.members.join(rows, on="unit").select(*PERIOD, unit="row")
    return births_matrix(study, members, completed, ages)


def _cases_without_births(units: pl.DataFrame, orphaned: Flags, ages: AgeRange) -> Reasons:
    """One reason for each registry that has cases at an age with no births row."""
    affected = units.with_row_index("row").filter(pl.Series(np.asarray(orphaned.any(axis=1))))
    firsts = affected.unique("registry", keep="first", maintain_order=True)
    return {
        unit["registry"][0]: say(
            "There are cases but no births row at age {ages} ({years}).",
            ages=_ages_text(orphaned[unit["row"][0]], ages),
            years=Study.years_of(unit),
        ).advising("Add the births, or leave the age out with --ages.")
        for unit in firsts.iter_slices(1)
    }


def _no_births_note(study: Study, units: pl.DataFrame, no_row: Flags, ages: AgeRange) -> list[str]:
    if ages == ALL_AGES or not no_row.any():  # no table has a row for every possible age
        return []
    affected = units.filter(pl.Series(np.asarray(no_row.any(axis=1))))
    note = say(
        "There is no births row at age {ages} ({years}), and no case either, so nothing is "
        "expected there. If there were such births, the ratio is too high.",
        ages=_ages_text(np.asarray(no_row.any(axis=0)), ages),
        years=study.years_of(affected),
    )
    return study.note(affected, note)


def _ages_text(flags: np.ndarray, ages: AgeRange) -> str:
    return periods_text((age, age) for age in AGES[age_columns(ages)][flags].tolist())
