"""Printing a result: rows to standard output, notes to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from audit.cli.tables import Column, table_lines, words, wrapped
from audit.text import printable

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result


def show(result: Result, form: str, for_people: Callable[[Result], None]) -> None:
    """Print `result` as CSV or JSON or, for `table`, by calling `for_people`."""
    if form == "table":
        for_people(result)
    else:
        from audit.files import csv_text

        # As bytes: these are UTF-8 whatever the terminal is.
        text = _json_text(result) if form == "json" else csv_text(result)
        click.echo((printable(text) if sys.stdout.isatty() else text).encode(), nl=False)
    print_notes(result.notes)


def print_table(frame: pl.DataFrame, columns: Sequence[Column]) -> None:
    click.echo("\n".join(table_lines(frame.iter_rows(named=True), columns)))


def print_by_registry(frame: pl.DataFrame, columns: Sequence[Column]) -> None:
    """One table for each registry, under its name."""
    for index, ((name,), rows) in enumerate(frame.group_by("registry", maintain_order=True)):
        print_heading(str(name), space_above=index > 0)
        print_table(rows, columns)


def print_any_table(frame: pl.DataFrame) -> None:
    """A frame whose columns are not known beforehand."""

    def numeric(name: str) -> Column:
        def cell(row: Any) -> str:
            return (
                "-"
                if row[name] is None
                else f"{row[name]:.10g}"
                if abs(row[name]) >= 1e5
                else f"{row[name]:.5g}"
            )

        return Column(name.replace("_", "\n"), cell)

    schema = frame.schema.items()
    print_table(
        frame, [numeric(n) if t.is_numeric() else words(n.replace("_", "\n"), n) for n, t in schema]
    )


def print_heading(text: str, *, space_above: bool = False) -> None:
    plain = bool(os.environ.get("NO_COLOR"))
    heading = printable(text) if plain else click.style(printable(text), bold=True)
    click.echo("\n" * space_above + heading)


def print_paragraph(text: str, *, space_above: bool = False, indent: str = "") -> None:
    click.echo("\n" * space_above + wrapped(text, indent, indent))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        # Unwrapped in a log or a pipe, where a note is one line to search for.
        text = (
            wrapped(note, "Note: ", "      ") if sys.stderr.isatty() else f"Note: {printable(note)}"
        )
        click.echo(text, err=True)


def _json_text(result: Result) -> str:
    import json

    document: dict[str, Any] = {
        "rows": _json_rows(result),
        "notes": list(result.notes),
        "settings": dict(result.settings),
    }
    if result.tables:
        document["tables"] = {name: _json_rows(table) for name, table in result.tables.items()}
    return json.dumps(document, allow_nan=False, default=str) + "\n"


def _json_rows(frame: pl.DataFrame) -> list[dict[str, Any]]:
    rows = frame.to_dicts()
    for row in rows:
        # One pooled period makes the whole column text, but a single year is still a number.
        if isinstance(year := row.get("year"), str) and year.isdecimal():
            row["year"] = int(year)
    return rows
