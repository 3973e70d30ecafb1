"""The totals of some files, and what storing them would change, as tables of a report."""

from typing import Any

import polars as pl

from audit.api.overview import condition_names, totals_read
from audit.report.document import Column, Table
from audit.result import Result
from audit.web.told import ROLES

_MOST_ROWS = 1000
_CHANGES = {"added": "Added", "changed": "Changed", "removed": "Removed"}
_MEASURES = {**ROLES, "cases_by_source": "Cases by source"}


def totals_table(inspection: Result | None) -> Table | None:
    if inspection is None:
        return None
    rows = totals_read(inspection)
    columns = [*_what(rows), Column("Total", "total", "count")]
    if rows["hidden"].sum():
        columns.append(Column("Suppressed cells", "hidden", "count"))
    return _table("In the files", rows, columns)


def changes_table(rehearsal: Result | None) -> Table | None:
    """What is replaced or removed comes first, so that a long list cannot hide it."""
    if rehearsal is None:
        return None
    rows = rehearsal.tables["changes"].sort(pl.col("change") == "added", maintain_order=True)
    columns = [
        *_what(rows),
        Column("Year", "year"),
        Column("Stored now", "before", "count"),
        Column("After", "after", "count"),
        Column("Change", "change", words=_CHANGES),
    ]
    kinds = rows["change"].value_counts().sort("change").rows()
    caption = "Yearly totals: " + ", ".join(f"{number:,} {kind}" for kind, number in kinds)
    return _table(caption, rows, columns)


def _what(rows: pl.DataFrame) -> list[Column]:
    names: dict[Any, str] = {None: "", **condition_names(rows["condition"].drop_nulls().unique())}
    return [
        *([Column("Registry", "registry")] if rows["registry"].n_unique() > 1 else []),
        Column("Condition", "condition", words=names),
        Column("Counts", "measure", words=_MEASURES),
    ]


def _table(caption: str, rows: pl.DataFrame, columns: list[Column]) -> Table:
    note = f"The first {_MOST_ROWS:,} of {len(rows):,} are shown." if len(rows) > _MOST_ROWS else ""
    return Table(caption, caption, rows.head(_MOST_ROWS), columns, note)
