"""Reading the current rows back out of the store, as the `Dataset` that went in."""

from collections.abc import Sequence

import polars as pl
from duckdb import ColumnExpression, ConstantExpression, Expression

from audit.dataset import GAPS, KEYS, MEASURES, SCHEMAS
from audit.names import choose_registries
from audit.store.queries import Connection, fetched


def current_registries(connection: Connection, named: Sequence[str] = ()) -> pl.DataFrame:
    """`registry_id` and `registry`, in order of name, of the registries named or of all."""
    known = pl.DataFrame(connection.table("current_registries")).sort("registry")
    if not named:
        return known
    return known.filter(pl.col("registry").is_in(choose_registries(named, known["registry"])))


def read_table(
    connection: Connection, selected: pl.DataFrame, kind: str, condition: str | None = None
) -> pl.DataFrame:
    """One of a `Dataset`'s tables, or its gaps, for one condition or for all."""
    rows = _rows(connection, selected, kind, condition)
    if rows.is_empty() and kind not in ("births", "cases"):
        return rows
    if kind == "gaps":
        return rows.group_by(*KEYS["cases"], "measure", maintain_order=True).agg(
            pl.col("cells", "known").sum(), pl.col("place").max()
        )
    hidden = rows.clear()
    if kind in ("births", "cases"):
        gaps = _rows(connection, selected, "gaps", condition)
        hidden = gaps.filter(pl.col("measure").is_in(MEASURES[kind])).select(*KEYS[kind])
    if hidden.is_empty() and len(connection.table("current_loads")) == 1:
        return rows
    # Loads may each give other measures of one row, or add to it.
    parts = pl.concat([rows, hidden], how="diagonal")
    return parts.group_by(*KEYS[kind], maintain_order=True).agg(
        pl.when(pl.col(name).count() > 0).then(pl.sum(name)) for name in MEASURES[kind]
    )


def _rows(
    connection: Connection, selected: pl.DataFrame, kind: str, condition: str | None
) -> pl.DataFrame:
    schema = GAPS if kind == "gaps" else SCHEMAS[kind]
    if selected.is_empty():
        return schema.to_frame()
    # A filter, unlike a join, keeps the rows in the order that they were loaded.
    rows = connection.table(f"current_{kind}").filter(_among(sorted(selected["registry_id"])))
    if condition is not None and "condition" in schema:
        own = ColumnExpression("condition")
        rows = rows.filter(own.isnull() | (own == ConstantExpression(condition)))
    names = pl.col("registry_id").replace_strict(
        selected["registry_id"], selected["registry"], return_dtype=pl.String
    )
    return fetched(rows).with_columns(registry=names).select(schema.names()).cast(schema)


def _among(ids: list[int]) -> Expression:
    column = ColumnExpression("registry_id")
    if ids[-1] - ids[0] + 1 == len(ids):  # as where all are selected: spares a list of thousands
        return column.between(ConstantExpression(ids[0]), ConstantExpression(ids[-1]))
    return column.isin(*map(ConstantExpression, ids))
