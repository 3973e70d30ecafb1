"""The look that all charts share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from audit.report.language import Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDE, NARROW = 482.0, 290.0  # points: the text column of A4, and of a phone
FONT_SIZE = 8.5
INK, MUTED, RULE = "#1d2630", "#56616c", "#d9dee3"
BLUE, PALE_BLUE, RUST = "#17497a", "#a9c4de", "#b8500f"

STYLE: dict[Any, Any] = {
    "font.family": "Fira Sans",
    "font.size": FONT_SIZE,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a name is a dollar
    "svg.fonttype": "none",
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    **{f"axes.spines.{side}": False for side in ("left", "right", "top")},
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.left": False,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
}


def new_axes(
    width: float, height: float, *, left: float = 36, bottom: float = 32, top: float = 22
) -> tuple[Figure, Axes]:
    """Sizes are in points. Fixed margins, since a layout engine draws everything twice."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width / 72, height / 72), dpi=72)
    box = (left / width, bottom / height, (width - left - 12) / width, 1 - (bottom + top) / height)
    return figure, figure.add_axes(box)


def finish(axes: Axes, language: Language, x_label: str = "", *, legend_columns: int = 0) -> None:
    """Level grid lines, round figures from 0 on the left, and the key above."""
    from matplotlib.ticker import MaxNLocator

    axes.grid(axis="y")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    local_numbers(axes.yaxis, language)
    axes.set_xlabel(language.text(x_label))
    if legend_columns:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1.03), ncols=legend_columns)


def local_numbers(axis: Axis, language: Language) -> None:
    axis.set_major_formatter(lambda value, _: language.digits(f"{value:,.10g}"))


def label_categories(axes: Axes, labels: list[str], width: float) -> None:
    """Label positions 0, 1, 2 ...: as many as fit, and always the last."""
    room = (width - 48) / (max(map(len, labels)) * FONT_SIZE * 0.58 + 8)
    step = next(step for step in (1, 2, 5, 10, 20, 50, 1000) if len(labels) / step <= room)
    positions = range(len(labels) - 1, -1, -step)[::-1]
    axes.set_xticks(positions, [labels[position].replace("-", "–") for position in positions])
    axes.set_xlim(-0.7, len(labels) - 0.3)


def text_width(text: str) -> float:
    """A generous guess, in points; capitals and letters outside Latin run wider."""
    return FONT_SIZE * sum(
        0.55 if c.isascii() and not c.isupper() else 0.68 if c < "\u2e80" else 1 for c in text
    )
