"""The catalogue of checks, and what a check's function gives back."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from audit.resources import REFERENCE
from audit.words import Sentence, say_stored

FAIL, WARN, PASS, NOT_APPLICABLE = STATUSES = ("fail", "warn", "pass", "not_applicable")
Row = Mapping[str, Any]


class Lead(NamedTuple):
    """What a raised check may mean, and what to do next. `when` tells the variants apart."""

    meaning: Sentence
    advice: Sentence
    when: str = "raised"


@dataclass(frozen=True)
class Check:
    """An entry of `reference/checks.toml`, which explains the fields."""

    key: str
    name: Sentence
    title: Sentence
    module: str
    method: str
    rule: str
    lead: Lead
    needs: Sequence[str] = ()
    own_year: bool = False
    warn_at: Any = None
    fail_at: Any = None
    variants: Mapping[str, Lead] = field(default_factory=dict)

    def status_above(self, value: float) -> str:
        if self.fail_at is not None and value > self.fail_at:
            return FAIL
        return WARN if value > self.warn_at else PASS


class Finding(NamedTuple):
    """`evidence` is the reason, if the check does not apply. A `moot` one is not worth telling."""

    status: str
    evidence: Sentence
    statistic: float | None = None
    p_value: float | None = None
    variant: str | None = None
    moot: bool = False


Findings = dict[str, Finding]


def each(figures: pl.DataFrame, finding: Callable[[Row], Finding]) -> Findings:
    """Put into words the figures that a check has worked out, a row for each registry."""
    return {row["registry"]: finding(row) for row in figures.iter_rows(named=True)}


def not_applicable(reason: Sentence) -> Finding:
    return Finding(NOT_APPLICABLE, reason)


def warn_if(raised: object) -> str:
    return WARN if raised else PASS


@cache
def checks() -> dict[str, Check]:
    entries = tomllib.loads((REFERENCE / "checks.toml").read_text(encoding="utf-8"))
    return {key: _check(key, **entry) for key, entry in entries.items()}


def _check(
    key: str, name: str, title: str, meaning: str, advice: str, hint: str = "", **rest: Any
) -> Check:
    variants = {word: _lead(**table) for word, table in rest.items() if isinstance(table, dict)}
    fields = {word: value for word, value in rest.items() if word not in variants}
    names = say_stored(name).public(), say_stored(title).public()
    return Check(key, *names, lead=_lead(meaning, advice, hint), variants=variants, **fields)


def _lead(meaning: str, advice: str, hint: str = "", when: str = "raised") -> Lead:
    return Lead(say_stored(meaning), say_stored(advice).advising(hint), when)
