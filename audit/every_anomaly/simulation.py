"""Simulated case records for a list of conditions, with a known shortfall in some."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from audit.ascertainment.method import Method
from audit.ascertainment.simulation import SIMULATED_AGES, Scenario, outcome_means, simulated_births
from audit.completion.by_age import AGES, as_cells
from audit.errors import OptionError
from audit.every_anomaly.case_mix import Case, CaseMix
from audit.reference.anomalies.lists import ConditionList
from audit.reference.anomalies.traits import traits
from audit.reference.conditions import conditions
from audit.stats.intervals import Floats
from audit.stats.standardise import PER

Whole = NDArray[np.int64]

_MOST_RECORDS = 20_000_000
_OUTCOMES = {
    "live_cases": ("live birth", 39),
    "stillborn_cases": ("stillbirth", 30),
    "terminations_early": ("termination", 13),
    "terminations_late": ("termination", 20),
}
_MEAN_AGE = 27.5  # young enough for the trisomies to fit within the benchmark for all chromosomal
_STILLBORN_SHARE = 0.015
_SELDOM_TERMINATED = 0.1  # of the scenario's share, where diagnosis is mostly after birth


class Simulated(NamedTuple):
    records: pl.DataFrame
    births: pl.DataFrame


class _Kind(NamedTuple):
    """Cases with these codes and this outcome: how many are due, and in which cells of births."""

    case: Case
    outcome: str
    share: float
    running: Floats  # the means of all cells, added up in order


def simulate_records(
    scenario: Scenario, register: ConditionList, shortfalls: Mapping[str, float], seed: int
) -> Simulated:
    """With nothing missed, every ratio to the list's benchmark is truly 1.

    `shortfalls` gives the share of a condition's diagnoses that the registry never hears of.
    """
    random = np.random.default_rng(seed)
    units, counted = simulated_births(scenario, random, _MEAN_AGE, yearly_rise=0)
    births = counted.astype(float)
    by_age = {
        key: _trisomy_means(key, births, scenario)
        for key, known in conditions().items()
        if known.rates and key in register.entries
    }
    mix = CaseMix(register, {key: _prevalence(key, births, scenario) for key in by_age})
    if sum(mix.per_10000.values()) * births.sum() / PER > _MOST_RECORDS:
        raise OptionError(f"That would be over {_MOST_RECORDS:,} records. Ask for fewer --births.")
    kinds = [
        kind._replace(case=case, share=kind.share * chance)
        for kind in _kinds(mix, by_age, births, scenario)
        for case, chance in _as_recorded(kind.case, mix, shortfalls)
    ]
    cell, number = _drawn(kinds, counted.ravel(), random)
    unit, age = np.divmod(cell, len(AGES))
    records = units[unit].with_columns(maternal_age=AGES[age]).hstack(_described(kinds)[number])
    counts = as_cells(units, SIMULATED_AGES, births=counted).rename({"age": "maternal_age"})
    return Simulated(records.with_row_index("case_id", offset=1), counts)


def _drawn(kinds: list[_Kind], births: Whole, random: np.random.Generator) -> tuple[Whole, Whole]:
    """Each case's cell of `births` and its kind, in order of the cells."""
    numbers = random.poisson([kind.running[-1] * kind.share for kind in kinds])
    cell = np.concatenate(
        [
            kind.running.searchsorted(random.uniform(0, kind.running[-1], number), side="right")
            for kind, number in zip(kinds, numbers, strict=True)
        ]
    )
    order = np.lexsort((random.random(len(cell)), cell))
    cell, kind = cell[order], np.repeat(np.arange(len(kinds)), numbers)[order]
    # An age with one birth cannot have two cases.
    fits = np.arange(len(cell)) - cell.searchsorted(cell) < births[cell]
    return cell[fits], kind[fits]


def _prevalence(key: str, births: Floats, scenario: Scenario) -> float:
    """A trisomy's, per 10,000, with none missed."""
    means = _trisomy_means(key, births, Scenario(terminations=scenario.terminations))
    return float(PER * sum(its.sum() for its in means.values()) / births.sum())


def _trisomy_means(key: str, births: Floats, scenario: Scenario) -> dict[str, Floats]:
    method = Method.choose(key)
    expected = births * method.rates.at_every_age().to_numpy()
    return outcome_means(scenario, expected, method.losses.at_every_age())


def _kinds(
    mix: CaseMix, by_age: dict[str, dict[str, Floats]], births: Floats, scenario: Scenario
) -> Iterator[_Kind]:
    for key, outcomes in by_age.items():
        for outcome, means in outcomes.items():
            running = means.cumsum()
            yield from (
                _Kind(case, outcome, share, running) for case, share in mix.shares[key].items()
            )
    running = (births / PER).cumsum()
    for case, rate in mix.per_10000.items():
        early = any(traits(key).often_found == "before birth" for key in mix.conditions_of(case))
        ended = scenario.terminations * (1 if early else _SELDOM_TERMINATED)
        shares = {
            "live_cases": (1 - ended) * (1 - _STILLBORN_SHARE) * scenario.ascertainment_live,
            "stillborn_cases": (1 - ended) * _STILLBORN_SHARE * scenario.ascertainment_stillborn,
            "terminations_late": ended * scenario.ascertainment_terminations,
        }
        yield from (_Kind(case, name, rate * share, running) for name, share in shares.items())


def _as_recorded(
    case: Case, mix: CaseMix, shortfalls: Mapping[str, float]
) -> list[tuple[Case, float]]:
    """What may be left of a case, and its chance. A missed diagnosis leaves the case's others."""
    left: list[tuple[Case, float]] = [((), 1.0)]
    for code in case:
        found = math.prod(1 - shortfalls.get(key, 0) for key in mix.conditions_of((code,)))
        left = [
            outcome
            for codes, chance in left
            for outcome in (((*codes, code), chance * found), (codes, chance * (1 - found)))
        ]
    return [(codes, chance) for codes, chance in left if codes and chance > 0]


def _described(kinds: list[_Kind]) -> pl.DataFrame:
    rows = [(*_OUTCOMES[kind.outcome], *[*map(str, kind.case), None][:2]) for kind in kinds]
    schema = {"outcome": str, "gestation_weeks": int, "diagnosis_1": str, "diagnosis_2": str}
    return pl.DataFrame(rows, pl.Schema(schema), orient="row")
