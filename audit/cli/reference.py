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
    show(result, form, print_any_table if name else _print_catalogue)


def _print_catalogue(result: Result) -> None:
    for index, entry in enumerate(result.iter_rows(named=True)):
        scope = [entry["kind"], entry["conditions"], entry["ages"] and f"ages {entry['ages']}"]
        print_heading(f"{entry['name']} ({'; '.join(filter(None, scope))})", space_above=index > 0)
        for text in filter(None, (entry["title"] + ".", entry["citation"], entry["caveat"])):
            print_paragraph(text, indent="  ")
