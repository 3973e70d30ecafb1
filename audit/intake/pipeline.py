"""From files to one `Dataset`."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from audit.dataset import DEFAULT_CONDITION, KEYS, MEASURES, SCHEMAS, Dataset, Source
from audit.files import unguarded
from audit.intake.options import ReadingOptions
from audit.names import UNNAMED_REGISTRY, choose_registries

Input = str | os.PathLike[str] | pl.DataFrame


def read_dataset(
    inputs: Sequence[Input],
    options: ReadingOptions,
    *,
    registries: Sequence[str] = (),
    condition: str | None = None,
) -> Dataset:
    """Read tables in our own columns."""
    parts: dict[str, list[pl.DataFrame]] = {kind: [] for kind in SCHEMAS}
    sources = []
    for given in inputs:
        is_frame = isinstance(given, pl.DataFrame)
        data = given.write_csv().encode() if is_frame else Path(given).read_bytes()
        rows = _keyed(pl.read_csv(data, infer_schema=False), registries, condition)
        summary = "expected" in rows.columns
        for kind, schema in SCHEMAS.items():
            mine = rows.filter(pl.col("kind") == kind) if "kind" in rows.columns else rows
            present = [name for name in MEASURES[kind] if name in rows.columns]
            skip = kind != "figures" and summary != (kind == "summaries")
            if present and ("kind" in rows.columns or not skip):
                mine = mine.filter(pl.any_horizontal(pl.col(present).is_not_null()))
                parts[kind].append(
                    mine.select(
                        (pl.col(name) if name in mine.columns else pl.lit(None))
                        .cast(dtype)
                        .alias(name)
                        for name, dtype in schema.items()
                    )
                )
        name = "data frame" if is_frame else str(given)
        fed = tuple(rows["registry"].unique(maintain_order=True))
        sources.append(Source(name, hashlib.sha256(data).hexdigest(), rows.height, fed))
    known = [name for source in sources for name in source.registries]
    chosen = choose_registries(registries, known) if registries else known
    tables = {
        kind: pl.concat([SCHEMAS[kind].to_frame(), *frames])
        .filter(pl.col("registry").is_in(chosen))
        .group_by(list(KEYS[kind]), maintain_order=True)
        .max()
        for kind, frames in parts.items()
    }
    return Dataset(**tables, sources=tuple(sources))


def _keyed(rows: pl.DataFrame, registries: Sequence[str], condition: str | None) -> pl.DataFrame:
    defaults = {
        "registry": registries[0] if len(registries) == 1 else UNNAMED_REGISTRY,
        "condition": condition or DEFAULT_CONDITION,
        "year": None,
        "maternal_age": None,
    }
    rows = rows.with_columns(
        pl.lit(value, pl.String).alias(name)
        for name, value in defaults.items()
        if name not in rows.columns
    )
    year, age = pl.col("year"), pl.col("maternal_age")
    first = age.str.extract(r"(\d+)").cast(pl.Int16)
    last = age.str.extract(r"(\d+)\D*$").cast(pl.Int16)
    below = age.str.starts_with("<")
    return rows.with_columns(
        registry=unguarded(pl.col("registry")),
        year_from=year.str.head(4),
        year_to=year.str.tail(4),
        age_from=pl.when(below).then(0).otherwise(first),
        age_to=pl.when(below).then(last - 1).when(age.str.ends_with("+")).then(99).otherwise(last),
    )
