"""Registries side by side: funnel position, overdispersion and standardised prevalence."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from audit.ascertainment.comparability import comparability_notes
from audit.ascertainment.programmes import published_programmes
from audit.ascertainment.ratio import ratios
from audit.ascertainment.worksheet import Worksheet
from audit.completion.counts import complete_counts
from audit.completion.periods import match_periods
from audit.completion.strata import standardised
from audit.completion.sums import BY_REGISTRY
from audit.result import Result
from audit.stats.funnel import LEVELS, Overdispersion, funnel_limits, positions
from audit.stats.intervals import ratio_of_ratios
from audit.words import Sentence, say, together

_FEWEST_FOR_SPREAD = 3
_POINTS_ON_A_CURVE = 120


class Placed(NamedTuple):
    """`rows` have gained `funnel` and `funnel_widened`; `curves` are the limits to draw."""

    rows: pl.DataFrame
    spread: Overdispersion | None
    pair: dict[str, Any] | None
    curves: pl.DataFrame


def compare(sheet: Worksheet, *, benchmark: bool = False, order: Sequence[str] = ()) -> Result:
    """A row for each registry, by name. Of exactly two, `order` says which is set over which."""
    own, confidence = ratios(sheet), sheet.method.confidence
    rows = own.join(_standardised(sheet), on="registry", how="left", maintain_order="left")
    rows = rows.with_columns(published=False)
    if benchmark:
        rows = pl.concat([rows, published_programmes(sheet)], how="diagonal_relaxed")
    rows, spread, pair, curves = placed(rows, confidence, order)
    settings = {
        **sheet.settings,
        "benchmark": benchmark,
        "phi": spread and spread.phi,
        "tau2": spread and spread.tau2,
        "ratio_of_ratios": pair,
    }
    notes = [*own.notes, *comparability_notes(sheet, rows.drop_nulls("aoe"))]
    notes += filter(None, [spread_note(spread), pair_note(pair, confidence)])
    return Result.of(rows, notes, settings, {"funnel_limits": curves})


def placed(rows: pl.DataFrame, confidence: float, order: Sequence[str] = ()) -> Placed:
    """Set rows of ratios, each marked `published` or not, against one another."""
    assessed = rows.drop_nulls("aoe")
    observed, expected = assessed["observed"].to_numpy(), assessed["expected"].to_numpy()
    spread = Overdispersion.of(observed, expected) if len(assessed) >= _FEWEST_FOR_SPREAD else None
    places = assessed.select(
        "registry", funnel=pl.Series(positions(observed, expected), dtype=pl.String)
    )
    rows = rows.join(places, on="registry", how="left", maintain_order="left")
    rows = rows.with_columns(funnel_widened=_widened_position(rows, spread))
    pair = _pair(assessed.remove("published"), order, confidence)
    return Placed(rows, spread, pair, funnel_curves(expected, spread))


def _standardised(sheet: Worksheet) -> pl.DataFrame:
    counts, method = sheet.counts, sheet.method
    if "totals" in sheet.summaries["basis"]:  # the ratio needed no ages, but there may be some
        periods = match_periods(sheet.study, sheet.ages)
        counts = complete_counts(sheet.study, sheet.ages, method.rates, periods)
    parts = BY_REGISTRY.parts(counts.periods).with_columns(standard=0)
    rates = standardised(counts, parts, method.losses, method.confidence)
    return parts.select("part", "registry").unique().join(rates, on="part").drop("part")


def _widened_position(rows: pl.DataFrame, spread: Overdispersion | None) -> pl.Expr:
    if spread is None:
        return pl.lit(None, pl.String)
    expected = rows.select(pl.when(pl.col("aoe").is_not_null()).then("expected")).to_series()
    lower, upper = map(pl.Series, spread.widened_limits(expected.to_numpy()))
    ratio = pl.col("aoe")
    side = pl.when(ratio < lower).then(pl.lit("low")).when(ratio > upper).then(pl.lit("high"))
    return pl.when(ratio.is_not_null()).then(side.otherwise(pl.lit("within")))


def funnel_curves(expected: np.ndarray, spread: Overdispersion | None) -> pl.DataFrame:
    along = np.empty(0)
    if len(expected):
        along = np.geomspace(expected.min() / 1.5, expected.max() * 1.5, _POINTS_ON_A_CURVE)
    curves = {"expected": along}
    for name, confidence in LEVELS.items():
        curves[f"lower_{name}"], curves[f"upper_{name}"] = funnel_limits(along, confidence)
    none = (along * np.nan, along * np.nan)
    widened = spread.widened_limits(along) if spread and spread.tau2 else none
    curves["widened_lower"], curves["widened_upper"] = widened
    return pl.DataFrame(curves)


def _pair(rows: pl.DataFrame, order: Sequence[str], confidence: float) -> dict[str, Any] | None:
    if len(rows) != 2:
        return None
    asked = [name for name in order if name in rows["registry"]]
    if asked and asked[0] != rows["registry"][0]:
        rows = rows.reverse()
    if rows["observed"][1] == 0:  # nothing can be set over a ratio of 0
        rows = rows.reverse()
    names, observed, expected = zip(*rows["registry", "observed", "expected"].rows(), strict=True)
    values = ratio_of_ratios(observed, expected, confidence)
    finite = (value if math.isfinite(value) else None for value in values)
    return dict(zip(("first", "second", "ratio", "lower", "upper"), (*names, *finite), strict=True))


def pair_note(pair: dict[str, Any] | None, confidence: float) -> Sentence | None:
    if pair is None or pair["ratio"] is None or pair["upper"] is None:
        return None
    figures = say(
        "The ratio of {first} is {ratio:.2f} times that of {second} ({level:level} CI "
        "{lower:limit} to {upper:limit}).",
        **pair,
        level=confidence,
    )
    if pair["upper"] < 1 or pair["lower"] > 1:
        return together(figures, say("That is a difference beyond chance."))
    return together(figures, say("That is a difference within chance."))


def spread_note(spread: Overdispersion | None) -> Sentence | None:
    if spread is None:
        return None
    if not spread.tau2:
        return say(
            "The most extreme aside, the ratios lie no further from 1 than chance explains "
            "(overdispersion phi {phi:.2f}).",
            phi=spread.phi,
        )
    return say(
        "The ratios lie further from 1 than chance alone would put them (overdispersion phi "
        "{phi:.2f}, tau² {tau2:.3g}). The widened limits allow for that spread, and mark only "
        "those that stand out even so.",
        phi=spread.phi,
        tau2=spread.tau2,
    )
