"""A document as one self-contained page of HTML, for a browser or for the PDF."""

import base64
from functools import cache
from pathlib import Path

from jinja2 import ChoiceLoader, FileSystemLoader, PrefixLoader, StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from audit.errors import DataError
from audit.report.appearance import Appearance
from audit.report.charts.canvas import NARROW, WIDE
from audit.report.charts.svg import as_svg, with_names_set_by_the_page
from audit.report.document import Chart, Document
from audit.resources import TEMPLATES
from audit.text import printable
from audit.version import __version__
from audit.words import say

_WORDS = {
    "contents": say("Contents"),
    "foreword": say("Foreword"),
    "left_out": say("Not in this report"),
    "logo": say("The publisher's logo"),
    "simulated": say("Simulated data: what is marked as simulated describes no real registry."),
}


def render_html(document: Document, appearance: Appearance, *, for_screen: bool = True) -> str:
    """`for_screen` adds a second drawing of each chart, which a phone shows instead."""
    drawn = 0

    def drawings(chart: Chart) -> Markup:
        nonlocal drawn
        drawn += 1
        wide = as_svg(chart, WIDE, "wide", f"wide{drawn}")
        if for_screen:
            return Markup(wide + as_svg(chart, NARROW, "narrow", f"narrow{drawn}"))
        return Markup(with_names_set_by_the_page(wide))

    try:
        environment = _environment(appearance.templates)
        page = environment.get_template("page.html").render(
            document=document,
            appearance=appearance,
            drawings=drawings,
            for_screen=for_screen,
            version=__version__,
            words={key: document.language.text(text) for key, text in _WORDS.items()},
        )
        # Added afterwards, so that no page of a user's own loses "not for publication".
        margins = environment.get_template("margins.css").render(document=document)
        return page.replace("</head>", f"<style>\n{margins}\n</style>\n</head>", 1)
    except (TemplateError, UnicodeError, RecursionError) as error:
        if appearance.templates is None:
            raise
        line = getattr(error, "lineno", None)
        where = f"{getattr(error, 'filename', '')}, line {line}" if line else appearance.templates
        raise DataError(
            f"{where}: a template cannot be used: {error}. Correct it, or leave out --templates."
        ) from error


@cache
def _environment(own_templates: Path | None) -> SandboxedEnvironment:
    ours = FileSystemLoader(TEMPLATES)
    own = [FileSystemLoader(own_templates)] if own_templates else []
    environment = SandboxedEnvironment(
        # "default/page.html" lets a user's page.html extend ours.
        loader=ChoiceLoader([*own, ours, PrefixLoader({"default": ours})]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals["font"] = _font_address
    environment.filters["css_string"] = _css_string
    return environment


def _css_string(text: str) -> Markup:
    """Text for a page's margin, with nothing in it that could end the string or the stylesheet."""
    kept = (c if c.isalnum() or c in " :,." else f"\\{ord(c):06x} " for c in printable(text))
    return Markup(f'"{"".join(kept)}"')


@cache
def _font_address(weight: str) -> Markup:
    name = {"regular": "FiraSans-Regular.ttf", "bold": "FiraSans-SemiBold.ttf"}[weight]
    content = base64.b64encode((TEMPLATES / "fonts" / name).read_bytes()).decode()
    return Markup(f"data:font/ttf;base64,{content}")
