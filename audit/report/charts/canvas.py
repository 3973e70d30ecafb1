"""The look that all charts share, and turning one into inline SVG."""

from __future__ import annotations

import io
import re
import warnings
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any

from audit.report.document import Chart
from audit.resources import TEMPLATES
from audit.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDE, NARROW = 482.0, 290.0  # points: the text column of A4, and of a phone
FONT_SIZE = 8.5
INK, MUTED, RULE = "#1d2630", "#56616c", "#d9dee3"
BLUE, PALE_BLUE, RUST = "#17497a", "#a9c4de", "#b8500f"

_STYLE: dict[Any, Any] = {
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


def finish(axes: Axes, x_label: str, *, legend_columns: int = 0, floor: float | None = 0) -> None:
    """Level grid lines, round figures on the left, and the key above."""
    from matplotlib.ticker import MaxNLocator, StrMethodFormatter

    axes.grid(axis="y")
    axes.set_ylim(bottom=floor)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel(x_label)
    if legend_columns:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1.03), ncols=legend_columns)


def label_categories(axes: Axes, labels: list[str], width: float) -> None:
    """Label positions 0, 1, 2 ...: as many as fit, and always the last."""
    room = (width - 48) / (max(map(len, labels)) * FONT_SIZE * 0.58 + 8)
    step = next(step for step in (1, 2, 5, 10, 20, 50, 1000) if len(labels) / step <= room)
    positions = range(len(labels) - 1, -1, -step)[::-1]
    axes.set_xticks(positions, [labels[position].replace("-", "–") for position in positions])
    axes.set_xlim(-0.7, len(labels) - 0.3)


def as_svg(chart: Chart, width: float, css_class: str, unique: str) -> str:
    """`unique` keeps this drawing's ids apart from the others', and the same in every run."""
    import matplotlib.style

    _add_font()
    drawing = io.StringIO()
    # "default" first, so that a user's own matplotlib settings change nothing.
    style = matplotlib.style.context(["default", {**_STYLE, "svg.hashsalt": unique}])
    with style, warnings.catch_warnings():
        # Letters that our font lacks are still text, which the page draws in another font.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        chart.draw(width).savefig(drawing, format="svg", transparent=True)

    svg = drawing.getvalue()
    view_box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = svg[svg.index("</defs>") + len("</defs>") :]
    body = re.sub(r"<[^>]+>", _plain_tag, body)
    text = escape(printable(f"{chart.title}. {chart.alternative}"))
    return (
        f'<svg class="{css_class}" role="img" {view_box} stroke-linejoin="round">'
        f"<title>{text}</title>{body}"
    )


def _plain_tag(found: re.Match[str]) -> str:
    """Styles as attributes, since WeasyPrint takes a `style` for page CSS and warns of it."""

    def attributes(style: re.Match[str]) -> str:
        rules = (rule.partition(":") for rule in style[1].split(";"))
        return " ".join(f'{name.strip()}="{value.strip()}"' for name, _, value in rules)

    tag = re.sub(r'^<g id="[^"]*"', "<g", found[0]).replace("xlink:href=", "href=")
    return re.sub(r'style="([^"]*)"', attributes, tag)


@cache
def _add_font() -> None:
    from matplotlib.font_manager import fontManager

    for file in sorted((TEMPLATES / "fonts").glob("*.ttf")):
        fontManager.addfont(file)
