"""The command `anomalies`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_heading, print_paragraph, print_table, show
from audit.cli.tables import (
    MISSING,
    Column,
    Row,
    count,
    interval,
    number,
    table_lines,
    terminal_width,
)
from audit.text import amount, level, limit_text, listed, rounded

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_MARKS = {"under": "low", "over": "high"}
_ROOM_FOR_OUTCOMES = 118


@click.command()
@click.option("--by", type=click.Choice(["year"]), help="A row for each year too.")
@click.option(
    "--against",
    metavar="NAME|FILE|pooled",
    help="The benchmark: europe, us-2004-2006, a table of condition and per_10000, or the "
    "selected registries together. Default: the one that goes with the list.",
)
@click.option("--exclude-genetic", is_flag=True, help="Leave out cases with a genetic condition.")
@options.condition_option
@options.confidence_option
@options.format_option
@options.study_options
@options.file_options
def anomalies(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Every condition: cases, prevalence, trend, and the ratio to a benchmark.

    \b
    Example:
      registry-audit anomalies births.csv cases.csv --conditions eurocat
    """
    show(audit.anomalies(*files, **given), form, _print_anomalies)


def _print_anomalies(result: Result) -> None:
    period = "year" if result.settings["by"] else "years"
    groups = result.group_by(
        "registry", period if result.settings["by"] else "list", maintain_order=True
    )
    for index, ((name, _), rows) in enumerate(groups):
        if result.settings["exclude_genetic"]:
            rows = rows.remove(condition="genetic").remove(system="genetic")
        births = max(filter(None, rows.filter(rows["own_births"].is_null())["births"]), default=0)
        facts = [name, rows[period].drop_nulls().mode().min(), births and f"{births:,.0f} births"]
        if result.settings["exclude_genetic"]:
            facts.append("without genetic cases")
        print_heading(", ".join(map(str, filter(None, facts))), space_above=index > 0)
        _print_tree(_with_headings(rows, result.tables["tree"]), result)
        _print_leads(rows)


def _with_headings(rows: pl.DataFrame, tree: pl.DataFrame) -> pl.DataFrame:
    """The rows, under those entries of their list that have no count of their own."""
    import polars as pl

    entries = tree.filter(pl.col("list").eq_missing(rows["list"][0])).drop("list", "system")
    wanted = set(rows["condition"])
    for key, parent in reversed(entries.select("condition", "parent").rows()):
        if key in wanted:
            wanted.add(parent)
    entries = entries.filter(pl.col("condition").is_in(list(filter(None, wanted))))
    return entries.join(rows, on="condition", how="left", maintain_order="left")


def _print_tree(rows: pl.DataFrame, result: Result) -> None:
    def blank_for_headings(column: Column) -> Column:
        return column._replace(cell=lambda row: column.cell(row) if row["verdict"] else "")

    def ratio(row: Row) -> str:
        return "" if row["ratio"] is None else rounded(row["ratio"], ".2f")

    outcomes = [
        count("Live", "live_cases"),
        count("Fetal\ndeaths", "stillborn_cases"),
        count("Termi-\nnations", "terminations"),
    ]
    divided = rows["stillborn_cases"].count() or rows["terminations"].count()
    columns = [
        count("Cases", "cases"),
        *(outcomes if divided and terminal_width() >= _ROOM_FOR_OUTCOMES else []),
        number("Per\n10,000", "per_10000"),
        interval(f"{level(result.settings['confidence'])} CI", style=",.1f"),
    ]
    if has_trend := rows["trend_percent"].count() and not result.settings["by"]:
        columns.append(Column("Change\na year", _trend))
    if rows["ratio"].count():
        columns.append(Column("Ratio", ratio))
        columns.append(Column("", _mark, right=False))
    columns = list(map(blank_for_headings, columns))
    room = terminal_width() - max(map(len, table_lines(rows.iter_rows(named=True), columns))) - 2

    def name(row: Row) -> str:
        text: str = " " * row["depth"] + row["name"]
        return text if len(text) <= room else text[: room - 2] + ".."

    print_table(rows, [Column("Condition", name, right=False), *columns])
    if any(_trend(row).endswith("*") for row in rows.iter_rows(named=True)) and has_trend:
        print_paragraph("* A change beyond chance, taken alone; among so many, a few are chance.")
    if divided and terminal_width() < _ROOM_FOR_OUTCOMES:
        print_paragraph("A wider window, or --format csv, shows the cases by outcome.")
    if own := rows.drop_nulls("own_births").rows(named=True):
        each = (f"{row['name']} ({amount(row['births'])} births)" for row in own)
        print_paragraph(f"Per births of one sex, as the files give them: {listed(each)}.")


def _mark(row: Row) -> str:
    return "not firm" if row["firm"] is False else _MARKS.get(row["verdict"], "")


def _trend(row: Row) -> str:
    """Marked where both limits are on one side of zero."""
    if row["trend_percent"] is None:
        return MISSING + " "
    clear = row["trend_lower"] > 0 or row["trend_upper"] < 0
    return f"{row['trend_percent']:+z.1f}%{'*' if clear else ' '}"


def _print_leads(rows: pl.DataFrame) -> None:
    leads = rows.drop_nulls("lead")
    leads = leads.sort(leads["firm"].eq_missing(False), "lies_below", "ratio")
    for (lead, _), alike in leads.group_by("lead", "verdict", maintain_order=True):
        named = (
            f"{row['name']} {rounded(row['ratio'], '.2f')} "
            f"({limit_text(row['ratio_lower'])} to {limit_text(row['ratio_upper'])})"
            for row in alike.iter_rows(named=True)
        )
        side = _mark(alike.row(0, named=True)).capitalize()
        print_paragraph(f"{side}: {listed(named, 12)}. {lead}", space_above=True)
    if leads.is_empty() and rows["ratio"].count():
        print_paragraph(
            "No condition above differs from its benchmark beyond chance, allowing for the number "
            "of conditions that the registry counts.",
            space_above=True,
        )
