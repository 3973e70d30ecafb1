"""The manual's examples run, and print what the manual shows."""

import re
import shlex
import shutil
from pathlib import Path

import duckdb
import pytest

from scripts.generate_docs import PAGES
from tests.support import PROGRAMMES, ROOT, command, shared

DOCS = ROOT / "docs"
MANUAL = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
BLOCK = re.compile(r"^```(console|python|sql)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def assert_prints(shown, printed, line):
    """A line of three dots stands for any lines left out."""
    wanted = "".join(
        r"(?:.*\n)*?" if text.strip() == "..." else re.escape(text.rstrip()) + "\n"
        for text in shown.strip("\n").splitlines()
    )
    got = "".join(text.rstrip() + "\n" for text in printed.strip("\n").splitlines())
    assert re.fullmatch(wanted, got), f"$ {line}\n{printed}"


def run_console(block):
    for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, shown = example.partition("\n")
        program, *words = shlex.split(line.replace("make demo", "registry-audit demo"))
        if program == "cat":
            assert_prints(shown, Path(words[0]).read_text("utf-8"), line)
        elif program == "registry-audit":
            result = command(*words)
            assert_prints(shown, result.stdout + result.stderr, line)
        else:
            assert line == "make test"


@pytest.mark.parametrize(
    "page",
    [page for page in MANUAL if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path):
    examples = [*DOCS.glob("examples/**/*.*"), *ROOT.glob("reference/demo/*"), PROGRAMMES]
    for file in examples:
        shutil.copy(file, tmp_path)
    names = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if "hfd_birthsRR.txt" in block:
            shutil.copy(shared("real/hfd_birthsRR.txt"), tmp_path)
        if language == "console":
            run_console(block)
        elif language == "python":
            exec(block, names)
        else:
            with duckdb.connect("registry.duckdb", read_only=True) as db:
                assert db.sql(block).fetchall()


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert (DOCS / name).read_text("utf-8") == PAGES[name](), "Run: make docs"


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r'(?:\]\(|src=")(?!http)([^)#"]+)', page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
