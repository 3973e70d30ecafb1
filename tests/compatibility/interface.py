"""The public names, one to a line. To pin new ones: python -m tests.compatibility.interface"""

import inspect
import json
import tempfile
import typing
from pathlib import Path

import audit
from scripts.generate_docs import commands
from tests.support import ROOT, command

PINNED = Path(__file__).with_name("interface.txt")
EXAMPLES = ROOT / "docs" / "examples"


def functions():
    for name in audit.__all__:
        yield f"audit.{name}"
        if inspect.isfunction(function := getattr(audit, name)):
            for parameter in inspect.signature(function).parameters.values():
                names = [parameter.name]
                if parameter.kind is parameter.VAR_KEYWORD:
                    names = typing.get_args(parameter.annotation)[0].__annotations__
                yield from (f"audit.{name} {argument}" for argument in names)


def options():
    for name, found in commands():
        for parameter in found.params:
            for flag in parameter.opts:
                yield f"{name}: {flag}"
                yield from (f"{name}: {flag}={c}" for c in getattr(parameter.type, "choices", ()))


def json_fields(folder):
    data, db = folder / "s.csv", ["--db", folder / "x.duckdb"]
    audit.simulate(data, years="1990-2024", registries=2)
    modelled = [EXAMPLES / "simulated_births.csv", EXAMPLES / "simulated_yearly.csv"]
    counted = ["--counts", EXAMPLES / "simulated_people.csv"]
    runs = {
        "load": [data, *db],
        "inspect": [data],
        "reference": [],
        "recapture": [EXAMPLES / "hunan_two_systems.csv", "--source", "A", "--source", "B"],
        "life-lost": [],
        "prevalence validate": [*modelled, *counted],
    }
    for words in (
        *(
            "status",
            "history",
            "aoe",
            "aoe --by year",
            "aoe --by band",
            "check",
            "sensitivity",
            "compare",
            "anomalies",
        ),
        *(
            f"prevalence {name}"
            for name in ("observed", "births", "chromosomal", "population", "population --by band")
        ),
    ):
        runs[words] = db
    for words, given in runs.items():
        document = json.loads(command(*words.split(), *given, "--format", "json").stdout)
        tables = {
            "rows": document["rows"],
            "settings": [document["settings"]],
            **document.get("tables", {}),
        }
        for table, rows in tables.items():
            yield from (f"{words}: {table}.{field}" for row in rows[:1] for field in row)


def grouped(names):
    """Each line is a head and its names, which keeps the file short."""
    groups = {}
    for name in names:
        head, _, last = name.rpartition(" ")
        groups.setdefault(head or "audit", []).append(last)
    return "".join(
        f"{head}\t{' '.join(sorted(set(found)))}\n" for head, found in sorted(groups.items())
    )


def current(folder):
    return grouped([*functions(), *options(), *json_fields(folder)])


def names_in(text):
    lines = (line.split("\t") for line in text.splitlines())
    return {(head, name) for head, names in lines for name in names.split()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = names_in(PINNED.read_text()) | names_in(current(Path(scratch)))
    PINNED.write_text(grouped(f"{head} {name}" for head, name in kept))
