"""Births by single year of age: bands are split, and unknown ages are spread."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from audit.ages import YOUNGEST, AgeRange
from audit.completion.by_age import (
    AGES,
    BANDED,
    SINGLE_AGE,
    UNKNOWN_AGE,
    Flags,
    ages_covered,
    overlapping,
    shares,
    summed,
)
from audit.completion.study import Study
from audit.dataset import PERIOD
from audit.stats.intervals import Floats
from audit.stats.ungroup import ungroup
from audit.words import say

_MOST_BIRTHS = AgeRange(16, 46)
# A wide band that takes in the steep part of the curve leaves too much to guess.
_WIDE_BAND = (
    (pl.col("age_from") < 40)
    & (pl.col("age_to") >= 40)
    & (pl.col("age_to") - pl.col("age_from") >= 9)
)


@dataclass(frozen=True)
class BirthsMatrix:
    """By unit and age: the births, and whether any row gave that age. `unknown` is by unit.

    `cautions` are those of the `notes` that warn.
    """

    births: Floats
    given: Flags
    unknown: Floats
    banded: Flags
    notes: list[str]
    cautions: list[str]


def births_matrix(
    study: Study, members: pl.DataFrame, units: pl.DataFrame, ages: AgeRange
) -> BirthsMatrix:
    """The births of the stored periods in `members`, added up by their `unit`: a row of `units`."""
    # Each stored period is completed on its own, since the bands may differ from year to year.
    periods = members.select(PERIOD).with_row_index("position")
    rows = study.query("analysis/births_to_complete", {"periods": periods})
    singles, bands, ageless = (rows.filter(kind) for kind in (SINGLE_AGE, BANDED, UNKNOWN_AGE))
    births = np.zeros((len(periods), len(AGES)))
    given = np.zeros(births.shape)
    cells = singles["position"].to_numpy(), singles["age_from"].to_numpy() - YOUNGEST
    births[cells], given[cells] = singles["births"].to_numpy(), 1
    if not bands.is_empty():
        given += summed(bands["position"], ages_covered(bands).astype(float), len(periods))
        _split_bands(rows.remove(UNKNOWN_AGE).join(bands, on="position", how="semi"), births)
    unknown = summed(ageless["position"], ageless["births"].to_numpy(), len(periods))
    births += unknown[:, None] * shares(births)

    # Splitting an open end such as 47+ is too slight a matter to mention.
    split = bands.filter(overlapping(ages), overlapping(_MOST_BIRTHS), pl.col("births") > 0)
    split = split.join(members.with_row_index("position"), on="position")
    banded = np.zeros(len(units), dtype=bool)
    banded[split.filter(overlapping(AgeRange(20, 44)))["unit"].to_numpy()] = True
    spread = members.filter(pl.Series((unknown > 0) & births.any(axis=1)))
    births, given, unknown = (
        summed(members["unit"], x, len(units)) for x in (births, given, unknown)
    )
    return BirthsMatrix(births, given > 0, unknown, banded, *_notes(study, split, spread))


def _split_bands(rows: pl.DataFrame, births: Floats) -> None:
    """Fill in `births` for the periods in `rows`. Those with the same bands are fitted together."""
    in_order = rows.sort("position", "age_from")
    tables = in_order.group_by("position", maintain_order=True).agg("age_from", "age_to", "births")
    for (firsts, lasts), alike in tables.group_by("age_from", "age_to"):
        counts = alike["births"].explode().to_numpy().reshape(len(alike), -1)
        limits = list(zip(firsts, lasts, strict=True))
        births[alike["position"].to_numpy()] = ungroup(counts, limits)


def _notes(study: Study, split: pl.DataFrame, spread: pl.DataFrame) -> tuple[list[str], list[str]]:
    """All the notes, and those that warn."""
    smoothed = say(
        "Births given in age bands were split into single years by a smooth curve (Rizzi 2015); "
        "each band keeps its total."
    )
    wide = say(
        "An age band of ten years or more takes in age 40, where the chance rises steeply, so "
        "expected cases may be out by several percent, and at worst by 15% or more."
    ).advising("Supply narrower bands if you can.")
    unknown = say("Births of unknown maternal age were spread like that year's other births.")
    cautions = study.note(split.filter(_WIDE_BAND), wide.public())
    notes = [
        *study.note(split, smoothed.public()),
        *cautions,
        *study.note(spread, unknown.public()),
    ]
    return notes, cautions
