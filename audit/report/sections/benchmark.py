"""A registry's place among the 32 published programmes."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from audit.report.charts.registries import forest, ratio_axis_end
from audit.report.document import Chart, Column, Paragraph, Section, Table
from audit.report.figures.registry import Figures
from audit.report.language import Language
from audit.report.wording import ratio_columns, with_firmness
from audit.words import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_LABEL = 24
_FIELDS = (
    "registry",
    "years",
    "births",
    "observed",
    "expected",
    "aoe",
    "lower",
    "upper",
    "verdict",
)


def benchmark(figures: Figures) -> Section | None:
    published, title = figures.programmes, say("Among the published programmes")
    if published is None or figures.ratios is None:
        return None
    total = figures.ratios.total
    own = pl.DataFrame([total]).select(
        *_FIELDS, "observed_most", "aoe_most", "firm", published=False
    )
    rows = pl.concat([own, published.select(*_FIELDS, "published")], how="diagonal_relaxed")
    rows = rows.sort(pl.coalesce("aoe", "aoe_most"), descending=True, maintain_order=True)
    rows = with_firmness(rows).with_columns(highlight=~pl.col("published"))
    lower, higher = (
        (published["upper"] < total["lower"]).sum(),
        (published["lower"] > total["upper"]).sum(),
    )
    text = say(
        "Leoncini and others 2010 published this ratio for {number} programmes, most of them for "
        "2001–2005 and all for mothers aged 25–44. They give a sense of scale, not a ranking: the "
        "years differ, and so does what each programme records.",
        number=len(published),
    )
    chart = Chart(
        say(
            "This registry's interval overlaps those of {some} of the {all} programmes",
            some=len(published) - lower - higher,
            all=len(published),
        ),
        say("Ratios with their intervals. Hollow marks are published figures."),
        say(
            "Programmes wholly above it: {higher}. Wholly below it: {lower}.",
            higher=higher,
            lower=lower,
        ),
        partial(_forest, rows),
    )
    labels = [
        Column(say("Registry"), "registry"),
        Column(
            say("Source"), "published", words={True: say("Published"), False: say("This report")}
        ),
        Column(say("Years"), "years"),
    ]
    columns = ratio_columns(rows, labels, figures.footing)
    table = Table(say("Published programmes"), title, rows, columns, workbook_only=True)
    return Section("benchmark", title, [Paragraph(text), chart, table])


def _forest(rows: pl.DataFrame, width: float, language: Language) -> Figure:
    fits = pl.col("published") | (pl.col("registry").str.len_chars() <= _LONGEST_LABEL)
    label = pl.when(fits).then("registry").otherwise(pl.lit(language.text(say("This registry"))))
    return forest(
        rows.with_columns(label=label), ratio_axis_end(rows), width, language, halved=True
    )
