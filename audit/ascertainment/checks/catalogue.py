"""The catalogue of checks, and what a check's function gives back."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from audit.resources import REFERENCE

FAIL, WARN, PASS, NOT_APPLICABLE = STATUSES = ("fail", "warn", "pass", "not_applicable")


@dataclass(frozen=True)
class Check:
    """`variants` holds another `meaning` and `advice` for one direction of the finding."""

    name: str
    title: str
    method: str
    rule: str
    meaning: str
    advice: str
    warn_at: Any = None
    fail_at: Any = None
    variants: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def status_above(self, value: float) -> str:
        if self.fail_at is not None and value > self.fail_at:
            return FAIL
        return WARN if value > self.warn_at else PASS


@dataclass(frozen=True)
class Finding:
    """`evidence` may hold counts, unless the check does not apply: then it is the reason."""

    status: str
    evidence: str
    statistic: float | None = None
    p_value: float | None = None
    variant: str | None = None


def not_applicable(reason: str) -> Finding:
    return Finding(NOT_APPLICABLE, reason)


def warn_if(raised: object) -> str:
    return WARN if raised else PASS


@cache
def checks() -> dict[str, Check]:
    entries = tomllib.loads((REFERENCE / "checks.toml").read_text(encoding="utf-8"))
    return {name: _check(name, entry) for name, entry in entries.items()}


def _check(name: str, entry: dict[str, Any]) -> Check:
    variants = {key: value for key, value in entry.items() if isinstance(value, dict)}
    fields = {key: value for key, value in entry.items() if key not in variants}
    return Check(name, **fields, variants=variants)
