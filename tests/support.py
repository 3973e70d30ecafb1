"""Helpers that many test modules share."""

import csv
import subprocess
import sys
import textwrap
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

from audit.cli.main import cli
from audit.resources import REFERENCE

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = [sys.executable, "-m", "audit"]
SHARED_DATA = ROOT.parent / "shared" / "data"

WORKED_EXAMPLE = REFERENCE / "demo" / "worked_example.csv"
BRITISH_COLUMBIA = REFERENCE / "demo" / "british_columbia.csv"
PROGRAMMES = REFERENCE / "programmes.csv"


def shared(name):
    """A file that others published and this repository may not hold; skips where it is absent."""
    path = SHARED_DATA / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is not here; it is not ours to distribute")
    return path


def worked_example():
    """The paper's Appendix 1, as one dict of whole numbers for each age."""
    with WORKED_EXAMPLE.open() as file:
        return [{name: int(text) for name, text in row.items()} for row in csv.DictReader(file)]


def written(folder, text, name="table.csv"):
    """A file of this text, less the indent that it has in a test."""
    path = folder / name
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def command(*words, stdin=None, color=False):
    """Run a command in this process. An error that is not ours fails the test."""
    return CliRunner().invoke(
        cli, list(map(str, words)), input=stdin, color=color, catch_exceptions=False
    )


def process(*words, **settings):
    """Run a command in a process of its own."""
    settings = {"capture_output": True, "text": True, "timeout": 300, **settings}
    return subprocess.run([*PROGRAM, *map(str, words)], check=False, **settings)


def assert_same(one, other):
    assert_frame_equal(pl.DataFrame(one), pl.DataFrame(other), rel_tol=1e-9)


def said(result, words):
    return any(words in note for note in result.notes)


def each(table):
    """Every text with its key, from texts that are set apart by a broken bar."""
    return [(text, key) for key, texts in table.items() for text in texts.split(" ¦ ")]
