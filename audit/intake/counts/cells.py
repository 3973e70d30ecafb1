"""The cells of a table that count one thing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from audit.dataset import CONDITIONS, OUTCOMES, TERMINATIONS
from audit.intake.counts.measure_words import combined
from audit.intake.counts.series import Series
from audit.intake.vocabulary import Terms

# Stated totals, and the measures that should add up to them.
TOTALS = {"all cases": OUTCOMES, "all terminations": TERMINATIONS}


@dataclass(eq=False)
class Cells:
    """The cells of one series in the rows that share `row_labels`, which name a measure."""

    series: Series
    row_labels: tuple[str, ...]
    measure: str | None = None

    @property
    def terms(self) -> Terms:
        return combined([*self.series.labels, *self.row_labels])

    @property
    def condition(self) -> str | None:
        named = [name for name in CONDITIONS if self.terms.has(name)]
        return named[0] if len(named) == 1 else None


def measures_of(all_cells: list[Cells]) -> set[str | None]:
    return {cells.measure for cells in all_cells}


def rename(all_cells: list[Cells], names: Mapping[Any, str]) -> None:
    for cells in all_cells:
        cells.measure = names.get(cells.measure, cells.measure)
