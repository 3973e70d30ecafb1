"""The sections of a comparison of registries."""

import math
from functools import partial

import polars as pl

from audit.ascertainment.verdicts import range_text
from audit.report.charts.registries import forest, funnel, name_lines, ratio_axis_end
from audit.report.comparison_results import ComparisonResults
from audit.report.document import Block, Chart, Column, Item, Items, Paragraph, Section, Table
from audit.report.wording import ratio_table
from audit.text import counted, level, listed

_LINES_IN_A_FOREST = 46
_FUNNEL = {
    "low_99.8": "Below 99.8%",
    "low_95": "Below 95%",
    "within": "Within",
    "high_95": "Above 95%",
    "high_99.8": "Above 99.8%",
}


def summary(results: ComparisonResults) -> Section:
    own = results.assessed.remove("published")
    if own.is_empty():
        text = (
            "Where a ratio can be worked out, the cases are so few that it could point to a family."
        )
        return Section("summary", "Too few cases to publish a ratio", [Paragraph(text, "lead")])
    under, consistent, over = ((own["verdict"] == v).sum() for v in ("under", "consistent", "over"))
    among = counted(len(own), "registry", "registries")
    if under == len(own):
        title = {1: "The registry", 2: "Both registries"}.get(len(own), f"All {among}")
    else:
        title = f"{under} of {among}" if under else "No registry"
    title += " recorded " + "clearly " * (not under) + "fewer cases than expected"

    ratios = own["aoe"].to_numpy()
    text = (
        f"The ratio of observed to expected cases {range_text(ratios.min(), ratios.max())}, where "
        "1 is complete registration."
    )
    others = len(results.rows.remove("published")) - len(own)
    if others:
        text += (
            f" For {counted(others, 'other registry', 'other registries')}, no ratio can be shown."
        )
    figures = [
        Item("with a ratio", str(len(own)), "Registries"),
        Item("interval below 1", str(under), "Fewer than expected"),
        Item("interval includes 1", str(consistent), "Consistent"),
        Item("interval above 1", str(over), "More than expected"),
    ]
    blocks: list[Block] = [
        Paragraph(f"{text} {results.pair}".strip(), "lead"),
        Items(figures, "figures"),
        _funnel(results),
    ]
    reading = (
        "Chance moves a small registry's ratio more than a large one's, so the limits narrow to "
        "the right. A point outside them differs from 1 by more than chance. This is not a "
        "league table: registries differ in their years, their sources and whether they record "
        "terminations."
    )
    if results.funnel_limits["widened_upper"].count():
        reading += " The widened limits also allow for the spread between registries."
    return Section(
        "summary", title, [*blocks, Paragraph("How to read this", "heading"), Paragraph(reading)]
    )


def _funnel(results: ComparisonResults) -> Chart:
    rows = results.assessed
    own = rows.remove("published")
    low, high = (len(own.filter(funnel=side)) for side in ("low_99.8", "high_99.8"))
    message = "No registry lies outside the 99.8% limits of chance"
    if low or high:
        sides = [f"{low} below"] * bool(low) + [f"{high} above"] * bool(high)
        message = (
            f"{counted(low + high, 'registry lies', 'registries lie')} outside the 99.8% limits "
            f"of chance: {listed(sides)}"
        )
    return Chart(
        message,
        f"Ratio of observed to expected cases, by the size of the registry.{_key(rows)}",
        f"A funnel plot of {counted(len(rows), 'ratio')} against expected cases. The table of "
        "registries gives every value.",
        partial(funnel, rows, results.funnel_limits),
    )


def _key(rows: pl.DataFrame) -> str:
    highlighted = rows.filter("highlight")["registry"]
    larger = f" Large marks: {listed(highlighted, 3)}." * bool(len(highlighted))
    return " Hollow marks are published figures." * rows["published"].any() + larger


def forest_plots(results: ComparisonResults) -> Section | None:
    rows = results.assessed.sort("aoe", descending=True, maintain_order=True)
    if rows.is_empty():
        return None
    lines = pl.Series([len(name_lines(label)) for label in rows["label"]]).cum_sum()
    # Parts of equal length, each fitting a page, on one scale.
    count = math.ceil(lines[-1] / _LINES_IN_A_FOREST)
    parts = rows.with_columns(part=(lines - 1) * count // lines[-1]).partition_by("part")
    charts = [
        Chart(
            f"The ratio {range_text(part['aoe'][-1], part['aoe'][0])}"
            + f" (part {number} of {len(parts)})" * (len(parts) > 1),
            f"Ratios with {level(results.confidence)} intervals. Where two intervals overlap "
            f"widely, the order may be chance.{_key(part)}",
            f"A forest plot of {counted(len(part), 'ratio')}. The table of registries gives every "
            "value.",
            partial(forest, part, ratio_axis_end(rows)),
        )
        for number, part in enumerate(parts, start=1)
    ]
    return Section("forest", "Each registry's ratio", charts)


def tables(results: ComparisonResults) -> Section:
    rows = results.rows.with_columns(
        years=pl.col("years").str.replace_all("-", "–"),
        funnel=pl.col("funnel").replace(_FUNNEL),
    )
    labels = [
        Column("Registry", "label"),
        *[Column("Years", "years")] * rows["years"].is_not_null().any(),
    ]
    main = ratio_table(
        "Registries", "Observed and expected cases", rows, labels, results.confidence
    )
    columns = [Column("Registry", "label"), Column("Funnel limits", "funnel", hidden_by="hidden")]
    standardised = results.disclosure is None and rows["standardised_per_10000"].is_not_null().any()
    note = ""
    if standardised:
        columns += [
            Column("Standardised per 10,000", "standardised_per_10000", ".1f"),
            Column(
                f"{level(results.confidence)} CI", "standardised_lower", ".1f", "standardised_upper"
            ),
        ]
        note = (
            "Adjusted cases per 10,000 births, had each registry the same mothers' ages as all "
            "together."
        )
    caption = "Place in the funnel" + ", and age-standardised prevalence" * standardised
    in_print = standardised and len(rows) <= _LINES_IN_A_FOREST
    second = Table(
        "Funnel and prevalence", caption, rows, columns, note, workbook_only=not in_print
    )
    return Section("registries", "The registries", [main, second])


def limits(results: ComparisonResults) -> Section:
    general = (
        "A low ratio has several possible causes: missed live births, terminations that are not "
        "reported or take place elsewhere, or births counted over a wider area than the cases."
    )
    return Section(
        "limits",
        "What limits the comparison",
        [Items([Item(text) for text in (*results.notes, general)])],
    )
