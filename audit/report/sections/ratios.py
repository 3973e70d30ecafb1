"""The ratio by the mother's age and by year."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import ratio_scope
from audit.report.charts.series import ratio_series
from audit.report.document import Block, Chart, Column, LeftOut, Paragraph, Section, Table
from audit.report.figures.registry import Figures, Ratios
from audit.report.wording import (
    YEAR,
    bracketed,
    firmness_note,
    needs_ages,
    ratio_columns,
    source_of,
    undated_ratio_scope,
    with_firmness,
)
from audit.words import Sentence, say, together

LONGEST_IN_AN_AUDIT = 20  # rows of a yearly table; the chart and the workbook have the rest
_MOST_NAMED = 3


def by_age(figures: Figures) -> Section | LeftOut | None:
    title, footing = say("By the mother's age"), figures.footing
    if figures.workings is None or figures.ratios is None or figures.workings.by_band.is_empty():
        return needs_ages(title, footing)
    rows = with_firmness(figures.workings.by_band)
    scope = ratio_scope(figures.ratios.total, footing.settings)
    table = Table(
        say("By age"),
        say("The ratio by the mother's age"),
        rows,
        ratio_columns(rows, [Column(say("Age"), "maternal_age")], footing),
        together(
            say("{scope:capital}.", scope=scope),
            firmness_note(rows),
            say(
                "The curves differ in shape, so a pattern by age is a lead only where the checks "
                "find it under every curve."
            ),
        ),
    )
    return Section("by-age", title, [table])


def by_year(figures: Figures) -> Section | LeftOut | None:
    title, ratios, footing = say("The ratio, year by year"), figures.ratios, figures.footing
    if ratios is None or (len(ratios.by_year) < 2 and figures.year):
        return None
    if len(ratios.by_year) < 2:
        return LeftOut(title, say("Include births and cases for two or more separate years."))
    whole = ratios.pooled or ratios.total
    rows = ratios.by_year
    if footing.public and ratios.pooled:  # only the year's own verdict was put to the other curves
        this = pl.col("year") == str(figures.year)
        rows = rows.with_columns(firm=pl.when(this).then(pl.lit(ratios.total["firm"], pl.Boolean)))
    summed = pl.DataFrame([{**whole, "year": whole["years"]}])
    rows = with_firmness(pl.concat([rows, summed], how="diagonal_relaxed"))
    blocks: list[Block] = [
        Paragraph(
            say(
                "Among several years, now and then one interval will miss 1 by chance. A run of "
                "low years says more than any one of them."
            )
        )
    ]
    on_page_one = figures.year or not footing.from_counts
    if not footing.public and not on_page_one:
        blocks.append(year_chart(figures, ratios))
    one_curve = say(
        "These verdicts allow for chance alone, under one curve ({curve}); other published curves "
        "differ from it by about a tenth.",
        curve=source_of(footing.method.rates.name),
    )
    note = together(
        say("{scope:capital}.", scope=undated_ratio_scope(whole, footing)),
        one_curve if footing.public and footing.from_counts else None,
        firmness_note(rows),
    )
    table = Table(
        say("By year"),
        say("The ratio by year"),
        rows,
        ratio_columns(rows, [YEAR], footing),
        note,
        total=True,
        workbook_only=not footing.public and len(rows) > LONGEST_IN_AN_AUDIT,
    )
    return Section("by-year", title, [*blocks, table])


def year_chart(figures: Figures, ratios: Ratios, height: float = 140) -> Chart:
    rows, footing = ratios.by_year, figures.footing
    values = (
        say("{label}: {ratio:.2f}", label=year or say("No year"), ratio=ratio)
        for year, ratio in rows.drop_nulls("aoe")["year", "aoe"].rows()
    )
    return Chart(
        _message(rows.drop_nulls("aoe")),
        bracketed(
            say(
                "Observed over expected cases, with {level:level} intervals",
                level=footing.confidence,
            ),
            undated_ratio_scope(ratios.pooled or ratios.total, footing),
        ),
        together(*values, kind="clauses"),
        partial(ratio_series, rows, "year", stress_last=bool(figures.year), height=height),
    )


def _message(rows: pl.DataFrame) -> Sentence:
    """A year is called clearly low or high only if no published curve says otherwise."""
    clear = rows.filter(pl.col("firm").cast(pl.Boolean).fill_null(True))
    low, high = (clear.filter(verdict=side)["year"].to_list() for side in ("under", "over"))
    if low and high:
        return say("The ratio is clearly below 1 in some years, and clearly above in others")
    if len(low) > _MOST_NAMED:
        return say(
            "The ratio is clearly below 1 in {some} of {all} years", some=len(low), all=len(rows)
        )
    if len(high) > _MOST_NAMED:
        return say(
            "The ratio is clearly above 1 in {some} of {all} years", some=len(high), all=len(rows)
        )
    if low:
        return say("The ratio is clearly below 1 in {years}", years=low)
    if high:
        return say("The ratio is clearly above 1 in {years}", years=high)
    if (rows["verdict"] == "consistent").all():
        return say("No year differs from 1 by more than chance")
    return say("Each year's interval includes 1 under at least one published curve")
