"""Cases by single year of age and outcome: bands, unknown ages and unknown timing are spread."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from audit.ages import AgeRange
from audit.completion.by_age import (
    BANDED,
    SINGLE_AGE,
    UNKNOWN_AGE,
    Flags,
    ages_covered,
    cell_positions,
    overlapping,
    shares,
    single_age_matrix,
    unit_totals,
)
from audit.completion.periods import Periods
from audit.completion.study import Study, with_unit
from audit.dataset import OUTCOMES, TIMED_TERMINATIONS
from audit.parallel import mapped
from audit.stats.intervals import Floats
from audit.text import counted

_HALF_EARLY_HALF_LATE = np.array([[0.5, 0.5, 0.0]])


@dataclass(frozen=True)
class CasesMatrices:
    """By unit and age: each outcome, every termination timed; and where rows put cases.

    `unknown_age` and `unknown_timing` are by unit, over all ages.
    """

    outcomes: dict[str, Floats]
    recorded: Flags
    unknown_age: Floats
    unknown_timing: Floats
    notes: list[str]


def cases_matrices(
    study: Study, periods: Periods, expected: Floats, ages: AgeRange
) -> CasesMatrices:
    """`expected` is by unit and age; only its shape across ages matters."""
    units = periods.units
    count = len(units)
    registry_of = units["registry"].rle_id().to_numpy()
    rows = with_unit(study.table("cases"), periods.members)
    singles, ageless = rows.filter(SINGLE_AGE), rows.filter(UNKNOWN_AGE)
    bands = rows.filter(BANDED).filter(pl.any_horizontal(pl.col(OUTCOMES) > 0))

    positions = cell_positions(singles)
    matrices = mapped(
        lambda name: single_age_matrix(positions, singles[name], count), OUTCOMES, len(singles)
    )
    outcomes = dict(zip(OUTCOMES, matrices, strict=True))
    if not bands.is_empty():
        _spread_bands(outcomes, bands, expected)
    known = np.zeros(expected.shape)
    for matrix in outcomes.values():
        known += matrix

    unknown = {name: unit_totals(ageless, name, count) for name in OUTCOMES}
    for name, cases in unknown.items():
        if cases.any():
            patterns = (_by_registry(m, registry_of) for m in (outcomes[name], known, expected))
            outcomes[name] += cases[:, None] * shares(*patterns)[registry_of]

    untimed = outcomes.pop("terminations")
    if untimed.any():
        timed = np.stack([outcomes[name].sum(axis=1) for name in TIMED_TERMINATIONS], axis=1)
        timing = shares(_by_registry(timed, registry_of), _HALF_EARLY_HALF_LATE)[registry_of]
        for column, name in enumerate(TIMED_TERMINATIONS):
            outcomes[name] += untimed * timing[:, column, None]

    unknown_age, unknown_timing = np.asarray(sum(unknown.values())), untimed.sum(axis=1)
    notes = [
        *study.note(
            bands.filter(overlapping(ages)),
            "Cases given in age bands were spread over single years by expected cases.",
        ),
        *_spread_note(
            study,
            units,
            unknown_age,
            "case",
            "of unknown maternal age: spread over all ages like the registry's other cases.",
        ),
        *_spread_note(
            study,
            units,
            unknown_timing,
            "termination",
            "of unknown timing: divided like the registry's known timings or, with none known, "
            "half early and half late.",
        ),
    ]
    return CasesMatrices(outcomes, known > 0, unknown_age, unknown_timing, notes)


def _spread_bands(outcomes: dict[str, Floats], bands: pl.DataFrame, expected: Floats) -> None:
    unit, inside = bands["unit"].to_numpy(), ages_covered(bands)
    pattern = shares(expected[unit] * inside, inside.astype(float))
    for name, matrix in outcomes.items():
        np.add.at(matrix, unit, bands[name].fill_null(0).to_numpy()[:, None] * pattern)


def _by_registry(matrix: Floats, registry_of: np.ndarray) -> Floats:
    """Sums of rows; units are in order of registry."""
    return np.add.reduceat(matrix, np.unique(registry_of, return_index=True)[1])


def _spread_note(
    study: Study, units: pl.DataFrame, spread: Floats, noun: str, rest: str
) -> list[str]:
    return study.note(
        units.filter(pl.Series(spread > 0)),
        f"{counted(spread.sum(), noun)} {rest}",
        without_counts=f"Any {noun}s {rest}",
    )
