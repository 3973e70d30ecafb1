"""How far a ratio could lie from its estimate: by chance, and by the choice of method."""

import numpy as np
import polars as pl

from audit.ascertainment.alternatives import CHOSEN, Alternatives
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.completion.sums import BY_REGISTRY
from audit.stats.intervals import Floats, byar_limits, gamma_lower, gamma_upper

EXTREMES = ("observed_least", "observed_most", "expected_least", "expected_most")


def lower_limit(observed: Floats, variance: Floats, method: Method) -> Floats:
    if method.interval == "byar":
        return byar_limits(observed, method.confidence)[0]
    spread = variance if method.interval == "gamma" else observed
    return gamma_lower(observed, spread, method.confidence)


def upper_limit(observed: Floats, variance: Floats, method: Method) -> Floats:
    if method.interval == "byar":
        return byar_limits(observed, method.confidence)[1]
    spread = variance if method.interval == "gamma" else observed
    return gamma_upper(observed, spread, method.confidence)


def has_range(sums: Alternatives) -> bool:
    """A user's own rates, or pooled ones, are not one published curve among others."""
    return CHOSEN in sums.published[0]


def method_range(sums: Alternatives, method: Method) -> pl.DataFrame:
    """For each row, the lowest and the highest limit under any published method."""
    if not has_range(sums):
        nothing = pl.repeat(None, len(sums.rows), dtype=pl.Float64)
        return pl.select(range_lower=nothing, range_upper=nothing)
    observed, variance = sums.published_cases()
    fewest = most = observed
    if method.interval != "gamma":  # limits then rise with the count, so its extremes will do
        fewest, most = observed.min(axis=1, keepdims=True), observed.max(axis=1, keepdims=True)
    least_expected, most_expected = sums.published_expected(method)
    with np.errstate(divide="ignore", invalid="ignore"):
        lower = lower_limit(fewest, variance, method).min(axis=1) / most_expected
        upper = upper_limit(most, variance, method).max(axis=1) / least_expected
    return pl.DataFrame({"range_lower": lower.min(axis=0), "range_upper": upper.max(axis=0)})


def method_bounds(sheet: Worksheet) -> pl.DataFrame:
    """The `EXTREMES` of each registry that has a range."""
    sums = sheet.sums(BY_REGISTRY)
    return sums.rows.select("registry").hstack(extremes_of(sums, sheet.method)).drop_nulls()


def extremes_of(sums: Alternatives, method: Method) -> pl.DataFrame:
    """For each row, the least and the most cases under any published method."""
    if not has_range(sums):
        nothing = pl.repeat(None, len(sums.rows), dtype=pl.Float64)
        return pl.select(nothing.alias(name) for name in EXTREMES)
    observed, _ = sums.published_cases()
    least, most = sums.published_expected(method)
    bounds = observed.min(axis=(0, 1)), observed.max(axis=(0, 1)), least.min(0), most.max(0)
    return pl.DataFrame(dict(zip(EXTREMES, bounds, strict=True)))
