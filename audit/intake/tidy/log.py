"""What tidying finds on its way. It is only ever added to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import polars as pl

from audit.errors import Fault, Place
from audit.intake.findings import Finding, Remark, one_for_all


class Log(list[Finding]):
    def remark(self, place: Place, text: str) -> None:
        self.append(Remark(place, text))

    def faults_at(self, cells: pl.DataFrame, describe: Callable[[dict[str, Any]], Fault]) -> None:
        """One fault for each table that has such cells."""
        for mine in cells.sort("origin").partition_by("origin"):
            self.extend(one_for_all(mine, describe))
