"""Charts of registries side by side: the forest plot and the funnel plot."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from audit.report.charts.canvas import BLUE, FONT_SIZE, INK, MUTED, RUST, WIDE, finish, new_axes
from audit.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE_HEIGHT = 12.0
_LONGEST_NAME = 40
_MARKS = {
    "under": ("v", "Fewer than expected"),
    "consistent": ("o", "Consistent"),
    "over": ("^", "More than expected"),
}


def name_lines(name: str, letters: int = _LONGEST_NAME) -> list[str]:
    """A long name is wrapped, never cut."""
    return textwrap.wrap(printable(name), letters) or [""]


def ratio_axis_end(rows: pl.DataFrame) -> float:
    """Room for every ratio; the interval of a very small registry may run off the end."""
    ratio, upper = (float(rows[name].to_numpy().max()) for name in ("aoe", "upper"))
    return max(1.25, ratio * 1.08, min(upper * 1.03, 2.5))


def forest(rows: pl.DataFrame, axis_end: float, width: float, *, halved: bool = False) -> Figure:
    """`rows` has `label`, `aoe`, `lower`, `upper`, `verdict`, `highlight` and `published`.

    `halved` sets the lower half beside the upper, where there is room.
    """
    wide = width >= WIDE
    panels = list(rows.iter_slices(-(-len(rows) // 2))) if halved and wide else [rows]
    room = width / len(panels)
    letters, spacing = _LONGEST_NAME if room >= WIDE else 24, 0.7 if len(rows) < 12 else 0
    labels = [[name_lines(label, letters) for label in panel["label"]] for panel in panels]
    heights = [np.array([len(lines) for lines in some]) + spacing for some in labels]
    depth, top = max(some.sum() for some in heights), 24 if wide else 48
    left = min(max(_text_width(lines) for some in labels for lines in some) + 10, room * 0.55)
    figure, first = new_axes(width, depth * LINE_HEIGHT + 34 + top, left=left, top=top)
    _, bottom, _, height = first.get_position().bounds
    for at, panel in enumerate(panels):
        box = ((at * room + left) / width, bottom, (room - left - 12) / width, height)
        axes = figure.add_axes(box) if at else first
        axes.set_position(box)
        _forest_panel(
            axes,
            panel.with_columns(y=np.cumsum(heights[at]) - heights[at] / 2),
            labels[at],
            axis_end,
        )
        axes.set(xlim=(0, axis_end), ylim=(depth + 0.2, -0.2), yticks=[])
        axes.locator_params(axis="x", nbins=7 if room >= WIDE else 4)
    drawn = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    key = {name: mark for marks in drawn for mark, name in marks}
    figure.legend(
        key.values(), key, loc="upper right", ncols=3 if wide else 1, bbox_to_anchor=(0.98, 0.995)
    )
    return figure


def _forest_panel(axes: Axes, rows: pl.DataFrame, labels: list[list[str]], end: float) -> None:
    axes.axvline(1, color=INK, lw=0.8)
    colours = [_colour(row) for row in rows.iter_rows(named=True)]
    axes.hlines(rows["y"], rows["lower"], rows["upper"], color=colours, lw=1)
    cut = rows.filter(pl.col("upper") > end)["y"]
    axes.plot([end] * len(cut), cut, "4", color=INK, ms=7, clip_on=False)  # an arrow head
    _points(axes, rows, "aoe", "y")
    beside = axes.get_yaxis_transform()
    for lines, y, highlight in zip(labels, rows["y"], rows["highlight"], strict=True):
        look = {"weight": "semibold", "color": RUST} if highlight else {}
        axes.text(-0.035, y, "\n".join(lines), look, ha="right", va="center", transform=beside)
    axes.set_xlabel("Observed over expected")
    axes.grid(axis="x")


def funnel(rows: pl.DataFrame, limits: pl.DataFrame, width: float) -> Figure:
    """`rows` is as for `forest`, with `expected`; `limits` has the curves along `expected`."""
    from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

    wide = width >= WIDE
    figure, axes = new_axes(width, 262 if wide else 280, top=34 if wide else 46)
    axes.axhline(1, color=INK, lw=0.8)
    _points(axes, rows, "expected", "aoe")
    if len(rows) == 2:
        for row, rise in zip(rows.sort("aoe").iter_rows(named=True), (-16, 10), strict=True):
            name = textwrap.shorten(printable(row["label"]), 26, placeholder="…")
            axes.annotate(
                name,
                (row["expected"], row["aoe"]),
                (0, rise),
                textcoords="offset points",
                ha="center",
            )
    curves = [
        ("lower_95", "upper_95", (0, (4, 2)), MUTED, "95% limits"),
        ("lower_99.8", "upper_99.8", "-", MUTED, "99.8% limits"),
        ("widened_lower", "widened_upper", (0, (1, 1.6)), INK, "95%, widened"),
    ]
    for lower, upper, dashes, colour, name in curves:
        if limits[lower].is_not_null().any():
            for field, label in ((lower, name), (upper, None)):
                curve = limits[field].to_numpy()
                axes.plot(limits["expected"], curve, ls=dashes, color=colour, lw=0.9, label=label)

    axes.set_xscale("log")
    span = limits["expected"].to_numpy()
    axes.set_xlim(span.min(), span.max())
    decades = np.log10(span.max() / span.min())
    steps = (1,) if decades > (3 if wide else 2) else (1, 2, 5) if decades > 0.9 else range(1, 10)
    axes.xaxis.set_major_locator(LogLocator(subs=tuple(steps)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_ylim(top=max(1.8, float(rows["aoe"].to_numpy().max()) * 1.1))
    finish(axes, "Expected cases (logarithmic scale)", legend_columns=3 if wide else 2)
    return figure


def _text_width(lines: list[str]) -> float:
    """A generous guess, in points; capitals and letters outside Latin run wider."""
    return FONT_SIZE * max(
        sum(0.55 if c.isascii() and not c.isupper() else 0.68 if c < "\u2e80" else 1 for c in line)
        for line in lines
    )


def _colour(row: dict[str, object]) -> str:
    return RUST if row["highlight"] else MUTED if row["published"] else BLUE


def _points(axes: Axes, rows: pl.DataFrame, x: str, y: str) -> None:
    """The shape gives the verdict. A highlighted registry is larger, and a published one hollow."""
    named = set()
    order = ["highlight", "published", "verdict"]
    for _, alike in rows.sort(order).group_by(order, maintain_order=True):
        first = alike.row(0, named=True)
        marker, name = _MARKS[first["verdict"]]
        colour = _colour(first)
        axes.plot(
            alike[x],
            alike[y],
            marker,
            color=colour,
            mfc="white" if first["published"] else colour,
            ms=8 if first["highlight"] else 4.6,
            mew=0.8,
            zorder=4 if first["highlight"] else 3,
            clip_on=False,
            label=None if name in named else name,
        )
        named.add(name)
