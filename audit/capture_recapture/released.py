"""Completeness for a public report, worked out from rounded counts alone.

The exact estimate cannot be released, even rounded: its total and limits can give back a small
count. So each combination's count is rounded first, and the interval allows for that.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from audit.capture_recapture.estimate import FEWEST_SHARED, WIDEST_LIMITS, estimate
from audit.capture_recapture.model_names import read_model
from audit.capture_recapture.overlaps import Overlaps
from audit.stats.intervals import Floats
from audit.stats.loglinear import SourceTable, source_pairs

_SOME = 0.5  # the least that stands for a count that may or may not be zero


class Rounded(NamedTuple):
    """Released counts. A `value` is NaN where it is known only to be small."""

    value: Floats
    least: Floats
    most: Floats


class Completeness(NamedTuple):
    share: float
    lower: float
    upper: float
    reliable: bool


def released_completeness(
    sources: tuple[str, ...], cells: Rounded, seen: Rounded, confidence: float
) -> Completeness | None:
    """`cells` are the seen cells in order, and `seen` holds their sum. None if they are too few.

    The interval spans the models that fit about as well, and the chosen one's limits at the
    counts that would give the fewest missed cases and the most.
    """

    def table(counts: Floats) -> Overlaps:
        return Overlaps("", sources, np.insert(counts, 0, 0))

    def missed_limits(counts: Floats) -> tuple[float, float]:
        model = estimate(table(counts), confidence, name).chosen
        return (model.lower - counts.sum(), model.upper - counts.sum()) if model else (0, math.inf)

    small = np.isnan(cells.value)
    if small.all():
        return None
    # The small counts share what the others leave of the sum.
    each = (np.nansum(seen.value) - np.nansum(cells.value)) / max(small.sum(), 1)
    likely = np.where(small, np.clip(each, _SOME, cells.most), cells.value)
    found = estimate(table(likely), confidence)
    if found.chosen is None:
        return None
    name = found.chosen.name
    raising = SourceTable(table(likely).cells).raises_missed(read_model(name, sources))
    least = np.maximum(cells.least, _SOME)
    fewest = missed_limits(np.where(raising, least, cells.most))[0]
    most = missed_limits(np.where(raising, cells.most, least))[1]
    fewest, most = (
        min(fewest, found.range[0] - likely.sum()),
        max(most, found.range[1] - likely.sum()),
    )

    seen_least, seen_most = float(seen.least[0]), float(seen.most[0])
    surely_shared = replace(found.overlaps, cells=table(cells.least).cells).shared
    return Completeness(
        found.overlaps.seen / found.chosen.total,
        seen_least / (seen_least + most),
        seen_most / (seen_most + fewest),
        reliable=found.reliable
        and min(surely_shared[pair] for pair in source_pairs(len(sources))) >= FEWEST_SHARED
        and seen_most + most <= WIDEST_LIMITS * (seen_least + fewest),
    )
