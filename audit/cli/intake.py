"""The commands `inspect` and `template`."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_any_table, print_heading, print_paragraph, print_table, show
from audit.cli.tables import MISSING, Column, Row, words
from audit.errors import Place
from audit.questions import option_text
from audit.text import amount, counted, listed, printable

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_ROWS_SHOWN = 60
_HEADINGS = {
    "maternal_age": "age",
    "live_cases": "live\ncases",
    "stillborn_cases": "still-\nborn",
    "terminations_early": "term.\nearly",
    "terminations_late": "term.\nlate",
    "terminations_after_24w": "term.\n>24w",
    "terminations": "term.\nuntimed",
    "prenatal_diagnoses": "prenatal\ndiagnoses",
}


@click.command()
@options.files_argument
@click.option(
    "--all", "every_row", is_flag=True, help=f"Print every row, not the first {_ROWS_SHOWN}."
)
@click.option(
    "--save-plan",
    metavar="PLAN",
    type=click.Path(),
    help="Write how the files were read as TOML, for --plan to read next year's by.",
)
@options.registry_option
@options.condition_option
@options.list_options
@options.file_options
@options.format_option
def inspect(files: tuple[str, ...], form: str, every_row: bool, **given: Any) -> None:
    """Show how files are understood, and store nothing.

    \b
    Example:
      registry-audit inspect births.xlsx --sheet "Table 3"
    """

    def for_people(result: Result) -> None:
        _print_reading(result)
        overlaps = result.tables.get("overlaps")
        if len(result) or overlaps is None:
            _print_rows(result, len(result) if every_row else _ROWS_SHOWN)
        if overlaps is not None:
            print_heading(
                f"The sources, in {counted(len(overlaps), 'row')}", space_above=bool(len(result))
            )
            print_any_table(overlaps if every_row else overlaps.head(_ROWS_SHOWN))

    show(audit.inspect(*files, **given), form, for_people)
    if plan := given["save_plan"]:
        click.echo(
            printable(f"Wrote the plan to {plan}. Use it with {option_text('plan', plan)}."),
            err=True,
        )


_KINDS = {
    "counts": "A table of counts",
    "export": "An export",
    "cases": "Case records",
    "births": "Birth records",
    "sources": "Cases by source",
}


def _print_reading(result: Result) -> None:
    tables, columns, skipped = (result.tables[name] for name in ("tables", "columns", "skipped"))
    for (file, sheet), on_sheet in tables.group_by("file", "sheet", maintain_order=True):
        print_heading(str(Place(str(file), sheet and str(sheet))))
        for table in on_sheet.iter_rows(named=True):
            print_paragraph(_table_text(table), indent="  ")
        mine = columns.filter(columns["sheet"].eq_missing(sheet), file=file).iter_rows(named=True)
        for (read_as, why), run in groupby(mine, lambda row: (row["read_as"], row["reason"])):
            read_as += f" ({why})" if why and why != read_as else ""
            print_paragraph(f"{_columns_text(list(run))}: {read_as}", indent="  ")
        left = skipped.filter(skipped["sheet"].eq_missing(sheet), file=file).drop_nulls("row")
        for (reason,), rows in left.group_by("reason", maintain_order=True):
            which = f"row {listed(rows['row'].sort(), 12)}"
            if (count := int(rows["rows"].sum())) > rows.height:
                which = f"{count:,} rows, the first at row {rows['row'].min()!s}"
            print_paragraph(f"Skipped as {reason}: {which}", indent="  ")
        click.echo()
    sheets = skipped.filter(skipped["row"].is_null()).select("file", "sheet", "reason")
    for file, sheet, reason in sheets.iter_rows():
        print_paragraph(f"Skipped {Place(file, sheet)}. {reason}")


def _table_text(table: Row) -> str:
    first, last = table["headings_from"], table["headings_to"]
    facts = [
        _KINDS[table["kind"]],
        table["layout"] and f"in the layout {table['layout']}",
        table["condition"] and f"of {table['condition']}",
        table["year"] and f"for {table['year']}",
        last and (f"headed in row {last}" if first == last else f"headed in rows {first}-{last}"),
    ]
    return ", ".join(filter(None, facts))


def _columns_text(run: list[Row]) -> str:
    named = [f'{row["column"]} "{row["heading"]}"'.removesuffix(' ""') for row in run]
    return listed(named) if len(run) < 4 else f"{named[0]} to {named[-1]}"


def _print_rows(rows: pl.DataFrame, most: int) -> None:
    def measure(name: str) -> Column:
        def cell(row: Row) -> str:
            if row[name] is None:
                return "missing" if name in (row.get("missing") or "").split(", ") else MISSING
            return f"{row[name]:,.10g}" if row[name] % 1 else amount(row[name])

        return Column(_HEADINGS.get(name, name), cell)

    measures = [name for name, dtype in rows.schema.items() if dtype.is_float()]
    labels = [
        n for n in ("year", "maternal_age", "condition") if n in rows.columns and rows[n].count()
    ]
    columns = [
        *(words(_HEADINGS.get(name, name), name) for name in labels),
        *map(measure, measures),
    ]
    for (name,), shown in rows.head(most).group_by("registry", maintain_order=True):
        print_heading(str(name))
        print_table(shown, columns)
        click.echo()
    registries = rows["registry"].unique(maintain_order=True)
    totals = [
        f"{name} {amount(float(rows[name].sum()))}"
        for name in measures
        if name not in ("population", "reduction")
    ]
    text = counted(len(rows), "row")
    if len(rows) > most:
        text += f", of which {most} are shown (--all shows the rest)"
    if len(registries) > 1:
        text += f"; {len(registries):,} registries: {listed(registries, 8)}"
    print_paragraph(f"{text}. In all: {'; '.join(totals)}." if totals else f"{text}.")


@click.command()
@options.output_option("The file to write: .xlsx or .csv.")
def template(output: str) -> None:
    """Write a blank table to fill in.

    \b
    Example:
      registry-audit template -o counts.xlsx
    """
    audit.write_template(output)
    click.echo(printable(f"Wrote {output}. Fill it in, then run: registry-audit load {output}"))
