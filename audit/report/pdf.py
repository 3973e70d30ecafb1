"""A page of HTML as a tagged PDF: by WeasyPrint or, where that cannot run, by a browser."""

import contextlib
import io
import re
from functools import cache
from types import ModuleType

from audit.errors import OptionError, OutputError
from audit.report.browser import BROWSER_SETTING, find_browser, print_pdf

ENGINES = ("auto", "weasyprint", "browser")
_FONT = re.compile(r"src: url\((data:font/ttf;base64,[\w+/=]+)\)")

_GET_PANGO = """\
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora          sudo dnf install pango
  macOS           brew install pango
  Windows         in an MSYS2 shell (msys2.org): pacman -S mingw-w64-x86_64-pango"""
_GET_BROWSER = (
    "Install Microsoft Edge, Google Chrome or Chromium or, if you have one, put its path in the "
    f"environment variable {BROWSER_SETTING}."
)
_OR_HTML = "Or write the report as .html, which needs nothing more and prints well."
_MISSING = {
    "auto": f"A PDF needs a browser or the Pango library, and neither was found. {_GET_BROWSER} "
    f"To install Pango:\n{_GET_PANGO}\n{_OR_HTML}",
    "weasyprint": "WeasyPrint needs the Pango library, which was not found. Use --pdf-engine "
    f"browser, or install it:\n{_GET_PANGO}\n{_OR_HTML}",
    "browser": f"No browser was found to print the PDF. {_GET_BROWSER} {_OR_HTML}",
}


def choose_engine(choice: str = "auto") -> str:
    """`weasyprint` or `browser`; an error says how to get one if the choice cannot be met."""
    if choice not in ENGINES:
        raise OptionError(f'--pdf-engine "{choice}" is not auto, weasyprint or browser.')
    if choice != "browser" and _weasyprint():
        return "weasyprint"
    if choice != "weasyprint" and find_browser():
        return "browser"
    raise OutputError(_MISSING[choice])


def render_pdf(html: str, engine: str = "auto") -> bytes:
    if choose_engine(engine) == "browser" and (browser := find_browser()):
        return print_pdf(html, browser)
    weasyprint = _weasyprint()
    assert weasyprint is not None
    fonts: dict[str, str] = {}

    def shortened(font: re.Match[str]) -> str:
        # Its CSS parser would read a font one letter at a time, for a tenth of the whole time.
        fonts[address := f"data:,font-{len(fonts)}"] = font[1]
        return f"src: url({address})"

    # Everything that a report shows is inside the page, so nothing else may be read.
    fetcher = weasyprint.URLFetcher(allowed_protocols=["data"])
    fetch = fetcher.fetch
    fetcher.fetch = lambda address, *headers: fetch(fonts.get(address, address), *headers)
    page = weasyprint.HTML(string=_FONT.sub(shortened, html), url_fetcher=fetcher)
    return bytes(page.write_pdf(pdf_variant="pdf/ua-1"))


@cache
def _weasyprint() -> ModuleType | None:
    try:
        # On failing, it prints advice of its own to standard output.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError):
        return None
    module: ModuleType = weasyprint
    return module
