"""A document as one self-contained page of HTML, for a browser or for the PDF."""

import base64
from functools import cache
from pathlib import Path

from jinja2 import ChoiceLoader, FileSystemLoader, PrefixLoader, StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from audit.errors import DataError
from audit.report.appearance import Appearance
from audit.report.charts.canvas import NARROW, WIDE, as_svg
from audit.report.document import Chart, Document
from audit.resources import TEMPLATES
from audit.text import printable
from audit.version import __version__


def render_html(document: Document, appearance: Appearance, *, for_screen: bool = True) -> str:
    """`for_screen` adds a second drawing of each chart, which a phone shows instead."""
    drawn = 0

    def drawings(chart: Chart) -> Markup:
        nonlocal drawn
        widths = {"wide": WIDE, "narrow": NARROW} if for_screen else {"wide": WIDE}
        drawn += 1
        parts = (as_svg(chart, width, name, f"{name}{drawn}") for name, width in widths.items())
        return Markup("".join(parts))

    try:
        page = _environment(appearance.templates).get_template("page.html")
        return page.render(
            document=document,
            appearance=appearance,
            drawings=drawings,
            for_screen=for_screen,
            version=__version__,
        )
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
    return environment


@cache
def _font_address(weight: str) -> Markup:
    name = {"regular": "FiraSans-Regular.ttf", "bold": "FiraSans-SemiBold.ttf"}[weight]
    content = base64.b64encode((TEMPLATES / "fonts" / name).read_bytes()).decode()
    return Markup(f"data:font/ttf;base64,{content}")
