"""Charts of one registry, along maternal age or along the years."""

from __future__ import annotations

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
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def observed_against_expected(
    rows: pl.DataFrame, label: str, x_label: str, height: float, width: float
) -> Figure:
    figure, axes = new_axes(width, height)
    positions = np.arange(len(rows))
    bar = min(0.76, len(rows) / 7)
    axes.bar(positions, rows["observed"], bar, color=PALE_BLUE, label="Observed")
    if len(rows) > 8:
        axes.plot(positions, rows["expected"], "-o", color=INK, ms=3, lw=1.1, label="Expected")
    else:
        ends = (positions - bar / 2 - 0.04, positions + bar / 2 + 0.04)
        axes.hlines(rows["expected"], *ends, color=INK, lw=1.6, label="Expected")
    label_categories(axes, rows[label].cast(pl.String).to_list(), width)
    finish(axes, x_label, legend_columns=2)
    return figure


def ratio_series(
    rows: pl.DataFrame, label: str, x_label: str, width: float, *, stress_last: bool = False
) -> Figure:
    """Ratios with their intervals, against a line at 1."""
    figure, axes = new_axes(width, 160)
    positions = np.arange(len(rows))
    ratio, lower, upper = (rows[name].to_numpy() for name in ("aoe", "lower", "upper"))
    axes.axhline(1, color=MUTED, lw=0.9, ls=(0, (4, 2)), label="Complete registration")
    axes.vlines(positions, lower, upper, color=BLUE, lw=1.1)
    axes.plot(positions, ratio, "o", color=BLUE, ms=4.5, clip_on=False, label="Ratio and interval")
    if stress_last:
        axes.vlines(positions[-1], lower[-1], upper[-1], color=RUST, lw=2)
        axes.plot(positions[-1], ratio[-1], "D", color=RUST, ms=6.5)
    label_categories(axes, rows[label].cast(pl.String).to_list(), width)
    # One tiny stratum's interval may run off the top, rather than flatten all the others.
    top = max(1.2, np.nanmax(ratio) * 1.1, min(np.nanmax(upper) * 1.05, 3))
    cut = positions[upper > top]
    axes.plot(cut, [top] * len(cut), "2", color=INK, ms=7, clip_on=False)  # an arrow head
    axes.set_ylim(top=top)
    finish(axes, x_label, legend_columns=2)
    return figure


def yearly_lines(
    rows: pl.DataFrame, lines: dict[str, str], width: float, band: tuple[str, str] | None = None
) -> Figure:
    """`lines` gives each field's name in the key; the first is the one that matters most."""
    stacked = width < WIDE
    left = 12 + 5 * len(f"{rows.select(pl.max_horizontal(*lines).max()).item():,.0f}")
    figure, axes = new_axes(
        width, 165 + 24 * stacked, left=max(left, 36), bottom=20, top=22 + 24 * stacked
    )
    positions = np.arange(len(rows))
    if band:
        lower, upper = (rows[name].to_numpy() for name in band)
        axes.fill_between(positions, lower, upper, color=PALE_BLUE, alpha=0.55, lw=0)
    looks = [(BLUE, "-", "o"), (INK, (0, (4, 2)), "s"), (RUST, (0, (1, 1.5)), "^")]
    for (field, name), (colour, dashes, marker) in zip(lines.items(), looks, strict=False):
        size = 3 if len(rows) <= 25 else 0
        values = rows[field].to_numpy()
        axes.plot(positions, values, color=colour, ls=dashes, marker=marker, ms=size, label=name)
    label_categories(axes, rows["year"].cast(pl.String).to_list(), width)
    axes.set_ylim(top=axes.dataLim.ymax * 1.12 or 1)
    finish(axes, "", legend_columns=1 if stacked else len(lines))
    return figure
