"""Births by single year of age: bands are split, and unknown ages are spread."""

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
from audit.completion.study import PERIOD, Study, with_unit
from audit.stats.intervals import Floats
from audit.stats.ungroup import ungroup

_MOST_BIRTHS = AgeRange(16, 46)
# A wide band that takes in the steep part of the curve leaves too much to guess.
_WIDE_BAND = (
    (pl.col("age_from") < 40)
    & (pl.col("age_to") >= 40)
    & (pl.col("age_to") - pl.col("age_from") >= 9)
)


@dataclass(frozen=True)
class BirthsMatrix:
    """By unit and age: the births, and whether any row gave that age. `unknown` is by unit."""

    births: Floats
    given: Flags
    unknown: Floats
    banded: Flags
    notes: list[str]


def births_matrix(
    study: Study, members: pl.DataFrame, units: pl.DataFrame, ages: AgeRange
) -> BirthsMatrix:
    """The births of the stored periods in `members`, added up by their `unit`."""
    # Each stored period is completed on its own, since the bands may differ from year to year.
    unit_of = members["unit"].to_numpy()
    count = len(members)
    numbered = members.select(PERIOD).with_row_index("unit")
    rows = with_unit(study.table("births").drop_nulls("births"), numbered)
    singles, bands = rows.filter(SINGLE_AGE), rows.filter(BANDED)
    positions = cell_positions(singles)
    births = single_age_matrix(positions, singles["births"], count)
    given = np.zeros(births.shape, dtype=bool)
    given.flat[positions] = True
    if not bands.is_empty():
        np.logical_or.at(given, bands["unit"].to_numpy(), ages_covered(bands))
        _split_bands(rows.remove(UNKNOWN_AGE).join(bands, on="unit", how="semi"), births)

    unknown = unit_totals(rows.filter(UNKNOWN_AGE), "births", count)
    if unknown.any():
        births += unknown[:, None] * shares(births)

    # Splitting an open end such as 47+ is too slight a matter to mention.
    split = bands.filter(overlapping(ages), overlapping(_MOST_BIRTHS), pl.col("births") > 0)
    banded = np.zeros(len(units), dtype=bool)
    banded[unit_of[split.filter(overlapping(AgeRange(20, 44)))["unit"].to_numpy()]] = True
    notes = _notes(study, split, members.filter(pl.Series((unknown > 0) & births.any(axis=1))))
    if count > len(units):
        births, unknown = (_by_unit(part, unit_of, len(units)) for part in (births, unknown))
        given = _by_unit(given.astype(float), unit_of, len(units)) > 0
    return BirthsMatrix(births, given, unknown, banded, notes)


def _by_unit(values: Floats, unit_of: np.ndarray, units: int) -> Floats:
    sums = np.zeros((units, *values.shape[1:]))
    np.add.at(sums, unit_of, values)
    return sums


def _split_bands(rows: pl.DataFrame, births: Floats) -> None:
    """Fill in `births` for the periods in `rows`. Those with the same bands are fitted together."""
    tables = rows.sort("unit", "age_from").group_by("unit").agg("age_from", "age_to", "births")
    for (firsts, lasts), alike in tables.group_by("age_from", "age_to"):
        counts = alike["births"].explode().to_numpy().reshape(len(alike), -1)
        births[alike["unit"].to_numpy()] = ungroup(counts, list(zip(firsts, lasts, strict=True)))


def _notes(study: Study, split: pl.DataFrame, with_unknown: pl.DataFrame) -> list[str]:
    return [
        *study.note(
            split,
            "Births given in age bands were split into single years by a smooth curve "
            "(Rizzi 2015); each band keeps its total.",
        ),
        *study.note(
            split.filter(_WIDE_BAND),
            "An age band of ten years or more takes in age 40, where the chance rises steeply, so "
            "expected cases may be out by several percent, and at worst by 15% or more. Supply "
            "narrower bands if you can.",
        ),
        *study.note(
            with_unknown,
            "Births of unknown maternal age were spread like that year's other births.",
        ),
    ]
