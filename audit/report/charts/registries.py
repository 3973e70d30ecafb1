"""Charts of registries side by side: the forest plot and the funnel plot.

Rows have `label`, `aoe`, `aoe_most`, `lower`, `upper`, `verdict`, `firm`, `highlight` and
`published`. One that `stands_out`, if they have that too, takes the colour of a highlight.
"""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from audit.report.charts.canvas import (
    BLUE,
    INK,
    MUTED,
    RUST,
    WIDE,
    finish,
    local_numbers,
    new_axes,
    text_width,
)
from audit.report.charts.naming import name_points
from audit.report.language import Language
from audit.report.wording import VERDICTS
from audit.text import printable
from audit.words import say

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE_HEIGHT = 11.0
_LONGEST_NAME = 40
_NOT_FIRM = "not firm"
_MARKERS = {"under": "v", "consistent": "o", "over": "^", _NOT_FIRM: "x"}
_KEY = {**VERDICTS, _NOT_FIRM: say("Not firm")}
_FEW_ENOUGH_TO_NAME = 8
# A ratio that was released only as a bound stands at that bound.
PLACED = pl.coalesce("aoe", "aoe_most")


def name_lines(name: str, letters: int = _LONGEST_NAME) -> list[str]:
    """A long name is wrapped, never cut."""
    return textwrap.wrap(printable(name), letters) or [""]


def ratio_axis_end(rows: pl.DataFrame) -> float:
    """Room for every ratio; the interval of a very small registry may run off the end."""
    ratio, upper = rows.select(pl.col("aoe").max().fill_null(0), pl.max("upper")).row(0)
    return float(max(1.25, ratio * 1.08, min(upper * 1.03, 2.5)))


