"""From the cases compared and those expected to a ratio and a verdict, allowing for many tests."""

import polars as pl

from audit.ascertainment.ratio import NOT_ASSESSABLE
from audit.stats.intervals import exact_limits
from audit.stats.poisson import exact_p_values

NO_BENCHMARK = "no_benchmark"
DIFFERS = pl.col("verdict").is_in(["under", "over"])
# Only a ratio to an age curve can be tried under other methods; the others' `firm` is null.
NOT_FIRM = pl.col("firm").eq_missing(False)
STANDS_OUT = DIFFERS & ~NOT_FIRM
_FALSE_DISCOVERIES = 0.05


def with_verdicts(
    rows: pl.DataFrame,
    family: list[str],
    confidence: float,
    bounds: tuple[str, str] = ("compared_cases", "compared_cases"),
    expected_bounds: tuple[str, str] = ("expected", "expected"),
) -> pl.DataFrame:
    """Add `ratio` with its limits, `p_value`, `p_adjusted` over each `family`, and `verdict`.

    `bounds` names the least and the most that a rounded count could be, and `expected_bounds`
    the same where the expected cases come from rounded counts too. The test takes the two that are
    nearest each other, so rounding can soften a verdict and never make one.
    """
    least, most = (rows[name].to_numpy() for name in bounds)
    lowest, highest = (rows[name].to_numpy() for name in expected_bounds)
    expected = rows["expected"].to_numpy().clip(least, most).clip(lowest, highest)
    upper = pl.Series(exact_limits(most, confidence)[1]).fill_nan(None)
    rows = rows.with_columns(
        ratio=pl.col("compared_cases") / pl.col("expected"),
        ratio_lower=pl.Series(exact_limits(least, confidence)[0] / highest).fill_nan(None),
        ratio_upper=pl.lit(upper)
        / pl.when(pl.col(expected_bounds[0]) > 0).then(expected_bounds[0]),
        p_value=pl.Series(exact_p_values(expected.clip(least, most), expected)).fill_nan(None),
    )
    verdict = (
        pl.when(pl.col("p_adjusted") >= _FALSE_DISCOVERIES)
        .then(pl.lit("consistent"))
        .when(pl.col(bounds[1]) < pl.col(expected_bounds[0]))
        .then(pl.lit("under"))
        .when(pl.col(bounds[0]) > pl.col(expected_bounds[1]))
        .then(pl.lit("over"))
        .when("has_prevalence")
        .then(pl.lit(NO_BENCHMARK))
        .otherwise(pl.lit(NOT_ASSESSABLE))
    )
    return rows.with_columns(p_adjusted=_adjusted(family)).with_columns(verdict=verdict)


def _adjusted(family: list[str]) -> pl.Expr:
    """Benjamini and Hochberg 1995."""
    p_value = pl.col("p_value")
    scaled = (p_value * p_value.count() / p_value.rank("max")).clip(upper_bound=1)
    return scaled.cum_min(reverse=True).over(family, order_by="p_value")
