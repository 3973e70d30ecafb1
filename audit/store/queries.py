"""Running the named queries in `sql/`, and passing polars frames in and out of DuckDB."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import duckdb
import polars as pl

from audit.resources import SQL

Connection = duckdb.DuckDBPyConnection

SETTINGS: dict[str, Any] = {
    # Nothing uses the network at run time.
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # Or a table that is not there is looked for among Python's variables.
    "python_enable_replacements": False,
    # A user's R client may be years older than our DuckDB.
    "storage_compatibility_version": "v1.0.0",
}
_STARTING = Lock()


class _ArrowStream:
    """Shows DuckDB a frame through the Arrow C interface alone, which needs no pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


@cache
def _text(name: str) -> str:
    return (SQL / f"{name}.sql").read_text(encoding="utf-8")


def register(connection: Connection, name: str, frame: pl.DataFrame) -> None:
    """Let this connection's queries read the frame, in place, as a table."""
    connection.register(name, _ArrowStream(frame))


class Session:
    """Named queries on one connection. What a query reads stays in place for the next.

    A report asks some thirty short questions, and setting each up afresh took as long as answering.
    """

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._frames: dict[str, pl.DataFrame] = {}
        self._variables: dict[str, object] = {}
        self._views: set[str] = set()

    def query(
        self,
        name: str,
        frames: Mapping[str, pl.DataFrame],
        views: Sequence[str],
        variables: Mapping[str, object],
        **parameters: object,
    ) -> pl.DataFrame:
        """`sql/<name>.sql`. `views` are other queries that it reads, each under its file's name.

        `variables` are for `getvariable`, which a view can use where a parameter cannot go.
        """
        for table, frame in frames.items():
            shown = self._frames.get(table)
            if shown is None or shown.schema != frame.schema or not shown.equals(frame):
                register(self.connection, table, frame)
                self._frames[table] = frame
        for variable, value in variables.items():
            if self._variables.get(variable) != value:
                self.connection.execute(f"SET VARIABLE {variable} = ?", [value])
                self._variables[variable] = value
        for view in views:
            if view not in self._views:
                self.connection.execute(f"CREATE TEMP VIEW {Path(view).name} AS {_text(view)}")
                self._views.add(view)
        return query(self.connection, name, **parameters)


def query(connection: Connection, name: str, **parameters: object) -> pl.DataFrame:
    """The result of `sql/<name>.sql`."""
    return fetched(connection.sql(_text(name), params=parameters or None))


def fetched(rows: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    """A long result streams, and polars would pass DuckDB's errors off as its own."""
    try:
        return pl.DataFrame(rows)
    except pl.exceptions.ComputeError as error:
        if "interrupt" in str(error).lower():
            raise KeyboardInterrupt from error
        raise duckdb.IOException(str(error).removeprefix("got external error: ")) from error


def scratch_database() -> Connection:
    """The one database in memory, whichever thread asks first."""
    with _STARTING:
        return _started()


@cache
def _started() -> Connection:
    # DuckDB cannot see how long a frame is, and would hash the longer side of a join. Our queries
    # name that side first.
    as_written = {"disabled_optimizers": "join_order,build_side_probe_side"}
    return duckdb.connect(":memory:", config=SETTINGS | as_written)


def append(connection: Connection, table: str, rows: pl.DataFrame) -> None:
    """Add rows to one of our tables, matching columns by name."""
    if not rows.is_empty():
        columns = connection.table(table).columns
        register(connection, "new_rows", rows.select(columns))
        connection.table("new_rows").insert_into(table)
        connection.unregister("new_rows")
