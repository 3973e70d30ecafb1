"""The stored counts as one table in our own columns, which loads again unchanged."""

from collections.abc import Sequence

import polars as pl

from audit.ages import with_age_text
from audit.dataset import (
    CAVEAT_SEPARATOR,
    DETAILS,
    KEYS,
    MEASURES,
    Dataset,
)
from audit.store.queries import Connection
from audit.store.selection import InDatabase
from audit.text import listed
from audit.years import period_label

_GAP_MARK = ".."


def read_everything(connection: Connection, registries: Sequence[str] = ()) -> Dataset:
    """The `Dataset` that went in, for the registries named or for all."""
    return InDatabase.of(connection, registries).dataset()


def export_table(data: Dataset) -> pl.DataFrame:
    """All text, at full precision. `kind` says which table a row belongs to."""
    parts = [_part(kind, table, data.gaps) for kind, table in data.tables.items()]
    details = [_detail(kind, data.frames[kind]) for kind in DETAILS]
    entries = data.list_entries.with_columns(kind=pl.lit("list_entries"))
    rows = pl.concat([*parts, *details, entries], how="diagonal")
    order = ["registry", "year", "maternal_age", "condition"]
    measures = [name for names in MEASURES.values() for name in names]
    others = [name for frame in (*details, entries) for name in frame.columns if name != "kind"]
    used = [name for name in dict.fromkeys([*order, *measures, *others]) if rows[name].count()]
    rows = rows.select("kind", *used)
    if caveats := _caveats(data):
        on_first_row = pl.when(pl.int_range(pl.len()) == 0)
        rows = rows.with_columns(caveats=on_first_row.then(pl.lit(CAVEAT_SEPARATOR.join(caveats))))
    return rows


def _caveats(data: Dataset) -> list[str]:
    """All registries come back as one file, so a caveat on some of them has to name them."""
    affected: dict[str, set[str]] = {}
    for source in data.sources:
        for caveat in source.caveats:
            affected.setdefault(caveat, set()).update(source.registries)
    everyone = set(data.registries())
    return [
        caveat if names >= everyone else f"{listed(sorted(names & everyone))}: {caveat}"
        for caveat, names in affected.items()
    ]


def _detail(kind: str, table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(
        pl.col(pl.Float64).cast(pl.String).str.strip_suffix(".0"),
        pl.col(pl.Boolean).cast(pl.String),
        kind=pl.lit(kind),
        year=period_label(),
    ).drop("year_from", "year_to")


def _part(kind: str, table: pl.DataFrame, gaps: pl.DataFrame) -> pl.DataFrame:
    keys = list(KEYS[kind])
    numbers = pl.col(MEASURES[kind]).cast(pl.String).str.strip_suffix(".0")
    table = table.sort(keys, nulls_last=True).with_columns(
        numbers, kind=pl.lit(kind), year=period_label()
    )
    if "age_from" not in keys:
        return table
    for measure in MEASURES[kind]:
        marks = gaps.filter(measure=measure).select(*keys, pl.lit(_GAP_MARK).alias("mark"))
        table = table.join(marks, on=keys, how="left", nulls_equal=True, maintain_order="left")
        table = table.with_columns(pl.coalesce(measure, "mark")).drop("mark")
    return with_age_text(table)
