"""What is known of each condition. The command line reads this, so it imports nothing heavy."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from audit.reference.anomalies.names import name_of
from audit.resources import REFERENCE
from audit.words import say_stored


@dataclass(frozen=True)
class Condition:
    """An entry of `reference/conditions.toml`. None means that there is no such table."""

    key: str
    name: str
    group: str | None = None
    ages: str = "all"
    rates: str | None = None
    all_age_rates: str | None = None
    losses: str | None = None
    terminations: str | None = None
    stillborn: Sequence[float] | None = None
    programmes: str | None = None


@cache
def conditions() -> dict[str, Condition]:
    entries = tomllib.loads((REFERENCE / "conditions.toml").read_text(encoding="utf-8"))
    return {key: _described(key, **entry) for key, entry in entries.items()}


def condition(key: str) -> Condition:
    """Any condition: one with no entry has no tables, and is named by a list or by its key."""
    return conditions().get(key) or Condition(key, name_of(key))


def _described(key: str, name: str, **tables: Any) -> Condition:
    tables.setdefault("all_age_rates", tables.get("rates"))
    return Condition(key, say_stored(name).public(), **tables)
