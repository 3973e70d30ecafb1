"""Charts of every condition: against its benchmark, and by registry as a grid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from audit.every_anomaly.verdicts import STANDS_OUT
from audit.report.charts.canvas import BLUE, INK, MUTED, RUST, WIDE, new_axes
from audit.report.charts.registries import forest, name_lines, ratio_axis_end
from audit.report.language import Language
from audit.words import say

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SMALL = 7.0  # points
_ROW = 8.6
_FULL_COLOUR = 2.0  # the ratio, or its inverse, from which a cell is no darker
_GROUND = "#eef1f4"
_SHADES = 5


def against_benchmark(
    rows: pl.DataFrame, names: Mapping[str, str], width: float, language: Language
) -> Figure:
    placed = rows.select(
        "verdict",
        "firm",
        label=pl.Series([language.text(names[key]) for key in rows["condition"]]),
        aoe="ratio",
        aoe_most="ratio_most",
        lower="ratio_lower",
        upper="ratio_upper",
        highlight=False,
        published=False,
        stands_out=STANDS_OUT,
    )
    return forest(placed, ratio_axis_end(placed), width, language)


def grid(
    cells: pl.DataFrame,
    conditions: Sequence[tuple[str, str, bool]],
    registries: Mapping[str, str],
    width: float,
    language: Language,
) -> Figure:
    """`conditions` has each row's key, name and whether it heads a system; `registries` has each
    column's label. Only a cell that differs beyond chance is coloured, and marked too."""
    wide = width >= WIDE
    left = width * (0.46 if wide else 0.5)
    letters = int((width - left - 12) / len(registries) / (_SMALL * 0.56))
    heads = [name_lines(label, max(letters, 4)) for label in registries.values()]
    names = [
        name_lines(language.text(name), int((left - 12) / (_SMALL * 0.52)))
        for _, name, _ in conditions
    ]
    heights = np.array([len(lines) for lines in names], dtype=float)
    tops = np.cumsum(heights) - heights
    top, bottom = max(map(len, heads)) * _ROW + 6, 22 if wide else 40
    figure, axes = new_axes(
        width, heights.sum() * _ROW + top + bottom, left=left, top=top, bottom=bottom
    )
    axes.set(xlim=(0, len(registries)), ylim=(heights.sum(), 0))
    axes.set_axis_off()
    per_point = len(registries) / (width - left - 12)
    for (_, _, is_system), lines, y in zip(conditions, names, tops, strict=True):
        start = ((0 if is_system else 8) - left) * per_point
        for at, line in enumerate(lines):
            weight = "semibold" if is_system else "normal"
            axes.text(start, y + at + 0.78, line, size=_SMALL, weight=weight, color=INK)
    for column, lines in enumerate(heads):
        for at, line in enumerate(reversed(lines)):
            axes.text(column + 0.5, -at - 0.45, line, size=_SMALL, ha="center", color=MUTED)

    row_of = {key: at for at, (key, _, _) in enumerate(conditions)}
    column_of = {name: at for at, name in enumerate(registries)}
    cells = cells.drop_nulls("p_adjusted").with_columns(
        verdict=pl.when(STANDS_OUT).then("verdict").otherwise(pl.lit("consistent")),
        x=pl.col("registry").replace_strict(column_of, return_dtype=pl.Int64),
        row=pl.col("condition").replace_strict(row_of, return_dtype=pl.Int64),
        distance=pl.coalesce(
            "ratio", pl.when(verdict="over").then("ratio_lower").otherwise("ratio_most")
        )
        .log(_FULL_COLOUR)
        .abs()
        .clip(0, 1),
    )
    looks = {
        "under": (RUST, "v", say("Fewer than the others")),
        "consistent": (_GROUND, "s", say("No clear difference")),
        "over": (BLUE, "^", say("More than the others")),
    }
    for verdict, (colour, marker, label) in looks.items():
        its = cells.filter(verdict=verdict)
        x, row = its["x"].to_numpy(), its["row"].to_numpy()
        stands_out = verdict != "consistent"
        strength = 0.2 + 0.55 * np.ceil(its["distance"].to_numpy() * _SHADES) / _SHADES
        _cells(
            axes, x, tops[row], heights[row], colour, strength if stands_out else np.ones(len(x))
        )
        if stands_out:
            axes.plot(x + 0.5, tops[row] + heights[row] / 2, marker, color=INK, ms=3.2, mew=0)
        axes.plot([], [], marker, color=colour, ms=6, mew=0, label=language.text(label))
    figure.legend(
        loc="lower right", ncols=3 if wide else 1, bbox_to_anchor=(0.98, 0), fontsize=_SMALL + 0.5
    )
    return figure


def _cells(
    axes: Axes, x: np.ndarray, y: np.ndarray, heights: np.ndarray, colour: str, strength: np.ndarray
) -> None:
    """One path for each shade, as a page draws a thousand separate boxes slowly."""
    from matplotlib.colors import to_rgb
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    corners = [(x, y), (x + 1, y), (x + 1, y + heights), (x, y + heights)]
    boxes = np.array(corners, dtype=float).transpose(2, 0, 1)
    for shade in np.unique(strength):
        tint = tuple(1 - shade * (1 - np.array(to_rgb(colour))))
        path = Path.make_compound_path_from_polys(boxes[strength == shade])
        axes.add_artist(PathPatch(path, facecolor=tint, edgecolor="white", lw=0.8))
