"""The commands `aoe` and `simulate`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_by_registry, print_paragraph, print_table, show
from audit.cli.tables import Column, count, interval, number, words
from audit.text import counted, level, printable

if TYPE_CHECKING:
    from audit.result import Result

FAIL_ON_MET = 3


@click.command()
@click.option("--by", type=click.Choice(["year", "age", "band"]), help="Split each ratio.")
@click.option(
    "--fail-on",
    type=click.Choice(["under", "over", "not_assessable"]),
    multiple=True,
    help="Exit with status 3 if any row has this verdict; repeatable.",
)
@options.format_option
@options.audit_options
def aoe(files: tuple[str, ...], form: str, fail_on: tuple[str, ...], **given: Any) -> None:
    """The ratio of observed to expected cases, with its interval.

    Observed cases are live births, plus terminations less those that would have ended in a
    natural loss. A ratio below 1 suggests that cases are being missed.

    \b
    Example:
      registry-audit aoe births.xlsx cases.csv --by year
    """
    result = audit.aoe(*files, **given)
    show(result, form, print_ratios)
    if result["verdict"].is_in(fail_on).any():
        click.get_current_context().exit(FAIL_ON_MET)
    if result["expected"].is_null().all():
        raise click.ClickException("Nothing could be assessed; the notes say why.")


def ratio_columns(result: Result) -> list[Column]:
    return [
        number("Observed", "observed"),
        number("Expected", "expected"),
        number("Ratio", "aoe", ".2f"),
        interval(f"{level(result.settings['confidence'])} CI"),
        Column("Verdict", _verdict, right=False),
    ]


def _verdict(row: Mapping[str, Any]) -> str:
    verdict: str = row["verdict"].replace("_", " ")
    return f"{verdict}, not firm" if row.get("firm") is False else verdict


def print_firmness(result: Result) -> None:
    """After a table of `ratio_columns`."""
    if not result["firm"].all():
        print_paragraph(
            "Not firm: the published curves disagree by as much, so under another the interval "
            "would include 1.",
            space_above=True,
        )


def print_ratios(result: Result) -> None:
    from audit.ascertainment.verdicts import finding

    columns = ratio_columns(result)
    if by := result.settings["by"]:
        label = words("Year", "year") if by == "year" else words("Age", "maternal_age")
        counts = [number("Births", "births", ",.0f"), count("Cases", "cases")]
        print_by_registry(result, [label, *counts, *columns])
        print_firmness(result)
        return
    print_table(result, [words("Registry", "registry"), *columns])
    if len(result) == 1 and result["aoe"][0] is not None:
        print_paragraph(finding(result.row(0, named=True), result.settings), space_above=True)
    else:
        print_firmness(result)


def _share(flag: str, help_text: str, default: float | None = None) -> options.Decorator:
    return click.option(
        flag, type=float, metavar="SHARE", default=default, show_default=True, help=help_text
    )


@click.command()
@options.output_option("The CSV file to write.")
@click.option("--seed", default=1, show_default=True, help="The same seed gives the same file.")
@click.option("--births", default=100_000, show_default=True, help="Births in each year.")
@click.option("--years", default="2015-2024", show_default=True, help="The years to cover.")
@_share("--terminations", "The share of cases that end in termination.", 0.6)
@_share("--ascertainment", "The chance that a case is recorded.", 1.0)
@_share("--ascertainment-live", "The same, for live births alone.")
@_share("--ascertainment-stillborn", "The same, for stillbirths alone.")
@_share("--ascertainment-terminations", "The same, for terminations alone.")
@click.option(
    "--registry", metavar="NAME", default="Simulated registry", help='Its name, plus "simulated".'
)
@click.option("--registries", default=1, show_default=True, help="How many to simulate.")
@options.condition_option
@click.option(
    "--conditions",
    metavar="NAME|FILE",
    help="Write case records for every condition of this list, and the births beside them.",
)
@click.option(
    "--shortfall",
    metavar="CONDITION=SHARE",
    multiple=True,
    help="With --conditions: the share of a condition's cases that is missed. Repeatable.",
)
@click.option(
    "--sources",
    metavar='"A=0.8,B=0.6"',
    multiple=True,
    help="Plant sources for recapture, each with its chance of knowing a case.",
)
@click.option(
    "--dependence",
    metavar='"A*B=3"',
    multiple=True,
    help="With --sources: the odds ratio between two of them. Default: 1, independent.",
)
def simulate(output: str, **given: Any) -> None:
    """Write a simulated registry with a known ascertainment.

    \b
    Example:
      registry-audit simulate -o simulated.csv --ascertainment 0.7
    """
    result = audit.simulate(output, **given)
    if births := result.settings.get("births_file"):
        records = counted(len(result), "simulated case record")
        click.echo(printable(f"Wrote {records} to {output}, and the births to {births}"))
        return
    click.echo(printable(f"Wrote {counted(len(result), 'row')} of simulated counts to {output}"))
    if "truth" in result.tables:
        columns = [count("True total", "total"), count("Seen", "seen")]
        print_table(result.tables["truth"], [words("Registry", "registry"), *columns])
