"""Names beside the points of a chart, each where it covers no point and no other name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from audit.report.charts.canvas import FONT_SIZE, MUTED, text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import Bbox

Side = Literal["left", "right", "center"]
_SIZE = 7.5
_MARK = 3.0  # points: half the width of a mark
_GROUND = {"color": "white", "alpha": 0.85, "pad": 0, "lw": 0}  # over the curves, under the marks
_NEAR = 6.0
_REACHES = (_NEAR, 16, 28, 42, 58, 76)
_DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7))


def name_points(axes: Axes, points: np.ndarray, names: Mapping[int, str], clear_of: float) -> None:
    """`names` is by row of `points`. One that finds no room is left out; the first go first.

    No name lies across the level line at `clear_of`.
    """
    from matplotlib.transforms import Bbox

    spots = axes.transData.transform(points)  # in points, as the figure has 72 dots to the inch
    marks = [Bbox([spot - _MARK, spot + _MARK]) for spot in spots]
    level = axes.transData.transform((points[0, 0], clear_of))[1]
    line = Bbox([[axes.bbox.x0, level - 0.5], [axes.bbox.x1, level + 0.5]])
    written: list[Bbox] = []
    for index, name in names.items():
        spot = spots[index]
        # A line that ran through another mark would seem to name that one.
        others = [mark for mark in marks if not mark.contains(*spot)]
        for offset, side, box in _places(spot, text_width(name) * _SIZE / FONT_SIZE):
            path = [
                Bbox([step - 0.5, step + 0.5]) for step in np.linspace(spot, spot + offset, 16)[3:]
            ]
            inside = all(axes.bbox.contains(x, y) for x, y in box.get_points())
            if not inside or box.count_overlaps([*marks, *written, line]):
                continue
            if not any(step.count_overlaps([*others, *written]) for step in path):
                written += [box, *path]
                _write(axes, name, spot, offset, side)
                break


def _places(spot: np.ndarray, width: float) -> Iterator[tuple[np.ndarray, Side, Bbox]]:
    """The nearest first: where the name is anchored, by which side, and the room that it takes."""
    from matplotlib.transforms import Bbox

    for reach in _REACHES:
        for across, up in _DIRECTIONS:
            offset = np.array([across * reach, up * (reach + _SIZE / 2)])
            side: Side = "left" if across > 0 else "right" if across < 0 else "center"
            x, y = spot + offset
            start = x - width * {"left": 0, "center": 0.5, "right": 1}[side]
            yield offset, side, Bbox.from_bounds(start, y - _SIZE * 0.6, width, _SIZE * 1.2)


def _write(axes: Axes, name: str, spot: np.ndarray, offset: np.ndarray, side: Side) -> None:
    to_data = axes.transData.inverted().transform
    x, y = to_data(spot + offset - (0, _SIZE * 0.35))
    axes.text(x, y, name, ha=side, size=_SIZE, zorder=2.5, bbox=_GROUND)
    length = float(np.hypot(*offset))
    if length > _NEAR + _SIZE:
        ends = to_data([spot, spot + offset * (1 - _MARK / length)])
        axes.plot(*ends.T, color=MUTED, lw=0.4, scalex=False, scaley=False)
