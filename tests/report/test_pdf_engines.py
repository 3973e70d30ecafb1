"""The choice of PDF engine, and the browser as one."""

import io
import os
import socket
import sys

import pytest
from pypdf import PdfReader

from audit import OptionError, OutputError
from audit.report import browser, pdf
from tests.support import WORKED_EXAMPLE, command

needs_browser = pytest.mark.skipif(
    browser.find_browser() is None, reason="Chromium is not installed; make test installs it"
)


@pytest.fixture
def no_pango(monkeypatch):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    monkeypatch.setattr(pdf, "_weasyprint", pdf._weasyprint.__wrapped__)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a shell script the browser."""
    if sys.platform == "win32":
        pytest.skip("needs sh")

    def install(script):
        program = tmp_path / "browser"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o700)
        monkeypatch.setenv(browser.BROWSER_SETTING, str(program))

    return install


def pages_of(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def test_weasyprint_is_the_first_choice(stand_in):
    stand_in("exit 1")
    assert (pdf.choose_engine(), pdf.choose_engine("browser")) == ("weasyprint", "browser")
    with pytest.raises(OptionError, match="auto, weasyprint or browser"):
        pdf.choose_engine("word")


def test_without_pango_it_is_the_browser(no_pango, stand_in):
    stand_in("exit 1")
    assert pdf.choose_engine() == "browser"
    with pytest.raises(OutputError, match="--pdf-engine browser"):
        pdf.choose_engine("weasyprint")


def test_with_neither_it_says_how_to_get_one(no_pango, monkeypatch):
    monkeypatch.setattr(browser, "_candidates", list)
    with pytest.raises(OutputError, match=r"(?s)Edge.*apt-get.*brew.*Windows.*\.html"):
        pdf.choose_engine()


def test_the_option_reaches_the_engine(stand_in, tmp_path):
    stand_in("exit 1")
    result = command("report", WORKED_EXAMPLE, "--pdf-engine", "browser", "-o", "r.pdf")
    assert result.exit_code == 1 and "wrote no PDF" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["browser"]


@needs_browser
def test_without_pango_a_report_is_still_a_pdf(no_pango, tmp_path):
    assert command("report", WORKED_EXAMPLE, "-o", "r.pdf").exit_code == 0
    content = (tmp_path / "r.pdf").read_bytes()
    assert "a ratio of 0.99" in " ".join(pages_of(content)[0].split())
    assert PdfReader(io.BytesIO(content)).outline


def test_edge_is_found_where_windows_keeps_it(tmp_path, monkeypatch):
    edge = tmp_path / "Microsoft/Edge/Application/msedge.exe"
    edge.parent.mkdir(parents=True)
    edge.touch(0o700)
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    assert browser.find_browser() == str(edge)


@pytest.mark.parametrize("user", [0, 1000])
def test_a_new_profile_and_the_sandbox_unless_root(user, stand_in, tmp_path, monkeypatch):
    stand_in('printf "%s\\n" "$@" > flags')
    monkeypatch.setattr(os, "geteuid", lambda: user)
    with pytest.raises(OutputError, match="wrote no PDF"):
        pdf.render_pdf("<p>Text</p>", "browser")
    flags = dict(line.partition("=")[::2] for line in (tmp_path / "flags").read_text().splitlines())
    assert ("--no-sandbox" in flags) == (user == 0)
    assert not (tmp_path / flags["--user-data-dir"]).parent.exists()


def test_a_browser_that_hangs_is_stopped(stand_in, tmp_path, monkeypatch):
    stand_in("echo $$ > pid; exec sleep 100")
    monkeypatch.setattr(browser, "TIME_LIMIT_SECONDS", 1)
    with pytest.raises(OutputError, match="took over 1 seconds"):
        pdf.render_pdf("<p>Text</p>", "browser")
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


@needs_browser
def test_the_contents_get_their_page_numbers():
    page = """<nav><ol><li><a href="#a">First</a><li><a href="#b">Second</a></ol></nav>
        <h2 id="a">One</h2><p style="break-before: page">More</p>
        <h2 id="b" style="break-before: page">Two</h2>"""
    content = pdf.render_pdf(page, "browser")
    assert "".join(pages_of(content)[0].split()) == "1.First12.Second3One"
    assert "/StructTreeRoot" in PdfReader(io.BytesIO(content)).root_object


@needs_browser
@pytest.mark.parametrize("flags", [(), ("--host-resolver-rules",)], ids=["whole", "policy alone"])
def test_a_template_can_fetch_nothing_and_run_nothing(flags, tmp_path, monkeypatch):
    kept = [flag for flag in browser._PRINTING_FLAGS if not flag.startswith(flags)]
    monkeypatch.setattr(browser, "_PRINTING_FLAGS", kept)
    other = tmp_path / "other.txt"
    other.write_text("Another file")
    with socket.create_server(("127.0.0.1", 0)) as ours:
        address = f"http://127.0.0.1:{ours.getsockname()[1]}/"
        page = f"""<script>document.write("A script ran")</script>
            <META HTTP-EQUIV=refresh content="0; url={other.as_uri()}">
            <meta http-equiv="Content-Security-Policy" content="default-src * 'unsafe-inline'">
            <link rel="stylesheet" href="{address}"><style>@import "{address}";</style>
            <body onload="document.body.append('A handler ran')"><p>Our http-equiv text</p>
            <img src="{address}" alt=""><iframe src="{other.as_uri()}"></iframe>
            <object data="{other.as_uri()}"></object>"""
        assert [text.strip() for text in pages_of(pdf.render_pdf(page, "browser"))] == [
            "Our http-equiv text"
        ]
        ours.setblocking(False)
        with pytest.raises(BlockingIOError):
            ours.accept()
