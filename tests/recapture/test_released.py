"""Completeness from rounded counts."""

import numpy as np
import polars as pl
import pytest

from audit.ascertainment.disclosure import Gate
from audit.capture_recapture.estimate import estimate
from audit.capture_recapture.overlaps import Overlaps, overlaps_of
from audit.capture_recapture.released import Rounded, released_completeness
from tests.recapture.builders import captures, published


def released(overlaps):
    def rounded(counts):
        rows = Gate(5).counts(pl.DataFrame({"key": 0, "n": counts}), ["key"], ["n"])
        return Rounded(*rows.drop("key").to_numpy().T)

    cells, seen = rounded(overlaps.cells[1:]), rounded([overlaps.seen])
    return released_completeness(overlaps.sources, cells, seen, 0.95)


@pytest.mark.parametrize("sources", ["ab", "abc"])
def test_rounding_only_widens_the_interval_and_softens_reliability(sources):
    random, compared = np.random.default_rng(2), 0
    for mean in np.geomspace(8, 300, 25):
        cells = np.insert(random.poisson(mean, 2 ** len(sources) - 1), 0, 0).astype(float)
        overlaps = Overlaps("", tuple(sources), cells)
        exact, public = estimate(overlaps), released(overlaps)
        if public:
            compared += 1
            assert public.lower <= overlaps.seen / exact.chosen.upper
            assert public.upper >= overlaps.seen / exact.chosen.lower
            assert public.lower < public.share < public.upper
            assert exact.reliable or not public.reliable
    assert compared > 20


def test_many_small_counts_still_give_about_the_exact_share():
    public = released(overlaps_of(captures(published("down_massachusetts")))[0])
    assert public.share == pytest.approx(537 / 634.52, abs=0.03)


def test_counts_that_are_all_small_give_nothing():
    assert released(overlaps_of(captures({"a": 2, "b": 3, "ab": 7}))[0]) is None
