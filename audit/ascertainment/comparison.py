"""Registries side by side: funnel position, overdispersion and standardised prevalence."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from audit.ascertainment.comparability import comparability_notes
from audit.ascertainment.programmes import published_programmes
from audit.ascertainment.ratio import ratios
from audit.ascertainment.verdicts import interval_text
from audit.ascertainment.worksheet import Worksheet
from audit.completion.strata import banded_rows, standardised
from audit.result import Note, Result
from audit.stats.funnel import LEVELS, Overdispersion, funnel_limits, positions
from audit.stats.intervals import ratio_of_ratios
from audit.stats.standardise import STANDARDISED
from audit.text import rounded

_FEWEST_FOR_SPREAD = 3
_POINTS_ON_A_CURVE = 120


def compare(sheet: Worksheet, *, benchmark: bool = False, order: Sequence[str] = ()) -> Result:
    """A row for each registry, by name. Of exactly two, `order` says which is set over which."""
    own = ratios(sheet)
    rows = own.join(_standardised(sheet), on="registry", how="left", maintain_order="left")
    rows = rows.with_columns(published=False)
    if benchmark:
        rows = pl.concat([rows, published_programmes(sheet)], how="diagonal_relaxed")
    assessed = rows.drop_nulls("aoe")
    observed, expected = assessed["observed"].to_numpy(), assessed["expected"].to_numpy()
    spread = Overdispersion.of(observed, expected) if len(assessed) >= _FEWEST_FOR_SPREAD else None
    placed = assessed.select(
        "registry", funnel=pl.Series(positions(observed, expected), dtype=pl.String)
    )
    rows = rows.join(placed, on="registry", how="left", maintain_order="left")
    rows = rows.with_columns(funnel_widened=_widened_position(rows, spread))

    pair = _pair(own.drop_nulls("aoe"), order, sheet.method.confidence)
    settings = {
        **sheet.settings,
        "benchmark": benchmark,
        "phi": spread and spread.phi,
        "tau2": spread and spread.tau2,
        "ratio_of_ratios": pair,
    }
    notes = [*own.notes, *comparability_notes(sheet, assessed), *_spread_notes(spread)]
    notes += filter(None, [pair_note(pair, sheet.method.confidence)])
    return Result.of(rows, notes, settings, {"funnel_limits": _curves(expected, spread)})


def _standardised(sheet: Worksheet) -> pl.DataFrame:
    sums = (
        sheet.named_cells()
        .group_by("registry", "age")
        .agg(pl.col("observed", "variance", "births").sum())
        .filter(pl.col("births").sum().over("registry") > 0)
        .sort("registry", "age")
    )
    names = sums["registry"].unique(maintain_order=True)
    if names.is_empty():
        return pl.DataFrame(schema={"registry": pl.String, **dict.fromkeys(STANDARDISED, float)})
    observed, variance, births = (
        sums[name].to_numpy().reshape(len(names), -1) for name in ("observed", "variance", "births")
    )
    bands = banded_rows(sheet.study, sheet.periods)
    rates = standardised(observed, variance, births, bands, sheet.ages, sheet.method.confidence)
    return pl.DataFrame({"registry": names, **dict(zip(STANDARDISED, rates, strict=True))})


def _widened_position(rows: pl.DataFrame, spread: Overdispersion | None) -> pl.Expr:
    if spread is None:
        return pl.lit(None, pl.String)
    expected = rows.select(pl.when(pl.col("aoe").is_not_null()).then("expected")).to_series()
    lower, upper = map(pl.Series, spread.widened_limits(expected.to_numpy()))
    ratio = pl.col("aoe")
    side = pl.when(ratio < lower).then(pl.lit("low")).when(ratio > upper).then(pl.lit("high"))
    return pl.when(ratio.is_not_null()).then(side.otherwise(pl.lit("within")))


def _curves(expected: np.ndarray, spread: Overdispersion | None) -> pl.DataFrame:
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


def pair_note(pair: dict[str, Any] | None, confidence: float) -> Note | None:
    if pair is None or pair["ratio"] is None or pair["upper"] is None:
        return None
    differs = pair["upper"] < 1 or pair["lower"] > 1
    return Note(
        f"The ratio of {pair['first']} is {rounded(pair['ratio'], '.2f')} times that of "
        f"{pair['second']} ({interval_text(pair, confidence)}), "
        f"a difference {'beyond' if differs else 'within'} chance."
    )


def _spread_notes(spread: Overdispersion | None) -> list[Note]:
    if spread is None:
        return []
    figures = f"overdispersion phi {rounded(spread.phi, '.2f')}, tau² {spread.tau2:.3g}"
    if not spread.tau2:
        return [
            Note(
                "The most extreme aside, the ratios lie no further from 1 than chance explains "
                f"({figures})."
            )
        ]
    return [
        Note(
            f"The ratios lie further from 1 than chance alone would put them ({figures}). The "
            "widened limits allow for that spread, and mark only those that stand out even so."
        )
    ]
