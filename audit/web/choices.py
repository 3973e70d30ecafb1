"""The registries, years and condition that a page's form selects, among those stored."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from werkzeug.datastructures import MultiDict

from audit.api.overview import History, condition_names, load_history, stored_registries
from audit.dataset import DEFAULT_CONDITION
from audit.names import choose_registries
from audit.web.site import site

FIELDS = ("registry", "years", "condition")


@dataclass(frozen=True)
class Choices:
    """`stored` has each registry's row of `stored_registries`; `conditions`, each one's name."""

    history: History
    stored: dict[str, dict[str, Any]]
    registries: list[str]
    years: str
    conditions: dict[str, str]
    condition: str

    @classmethod
    def of(cls, form: MultiDict[str, str], *, only_one: bool = False) -> Choices:
        history = load_history(site().db)
        stored = _stored(site().db.absolute(), history)
        names = choose_registries(form.getlist("registry"), stored) if stored else []
        if only_one or len(stored) == 1:
            names = (names or list(stored))[:1]
        rows = [stored[name] for name in names] if only_one else stored.values()
        conditions = condition_names({key for row in rows for key in row["conditions"]})
        # The last registry's condition may be one that this one does not have.
        wanted = (form.get("condition"), DEFAULT_CONDITION, *conditions)
        condition = next((key for key in wanted if key in conditions), DEFAULT_CONDITION)
        years = form.get("years", "").strip()
        return cls(history, stored, names, years, conditions, condition)

    @property
    def names(self) -> dict[str, str]:
        return {name: name for name in self.stored}

    def options(self) -> dict[str, Any]:
        """As keywords of the API, with None for a default."""
        return {
            "registry": self.registries,
            "years": self.years or None,
            "condition": None if self.condition == DEFAULT_CONDITION else self.condition,
        }


@lru_cache(maxsize=4)
def _stored(db: Path, history: History) -> dict[str, dict[str, Any]]:
    return {row["registry"]: row for row in stored_registries(db).rows(named=True)}
