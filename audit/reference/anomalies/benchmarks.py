"""Published prevalences to set a registry's conditions against."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from audit.reference.anomalies.names import bundled_rows

# Which genetic cases a prevalence counts.
INCLUDED, NO_CHROMOSOMAL, EXCLUDED = FOOTINGS = ("included", "no chromosomal", "excluded")

BENCHMARK_OF_LIST = {"eurocat": "europe", "nbdpn": "us-2004-2006"}
POOLED = "pooled"


class Prevalence(NamedTuple):
    """`births` is "all", a sex, or None for those that the list gives the condition."""

    condition: str
    per_10000: float
    genetic_cases: str = INCLUDED
    births: str | None = None


@dataclass(frozen=True)
class Benchmark:
    """`list_name` is the list whose definitions it was counted by, if it says."""

    name: str
    prevalences: tuple[Prevalence, ...]
    list_name: str | None = None

    def by_condition(self, footings: Iterable[str]) -> dict[str, Prevalence]:
        """Each condition's prevalence on the first of these footings that it has."""
        return {
            prevalence.condition: prevalence
            for footing in reversed(list(footings))
            for prevalence in self.prevalences
            if prevalence.genetic_cases == footing
        }


@cache
def bundled_benchmark(name: str) -> Benchmark:
    rows = bundled_rows(name)
    prevalences = (
        Prevalence(row["condition"], float(row["per_10000"]), row["genetic_cases"]) for row in rows
    )
    return Benchmark(name, tuple(prevalences), rows[0]["list"])
