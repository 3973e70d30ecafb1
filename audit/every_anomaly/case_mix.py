"""A made-up mix of cases, as sets of codes with their prevalences, that meets a benchmark."""

from collections.abc import Iterator
from itertools import combinations

from audit.reference.anomalies.benchmarks import (
    BENCHMARK_OF_LIST,
    EXCLUDED,
    FOOTINGS,
    INCLUDED,
    NO_CHROMOSOMAL,
    bundled_benchmark,
)
from audit.reference.anomalies.classifier import Classifier
from audit.reference.anomalies.codes import Code
from audit.reference.anomalies.lists import CHROMOSOMAL, GENETIC, ConditionList, Entry
from audit.reference.anomalies.traits import traits

Case = tuple[Code, ...]
_USUAL_PER_10000 = 1.0
_MINOR_ONLY_PER_10000 = 15.0
_LEFT_OUT = {INCLUDED: None, NO_CHROMOSOMAL: CHROMOSOMAL, EXCLUDED: GENETIC}


class CaseMix:
    """`per_10000` has the cases that do not follow the mother's age.

    `shares` divides the cases of each condition in `by_age`, which gives its prevalence.
    """

    def __init__(self, conditions: ConditionList, by_age: dict[str, float]) -> None:
        self._list, self._classifier = conditions, Classifier(conditions)
        self._found: dict[Case, set[str]] = {}
        name = BENCHMARK_OF_LIST.get(conditions.name)
        self._targets = bundled_benchmark(name).by_condition(FOOTINGS) if name else {}
        self._by_age = by_age
        self.shares = {key: self._with_others(key) for key in by_age}
        self.per_10000: dict[Case, float] = {}
        # Parts come before the wholes, which then need only what the parts leave.
        for entry in [*conditions.having("indicator"), *reversed(conditions.having("condition"))]:
            if entry.key not in by_age and entry.include:
                self._fill(entry)
        for entry in conditions.having("minor")[:1]:
            self.per_10000[(next(_codes_of(entry)),)] = _MINOR_ONLY_PER_10000

    def conditions_of(self, case: Case) -> set[str]:
        if case not in self._found:
            self._found[case] = self._classifier.conditions_of(case)
        return self._found[case]

    def prevalence(self, key: str, footing: str = INCLUDED) -> float:
        rates = [*self.per_10000.items()] + [
            (case, share * self._by_age[trisomy])
            for trisomy, shares in self.shares.items()
            for case, share in shares.items()
        ]
        return sum(
            rate
            for case, rate in rates
            if key in self.conditions_of(case)
            and _LEFT_OUT[footing] not in self.conditions_of(case)
        )

    def _with_others(self, key: str) -> dict[Case, float]:
        own = self._code_for(self._list.entries[key])
        shares: dict[Case, float] = {
            (own, self._code_for(entry)): share
            for entry in self._list.having("condition")
            if key == "t21"
            and entry.include
            and (share := traits(entry.key).simulated_share_of_t21)
        }
        return {**shares, (own,): 1 - sum(shares.values())}

    def _fill(self, entry: Entry) -> None:
        if target := self._targets.get(entry.key):
            lacking = target.per_10000 - self.prevalence(entry.key, target.genetic_cases)
        else:
            is_leaf = entry.role == "condition" and not self._list.children(entry.key)
            usual = traits(entry.key).simulated_per_10000 or (_USUAL_PER_10000 if is_leaf else 0)
            lacking = usual - self.prevalence(entry.key)
        if lacking > 0:
            case = (self._code_for(entry),)
            self.per_10000[case] = self.per_10000.get(case, 0) + lacking
        elif target and entry.parent is None:
            self._join_cases(-lacking)

    def _code_for(self, entry: Entry) -> Code:
        """The code that is in this condition, and in the fewest others that have a benchmark."""

        def spill(code: Code) -> tuple[bool, int, int]:
            found = self.conditions_of((code,))
            return entry.key not in found, len(found & self._targets.keys()), len(found)

        return min(_codes_of(entry), key=spill)

    def _join_cases(self, surplus: float) -> None:
        """Make two anomalies one case, until there are `surplus` fewer cases in all."""
        single = {
            case: rate
            for case, rate in self.per_10000.items()
            if rate >= 2 * _USUAL_PER_10000 and GENETIC not in self.conditions_of(case)
        }
        weights = {}
        for one, other in combinations(single, 2):
            its, others = self.conditions_of(one), self.conditions_of(other)
            if len(its & others) == 1 and self.conditions_of(one + other) == its | others:
                weights[one, other] = single[one] * single[other]
        scale = surplus / sum(weights.values())
        for (one, other), weight in weights.items():
            self.per_10000[one + other] = weight * scale
            self.per_10000[one] -= weight * scale
            self.per_10000[other] -= weight * scale


def _codes_of(entry: Entry) -> Iterator[Code]:
    """Codes of four characters or more under the entry's prefixes, in one system."""
    prefixes = sorted(entry.include.prefixes, key=lambda code: (code.system != "ICD-10", code))
    for system, text in (prefix for prefix in prefixes if prefix.system == prefixes[0].system):
        endings = {1: ["898"], 2: ["08"], 3: list("0123456789")}.get(len(text), [""])
        yield from (Code(system, text + ending) for ending in endings)
