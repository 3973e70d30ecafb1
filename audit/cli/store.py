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
from audit.cli.tables import MISSING, Column, Row, count, words
from audit.text import counted, printable

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_CONDITIONS_SHOWN = 3
_CHANGES_OF_A_YEAR = 8
_CHANGES_SHOWN = 400


@click.command()
@options.files_argument
@options.db_option
@options.registry_option
@click.option("--replace", is_flag=True, help="Replace what is stored for the same years.")
@click.option("--append", is_flag=True, help="Add late cases to those stored for the same years.")
@click.option("--dry-run", is_flag=True, help="Show what would change, and store nothing.")
@options.condition_option
@options.list_options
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
    stored = "Would be stored" if result.settings["dry_run"] else "Stored"
    click.echo(printable(f"{stored} in {result.settings['db']} as load {number}:"))
    for file, rows, registries in result.select("file", "rows", "registries").iter_rows():
        contents = f"{counted(rows, 'row')}, {counted(registries, 'registry', 'registries')}"
        click.echo(printable(f"  {file}: {contents}"))
    _print_changes(result.tables["changes"])


def _print_changes(changes: pl.DataFrame) -> None:
    """Every changed year is shown, with its largest counts if a list gives it hundreds."""
    import polars as pl

    def total(heading: str, field: str, absent_if: str) -> Column:
        def cell(row: Row) -> str:
            if row[field] is None:
                return MISSING if row["change"] == absent_if else "suppressed"
            return f"{row[field]:,.10g}"

        return Column(heading, cell)

    size = pl.max_horizontal("before", "after").fill_null(0)
    place = size.rank("ordinal", descending=True).over("registry", "year")
    shown = changes.filter(place <= _CHANGES_OF_A_YEAR).head(_CHANGES_SHOWN)
    if shown.is_empty():
        return
    columns = [words("Year", "year"), words("Measure", "measure"), words("Condition", "condition")]
    click.echo()
    print_by_registry(
        shown, [*columns, total("Before", "before", "added"), total("After", "after", "removed")]
    )
    if len(shown) < len(changes):
        click.echo(f"... and {len(changes) - len(shown):,} more, which --format json lists.")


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
        shown = _largest_conditions(result)
        print_by_registry(shown, columns if any_hidden else [*columns[:3], columns[4]])
        if others := result["condition"].n_unique() - shown["condition"].n_unique():
            more = counted(others, "more condition")
            click.echo(f"... and {more}. See: registry-audit anomalies, or --format csv")

    show(audit.status(db=db), form, for_people)


def _largest_conditions(rows: pl.DataFrame) -> pl.DataFrame:
    """A list has scores of conditions, each with six measures."""
    import polars as pl

    sizes = rows.drop_nulls("condition").group_by("registry", "condition").agg(pl.sum("total"))
    place = pl.int_range(pl.len()).over("registry")
    minor = sizes.sort("total", "condition", descending=True).filter(place >= _CONDITIONS_SHOWN)
    minor = minor.filter(pl.len().over("registry") > _CONDITIONS_SHOWN)
    return rows.join(minor, on=["registry", "condition"], how="anti", maintain_order="left")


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
    for (number, loaded, appended, undone), files in result.group_by(
        "load", "loaded_at", "appended", "undone_at", maintain_order=True
    ):
        facts = [f"Load {number}", loaded, appended and "appended", undone and f"undone {undone}"]
        click.echo(", ".join(filter(None, facts)))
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
