"""A user's own benchmark."""

from pathlib import Path

import polars as pl

from audit.errors import Fault, InputError
from audit.files import PathLike
from audit.intake.anomalies.own_list import rows_of
from audit.intake.small_tables import read_small_table
from audit.reference.anomalies.benchmarks import FOOTINGS, INCLUDED, Benchmark, Prevalence
from audit.reference.anomalies.list_files import (
    SEXES,
    bundled_list,
)
from audit.reference.anomalies.lists import name_key
from audit.reference.anomalies.names import BUNDLED_LISTS
from audit.stats.standardise import PER
from audit.text import listed

_OPTIONAL = ("genetic_cases", "births", "list")


def read_benchmark(file: PathLike, tree: pl.DataFrame) -> Benchmark:
    """`tree` has the conditions of the list that the cases were counted by."""
    table = read_small_table(file, ["condition", "per_10000"], _OPTIONAL)
    table.refuse_misspelt(_OPTIONAL)
    rates = table.numbers("per_10000", highest=PER)
    ours = next(filter(None, tree["list"]), None)
    keys = {
        name_key(name): key
        for key, *names in tree.select("condition", "name", key="condition").rows()
        for name in names
    }
    bundled = bundled_list(str(ours)) if ours in BUNDLED_LISTS else None
    faults, prevalences = [], {}

    def fault(at: int, column: str, problem: str, remedy: str) -> None:
        faults.append(Fault(table.place(at, column), problem, remedy))

    for at, (row, rate) in enumerate(zip(rows_of(table), rates, strict=True)):
        name, theirs = row["condition"], row.get("list")
        key = keys.get(name_key(name)) or (bundled.find(name) if bundled else None)
        footing, births = (
            row.get("genetic_cases", "").lower() or INCLUDED,
            row.get("births", "").lower(),
        )
        if theirs and ours and theirs != ours and (bundled or theirs not in BUNDLED_LISTS):
            problem = f"This benchmark is for the list {theirs}, but the cases follow {ours}."
            raise InputError(Fault(table.place(at, "list"), problem, "Use one for that list."))
        if key is None and ours:
            problem = f'The list {ours} has no condition "{name}".'
            fault(at, "condition", problem, "Correct it, or use a benchmark made for this list.")
        elif key and (key, footing) in prevalences:
            fault(at, "condition", f'"{name}" is here twice.', "Keep one row.")
        if rate == 0:
            fault(at, "per_10000", "No case can be expected from 0.", "Correct or remove the row.")
        if footing not in FOOTINGS:
            remedy = f"Write {listed(FOOTINGS, joiner='or')}."
            fault(at, "genetic_cases", f'"{footing}" is not understood.', remedy)
        if births not in ("", "all", *SEXES):
            fault(at, "births", f'"{births}" is not understood.', "Write all, male or female.")
        if key:
            prevalences[key, footing] = Prevalence(key, rate, footing, births or None)
    if faults:
        raise InputError(faults)
    return Benchmark(Path(table.file).name, tuple(prevalences.values()))
