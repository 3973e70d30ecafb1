"""What every command keeps to: streams, exit statuses, formats and widths."""

import csv
import json
import os
import subprocess
import sys

import pytest

import audit
from scripts.generate_docs import commands
from tests.support import (
    BRITISH_COLUMBIA,
    PROGRAMMES,
    ROOT,
    WORKED_EXAMPLE,
    command,
    process,
    written,
)

ANALYSES = [
    "aoe",
    "aoe --by year",
    "aoe --by band",
    "check",
    "sensitivity",
    "compare --benchmark",
    "prevalence observed",
    "inspect",
]


@pytest.mark.parametrize("words", ANALYSES)
def test_three_formats(words):
    audit.simulate("s.csv", registries=2, years="2021-2024", births=900_000)
    table, as_csv, as_json = (
        command(*words.split(), "s.csv", "--format", form) for form in ("table", "csv", "json")
    )
    assert max(map(len, table.stdout.splitlines())) <= 80
    assert "Note:" not in table.stdout
    document = json.loads(as_json.stdout, parse_constant=pytest.fail)
    assert {"rows", "notes", "settings"} <= set(document)
    assert [f"Note: {note}" for note in document["notes"]] == as_json.stderr.splitlines()
    rows = list(csv.DictReader(as_csv.stdout.splitlines()))
    assert [list(row) for row in rows] == [list(row) for row in document["rows"]]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["aoe", WORKED_EXAMPLE, "--fail-on", "under"], 0),
        (["aoe", BRITISH_COLUMBIA, "--fail-on", "under"], 3),
        (["aoe", "absent.csv"], 1),
        (["aoe", WORKED_EXAMPLE, "--years", "1999"], 1),
        (["aoe", WORKED_EXAMPLE, "--years", "last"], 2),
        (["aoe", WORKED_EXAMPLE, "--ages", "44-25"], 2),
        (["aoe", WORKED_EXAMPLE, "--confidence", "95"], 2),
        (["aoe", WORKED_EXAMPLE, "--assume-reduction", "nan"], 2),
        (["aoe", WORKED_EXAMPLE, "--rates", "nobody-1900"], 2),
        (["report", WORKED_EXAMPLE, "-o", "r.docx"], 2),
        (["report", WORKED_EXAMPLE, "-o", "absent/r.html"], 1),
        (["reference", "absent"], 2),
    ],
)
def test_exit_status(words, status):
    assert command(*words).exit_code == status


@pytest.mark.parametrize("name", [name for name, _ in commands()])
def test_help_has_an_example(name):
    assert f"Example:\n    registry-audit {name}" in command(*name.split(), "--help").stdout


def test_the_version_is_the_one_to_cite():
    version = command("--version").stdout.split()[-1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_help_imports_nothing_heavy():
    code = "import sys, audit.cli.main; print({'polars', 'duckdb', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_shell_completion():
    typed = {
        "_REGISTRY_AUDIT_COMPLETE": "bash_complete",
        "COMP_WORDS": "registry-audit sens",
        "COMP_CWORD": "1",
    }
    assert "sensitivity" in process(env=os.environ | typed).stdout


def test_no_color(monkeypatch):
    def printed():
        return command("sensitivity", WORKED_EXAMPLE, color=True).stdout

    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[1m" in printed()
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in printed()


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_terminal_that_is_not_utf8(tmp_path, encoding):
    file = written(tmp_path, PROGRAMMES.read_text().replace("Wales", "Αθήνα"))
    done = process("compare", file, env=os.environ | {"PYTHONIOENCODING": encoding}, text=False)
    assert done.returncode == 0
    assert b"Western Australia" in done.stdout


def test_reference_lists_each_table_with_its_citation():
    rows = audit.reference_tables()
    assert rows["citation"].null_count() == 0
    assert rows.filter(name="hecht-hook-1996")["ages"].item() == "25-44"
    for name in rows.remove(name="pooled")["name"]:
        assert len(command("reference", name).stdout.splitlines()) > 3


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="yaers"):
        audit.aoe(WORKED_EXAMPLE, yaers=2020)


def test_the_demo_keeps_out_of_a_users_database():
    audit.load(WORKED_EXAMPLE)
    assert command("demo", "-o", ".").exit_code == 1
    assert len(audit.history()) == 1
