"""What a row of the benchmark is, and what it can be built from."""

import csv
import io
import math
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tests.benchmarks.measure import Measured, Side

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
REFERENCE = ROOT / "reference"
PYTHON = sys.executable
AUDIT = Path(PYTHON).with_name("registry-audit")
SMALL_AOE = Side([[AUDIT, "aoe", REFERENCE / "demo" / "worked_example.csv"]])


@dataclass
class Row:
    """`ours` may take `most` times as long as `other`. `agree` compares what the two print.

    `inputs` are functions that write files into the folder they are given.
    """

    key: str
    work: str
    ours: Side
    other: Side
    most: float
    most_megabytes: Callable[[Measured], float] = lambda other: math.inf
    agree: Callable[[str, str], bool] = lambda ours, other: True
    inputs: Sequence[Callable[[Path], None]] = ()


@dataclass
class Bench:
    """Every command runs in `folder`. `peer` is a Python with pandas; `released` holds 46898cc."""

    folder: Path
    peer: Path
    released: Path
    made: set = field(default_factory=set)

    def make(self, function):
        """Once, and in a process of its own, since a child's peak memory starts at its parent's."""
        if function not in self.made:
            call = f"import {function.__module__} as m; m.{function.__name__}(Path(sys.argv[1]))"
            code = f"import sys; from pathlib import Path; {call}"
            subprocess.run([PYTHON, "-c", code, self.folder], cwd=ROOT, check=True)
            self.made.add(function)

    def output_of(self, side):
        [command] = side.commands
        settings = {"cwd": self.folder, "env": side.environment(), "capture_output": True}
        return subprocess.run(command, check=True, text=True, **settings).stdout

    def audit(self, *words, released=False):
        variables = {"PYTHONPATH": str(self.released)} if released else {}
        return Side([[AUDIT, *words]], variables=variables)

    def python(self, code, prepare=lambda: None):
        return Side([[PYTHON, "-c", code]], prepare)

    def load(self, name, *words, released=False):
        """`name`.csv into a new database."""
        db = self.database(name, released=released)
        side = self.audit("load", f"{name}.csv", "--db", db, *words, released=released)
        side.prepare = lambda: db.unlink(missing_ok=True)
        return side

    def stored(self, name, *words, loading=(), released=False):
        """A command on the database of `name`.csv, which is loaded beforehand with `loading`."""
        db = self.database(name, released=released)

        def prepare():
            if not db.exists():
                self.output_of(self.load(name, *loading, released=released))

        side = self.audit(*words, "--db", db, "--format", "csv", released=released)
        side.prepare = prepare
        return side

    def database(self, name, *, released=False):
        return self.folder / (f"{name}-released.duckdb" if released else f"{name}.duckdb")

    def same_bytes(self, one, other):
        return lambda *_: (self.folder / one).read_bytes() == (self.folder / other).read_bytes()


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def simulate(path, *words):
    subprocess.run([AUDIT, "simulate", "-o", path, *words], check=True, capture_output=True)
