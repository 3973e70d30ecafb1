"""What a load changes: each period's totals, before and after."""

import polars as pl

from audit.dataset import PERIOD
from audit.store.queries import Connection, query
from audit.years import with_year

_KEYS = [*PERIOD, "condition", "measure"]
NO_CHANGES = pl.DataFrame(
    schema={
        "registry": pl.String,
        "year": pl.Int64,
        "condition": pl.String,
        "measure": pl.String,
        "before": pl.Float64,
        "after": pl.Float64,
        "change": pl.String,
    }
)


def period_totals(connection: Connection, registry_ids: list[int]) -> pl.DataFrame:
    return query(connection, "period_totals", registry_ids=registry_ids)


def changes_between(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """A row for each total that is `added`, `changed` (if only in its ages) or `removed`."""
    rows = before.rename({"total": "before", "fingerprint": "was"}).join(
        after.rename({"total": "after", "fingerprint": "is"}),
        on=_KEYS,
        how="full",
        coalesce=True,
        nulls_equal=True,
    )
    change = (
        pl.when(pl.col("was").is_null())
        .then(pl.lit("added"))
        .when(pl.col("is").is_null())
        .then(pl.lit("removed"))
        .otherwise(pl.lit("changed"))
    )
    differs = pl.col("was").ne_missing(pl.col("is")) | pl.col("before").ne_missing(pl.col("after"))
    rows = rows.filter(differs).sort(_KEYS).with_columns(change=change)
    return with_year(rows).select(NO_CHANGES.columns)
