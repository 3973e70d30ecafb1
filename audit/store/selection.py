"""Some registries' current counts, left where they lie in DuckDB and asked for sums."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from audit.dataset import DETAILS, SCHEMAS, Dataset, Source
from audit.store.connection import temporary
from audit.store.current import current_registries, read_sources, read_table
from audit.store.details import read_details, read_list_entries
from audit.store.loads import add_load
from audit.store.queries import Connection, query, registered


@dataclass(frozen=True, eq=False)
class Selection:
    """`selected` has `registry_id` and `registry`. `notes` are from reading files, if any were."""

    connection: Connection
    selected: pl.DataFrame
    notes: tuple[str, ...] = ()
    files: tuple[Source, ...] | None = (
        None  # of counts in memory; the database is asked for its own
    )
    whole: Selection | None = None  # what this was taken from, which keeps its store open
    _tables: dict[tuple[str, str], pl.DataFrame] = field(default_factory=dict, init=False)

    @classmethod
    def stored(cls, connection: Connection, registries: Sequence[str] = ()) -> Selection:
        """The registries named, or all. It lasts as long as the connection."""
        return cls(connection, current_registries(connection, registries))

    @classmethod
    def of(cls, data: Dataset) -> Selection:
        """Counts in a store of their own, in memory. It lasts as long as it is used."""
        store = ExitStack()
        connection = store.enter_context(temporary())
        add_load(connection, data)
        selection = replace(cls.stored(connection), notes=data.notes, files=data.sources)
        weakref.finalize(selection, store.close).atexit = False
        return selection

    def only(self, registries: Iterable[str]) -> Selection:
        kept = self.selected.filter(pl.col("registry").is_in(list(registries)))
        return replace(self, selected=kept, whole=self)

    @property
    def is_in_memory(self) -> bool:
        return self.files is not None

    @cached_property
    def registries(self) -> list[str]:
        return self.selected["registry"].to_list()

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        files = read_sources(self.connection, self.selected) if self.files is None else self.files
        names = set(self.registries)
        return tuple(source for source in files if names.intersection(source.registries))

    def query(
        self,
        name: str,
        condition: str,
        frames: Mapping[str, pl.DataFrame],
        views: Sequence[str] = (),
        **parameters: object,
    ) -> pl.DataFrame:
        """`sql/<name>.sql`. Registries go in and come out by name; SQL sees their `registry_id`."""
        self.connection.execute("SET VARIABLE condition = ?", [condition])
        tables = {key: self._swapped(frame, "registry") for key, frame in frames.items()}
        with registered(self.connection, {"selected": self.selected, **tables}, views):
            return self._swapped(query(self.connection, name, **parameters), "registry_id")

    def table(self, kind: str, condition: str) -> pl.DataFrame:
        if (kind, condition) not in self._tables:
            self._tables[kind, condition] = self._read(kind, condition)
        return self._tables[kind, condition]

    def dataset(self) -> Dataset:
        """Every row of these registries, fetched."""
        store, data = self.connection, Dataset(sources=self.sources, notes=self.notes)
        if not self.registries:
            return data
        tables = {kind: read_table(store, self.selected, kind) for kind in (*SCHEMAS, "gaps")}
        details = {kind: read_details(store, kind, self.registries) for kind in DETAILS}
        entries = read_list_entries(store).join(
            details["listings"], on="list", how="semi", maintain_order="left"
        )
        return data.with_frames({**tables, **details, "list_entries": entries})

    def __reduce__(self) -> tuple[object, tuple[Dataset]]:
        return Selection.of, (self.dataset(),)

    def _read(self, kind: str, condition: str) -> pl.DataFrame:
        if kind not in DETAILS:
            return read_table(self.connection, self.selected, kind, condition)
        if not self.registries:
            return DETAILS[kind].to_frame()
        return read_details(self.connection, kind, self.registries).filter(condition=condition)

    def _swapped(self, frame: pl.DataFrame, key: str) -> pl.DataFrame:
        """The frame with `registry` in place of `registry_id`, or the other way round."""
        if key not in frame.columns or {"registry", "registry_id"} <= set(frame.columns):
            return frame
        return frame.join(self.selected, on=key, maintain_order="left").drop(key)
