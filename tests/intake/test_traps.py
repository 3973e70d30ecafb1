"""Made-up inputs that invite a wrong number. Each is read rightly, asked about or warned of."""

import csv
import json
import re

import pytest

from tests.support import SHARED_DATA, command, shared

LIST = SHARED_DATA / "traps" / "expected.csv"
TRAPS = list(csv.DictReader(LIST.read_text("utf-8").splitlines())) if LIST.exists() else [None]


def is_right(rows, right):
    """`births=160 year=2022` is the sum of a field over the rows that the other fields pick."""
    if not right:
        return False
    (field, total), *picks = (pair.split("=") for pair in right.split())
    picked = [row for row in rows if all(str(row.get(key)) == value for key, value in picks)]
    return sum(row.get(field) or 0 for row in picked) == float(total)


def names_the_cause(trap, text):
    for file in re.findall(r"\S+\.\w+", trap["command"]):
        text = text.replace(file, "")
    return re.search(trap["message_names"], text, re.IGNORECASE)


@pytest.mark.parametrize("trap", TRAPS, ids=lambda trap: trap and trap["command"])
def test_trap(trap, monkeypatch):
    monkeypatch.chdir(shared("traps"))
    result = command(*trap["command"].split(), "--format", "json")
    if result.exit_code:
        assert (result.exit_code, trap["at_least"] != "read") == (1, True), result.stderr
        assert names_the_cause(trap, result.stderr), result.stderr
        # A cell that holds no value can only be mended in the file.
        assert "--" in result.stderr or "lost-" in trap["command"], result.stderr
        return
    output = json.loads(result.stdout)
    warned = trap["at_least"] == "warn" and names_the_cause(trap, " ".join(output["notes"]))
    assert warned or is_right(output["rows"], trap["right"]), output


def test_births_that_a_footer_calls_cases_can_be_read_as_cases():
    file = shared("traps/subject-6.txt")
    result = command("inspect", file, "--measure", "live_cases", "--format", "json")
    assert is_right(json.loads(result.stdout)["rows"], "live_cases=810")
