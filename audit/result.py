"""The one result object that feeds the terminal, JSON, the PDF and the workbook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import polars as pl


class Result(pl.DataFrame):
    """A polars frame of results, with the `notes` and `settings` needed to read it.

    `tables` holds any further frames, by name. A frame derived from this one has rows only.
    """

    notes: Sequence[str] = ()
    settings: Mapping[str, Any] = MappingProxyType({})
    tables: Mapping[str, pl.DataFrame] = MappingProxyType({})

    @classmethod
    def of(
        cls,
        rows: pl.DataFrame,
        notes: Iterable[str] = (),
        settings: Mapping[str, Any] | None = None,
        tables: Mapping[str, pl.DataFrame] | None = None,
    ) -> Result:
        result = cls(_finite(rows))
        result.notes = list(dict.fromkeys(notes))
        result.settings = dict(settings or {})
        result.tables = {name: _finite(table) for name, table in (tables or {}).items()}
        return result

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *(f"Note: {note}" for note in self.notes)])


def _finite(frame: pl.DataFrame) -> pl.DataFrame:
    """A value that cannot be computed is null, never NaN or infinity."""
    floats = [name for name, dtype in frame.schema.items() if dtype.is_float()]
    return frame.with_columns(pl.when(pl.col(name).is_finite()).then(name) for name in floats)
