"""The commands `report` and `demo`."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_notes, print_paragraph
from audit.cli.ratio import print_ratios
from audit.text import counted, printable

if TYPE_CHECKING:
    from audit.result import Result

_MOST_WORKERS = 8  # each holds its own copy of the libraries
_PATH = click.Path(readable=False)


@click.command()
@options.output_option("The file to write: .pdf, .html or .xlsx. With --each, a folder.")
@click.option("--each", is_flag=True, help="Write one audit for each registry.")
@click.option(
    "--type", "form", type=click.Choice(["pdf", "html", "xlsx"]), help="For --each. Default: pdf."
)
@click.option(
    "--suppress",
    type=int,
    metavar="N",
    help="Write the public report, with counts rounded to multiples of N.",
)
@click.option("--language", metavar="CODE|FILE", help="en, es, fr, or a .po file. Default: en.")
@click.option(
    "--without", metavar="SECTION", multiple=True, help="Leave this section out; repeatable."
)
@click.option(
    "--general-expectancy",
    type=float,
    metavar="YEARS",
    help="Everyone's life expectancy at birth. Adds years of life lost.",
)
@click.option(
    "--anonymise", is_flag=True, default=None, help="Number the registries, not name them."
)
@click.option("--highlight", metavar="NAME", multiple=True, help="Mark this registry, by name.")
@click.option("--benchmark", is_flag=True, default=None, help="Add the 32 published programmes.")
@click.option("--title", help="The report's title.")
@click.option("--organisation", help="Who publishes it.")
@click.option("--logo", type=_PATH, help="A PNG, JPEG or SVG image.")
@click.option("--foreword", metavar="TEXT|FILE", help="A foreword, or a .txt file that holds it.")
@click.option(
    "--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), help="Default: a4."
)
@click.option(
    "--pdf-engine",
    type=click.Choice(["auto", "weasyprint", "browser"]),
    help="What prints a PDF. Default: WeasyPrint or, without Pango, Edge, Chrome or Chromium.",
)
@click.option("--templates", type=_PATH, help="A folder of templates that override ours.")
@click.option("--config", type=_PATH, help="A TOML file that holds any of these options.")
@options.audit_options
def report(files: tuple[str, ...], output: str, each: bool, form: str | None, **given: Any) -> None:
    """Write an audit, an annual report or a comparison.

    One registry gives its audit or, if --years is one year, its annual report. Several give the
    comparison. Each is for the registry's staff, unless --suppress makes it fit to publish.

    \b
    Example:
      registry-audit report --registry Wales --years 2024 -o wales-2024.pdf
    """
    if not each:
        if form:
            raise click.UsageError("--type goes with --each. The ending of -o chooses the form.")
        result = audit.write_report(*files, output=output, workers=_workers(), **given)
        click.echo(printable(f"Wrote {output}"))
        print_notes(result.notes)
        return

    result = _write_each(files, output, form or "pdf", given)
    failed = result.drop_nulls("error")
    click.echo(printable(f"Wrote {counted(len(result) - len(failed), 'report')} to {output}"))
    print_notes(result.notes)
    if len(failed):
        reasons = (f"\n  {name}: {error}" for name, error in failed["registry", "error"].rows())
        raise click.ClickException(
            printable(f"{len(failed)} of {len(result)} could not be written:{''.join(reasons)}")
        )


def _workers() -> int:
    return min(os.cpu_count() or 1, _MOST_WORKERS)


def _write_each(files: tuple[str, ...], folder: str, form: str, given: dict[str, Any]) -> Result:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    hidden = not sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task("Writing reports", total=None)
        return audit.write_reports(
            *files,
            folder=folder,
            form=form,
            workers=_workers(),
            progress=lambda done, total: bar.update(task, completed=done, total=total),
            **given,
        )


@click.command()
@options.output_option("The folder to write in.", required=False, default="demo", show_default=True)
def demo(output: str) -> None:
    """Audit the bundled data, and write three reports.

    \b
    Example:
      registry-audit demo -o demo
    """
    result = audit.demo(output)
    print_ratios(result)
    print_notes(result.notes)
    print_paragraph(f"The counts are in {result.settings['db']}. The reports:", space_above=True)
    for path in result.settings["reports"]:
        click.echo(printable(f"  {path}"))
