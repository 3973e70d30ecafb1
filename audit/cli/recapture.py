"""The command `recapture`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import audit
from audit.cli import options
from audit.cli.output import print_heading, print_paragraph, print_table, show
from audit.cli.tables import MISSING, Column, count, interval, number, words
from audit.text import counted, level, listed

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_MODELS_SHOWN = 8


@click.command()
@click.option(
    "--model",
    metavar='"A*B A*C"',
    help="Fit this model alone: the pairs of sources that depend on each other, by name or "
    "position, or independent. Default: the one with the lowest AIC.",
)
@options.list_options
@click.option("--missed-by", metavar="NAME", help="Write the cases that this source lacks, to -o.")
@options.output_option(
    "The .xlsx or .csv file for --missed-by. It holds identifiers.", required=False
)
@options.format_option
@options.study_options
@options.condition_option
@options.confidence_option
@options.file_options
def recapture(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Completeness by capture-recapture, from how the sources overlap.

    It estimates the cases that no source found, and needs neither births nor a curve.

    \b
    Example:
      registry-audit recapture cases.csv --source lab --source hospital
      registry-audit recapture --list lab=lab.csv --list ward=ward.csv --match-on id
    """
    result = audit.recapture(*files, **given)
    show(result, form, _print_estimates)


def _print_estimates(result: Result) -> None:
    from audit.capture_recapture.wording import no_estimate, not_reliable

    (_print_one if len(result) == 1 else _print_many)(result)
    led_with = no_estimate(), not_reliable()
    result.notes = [note for note in result.notes if not any(lead in note for lead in led_with)]


def _total_columns(result: Result) -> list[Column]:
    limits = interval(f"{level(result.settings['confidence'])} CI", style=",.0f")
    return [number("Total", "total", ",.0f"), limits]


def _print_one(result: Result) -> None:
    from audit.capture_recapture.wording import finding

    row, confidence = result.row(0, named=True), result.settings["confidence"]
    print_heading(", ".join(filter(None, (row["registry"], row["years"]))))
    *doubts, figures = _paragraphs(finding(row, confidence), row["reliable"])
    for paragraph in doubts:
        print_paragraph(paragraph)
    print_paragraph(figures, space_above=bool(doubts))
    click.echo()
    columns = [
        Column("Source", "{0[position]} {0[source]}".format, right=False),
        count("Cases", "cases"),
        count("Only here", "only_here"),
    ]
    if row["total"] is not None:
        limits = "completeness_lower", "completeness_upper"
        columns += [
            number("Completeness", "completeness", ".1%"),
            interval(f"{level(confidence)} CI", *limits, ".1%"),
        ]
    sources = result.tables["sources"].with_row_index("position", 1)
    print_table(sources, columns)
    if len(sources) > 2 and len(result.tables["models"]):
        _print_models(result)


def _paragraphs(sentences: list[Any], reliable: bool) -> list[str]:
    apart = [] if reliable else sentences[:1]
    return list(filter(None, [*apart, " ".join(sentences[len(apart) :])]))


def _print_models(result: Result) -> None:
    """Sources go by their positions here, as a model of five can be 300 letters long."""
    from audit.capture_recapture.model_names import model_name, read_model

    models, sources = result.tables["models"], result.tables["sources"]["source"].to_list()
    positions = [str(index + 1) for index in range(len(sources))]

    def short(row: Any) -> str:
        name = model_name(read_model(row["model"], sources), positions)
        return f"{name} (chosen)" if row["chosen"] else name

    shown = models.head(_MODELS_SHOWN)
    fit = [number("Deviance", "deviance"), count("df", "df"), number("AIC", "aic")]
    click.echo()
    print_table(shown, [Column("Model", short, right=False), *_total_columns(result), *fit])
    print_paragraph(
        "In a model, 1*2 says that sources 1 and 2 depend on each other.", space_above=True
    )
    for reason in shown["reason"].drop_nulls().unique(maintain_order=True):
        print_paragraph(f"Where a model has no total: {reason}")
    if len(models) > len(shown):
        close = counted(len(models.filter("close")), "fits", "fit")
        print_paragraph(
            f"Of {len(models):,} models, {close} about as well as the best. "
            "--format json has them all."
        )


def _print_many(result: Result) -> None:
    def span(row: Any) -> str:
        if row["range_lower"] is None:
            return MISSING
        upper = " or more" if row["range_upper"] is None else f"-{row['range_upper']:,.0f}"
        return f"{row['range_lower']:,.0f}{upper}"

    doubtful = result.filter(~result["reliable"])
    _print_doubts(doubtful)
    columns = [
        words("Registry", "registry"),
        Column("Reliable", lambda row: "yes" if row["reliable"] else "no", right=False),
        count("Seen", "seen"),
        *_total_columns(result),
        Column("Across\nmodels", span),
        number("Complete", "completeness", ".1%"),
    ]
    print_table(result, columns)
    print_paragraph("Add --registry NAME for one registry's sources and models.", space_above=True)


def _print_doubts(doubtful: pl.DataFrame) -> None:
    for (reason, none), rows in doubtful.group_by(
        "reason", doubtful["total"].is_null(), maintain_order=True
    ):
        lead = "No estimate" if none else "Not reliable"
        print_paragraph(f"{lead} for {listed(rows['registry'])}. {reason}")
    if len(doubtful):
        click.echo()
