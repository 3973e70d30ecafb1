"""A registry's place among the 32 published programmes."""

from dataclasses import replace
from functools import partial

import polars as pl

from audit.ascertainment.programmes import published_programmes
from audit.report.charts.registries import forest, ratio_axis_end
from audit.report.document import Chart, Column, LeftOut, Paragraph, Section
from audit.report.results import AuditResults
from audit.report.wording import HIDDEN_FOR_PRIVACY, ratio_table
from audit.text import rounded

_LONGEST_LABEL = 24


def benchmark(results: AuditResults) -> Section | LeftOut:
    title, total, sheet = "Among the published programmes", results.total, results.sheet
    if sheet.study.condition != "t21":
        return LeftOut(title, "The published figures are for Down syndrome only.")
    if total["hidden"]:
        return LeftOut(title, HIDDEN_FOR_PRIVACY)
    published = published_programmes(sheet)
    fields = [
        "registry",
        "years",
        "births",
        "observed",
        "expected",
        "aoe",
        "lower",
        "upper",
        "verdict",
    ]
    own = pl.DataFrame([{name: total[name] for name in fields}]).with_columns(published=False)
    rows = (
        pl.concat([own, published.select(*fields, "published")], how="vertical_relaxed")
        .sort("aoe", descending=True, maintain_order=True)
        .with_columns(
            label=pl.when(pl.col("registry").str.len_chars() <= _LONGEST_LABEL)
            .then("registry")
            .otherwise(pl.lit("This registry")),
            highlight=~pl.col("published"),
        )
    )
    shorter = (published["upper"] < total["lower"]).sum()
    higher = (published["lower"] > total["upper"]).sum()
    text = (
        f"Leoncini and others 2010 published this ratio for {len(published)} programmes, most of "
        "them for 2001–2005 and all for mothers aged 25–44. They give a sense of scale, not a "
        "ranking: the years differ, and some programmes do not record terminations."
    )
    overlapping = len(published) - shorter - higher
    chart = Chart(
        f"This registry's interval overlaps those of {overlapping or 'none'} of the "
        f"{len(published)} programmes",
        "Ratios with their intervals. Hollow marks are published figures.",
        f"A forest plot. The registry's ratio is {rounded(total['aoe'], '.2f')}; {higher} "
        f"published programmes lie wholly above its interval, and {shorter} wholly below.",
        partial(forest, rows, ratio_axis_end(rows), halved=True),
    )
    labelled = rows.with_columns(
        source=pl.when("published").then(pl.lit("Published")).otherwise(pl.lit("This report"))
    )
    labels = [Column("Registry", "registry"), Column("Source", "source"), Column("Years", "years")]
    table = ratio_table("Published programmes", title, labelled, labels, sheet.method.confidence)
    return Section("benchmark", title, [Paragraph(text), chart, replace(table, workbook_only=True)])
