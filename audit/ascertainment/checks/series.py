"""Whether observed over expected is the same in every stratum (Breslow and Day 1987).

A frame of strata has `registry` and `curve`, which together name a series; `first` and `last`, the
ages or years of each stratum; `score`, its place along a trend; `observed` and `expected`. The
strata of a series stand together, in order.
"""

import numpy as np
import polars as pl
import scipy

from audit.stats.strata import neighbour_groups

SERIES = ["registry", "curve"]
# Below this many scaled expected cases, a stratum makes chi-squared raise false alarms.
SPARSE = 5.0

_OBSERVED, _EXPECTED = pl.col("observed"), pl.col("expected")
RATIO = _OBSERVED / _EXPECTED


def with_scaled(strata: pl.DataFrame) -> pl.DataFrame:
    """Add `scaled`: expected cases, scaled to the observed total of their series."""
    overall = pl.when(_EXPECTED.sum() > 0).then(_OBSERVED.sum() / _EXPECTED.sum()).otherwise(0)
    return strata.with_columns(scaled=_EXPECTED * overall.over(SERIES))


def grouped(strata: pl.DataFrame, group: pl.Expr | pl.Series) -> pl.DataFrame:
    """The strata of each series that share a `group`, added up."""
    groups = strata.with_columns(group=group, moment=_EXPECTED * pl.col("score"))
    sums = groups.group_by(*SERIES, "group", maintain_order=True).agg(
        pl.min("first"), pl.max("last"), pl.sum("observed", "expected", "moment")
    )
    return with_scaled(sums.with_columns(score=pl.col("moment") / _EXPECTED))


def pooled(strata: pl.DataFrame) -> pl.DataFrame:
    """Neighbours joined until none is sparse."""
    places = with_scaled(strata).select(
        "scaled",
        series=pl.struct(SERIES).rle_id(),
        position=pl.int_range(pl.len()).over(SERIES),
    )
    cells = places["series"].to_numpy(), places["position"].to_numpy()
    sizes = np.zeros([axis.max(initial=0) + 1 for axis in cells])
    sizes[cells] = places["scaled"].to_numpy()
    return grouped(strata, pl.Series(neighbour_groups(sizes, SPARSE)[cells]))


def heterogeneity(strata: pl.DataFrame) -> pl.DataFrame:
    """For each series: the test, and the strata with the `lowest` and the `highest` ratio."""
    scaled = pl.col("scaled")
    tests = strata.group_by(SERIES).agg(
        _stratum(RATIO.arg_min()).alias("lowest"),
        _stratum(RATIO.arg_max()).alias("highest"),
        strata=pl.len(),
        statistic=((_OBSERVED - scaled) ** 2 / scaled).sum(),
        degrees=pl.len() - 1,
    )
    return _with_p_value(tests)


def trend(strata: pl.DataFrame) -> pl.DataFrame:
    """For each series: the score test, whether the ratio is `rising`, its `start` and its `end`."""
    scaled, score = pl.col("scaled"), pl.col("score")
    centred = score - ((score * scaled).sum() / scaled.sum()).over(SERIES)
    tests = (
        strata.with_columns(score=centred)
        .group_by(SERIES)
        .agg(
            _stratum(0).alias("start"),
            _stratum(-1).alias("end"),
            strata=pl.len(),
            statistic=(score * _OBSERVED).sum() ** 2 / (score**2 * scaled).sum(),
            degrees=1,
            rising=(score * _OBSERVED).sum() > 0,
            sparsest=scaled.min(),
        )
    )
    return _with_p_value(tests)


def _stratum(index: int | pl.Expr) -> pl.Expr:
    parts = pl.col("first"), pl.col("last"), RATIO.alias("ratio")
    return pl.struct([part.get(index, null_on_oob=True) for part in parts])


def _with_p_value(tests: pl.DataFrame) -> pl.DataFrame:
    chances = scipy.special.chdtrc(tests["degrees"].to_numpy(), tests["statistic"].to_numpy())
    return tests.with_columns(p_value=pl.when(pl.col("strata") > 1).then(pl.Series(chances)))
