"""People with Down syndrome who are alive, as a model estimates them."""

from functools import partial

from audit.ascertainment.verdicts import misses_cases
from audit.report.charts.series import yearly_lines
from audit.report.document import (
    Block,
    Chart,
    Column,
    LeftOut,
    Paragraph,
    Section,
    Table,
)
from audit.report.figures.registry import Figures
from audit.report.wording import cited
from audit.words import say, together


def people(figures: Figures) -> Section | LeftOut | None:
    title, footing = say("People with Down syndrome alive"), figures.footing
    if figures.workings is None or footing.settings["condition"] != "t21":
        return None
    rows = figures.workings.models.people
    if rows is None:
        return LeftOut(title, say("Load births and cases for the last 30 years or more."))
    latest = rows.row(-1, named=True)
    text = together(
        say(
            "A model estimates that between {lower:cases} and {upper:cases} people with Down "
            "syndrome, of all ages, were alive at the end of {year}. It rests on modelled live "
            "births and on published survival, not on a count.",
            lower=latest["range_lower"],
            upper=latest["range_upper"],
            year=latest["year"],
        ),
        say("The model draws on the registry's cases, so any that are missed bear on it too.")
        if figures.ratios and misses_cases(figures.ratios.total)
        else None,
    )
    blocks: list[Block] = [Paragraph(text)]
    if len(rows) > 2:
        blocks.append(
            Chart(
                say("People alive at the end of each year, modelled"),
                say("The band spans chance and two survival curves built from published studies."),
                say("The workbook gives every value."),
                partial(
                    yearly_lines,
                    rows,
                    {"people": say("Estimate")},
                    band=("range_lower", "range_upper"),
                ),
            )
        )
    limits = say(
        "In the model nobody migrates, and the range leaves out any error in the births. The share "
        "of the estimate that rests on assumed figures is {share:percent}.",
        share=latest["share_assumed"],
    )
    columns = [
        Column(say("Year"), "year", "d"),
        Column(say("People"), "people", ",.0f"),
        Column(say("Range"), "range_lower", ",.0f", "range_upper"),
    ]
    table = Table(say("People alive"), title, rows, columns, workbook_only=True)
    return Section(
        "people", title, [*blocks, Paragraph(limits, "aside"), table], [cited("child-survival")]
    )