def forest(
    rows: pl.DataFrame, axis_end: float, width: float, language: Language, *, halved: bool = False
) -> Figure:
    """`halved` sets the lower half beside the upper, where there is room."""
    wide = width >= WIDE
    panels = list(rows.iter_slices(-(-len(rows) // 2))) if halved and wide else [rows]
    room = width / len(panels)
    letters, spacing = _LONGEST_NAME if room >= WIDE else 24, 0.7 if len(rows) < 12 else 0
    labels = [[name_lines(label, letters) for label in panel["label"]] for panel in panels]
    heights = [np.array([len(lines) for lines in some]) + spacing for some in labels]
    depth, top = max(some.sum() for some in heights), 24 if wide else 48 + _room_for_doubt(rows)
    widest = max(text_width(line) for some in labels for lines in some for line in lines)
    left = min(widest + 10, room * 0.55)
    figure, first = new_axes(width, depth * LINE_HEIGHT + 34 + top, left=left, top=top)
    _, bottom, _, height = first.get_position().bounds
    for at, panel in enumerate(panels):
        box = ((at * room + left) / width, bottom, (room - left - 12) / width, height)
        axes = figure.add_axes(box) if at else first
        axes.set_position(box)
        placed = panel.with_columns(y=np.cumsum(heights[at]) - heights[at] / 2)
        _forest_panel(axes, placed, labels[at], axis_end, language)
        axes.set(xlim=(0, axis_end), ylim=(depth + 0.2, -0.2), yticks=[])
        axes.locator_params(axis="x", nbins=7 if room >= WIDE else 4)
    drawn = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    if key := {name: mark for marks in drawn for mark, name in marks}:
        columns = 4 if wide else 1
        figure.legend(key.values(), key, loc="upper right", ncols=columns, bbox_to_anchor=(0.98, 1))
    return figure


def _forest_panel(
    axes: Axes, rows: pl.DataFrame, labels: list[list[str]], end: float, language: Language
) -> None:
    from matplotlib.transforms import Affine2D

    axes.axvline(1, color=INK, lw=0.8)
    colours = [_colour(row) for row in rows.iter_rows(named=True)]
    axes.hlines(rows["y"], rows["lower"], rows["upper"], color=colours, lw=1)
    cut = rows.filter(pl.col("upper") > end)["y"]
    axes.plot([end] * len(cut), cut, "4", color=INK, ms=7, clip_on=False)  # an arrow head
    _points(axes, rows.drop_nulls("aoe"), "aoe", "y", language)
    beside = axes.get_yaxis_transform() + Affine2D().translate(-7, 0)
    for lines, middle, highlight in zip(labels, rows["y"], rows["highlight"], strict=True):
        look = {"weight": "semibold", "color": RUST} if highlight else {}
        # Line by line, so that each keeps its right edge in whatever font draws it.
        for at, line in enumerate(lines):
            y = middle + at - (len(lines) - 1) / 2 + 0.27
            axes.text(0, y, line, look, ha="right", transform=beside)
    axes.set_xlabel(language.text(say("Observed over expected")))
    local_numbers(axes.xaxis, language)
    axes.grid(axis="x")


def funnel(
    rows: pl.DataFrame,
    limits: pl.DataFrame,
    width: float,
    language: Language,
    *,
    height: float = 330,
) -> Figure:
    """`rows` also has `expected` and `funnel`; `limits` has the curves along `expected`."""
    from matplotlib.ticker import LogLocator, NullLocator

    wide = width >= WIDE
    more = _room_for_doubt(rows)
    figure, axes = new_axes(width, height if wide else 350 + more, top=(34 if wide else 92) + more)
    axes.axhline(1, color=INK, lw=0.8)
    rows = rows.with_columns(placed=PLACED)
    _points(axes, rows, "expected", "placed", language)
    curves = [
        ("lower_95", "upper_95", (0, (4, 2)), say("{level:level} limits", level=0.95)),
        ("lower_99.8", "upper_99.8", "-", say("{level:level} limits", level=0.998)),
        ("widened_lower", "widened_upper", (0, (1, 1.6)), say("Widened limits")),
    ]
    for lower, upper, dashes, name in curves:
        if limits[upper].is_not_null().any():
            for field, label in ((lower, language.text(name)), (upper, None)):
                curve = limits[field].to_numpy()
                axes.plot(
                    limits["expected"], curve, ls=dashes, color="#8a949e", lw=0.8, label=label
                )

    axes.set_xscale("log")
    span = limits["expected"].to_numpy()
    axes.set_xlim(span.min(), span.max())
    decades = np.log10(span.max() / span.min())
    steps = (1,) if decades > (3 if wide else 2) else (1, 2, 5) if decades > 0.9 else range(1, 10)
    axes.xaxis.set_major_locator(LogLocator(subs=tuple(steps)))
    axes.xaxis.set_minor_locator(NullLocator())
    local_numbers(axes.xaxis, language)
    axes.set_ylim(top=max(1.5, float(rows["placed"].to_numpy().max()) * 1.15))
    x_label = say("Expected cases (logarithmic scale)")
    finish(axes, language, x_label, legend_columns=3 if wide else 1)
    name_points(axes, rows["expected", "placed"].to_numpy(), _to_name(rows), clear_of=1)
    return figure


def _to_name(rows: pl.DataFrame) -> dict[int, str]:
    """By row, the most wanted first: the highlighted, the outliers and, among few, all."""
    own = ~pl.col("published")
    outside = pl.col("funnel") != "within"
    if len(rows.filter(own & outside)) > _FEW_ENOUGH_TO_NAME:
        outside = pl.col("funnel").str.ends_with("99.8")
    wanted = rows.with_row_index().filter(
        pl.col("highlight") | (own & (outside | (own.sum() <= _FEW_ENOUGH_TO_NAME)))
    )
    wanted = wanted.sort(
        "highlight", (pl.col("placed") - 1).abs(), descending=True, maintain_order=True
    )
    names = ((index, name_lines(label, 28)) for index, label in wanted["index", "label"].rows())
    return {index: lines[0] if len(lines) == 1 else f"{lines[0]}…" for index, lines in names}


def _colour(row: dict[str, object]) -> str:
    if row["highlight"] or row.get("stands_out"):
        return RUST
    return MUTED if row["published"] else BLUE


def _room_for_doubt(rows: pl.DataFrame) -> int:
    """The points that one more line of the key takes."""
    return 0 if rows["firm"].cast(pl.Boolean).all() else 13


def _points(axes: Axes, rows: pl.DataFrame, x: str, y: str, language: Language) -> None:
    """The shape gives the verdict. A highlighted registry is larger, and a published one hollow."""
    named = set()
    doubted = ~pl.col("firm").cast(pl.Boolean)
    rows = rows.with_columns(verdict=pl.when(doubted).then(pl.lit(_NOT_FIRM)).otherwise("verdict"))
    order = ["highlight", "published", "verdict"]
    for _, alike in rows.sort(order, maintain_order=True).group_by(order, maintain_order=True):
        first = alike.row(0, named=True)
        verdict, colour = first["verdict"], _colour(first)
        axes.plot(
            alike[x],
            alike[y],
            _MARKERS[verdict],
            color=colour,
            mfc="white" if first["published"] else colour,
            ms=8 if first["highlight"] else 4.6,
            mew=1.4 if verdict == _NOT_FIRM else 0.8,
            zorder=4 if first["highlight"] else 3,
            clip_on=False,
            label=None if verdict in named else language.text(_KEY[verdict]),
        )
        named.add(verdict)
