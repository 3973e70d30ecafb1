"""Reading back what is known of the cases beside their counts: lists, genetic cases, sources."""

from collections.abc import Sequence

import polars as pl
from duckdb import ColumnExpression, ConstantExpression

from audit.dataset import DETAILS, LIST_ENTRIES
from audit.store.queries import Connection, fetched


def read_details(connection: Connection, kind: str, registries: Sequence[str] = ()) -> pl.DataFrame:
    """One of `DETAILS`, for the registries named as they are stored, or for all."""
    return read_view(connection, kind, DETAILS[kind], registries).sort(pl.all(), nulls_last=True)


def read_view(
    connection: Connection, view: str, schema: pl.Schema, registries: Sequence[str] = ()
) -> pl.DataFrame:
    rows = connection.table(view)
    if registries:
        rows = rows.filter(ColumnExpression("registry").isin(*map(ConstantExpression, registries)))
    return fetched(rows).select(schema.names()).cast(schema)


def read_list_entries(connection: Connection) -> pl.DataFrame:
    entries = pl.DataFrame(connection.table("list_entries")).sort("list", "position")
    return entries.select(LIST_ENTRIES.names()).cast(LIST_ENTRIES)
