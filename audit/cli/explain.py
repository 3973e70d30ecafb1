"""The commands `check`, `sensitivity` and `compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import click

import audit
from audit.cli import options
from audit.cli.output import print_heading, print_paragraph, print_table, show
from audit.cli.ratio import print_firmness, ratio_columns
from audit.cli.tables import MISSING, Column, Row, interval, number, words, wrapped
from audit.text import level

if TYPE_CHECKING:
    import polars as pl

    from audit.ascertainment.checks.run import Checked
    from audit.result import Result

_GROUPS = {"pass": "Passed", "not_applicable": "Not applicable"}


@click.command()
@options.format_option
@options.audit_options
def check(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Check the data, and see where cases seem to be missing.

    Each finding has its evidence, what it may mean and what to do next. The most serious come
    first.

    \b
    Example:
      registry-audit check births.xlsx cases.csv
    """
    show(audit.check(*files, **given), form, _print_checks)


def _by_registry(frame: pl.DataFrame) -> dict[Any, pl.DataFrame]:
    return {key[0]: rows for key, rows in frame.partition_by("registry", as_dict=True).items()}


def _print_checks(result: Result) -> None:
    ci = f"{level(result.settings['confidence'])} CI"
    missing = {name: _by_registry(table) for name, table in result.tables.items()}
    told = result.filter([not row.moot for row in cast("Checked", result).worded])
    for index, (name, rows) in enumerate(_by_registry(told).items()):
        print_heading(name, space_above=index > 0)
        if rows["message"].n_unique() == 1:
            print_paragraph(f"No check can run. {rows['message'][0]}")
            continue
        _print_findings(rows)
        for table, label in (
            ("missing_by_band", words("Age", "maternal_age")),
            ("missing_by_year", words("Year", "year")),
        ):
            if len(strata := missing[table].get(name, rows.clear())) > 1:
                print_paragraph(f"Missing cases by {label.heading.lower()}", space_above=True)
                columns = [
                    number("Observed", "observed"),
                    number("Expected", "expected"),
                    number("Ratio", "aoe", ".2f"),
                    number("Missing", "missing_cases"),
                    Column(ci, _missing_limits),
                ]
                print_table(strata, [label, *columns])


def _missing_limits(row: Row) -> str:
    ends = (number("", name).cell(row) for name in ("missing_lower", "missing_upper"))
    return " to ".join(ends)


def _print_findings(rows: pl.DataFrame) -> None:
    if rows["status"][0] in _GROUPS:
        print_paragraph("No check gave cause to look further.")
    group = None
    for row in rows.iter_rows(named=True):
        if row["status"] not in _GROUPS:
            print_paragraph(
                f"{row['status'].upper()}  {row['title']} ({row['check']})", space_above=True
            )
            print_paragraph(f"{row['evidence']} {row['meaning']}", indent=" " * 6)
            print_paragraph(f"Next: {row['advice']}", indent=" " * 6)
            continue
        if group != (group := row["status"]):
            print_paragraph(_GROUPS[group], space_above=True)
        click.echo(wrapped(f"{row['name']} ({row['check']}): {row['message']}", "  ", " " * 6))


@click.command()
@options.format_option
@options.audit_options
def sensitivity(files: tuple[str, ...], form: str, **given: Any) -> None:
    """The ratio under every reference curve and loss schedule.

    The first row is the chosen method. The losses "none" are shown, but do not count towards
    whether the verdict holds.

    \b
    Example:
      registry-audit sensitivity --registry Wales
    """
    result = audit.sensitivity(*files, **given)
    show(result, form, _print_sensitivity)


def _print_sensitivity(result: Result) -> None:
    sentences = dict(result.tables["summary"].select("registry", "sentence").iter_rows())
    columns = [words("Rates", "rates"), words("Losses", "losses"), *ratio_columns(result)[2:]]
    for index, (name, rows) in enumerate(_by_registry(result).items()):
        print_heading(name, space_above=index > 0)
        print_table(rows.drop("firm"), columns)  # the table itself shows how firm the verdict is
        print_paragraph(sentences[name], space_above=True)


@click.command()
@click.option("--benchmark", is_flag=True, help="Add the 32 programmes of Leoncini 2010.")
@options.format_option
@options.audit_options
def compare(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Set registries side by side.

    Rows are in order of name, since an order of ratios is mostly chance. With exactly two
    registries, the first one named is set over the second.

    \b
    Example:
      registry-audit compare --registry Sweden --registry Norway
    """
    show(audit.compare(*files, **given), form, _print_comparison)


def _print_comparison(result: Result) -> None:
    _, expected, ratio, limits, _ = ratio_columns(result)
    funnel = Column("Funnel", _place_in_funnel, right=False)
    years = Column("Years", lambda row: _first_to_last(row["years"]), right=False)
    columns = [words("Registry", "registry"), years, expected, ratio, limits, funnel]
    print_table(result.remove("published"), columns)
    print_firmness(result)
    if result["published"].any():
        print_heading("Published figures (Leoncini and others 2010)", space_above=True)
        print_table(result.filter("published"), columns)
    standardised = result.drop_nulls("standardised_per_10000")
    if len(standardised) > 1:
        cases = "Total" if result.settings["rates"] == "pooled" else "Adjusted"
        print_heading(f"{cases} cases, had all the same mothers' ages", space_above=True)
        rate = number("Per 10,000", "standardised_per_10000")
        its_limits = interval(limits.heading, "standardised_lower", "standardised_upper", ",.1f")
        print_table(standardised, [columns[0], rate, its_limits])


def _place_in_funnel(row: Row) -> str:
    place: str = (row["funnel"] or MISSING).replace("_", " ")
    return f"{place}, not firm" if row["firm"] is False else place


def _first_to_last(years: str | None) -> str:
    if years and "," in years:
        return f"{years[:4]}..{years.removesuffix(', no year')[-4:]}"
    return years or MISSING
