"""Some registries' current counts, left where they lie and asked for sums by DuckDB.

They lie in the database, or in the frames that files were read into. A query sees the same
`current_` views either way.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from audit.dataset import DETAILS, MEASURES, SCHEMAS, Dataset, Source
from audit.store.current import current_registries, read_table
from audit.store.details import read_details, read_list_entries
from audit.store.queries import Connection, Session, register, scratch_database


@dataclass(frozen=True, eq=False)
class Selection(ABC):
    """`selected` has `registry_id` and `registry`. `notes` are from reading files, if any were."""

    session: Session
    selected: pl.DataFrame
    notes: tuple[str, ...]
    _tables: dict[tuple[str, str | None], pl.DataFrame] = field(default_factory=dict, init=False)

    @property
    def connection(self) -> Connection:
        return self.session.connection

    @cached_property
    def registries(self) -> list[str]:
        return self.selected["registry"].to_list()

    @property
    @abstractmethod
    def sources(self) -> tuple[Source, ...]:
        """The files that these registries' counts came from."""

    def only(self, registries: Iterable[str]) -> Self:
        kept = self.selected.filter(pl.col("registry").is_in(list(registries)))
        return replace(self, selected=kept)

    def query(
        self,
        name: str,
        variables: Mapping[str, object],
        frames: Mapping[str, pl.DataFrame],
        views: Sequence[str] = (),
        **parameters: object,
    ) -> pl.DataFrame:
        """`sql/<name>.sql`. Registries go in and come out by name; SQL sees their `registry_id`."""
        tables = {key: self._swapped(frame, "registry") for key, frame in frames.items()}
        tables["selected"] = self.selected
        rows = self.session.query(name, tables, views, variables, **parameters)
        return self._swapped(rows, "registry_id")

    def table(self, kind: str, condition: str | None = None) -> pl.DataFrame:
        """One of a `Dataset`'s frames, for one condition or for all."""
        if (kind, condition) not in self._tables:
            self._tables[kind, condition] = self._rows(kind, condition)
        return self._tables[kind, condition]

    def dataset(self) -> Dataset:
        """Every row of these registries."""
        frames = {kind: self._rows(kind, None) for kind in (*SCHEMAS, "gaps", *DETAILS)}
        frames["list_entries"] = read_list_entries(self.connection).join(
            frames["listings"], on="list", how="semi", maintain_order="left"
        )
        return Dataset(sources=self.sources, notes=self.notes).with_frames(frames)

    def __reduce__(self) -> tuple[object, tuple[Dataset]]:
        return InMemory.of, (self.dataset(),)

    @abstractmethod
    def _rows(self, kind: str, condition: str | None) -> pl.DataFrame: ...

    def _swapped(self, frame: pl.DataFrame, key: str) -> pl.DataFrame:
        """The frame with `registry` in place of `registry_id`, or the other way round."""
        if key not in frame.columns or {"registry", "registry_id"} <= set(frame.columns):
            return frame
        return frame.join(self.selected, on=key, maintain_order="left").drop(key)


class InDatabase(Selection):
    """It lasts as long as its connection."""

    @classmethod
    def of(cls, connection: Connection, registries: Sequence[str] = ()) -> InDatabase:
        """The registries named, or all."""
        return cls(Session(connection), current_registries(connection, registries), ())

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        files = self.query("current_sources", {}, {})
        return tuple(
            Source(file, sha256, rows, tuple(fed), tuple(caveats))
            for file, sha256, rows, fed, caveats in files.iter_rows()
        )

    def _rows(self, kind: str, condition: str | None) -> pl.DataFrame:
        if kind not in DETAILS:
            return read_table(self.connection, self.selected, kind, condition)
        if not self.registries:
            return DETAILS[kind].to_frame()
        return _of_condition(read_details(self.connection, kind, self.registries), condition)


@dataclass(frozen=True, eq=False)
class InMemory(Selection):
    """DuckDB reads the frames of `data` in place, as if they were a database's only load."""

    data: Dataset

    @classmethod
    def of(cls, data: Dataset) -> InMemory:
        # Rows come in runs of one registry, which are quicker to find than to hash.
        runs = {kind: rows["registry"].rle().struct.unnest() for kind, rows in data.frames.items()}
        names = pl.concat(runs.values())["value"].unique().sort().alias("registry")
        connection = scratch_database().cursor()
        for kind, frame in data.frames.items():
            ids = names.search_sorted(runs[kind]["value"]).cast(pl.Int32).to_numpy()
            rows = frame.drop("registry").with_columns(
                registry_id=np.repeat(ids, runs[kind]["len"].to_numpy()), load=pl.lit(1, pl.Int32)
            )
            if kind in ("births", "cases"):  # as in the store, a row with no count is no row
                counted = rows.select(pl.any_horizontal(pl.col(MEASURES[kind]).is_not_null()))
                rows = rows if counted.to_series().all() else rows.filter(counted.to_series())
            register(connection, f"current_{kind}", rows)
            if kind == "listings":
                register(connection, "stored_listings", rows)
        register(connection, "list_entries", data.list_entries.with_row_index("position"))
        selected = names.to_frame().with_row_index("registry_id").cast({"registry_id": pl.Int32})
        return cls(Session(connection), selected, data.notes, data)

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        names = set(self.registries)
        return tuple(
            source for source in self.data.sources if names.intersection(source.registries)
        )

    def _rows(self, kind: str, condition: str | None) -> pl.DataFrame:
        rows = self.data.frames[kind].filter(pl.col("registry").is_in(self.registries))
        return _of_condition(rows, condition)


def _of_condition(rows: pl.DataFrame, condition: str | None) -> pl.DataFrame:
    if condition is None or "condition" not in rows.columns:
        return rows
    return rows.filter((pl.col("condition") == condition).fill_null(True))
