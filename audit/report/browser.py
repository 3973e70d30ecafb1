"""Printing a page of HTML with the Edge, Chrome or Chromium that the computer has."""

import io
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from audit.errors import OutputError

BROWSER_SETTING = "REGISTRY_AUDIT_BROWSER"
TIME_LIMIT_SECONDS = 120.0

_COMMANDS = ("microsoft-edge", "msedge", "google-chrome", "chrome", "chromium", "chromium-browser")
_ON_WINDOWS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_ON_MACOS = ("Microsoft Edge", "Google Chrome", "Chromium")

OFFLINE_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
)
_PRINTING_FLAGS = (
    "--headless",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--font-render-hinting=none",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    # Or a new profile asks for the user's keyring.
    "--password-store=basic",
    "--use-mock-keychain",
)
# A later policy can only narrow this one, so it holds whatever follows it.
_SEAL = (
    '<!DOCTYPE html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="'
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "base-uri 'none'; form-action 'none'\">"
)
_STYLE = """html { print-color-adjust: exact }
p { break-inside: avoid }
nav li a { display: flex; align-items: baseline }
nav li a::before { content: ""; order: 1; flex: 1; margin: 0 0.3em; border-bottom: 1px dotted #999 }
nav li a::after { order: 2 }"""


def find_browser() -> str | None:
    if chosen := os.environ.get(BROWSER_SETTING):
        if found := shutil.which(chosen):
            return found
        raise OutputError(f"{BROWSER_SETTING} is {chosen}, which is not a program. Correct it.")
    return next(filter(None, map(shutil.which, _candidates())), None)


def _candidates() -> list[str]:
    """Full paths on Windows, where a bare name is first looked for in the current folder."""
    if roots := [
        os.environ[name]
        for name in ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")
        if name in os.environ
    ]:
        return [str(Path(root, program)) for program in _ON_WINDOWS for root in roots]
    folders = (Path("/Applications"), Path.home() / "Applications")
    apps = [
        f"{folder}/{name}.app/Contents/MacOS/{name}" for name in _ON_MACOS for folder in folders
    ]
    return [*_COMMANDS, *apps]


def print_pdf(html: str, browser: str) -> bytes:
    """Browsers lack `target-counter`, so a page with contents is printed twice: the first time,
    to see where each section falls."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        pdf = _print(_sealed(html, _STYLE), browser, Path(folder))
        if numbers := _page_numbers(pdf):
            pdf = _print(_sealed(html, _STYLE + numbers), browser, Path(folder))
    return pdf


def _sealed(html: str, style: str) -> str:
    """The page, unable to fetch anything, run a script or go to another page."""
    # No policy stops a <meta> refresh. Spelt so, the word reads the same, but is no attribute.
    staying = re.sub(r"(?i)(http)-(equiv)", r"\1&#45;\2", html)
    return f"{_SEAL}<style>{style}</style>{staying}"


def _page_numbers(pdf: bytes) -> str:
    from pypdf import PdfReader

    reader = PdfReader(io.BytesIO(pdf))
    return "\n".join(
        f'nav a[href={_css_string("#" + name.lstrip("/"))}]::after {{ content: "{page + 1}" }}'
        for name, target in reader.named_destinations.items()
        if (page := reader.get_destination_page_number(target)) is not None
    )


def _css_string(text: str) -> str:
    return '"' + "".join(f"\\{ord(letter):06x}" for letter in text) + '"'


def _print(html: str, browser: str, folder: Path) -> bytes:
    page, pdf = folder / "report.html", folder / "report.pdf"
    page.write_bytes(html.encode(errors="replace"))
    pdf.unlink(missing_ok=True)
    flags = [*OFFLINE_FLAGS, *_PRINTING_FLAGS, f"--user-data-dir={folder / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # it will not start as root otherwise
    _run([browser, *flags, f"--print-to-pdf={pdf}", page.as_uri()])
    content = pdf.read_bytes() if pdf.exists() else b""
    if not content.rstrip().endswith(b"%%EOF"):
        raise _failed(browser, "wrote no PDF")
    return content


def _run(command: list[str]) -> None:
    nothing = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True
        )
    except OSError as error:
        raise _failed(command[0], f"did not start ({error.strerror})") from error
    try:
        process.wait(TIME_LIMIT_SECONDS)
    except subprocess.TimeoutExpired:
        raise _failed(command[0], f"took over {TIME_LIMIT_SECONDS:g} seconds") from None
    finally:
        if process.poll() is None:
            _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        process.kill()  # its helpers end with it
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _failed(browser: str, how: str) -> OutputError:
    return OutputError(
        f"The browser {browser} {how}. Name another in the environment variable "
        f"{BROWSER_SETTING}, or write the report as .html and print that."
    )
