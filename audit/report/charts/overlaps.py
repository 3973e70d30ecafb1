"""How the sources overlap: a bar for each combination, over dots that say whose it is.

This is an UpSet plot. Circles cannot show more than three sources.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from audit.report.charts.canvas import BLUE, INK, MUTED, RULE, RUST, new_axes, text_width
from audit.report.charts.registries import LINE_HEIGHT, name_lines
from audit.report.document import Column
from audit.report.language import Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BARS_HEIGHT, _WIDEST_BAR = 95.0, 56.0  # points
_NAME_LETTERS = 20


def overlap_bars(
    sources: Sequence[str], bars: pl.DataFrame, width: float, language: Language
) -> Figure:
    """`bars` has `cell` and released `cases`, in order. Cell 0 is the estimate of those missed."""
    names = [name_lines(name, _NAME_LETTERS) for name in sources]
    heights = np.array([len(lines) * LINE_HEIGHT + 3 for lines in names])
    left = min(max(text_width(line) for lines in names for line in lines) + 10, width * 0.4)
    below = float(heights.sum()) + 8
    figure, axes = new_axes(width, _BARS_HEIGHT + below + 14, left=left, bottom=below, top=14)
    x, _, across, _ = axes.get_position().bounds
    dots = figure.add_axes((x, 4 / figure.bbox.height, across, heights.sum() / figure.bbox.height))
    places = max(len(bars), axes.bbox.width / _WIDEST_BAR)
    for panel in (axes, dots):
        panel.set(xlim=(-0.6, places - 0.4), xticks=[], yticks=[])
    _draw_bars(axes, bars, axes.bbox.width / places, language)
    _draw_dots(dots, bars["cell"].to_list(), names, heights)
    return figure


def _draw_bars(axes: Axes, bars: pl.DataFrame, room: float, language: Language) -> None:
    column = Column("", "cases", ",.0f", language=language)
    labels = [column.text(row) for row in bars.iter_rows(named=True)]
    heights = bars["cases"].fill_null(bars["cases_most"])
    drawn = axes.bar(range(len(bars)), heights, 0.72, color=BLUE)
    for bar, (cell, cases) in zip(drawn, bars.select("cell", "cases").iter_rows(), strict=True):
        if cell == 0 or cases is None:  # not a count: an estimate, or a bound
            bar.set(fill=False, edgecolor=RUST if cell == 0 else MUTED, linewidth=0.9)
    upright = max(map(text_width, labels)) * 0.88 > room
    axes.bar_label(drawn, labels, padding=2, size=7.5, rotation=90 * upright)
    axes.set_ylim(0, max(*heights, 1) * (1.2 if upright else 1))


def _draw_dots(axes: Axes, cells: list[int], names: list[list[str]], heights: np.ndarray) -> None:
    levels = heights.cumsum() - heights / 2
    knew = (np.array(cells)[:, None] >> np.arange(len(names))) & 1 == 1
    across, down = np.meshgrid(range(len(cells)), levels, indexing="ij")
    axes.scatter(across.ravel(), down.ravel(), 26, np.where(knew.ravel(), INK, RULE).tolist(), lw=0)
    for place, own in enumerate(knew):
        if own.sum() > 1:
            axes.plot([place, place], levels[own][[0, -1]], color=INK, lw=1.1, scalex=False)
    axes.set_ylim(heights.sum(), 0)
    axes.set_yticks(levels, ["\n".join(lines) for lines in names], color=INK)
    axes.spines["bottom"].set_visible(False)
