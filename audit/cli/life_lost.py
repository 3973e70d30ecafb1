"""The command `life-lost`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_heading, print_paragraph, print_table, show
from audit.cli.prevalence import births_options, life_table_option, survival_option
from audit.cli.prevalence_tables import each_registry, figures_between
from audit.cli.tables import number, words

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_DECADE = 10


@click.command()
@click.option("--cohort", type=int, metavar="YEAR", help="Survival of those born in this year.")
@survival_option
@life_table_option
@click.option("--incidence", metavar="1/660", help="Live births with Down syndrome, as a share.")
@click.option(
    "--general-expectancy", type=float, metavar="YEARS", help="Everyone's life expectancy at birth."
)
@click.option("--general-male", type=float, metavar="YEARS", help="The same, for males.")
@click.option("--general-female", type=float, metavar="YEARS", help="The same, for females.")
@options.format_option
@options.study_options
@births_options
@options.file_options
def life_lost(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Life expectancy and years of life lost, by sex.

    With no options it gives the historical figures of 1970. With FILES, --registry, --years or
    --db, the incidence is each registry's, as in prevalence births.

    \b
    Example:
      registry-audit life-lost --cohort 2020 --incidence 1/900 --general-expectancy 81
    """
    show(audit.life_lost(*files, **given), form, _print_years_lost)


def _print_years_lost(result: Result) -> None:
    columns = [
        words("Sex", "sex"),
        number("Life expectancy\nwith Down syndrome", "life_expectancy"),
        number("General life\nexpectancy", "general_life_expectancy"),
        number("Years lost per\n100,000 births", "years_lost_per_100000"),
    ]
    if "registry" not in result.columns:
        print_heading(_incidence(result["incidence"][0]))
        print_table(result, columns)
        _print_range(result)
        return
    columns.append(number("Years lost,\nall births", "years_lost", ",.0f"))
    for rows in each_registry(result):
        both = rows.row(-1, named=True)
        counted = both["source"] == "live_cases"
        basis = f"{both['years']}, {'from the recorded cases' if counted else 'estimated'}"
        print_paragraph(f"{_incidence(both['incidence'])} ({basis})")
        print_table(rows, columns)
        _print_range(rows)
    if any(_spans_decades(years) for years in result["years"].drop_nulls()):
        print_paragraph(
            "The births of all these years are given the same survival, though it has changed. "
            "Select fewer with --years.",
            space_above=True,
        )
    if (result["source"] != "live_cases").any():
        print_paragraph(
            "Live births are estimated as in prevalence births. A report uses the recorded ones, "
            "as --actual-from live_cases does.",
            space_above=True,
        )


def _spans_decades(years: str) -> bool:
    found = [int(year) for year in re.findall(r"\d{4}", years)]
    return max(found, default=0) - min(found, default=0) >= _DECADE


def _print_range(rows: pl.DataFrame) -> None:
    both = rows.row(-1, named=True)
    if both["range_lower"] is None:
        return
    years = figures_between(both["life_expectancy_lower"], both["life_expectancy_upper"], ".1f")
    lost = figures_between(both["range_lower"], both["range_upper"], ",.0f")
    print_paragraph(
        f"Across both survival curves, life expectancy is {years}, and {lost} years are lost per "
        "100,000 births.",
        space_above=True,
    )


def _incidence(share: float) -> str:
    return f"Down syndrome in {f'1 of {1 / share:,.0f}' if share else 'no'} live births"
