"""The `DETAILS` of a `Dataset` travel among the entries, so that they are named and selected alike.

Their columns are prefixed with their kind, which keeps tidying from taking them for counts.
"""

from __future__ import annotations

import polars as pl

from audit.dataset import AGE, DETAILS, KEYS
from audit.intake.entries import Entries, Origin, Piece


def as_piece(kind: str, rows: pl.DataFrame, origin: Origin) -> Piece:
    """`rows` has the columns of `DETAILS[kind]`, and may have the `row` that each came from."""
    own = [name for name in DETAILS[kind] if name not in KEYS["cases"]]
    frame = rows.select(
        pl.col(name for name in DETAILS[kind] if name not in own),
        pl.col(own).name.prefix(f"{kind} "),
        *(pl.lit(None, pl.Int16).alias(name) for name in AGE),
        row="row" if "row" in rows.columns else pl.lit(None, pl.UInt32),
    )
    return frame, origin


def details_of(entries: Entries) -> dict[str, pl.DataFrame]:
    found = {}
    for kind, schema in DETAILS.items():
        names = {f"{kind} {name}": name for name in schema if name not in KEYS["cases"]}
        frames = (
            frame.rename(names).select(schema.names()).cast(schema)
            for frame in entries.frames
            if names.keys() <= set(frame.columns)
        )
        found[kind] = pl.concat([schema.to_frame(), *frames])
    return found
