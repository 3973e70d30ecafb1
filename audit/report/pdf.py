"""A page of HTML as a tagged PDF."""

import contextlib
import io
from functools import cache
from types import ModuleType

from audit.errors import OutputError

_NO_PANGO = """A PDF needs the Pango library, which was not found. Install it:
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora          sudo dnf install pango
  macOS           brew install pango
  Windows         in an MSYS2 shell (msys2.org): pacman -S mingw-w64-x86_64-pango
Or write the report as .html, which needs nothing more and prints well from a browser."""


@cache
def require_weasyprint() -> ModuleType:
    try:
        # On failing, it prints advice of its own to standard output.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError) as error:
        raise OutputError(_NO_PANGO) from error
    module: ModuleType = weasyprint
    return module


def render_pdf(html: str) -> bytes:
    weasyprint = require_weasyprint()
    # Everything that a report shows is inside the page, so nothing else may be read.
    fetcher = weasyprint.URLFetcher(allowed_protocols=["data"])
    page = weasyprint.HTML(string=html, url_fetcher=fetcher)
    return bytes(page.write_pdf(pdf_variant="pdf/ua-1"))
