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


def forest(rows: pl.DataFrame, axis_end: float, width: float) -> Figure:
    """`rows` has `label`, `aoe`, `lower`, `upper`, `verdict`, `highlight` and `published`."""
    letters = _LONGEST_NAME if width >= WIDE else 24
    labels = [name_lines(label, letters) for label in rows["label"]]
    heights = np.array([len(lines) for lines in labels]) + (0.7 if len(rows) < 12 else 0)
    rows = rows.with_columns(y=np.cumsum(heights) - heights / 2)
    left = min(max(map(_text_width, labels)) + 10, width * 0.55)
    top = 24 if width >= WIDE else 48
    figure, axes = new_axes(width, heights.sum() * LINE_HEIGHT + 34 + top, left=left, top=top)

    axes.axvline(1, color=INK, lw=0.8)
    colours = [_colour(row) for row in rows.iter_rows(named=True)]
    axes.hlines(rows["y"], rows["lower"], rows["upper"], color=colours, lw=1)
    _points(axes, rows, "aoe", "y")
    beside = axes.get_yaxis_transform()
    for lines, y, highlight in zip(labels, rows["y"], rows["highlight"], strict=True):
        look = {"weight": "semibold", "color": RUST} if highlight else {}
        axes.text(-0.015, y, "\n".join(lines), look, ha="right", va="center", transform=beside)
    axes.set(xlim=(0, axis_end), ylim=(heights.sum() + 0.2, -0.2), yticks=[])
    axes.set_xlabel("Ratio of observed to expected")
    axes.locator_params(axis="x", nbins=7 if width >= WIDE else 4)
    axes.grid(axis="x")
    figure.legend(loc="upper right", ncols=3 if width >= WIDE else 1, bbox_to_anchor=(0.98, 0.995))
    return figure


def funnel(rows: pl.DataFrame, limits: pl.DataFrame, width: float) -> Figure:
    """`rows` is as for `forest`, with `expected`; `limits` has the curves along `expected`."""
    from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

    wide = width >= WIDE
    figure, axes = new_axes(width, 262 if wide else 280, top=34 if wide else 46)
    axes.axhline(1, color=INK, lw=0.8)
    _points(axes, rows, "expected", "aoe")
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
    axes.set_ylim(top=max(1.6, float(rows["aoe"].to_numpy().max()) * 1.1))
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
