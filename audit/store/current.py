"""Reading the current counts back out of the store, as the `Dataset` that went in."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl
from duckdb import ColumnExpression, ConstantExpression

from audit.dataset import GAPS, KEYS, MEASURES, SCHEMAS, Dataset, Source
from audit.names import choose_registries
from audit.store.queries import Connection, query


def current_registries(connection: Connection) -> pl.DataFrame:
    return pl.DataFrame(connection.table("current_registries"))


def read_current(connection: Connection, registries: Sequence[str] = ()) -> Dataset:
    """Everything stored for the registries named, or for all, and the files that it came from."""
    data = read_counts(connection, registries)
    return replace(data, sources=_sources(connection, set(data.registries())))


def read_counts(connection: Connection, registries: Sequence[str] = ()) -> Dataset:
    known = current_registries(connection)
    if registries:
        chosen = choose_registries(registries, known["registry"])
        known = known.filter(pl.col("registry").is_in(chosen))
    several_loads = len(connection.table("current_loads")) > 1

    def read(name: str, schema: pl.Schema) -> pl.DataFrame:
        rows = connection.table(f"current_{name}")
        if registries:
            wanted = map(ConstantExpression, known["registry_id"])
            rows = rows.filter(ColumnExpression("registry_id").isin(*wanted))
        names = pl.col("registry_id").replace_strict(
            known["registry_id"], known["registry"], return_dtype=pl.String
        )
        return pl.DataFrame(rows).with_columns(registry=names).select(schema.names()).cast(schema)

    gaps = read("gaps", GAPS)
    if several_loads:
        gaps = gaps.group_by(*KEYS["cases"], "measure", maintain_order=True).agg(
            pl.col("cells", "known").sum(), pl.col("place").max()
        )
    tables = {}
    for kind, schema in SCHEMAS.items():
        table = read(kind, schema)
        hidden = _rows_of_gaps(kind, gaps)
        if several_loads or not hidden.is_empty():
            # Loads may each give other measures of one row, or add to it.
            table = pl.concat([table, hidden], how="diagonal")
            table = table.group_by(*KEYS[kind], maintain_order=True).agg(
                pl.when(pl.col(name).count() > 0).then(pl.sum(name)) for name in MEASURES[kind]
            )
        tables[kind] = table
    return Dataset(**tables, gaps=gaps, sources=(), notes=())


def _rows_of_gaps(kind: str, gaps: pl.DataFrame) -> pl.DataFrame:
    measures = MEASURES[kind] if kind in ("births", "cases") else ()
    return gaps.filter(pl.col("measure").is_in(measures)).select(*KEYS[kind])


def _sources(connection: Connection, registries: set[str]) -> tuple[Source, ...]:
    return tuple(
        Source(file, sha256, rows, tuple(fed), tuple(caveats))
        for file, sha256, rows, fed, caveats in query(connection, "current_sources").iter_rows()
        if registries.intersection(fed)
    )
