"""Charts of one registry, along maternal age or along the years."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from audit.report.charts.canvas import (
    BLUE,
    INK,
    MUTED,
    PALE_BLUE,
    RUST,
    WIDE,
    finish,
    label_categories,
    new_axes,
    text_width,
)
from audit.report.language import Language
from audit.words import say

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def observed_against_expected(
    rows: pl.DataFrame, label: str, x_label: str, height: float, width: float, language: Language
) -> Figure:
    figure, axes = new_axes(width, height)
    positions = np.arange(len(rows))
    bar = min(0.76, len(rows) / 7)
    observed, expected = language.text(say("Observed")), language.text(say("Expected"))
    axes.bar(positions, rows["observed"], bar, color=PALE_BLUE, label=observed)
    if len(rows) > 8:
        axes.plot(positions, rows["expected"], "-o", color=INK, ms=3, lw=1.1, label=expected)
    else:
        ends = (positions - bar / 2 - 0.04, positions + bar / 2 + 0.04)
        axes.hlines(rows["expected"], *ends, color=INK, lw=1.6, label=expected)
    label_categories(axes, _labels(rows, label), width)
    finish(axes, language, x_label, legend_columns=2)
    return figure


def ratio_series(
    rows: pl.DataFrame,
    label: str,
    width: float,
    language: Language,
    *,
    stress_last: bool = False,
    height: float = 140,
) -> Figure:
    """Ratios with their intervals, against a line at 1."""
    figure, axes = new_axes(width, height, bottom=20)
    complete = language.text(say("As many as expected"))
    axes.axhline(1, color=MUTED, lw=0.9, ls=(0, (4, 2)), label=complete)
    ratio, upper = rows["aoe_most"].to_numpy(), rows["upper"].to_numpy()
    _estimates(axes, rows["aoe"], rows["lower"], rows["upper"], stress_last=stress_last)
    label_categories(axes, _labels(rows, label), width)
    # One tiny stratum's interval may run off the top, rather than flatten all the others.
    top = max(1.2, np.nanmax(ratio) * 1.1, min(np.nanmax(upper) * 1.05, 3))
    cut = np.flatnonzero(upper > top)
    axes.plot(cut, [top] * len(cut), "2", color=INK, ms=7, clip_on=False)  # an arrow head
    axes.set_ylim(top=top)
    finish(axes, language, legend_columns=1)
    return figure


def rate_series(
    rows: pl.DataFrame,
    label: str,
    rate: str,
    width: float,
    language: Language,
    *,
    stress_last: bool = False,
    height: float = 140,
) -> Figure:
    """The column `rate`, with the interval that `with_rate` gave it."""
    figure, axes = new_axes(width, height, bottom=20, top=8)
    lower, upper = rows[f"{rate}_lower"], rows[f"{rate}_upper"]
    _estimates(axes, rows[rate], lower, upper, stress_last=stress_last)
    label_categories(axes, _labels(rows, label), width)
    axes.set_ylim(top=axes.dataLim.ymax * 1.06 or 1)
    finish(axes, language)
    return figure


def yearly_lines(
    rows: pl.DataFrame,
    lines: Mapping[str, str],
    width: float,
    language: Language,
    band: tuple[str, str] | None = None,
) -> Figure:
    """`lines` gives each field's name in the key; the first is the one that matters most."""
    names = [language.text(name) for name in lines.values()]
    stacked = width < WIDE or sum(text_width(name) + 32 for name in names) > width
    key = 12 * (len(lines) - 1) if stacked else 0
    left = 12 + 5 * len(f"{rows.select(pl.max_horizontal(*lines).max()).item():,.0f}")
    figure, axes = new_axes(width, 145 + key, left=max(left, 36), bottom=20, top=22 + key)
    positions = np.arange(len(rows))
    if band:
        lower, upper = (rows[name].to_numpy() for name in band)
        axes.fill_between(positions, lower, upper, color=PALE_BLUE, alpha=0.55, lw=0)
    looks = [(BLUE, "-", "o"), (INK, (0, (4, 2)), "s"), (RUST, (0, (1, 1.5)), "^")]
    for field, name, (colour, dashes, marker) in zip(lines, names, looks, strict=False):
        size = 3 if len(rows) <= 25 else 0
        values = rows[field].to_numpy()
        axes.plot(positions, values, color=colour, ls=dashes, marker=marker, ms=size, label=name)
    label_categories(axes, _labels(rows, "year"), width)
    axes.set_ylim(top=axes.dataLim.ymax * 1.12 or 1)
    finish(axes, language, legend_columns=1 if stacked else len(lines))
    return figure


def _labels(rows: pl.DataFrame, label: str) -> list[str]:
    return rows[label].cast(pl.String).fill_null("").to_list()


def _estimates(
    axes: Axes, points: pl.Series, lower: pl.Series, upper: pl.Series, *, stress_last: bool
) -> None:
    """A count that was released only as a bound has an interval and no point."""
    positions = np.arange(len(points))
    values, least, most = (series.to_numpy() for series in (points, lower, upper))
    axes.vlines(positions, least, most, color=PALE_BLUE, lw=3.5)
    axes.plot(positions, values, "o", color=BLUE, ms=5, clip_on=False)
    if stress_last:
        axes.vlines(positions[-1], least[-1], most[-1], color="#e7b896", lw=3.5)
        axes.plot(positions[-1], values[-1], "D", color=RUST, ms=6.5, clip_on=False)
