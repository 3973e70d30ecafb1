"""The commands that keep the database: load, status, history, undo and export."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import (
    print_by_registry,
    print_notes,
    print_paragraph,
    show,
)
from audit.cli.tables import Column, count, words
from audit.text import counted, printable

if TYPE_CHECKING:
    from audit.result import Result


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(readable=False, allow_dash=True))
@options.db_option
@options.registry_option
@click.option("--replace", is_flag=True, help="Replace what is stored for the same years.")
@options.condition_option
@options.file_options
@options.format_option
def load(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Store files in the database, all or nothing.

    \b
    Example:
      registry-audit load births.xlsx cases.csv --registry Wales
    """
    show(audit.load(*files, **given), form, _print_load)


def _print_load(result: Result) -> None:
    number = result["load"][0]
    if number is None:
        click.echo("Nothing changed: all of this is already stored.")
        return
    click.echo(printable(f"Stored in {result.settings['db']} as load {number}:"))
    for file, rows, registries in result.select("file", "rows", "registries").iter_rows():
        contents = f"{counted(rows, 'row')}, {counted(registries, 'registry', 'registries')}"
        click.echo(printable(f"  {file}: {contents}"))


@click.command()
@options.db_option
@options.format_option
def status(db: str | None, form: str) -> None:
    """Show what is stored, by registry and measure.

    \b
    Example:
      registry-audit status --db wales.duckdb
    """
    columns = [
        words("Measure", "measure"),
        words("Condition", "condition"),
        count("Total", "total"),
        Column("Hidden cells", lambda row: str(row["hidden_cells"] or "")),
        words("Years", "years"),
    ]

    def for_people(result: Result) -> None:
        any_hidden = result["hidden_cells"].sum() > 0
        print_by_registry(result, columns if any_hidden else [*columns[:3], columns[4]])

    show(audit.status(db=db), form, for_people)


@click.command()
@options.db_option
@options.format_option
def history(db: str | None, form: str) -> None:
    """List each load, with its files and their checksums.

    \b
    Example:
      registry-audit history
    """
    show(audit.history(db=db), form, _print_history)


def _print_history(result: Result) -> None:
    for (number, loaded, undone), files in result.group_by(
        "load", "loaded_at", "undone_at", maintain_order=True
    ):
        click.echo(f"Load {number}, {loaded}" + (f", undone {undone}" if undone else ""))
        for file, rows, sha256 in files.select("file", "rows", "sha256").iter_rows():
            click.echo(printable(f"  {file}: {counted(rows, 'row')}\n    sha256 {sha256}"))


@click.command()
@click.argument("number", metavar="LOAD", type=int)
@options.db_option
def undo(number: int, db: str | None) -> None:
    """Take back one load. What it replaced comes back.

    \b
    Example:
      registry-audit undo 3
    """
    audit.undo(number, db=db)
    print_paragraph(f"Load {number} is undone. It stays in the history.")


@click.command()
@options.output_option("The CSV file to write.")
@options.db_option
@click.option("--registry", metavar="NAME", multiple=True, help="This registry only; repeatable.")
def export(output: str, **given: Any) -> None:
    """Write the stored counts as a CSV file that loads again.

    \b
    Example:
      registry-audit export -o counts.csv
    """
    result = audit.export(output, **given)
    click.echo(printable(f"Wrote {counted(len(result), 'row')} to {output}"))
    print_notes(result.notes)
