"""Where uploads are kept, when they go, and what is never logged."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import audit
from audit.intake import limits
from audit.web import kept
from audit.web import server as serving
from tests.support import PROGRAM, ROOT
from tests.web.serving import EXAMPLES, Visitor, running, uploaded_files

BIRTHS = EXAMPLES / "births.csv"
RECORD = b"id,year,maternal_age,outcome,diagnosis\nJane Roe,2020,31,live,Q90\n"
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and modes")


@on_posix
def test_they_go_to_a_private_folder_under_our_names(server, visitor, tmp_path):
    page = visitor.upload(("../../Jane Roe.csv", RECORD))
    [file] = uploaded_files(server.folder)
    assert file.read_bytes() == RECORD and "Jane" not in str(file)
    assert server.folder.stat().st_mode & 0o777 == 0o700
    assert list(tmp_path.rglob("Jane*")) == []
    assert "Jane Roe.csv" in page.text and server.folder.name not in page.text


@pytest.mark.parametrize("button", ["store", "drop"])
def test_they_are_deleted_when_stored_or_discarded(server, visitor, button):
    page = visitor.upload(BIRTHS)
    assert len(uploaded_files(server.folder)) == 1
    visitor.submit(page, **{button: "yes"})
    assert uploaded_files(server.folder) == []


def test_a_double_click_leaves_one_copy(server, visitor):
    start = visitor.open("/")
    for _ in range(2):
        page = visitor.submit(start, files=BIRTHS)
    visitor.submit(page, drop="yes")
    assert uploaded_files(server.folder) == []


def test_they_are_deleted_after_an_idle_hour(temporary_folder, monkeypatch):
    swept, now = threading.Semaphore(0), [0.0]
    sweep = kept.Kept.drop_idle
    monkeypatch.setattr(serving, "_SWEEP_SECONDS", 0.01)
    monkeypatch.setattr(kept, "time", lambda: now[0])
    monkeypatch.setattr(kept.Kept, "drop_idle", lambda self: (sweep(self), swept.release()))

    def after(minutes):
        now[0] += 60 * minutes
        while swept.acquire(blocking=False):
            pass
        assert all(swept.acquire(timeout=30) for _ in range(4))
        return len(uploaded_files(server.folder))

    with running() as server:
        visitor = Visitor(server.keys.address).enter()
        page = visitor.upload(BIRTHS)
        assert after(59) == 1
        visitor.open(page.path)
        assert [after(59), after(2)] == [1, 0]
        assert "no longer here" in visitor.open(page.path).text


def test_intakes_limits_hold(visitor, monkeypatch):
    monkeypatch.setattr(limits, "COLUMNS", 3)
    page = visitor.upload(("wide.csv", RECORD))
    assert "past the limit of 3" in page.text and not page.tree.xpath("//*[@name='store']")


def test_no_record_reaches_a_log(visitor, monkeypatch, caplog, capfd):
    def fail(*files, **options):
        raise ValueError(RECORD.decode())

    caplog.set_level("DEBUG")
    visitor.upload(("bad.csv", RECORD.replace(b"31", b"Jane Roe")))
    monkeypatch.setattr(audit, "guess_plan", fail)  # in a task
    assert "went wrong" in visitor.upload(("cases.csv", RECORD)).text
    monkeypatch.setattr(audit, "export", fail)  # in a page
    assert visitor.open("/counts.csv").status == 500
    logged = caplog.text + "".join(capfd.readouterr())
    assert logged.count("Internal error: ValueError") == 2 and "Jane" not in logged


@contextmanager
def process(folder, *words, **variables):
    """The command itself, with `folder` for temporary files."""
    environment = {**os.environ, "TMPDIR": str(folder), "PYTHONPATH": str(ROOT), **variables}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*PROGRAM, "serve", *words], env=environment, text=True, **pipes) as run:
        try:
            yield run, run.stdout.readline().strip()
        finally:
            run.kill()


@on_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_they_are_deleted_at_exit(temporary_folder, name):
    with process(temporary_folder, "--no-browser") as (run, address):
        Visitor(address).enter().upload(BIRTHS)
        assert list(temporary_folder.rglob("*.csv"))
        run.send_signal(getattr(signal, name))
        assert run.wait(60) == 0 and "Traceback" not in run.stderr.read()
    assert list(temporary_folder.iterdir()) == []


@on_posix
def test_after_a_kill_the_next_start_deletes_them(temporary_folder, tmp_path):
    os.mkfifo(opened := tmp_path / "opened")
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o700)
    with process(temporary_folder, BROWSER=str(browser)) as (run, _):
        Visitor(opened.read_text().strip()).enter().upload(BIRTHS)
        with running():
            assert list(temporary_folder.rglob("*.csv")), "a living server's files are its own"
        run.kill()
        run.wait(60)
    assert list(temporary_folder.rglob("*.csv"))
    with running() as server:
        assert list(temporary_folder.iterdir()) == [server.folder]
