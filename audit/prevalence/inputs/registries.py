"""Running a model for each registry: one that fails is left out, and like notes are merged."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol, TypeVar

import polars as pl

from audit.completion.study import Study
from audit.errors import DataError
from audit.result import Note
from audit.text import listed

NO_YEAR = 0
_FAILURES_LISTED = 5


class Remark(NamedTuple):
    """A note about one registry. `{years}` in its text stands for `years`.

    `general` is the wording without that registry's own figures. It serves a run over several
    registries, and a report that hides small counts.
    """

    text: str
    years: tuple[int, ...] = (NO_YEAR,)
    general: str | None = None


def without_years(text: str) -> str:
    """The wording for counts that have no year."""
    return text.replace(" ({years})", "")


class Named(Protocol):
    @property
    def registry(self) -> str: ...


Item = TypeVar("Item", bound=Named)
Outcome = TypeVar("Outcome")


def for_each_registry(
    study: Study, items: Iterable[Item], run: Callable[[Item], tuple[Outcome, list[Remark]]]
) -> tuple[list[Outcome], list[str]]:
    """What `run` gives for each registry, and notes. Raises only if it fails for all of them."""
    outcomes = []
    remarks: dict[tuple[str, str | None], list[tuple[str, int | None]]] = defaultdict(list)
    failures: dict[str, list[str]] = defaultdict(list)
    several = len(study.registries) > 1
    for item in items:
        try:
            outcome, made = run(item)
        except DataError as error:
            failures[str(error)].append(item.registry)
            continue
        outcomes.append(outcome)
        for text, years, general in made:
            wording = (general, None) if several and general else (text, general)
            remarks[wording] += [(item.registry, year or None) for year in years]

    reasons = [f"{listed(names)}: {reason}" for reason, names in failures.items()]
    if not outcomes:
        raise DataError("\n".join(reasons[:_FAILURES_LISTED]) or "The data holds no registries.")
    # No reason for a failure holds a count of cases.
    notes: list[str] = [Note(" ".join(["Left out", *reason.splitlines()])) for reason in reasons]
    for (text, general), affected in remarks.items():
        rows = pl.DataFrame(affected, {"registry": pl.String, "year_from": pl.Int16}, orient="row")
        if rows["year_from"].is_null().all():
            text = without_years(text)
        notes += study.note(rows.with_columns(year_to="year_from"), text, general)
    return outcomes, notes
