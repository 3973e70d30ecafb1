"""The command `reference`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

import audit
from audit.cli import options
from audit.cli.output import print_any_table, print_heading, print_paragraph, show

if TYPE_CHECKING:
    from audit.result import Result


@click.command()
@click.argument("name", required=False)
@click.option(
    "--condition",
    type=options.ConditionName(),
    help="Print the rates or losses of this condition alone.",
)
@options.format_option
def reference(name: str | None, condition: str | None, form: str) -> None:
    """List the reference tables with their citations, or print one.

    \b
    Example:
      registry-audit reference morris-2002 --format csv
    """
    result = audit.reference_tables(name, condition=condition)
    for_people = _print_list if "trust" in result.columns else print_any_table
    show(result, form, for_people if name else _print_catalogue)


def _print_list(result: Result) -> None:
    """Its columns are too many for a table. CSV gives the form that can be edited."""
    depths: dict[str | None, int] = {None: -1}
    for row in result.iter_rows(named=True):
        key, name, parent = (row.pop(field) for field in ("condition", "name", "parent"))
        depths[key] = depths[parent] + 1
        indent = "  " * depths[key]
        print_heading(f"{indent}{name} ({key})")
        facts = (
            f"{field}: {value}" for field, value in row.items() if value and field != "synonyms"
        )
        print_paragraph("; ".join(facts), indent=indent + "    ")
    print_paragraph(
        "To edit this list and give it to --conditions, add --format csv.", space_above=True
    )


def _print_catalogue(result: Result) -> None:
    for index, entry in enumerate(result.iter_rows(named=True)):
        scope = [entry["kind"], entry["conditions"], entry["ages"] and f"ages {entry['ages']}"]
        print_heading(f"{entry['name']} ({'; '.join(filter(None, scope))})", space_above=index > 0)
        for text in filter(None, (entry["title"] + ".", entry["citation"], entry["caveat"])):
            print_paragraph(text, indent="  ")
