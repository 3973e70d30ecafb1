"""The command `prevalence observed`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_heading, print_paragraph, print_table, show
from audit.cli.tables import MISSING, Column, Row, count, interval, number
from audit.text import level, rounded

if TYPE_CHECKING:
    from audit.result import Result


@click.command()
@click.option("--ages", metavar="25-44", help="Maternal ages. Default: all.")
@options.condition_option
@options.confidence_option
@options.format_option
@options.study_options
@options.file_options
def observed(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Recorded prevalence per 10,000 births, by year and pooled.

    Total prevalence counts live births, stillbirths and terminations, with no adjustment.

    \b
    Example:
      registry-audit prevalence observed --registry Wales --years 2015-2024
    """
    show(audit.prevalence_observed(*files, **given), form, _print_observed)


def _print_observed(result: Result) -> None:
    ci = f"{level(result.settings['confidence'])} CI"
    year = Column("Year", lambda row: str(row["year"] or MISSING), right=False)

    def rate(heading: str, name: str) -> list[Column]:
        limits = interval(ci, f"{name}_lower", f"{name}_upper", ",.1f")
        return [number(f"{heading}\nper 10,000", f"{name}_per_10000"), limits]

    crude = [number("Births", "births", ",.0f"), count("Cases", "cases")]
    crude += [*rate("Total", "total"), *rate("Live", "live")]
    shares = [
        number(heading, f"{heading.lower()}_share", ".0%")
        for heading in ("Live", "Stillborn", "Terminated")
    ]
    trends = {row["registry"]: row for row in result.tables["trend"].iter_rows(named=True)}
    for index, ((name,), rows) in enumerate(result.group_by("registry", maintain_order=True)):
        print_heading(str(name), space_above=index > 0)
        print_table(rows, [year, *crude])
        if rows["live_share"].count():
            standardised = rate("Standardised", "standardised") if len(rows) > 1 else []
            click.echo()
            print_table(rows, [year, *shares, *standardised])
        if name in trends and trends[name]["crude_change"] is not None:
            print_paragraph(_trend(trends[name], result.settings["ages"], ci), space_above=True)


def _trend(row: Row, ages: str, ci: str) -> str:
    def change(kind: str) -> str:
        middle, lower, upper = (
            rounded(row[f"{kind}_{part}"], ".1%") for part in ("change", "lower", "upper")
        )
        return f"{middle} a year ({ci} {lower} to {upper})"

    mothers = "mothers of all ages" if ages == "all" else f"mothers aged {ages}"
    crude = f"Total prevalence ({row['years']}, {mothers}) changed by {change('crude')}"
    if row["adjusted_change"] is None:
        return f"{crude}, with no allowance for the mothers' ages."
    return f"{crude}; allowing for the mothers' ages, by {change('adjusted')}."
