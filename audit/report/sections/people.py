"""People with Down syndrome who are alive, as a model estimates them."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import misses_cases
from audit.report.charts.series import yearly_lines
from audit.report.document import Block, Chart, Column, LeftOut, Paragraph, Row, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import BEYOND_REACH, cited
from audit.words import Sentence, say, together


def people(figures: Figures) -> Section | LeftOut | None:
    title = say("People with Down syndrome alive")
    if figures.workings is None or figures.footing.settings["condition"] != "t21":
        return None
    modelled = figures.workings.models.people
    if modelled is None:
        return LeftOut(title, say("Load births and cases for the last 30 years or more."))
    latest = modelled.row(-1, named=True)
    if reason := _why_not(latest):
        return LeftOut(title, reason)
    # The chart has no way to show a break, so it starts after the last year that is unsound.
    rows = modelled.filter(~pl.col("mostly_assumed").fill_null(True).cum_max(reverse=True))
    incomplete = figures.ratios is not None and misses_cases(figures.ratios.total)
    blocks: list[Block] = [
        Paragraph(_lead(latest, incomplete=incomplete)),
        Paragraph(_assumptions(latest), "aside"),
    ]
    if len(rows) > 2:
        blocks.append(_chart(rows))
    columns = [
        Column(say("Year"), "year", "d"),
        Column(say("Range"), "range_lower", ",.0f", "range_upper"),
        Column(_default_curve(), "people", ",.0f"),
    ]
    table = Table(say("People alive"), title, rows, columns, workbook_only=True)
    return Section("people", title, [*blocks, table], [cited("child-survival")])


def _why_not(latest: Row) -> Sentence | None:
    if not latest["all_mothers"]:
        return say("The births leave out some ages of mothers. Load births for all ages.")
    if latest["people"] is None:
        return say("Load each year's live cases or terminations, with no suppressed cells.")
    if latest["mostly_assumed"]:
        return say(
            "Most of the estimate ({share:percent}) would rest on assumed figures. "
            "Load births and cases for earlier years.",
            share=latest["share_assumed"],
        )
    return None


def _lead(latest: Row, *, incomplete: bool) -> Sentence:
    sentences = [
        say(
            "A model estimates that between {lower:cases} and {upper:cases} people with Down "
            "syndrome, of all ages, were alive at the end of {year}. It rests on modelled live "
            "births and on published survival, not on a count.",
            lower=latest["range_lower"],
            upper=latest["range_upper"],
            year=latest["year"],
        )
    ]
    if latest["population"] is not None:
        sentences.append(
            say(
                "The range is {lower:.1f} to {upper:.1f} in every 10,000 people.",
                lower=latest["per_10000_range_lower"],
                upper=latest["per_10000_range_upper"],
            )
        )
    if incomplete:
        sentences.append(
            say("The model draws on the registry's cases, so any that are missed bear on it too.")
        )
    return together(*sentences)


def _default_curve() -> Sentence:
    return say("With the survival of de Graaf and others 2011")


def _chart(rows: pl.DataFrame) -> Chart:
    return Chart(
        say("People alive at the end of each year, modelled"),
        say("The band spans chance and two survival curves built from published studies."),
        say("The workbook gives every value."),
        partial(
            yearly_lines, rows, {"people": _default_curve()}, band=("range_lower", "range_upper")
        ),
    )


def _assumptions(latest: Row) -> Sentence:
    if latest["survival_adapted"]:
        curves = say(
            "The range spans two survival curves that this program constructs, with child survival "
            "roughly adapted to infant mortality."
        )
    else:
        curves = say(
            "The range spans two survival curves that this program constructs for high-income "
            "countries."
        )
    limits = say(
        "In the model nobody migrates, and the range leaves out any error in the births. The share "
        "of the estimate that rests on assumed figures is {share:percent}.",
        share=latest["share_assumed"],
    )
    return together(curves, BEYOND_REACH if latest["survival_beyond_reach"] else None, limits)
