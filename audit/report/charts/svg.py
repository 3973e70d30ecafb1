"""A chart as SVG to stand inside a page."""

import io
import re
import threading
import warnings
from functools import cache
from html import escape, unescape

from audit.report.charts.canvas import FONT_SIZE, INK, STYLE
from audit.report.document import Chart
from audit.report.scripts import OUR_FONTS, needs_shaping
from audit.text import printable

_DRAWING = threading.Lock()  # matplotlib's style is one for the whole process
_TEXT = re.compile(r"<text ([^>]*)>([^<]*)</text>")


def as_svg(chart: Chart, width: float, css_class: str, unique: str) -> str:
    """`unique` keeps this drawing's ids apart from the others', and the same in every run."""
    import matplotlib.style

    _add_font()
    drawing = io.StringIO()
    # "default" first, so that a user's own matplotlib settings change nothing.
    style = matplotlib.style.context(["default", {**STYLE, "svg.hashsalt": unique}])
    with _DRAWING, style, warnings.catch_warnings():
        # Letters that our font lacks are still text, which the page draws in another font.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        chart.draw(width, chart.language).savefig(drawing, format="svg", transparent=True)

    svg = drawing.getvalue()
    view_box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = svg[svg.index("</defs>") + len("</defs>") :]
    body = _without_bare_groups(re.sub(r"<[^>]+>", _plain_tag, body))
    text = escape(printable(f"{chart.title}. {chart.alternative}"))
    return (
        f'<svg class="{css_class}" role="img" {view_box} stroke-linejoin="round">'
        f"<title>{text}</title>{body}"
    )


def with_names_set_by_the_page(svg: str) -> str:
    """WeasyPrint sets a drawing's letters one by one from the left, which garbles Arabic and
    Hebrew. Such labels are lifted out, and laid over the drawing as text of the page."""
    width, height = map(float, re.findall(r'viewBox="0 0 (\S+) (\S+)"', svg)[0])
    labels = []

    def lifted(found: re.Match[str]) -> str:
        if not needs_shaping(unescape(found[2])):
            return found[0]
        given = dict(re.findall(r'([\w-]+)="([^"]*)"', found[1]))
        x, y = map(float, re.findall(r"[\d.]+", given["transform"])[-2:])
        anchor = given.get("text-anchor", "start")
        left = x / width - {"start": 0, "middle": 0.5, "end": 1}[anchor]
        labels.append(
            f'<span class="label {anchor}" style="left: {left:.2%}; '
            f"top: {(y - FONT_SIZE) / height:.2%}; color: {given.get('fill', INK)}; "
            f'font-weight: {given.get("font-weight", 400)}">{found[2]}</span>'
        )
        return ""

    svg = _TEXT.sub(lifted, svg)
    return f'<div class="labelled">{svg}{"".join(labels)}</div>' if labels else svg


def _plain_tag(found: re.Match[str]) -> str:
    """Styles as attributes, since WeasyPrint takes a `style` for page CSS and warns of it."""

    def attributes(style: re.Match[str]) -> str:
        rules = (rule.partition(":") for rule in style[1].split(";"))
        return " ".join(f'{name.strip()}="{value.strip()}"' for name, _, value in rules)

    tag = re.sub(r'^<g id="[^"]*"', "<g", found[0]).replace("xlink:href=", "href=")
    return re.sub(r'style="([^"]*)"', attributes, tag)


def _without_bare_groups(svg: str) -> str:
    """Most of a drawing's elements are groups that set nothing, and WeasyPrint styles each."""
    bare: list[bool] = []

    def kept(tag: re.Match[str]) -> str:
        if tag[1].endswith("/>"):
            return ""
        if tag[1] == "</g>":
            return "" if bare.pop() else tag[0]
        bare.append(tag[1] == "<g>")
        return "" if bare[-1] else tag[0]

    return re.sub(r"\s*(</?g\b[^>]*>)", kept, svg)


@cache
def _add_font() -> None:
    from matplotlib.font_manager import fontManager

    for file in OUR_FONTS:
        fontManager.addfont(file)
