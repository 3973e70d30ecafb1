"""The sections on prevalence: recorded against modelled, all disorders, people alive, life lost."""

from collections.abc import Iterable
from functools import partial

import polars as pl

from audit.ascertainment.verdicts import cases_text
from audit.report.charts.series import yearly_lines
from audit.report.document import Block, Chart, Column, LeftOut, Paragraph, Section, Table
from audit.report.model_results import ModelResults
from audit.report.results import AuditResults
from audit.report.wording import HIDDEN_FOR_PRIVACY, for_readers, span
from audit.result import Result
from audit.text import level, rounded

_NEEDS_BIRTHS = "Load births for mothers of all ages, with no suppressed cells."
_DOWN_ONLY = "The model is for Down syndrome only."
_DISORDERS = {
    "down": "Down syndrome",
    "other_trisomies": "Trisomies 18 and 13",
    "rare_autosomal": "Rare autosomal disorders",
    "turner": "Turner syndrome",
    "klinefelter": "Klinefelter syndrome",
    "total": "All",
}


def _assumptions(results: AuditResults, *models: Result | None) -> str:
    """The models' own notes, less those that the report already has."""
    notes: Iterable[str] = (
        n for m in models if m is not None for n in m.notes if n not in results.notes
    )
    return " ".join(for_readers(notes, hiding=results.disclosure is not None))


def _if_incomplete(results: AuditResults) -> str:
    if results.total["verdict"] != "under" or results.disclosure:
        return ""
    return " It rests on the recorded cases, which are fewer than expected, so it may be well out."


def prevalence(results: AuditResults, models: ModelResults) -> Section | LeftOut:
    title = "Recorded and modelled prevalence"
    if models.recorded is None:
        hidden = results.disclosure and results.has_counts
        return LeftOut(title, HIDDEN_FOR_PRIVACY if hidden else _NEEDS_BIRTHS)
    as_text = pl.col("year").cast(pl.String)
    rows = models.recorded.drop_nulls("live_per_10000").with_columns(as_text)
    overall = rows.filter("pooled").row(0, named=True)
    yearly = rows.remove("pooled") if len(rows) > 1 else rows
    lines = {"live_per_10000": "Live births, recorded"}
    text = (
        "Over all maternal ages, the registry recorded "
        f"{rounded(overall['live_per_10000'], '.1f')} live births with the condition per 10,000 "
        "births"
    )
    if overall["total_per_10000"] > overall["live_per_10000"]:
        text += (
            f", and {rounded(overall['total_per_10000'], '.1f')} cases with stillbirths and "
            "terminations"
        )
    text += "."
    columns = [
        Column("Year", "year"),
        Column("All cases", "total_per_10000", ".1f"),
        Column(f"{level(results.sheet.method.confidence)} CI", "total_lower", ".1f", "total_upper"),
        Column("Live births", "live_per_10000", ".1f"),
        Column(f"{level(results.sheet.method.confidence)} CI", "live_lower", ".1f", "live_upper"),
    ]
    if yearly["standardised_per_10000"].count():
        columns.insert(3, Column("All cases, standardised", "standardised_per_10000", ".1f"))
    if models.births is not None:
        natural = models.births.select(as_text, "natural_per_10000")
        yearly = yearly.join(
            natural, on="year", how="left", nulls_equal=True, maintain_order="left"
        )
        lines["natural_per_10000"] = "Live births with no terminations, modelled"
        columns.append(Column("Modelled, with no terminations", "natural_per_10000", ".1f"))
        text += (
            " The model gives the live births that the mothers' ages would lead to with no "
            "terminations. The gap between the two is births prevented, births missed, or both."
        )
    yearly = yearly.with_columns(pl.col("year").str.replace("-", "–").fill_null("No year"))
    blocks: list[Block] = [Paragraph(text)]
    if len(yearly) > 2:
        first, last = (yearly.row(index, named=True) for index in (0, -1))
        message = (
            f"Recorded live births were {rounded(first['live_per_10000'], '.1f')} per 10,000 in "
            f"{first['year']}, and {rounded(last['live_per_10000'], '.1f')} in {last['year']}"
        )
        alternative = "Lines by year. The table below gives every value."
        blocks.append(
            Chart(
                message,
                "Per 10,000 births, mothers of all ages",
                alternative,
                partial(yearly_lines, yearly, lines),
            )
        )
    note = _assumptions(results, models.recorded)
    if models.births is not None:
        note += " The modelled figures are estimates, after de Graaf and others 2011."
    blocks.append(
        Table("Prevalence", "Prevalence per 10,000 births", yearly, columns, note.strip())
    )
    return Section("prevalence", title, blocks)


def chromosomal(results: AuditResults, models: ModelResults) -> Section | LeftOut:
    title, rows = "All chromosomal disorders", models.chromosomal
    if rows is None:
        return LeftOut(title, _NEEDS_BIRTHS)
    total, down = (rows.filter(disorder=name).row(0, named=True) for name in ("total", "down"))
    text = (
        f"With {rounded(total['percent_35'], '.0f')}% of mothers aged 35 or more, the model "
        f"expects {rounded(total['baseline_total_per_1000'], '.1f')} in 1,000 births to have a "
        "chromosomal disorder, if no pregnancy were terminated."
    )
    if down["recorded_ratio"] is not None:
        text += (
            " By this simpler method, the registry's cases of Down syndrome come to "
            f"{rounded(down['recorded_ratio'], '.2f')} times the estimate."
        )
    columns = [
        Column("Disorder", "disorder"),
        Column("Live births per 1,000", "baseline_live_per_1000", ".2f"),
        Column("With fetal deaths, per 1,000", "baseline_total_per_1000", ".2f"),
        Column("Live births", "baseline_live", ",.0f"),
        Column("With fetal deaths", "baseline_total", ",.0f"),
    ]
    named = rows.head(len(_DISORDERS)).with_columns(pl.col("disorder").replace(_DISORDERS))
    years = f", {span(total['year'])}" if total["year"] else ""
    note = "These are a model's estimates, not counts, after Moorthie and others 2018."
    table = Table(
        "Chromosomal disorders",
        f"Estimates with no terminations{years}",
        named,
        columns,
        note,
        total=True,
    )
    return Section("chromosomal", title, [Paragraph(text), table])


def people(results: AuditResults, models: ModelResults) -> Section | LeftOut:
    title, rows = "People with Down syndrome alive", models.people
    if rows is None:
        needs = (
            "Load births for the last 30 years or more"
            + ", and each year's reduction by terminations" * bool(results.disclosure)
        )
        return LeftOut(title, f"{needs}." if results.sheet.study.condition == "t21" else _DOWN_ONLY)
    latest = rows.row(-1, named=True)
    estimate, lower, upper = (cases_text(latest[name]) for name in ("people", "lower", "upper"))
    text = (
        f"The model estimates that {estimate} people with Down syndrome were alive at the end of "
        f"{latest['year']} ({lower} to {upper}, allowing for chance alone)."
    )
    if latest["per_10000"] is not None:
        text += f" That is {rounded(latest['per_10000'], '.1f')} in every 10,000 people."
    text += _if_incomplete(results)
    blocks: list[Block] = [Paragraph(text)]
    if len(rows) > 2:
        lines = {"people": "Estimate", "people_without_terminations": "With no terminations"}
        first = rows.row(0, named=True)
        message = (
            f"The estimate went from {cases_text(first['people'])} people in {first['year']} to "
            f"{estimate} in {latest['year']}"
        )
        draw = partial(yearly_lines, rows, lines, band=("lower", "upper"))
        blocks.append(
            Chart(message, "People alive at the end of each year, modelled", "Lines by year.", draw)
        )
    columns = [
        Column("Year", "year", "d"),
        Column("People", "people", ",.0f"),
        Column("Limits", "lower", ",.0f", "upper"),
        Column("With no terminations", "people_without_terminations", ",.0f"),
    ]
    table = Table("People alive", "People alive, modelled", rows, columns, workbook_only=True)
    return Section(
        "people", title, [*blocks, Paragraph(_assumptions(results, rows), "aside"), table]
    )


def life_lost(results: AuditResults, models: ModelResults) -> Section | LeftOut:
    title, rows = "Life expectancy and years of life lost", models.life_lost
    if rows is None:
        needs = (
            HIDDEN_FOR_PRIVACY
            if results.disclosure and results.has_counts
            else "Load births and cases by year, for mothers of all ages."
        )
        return LeftOut(title, needs if results.sheet.study.condition == "t21" else _DOWN_ONLY)
    both = rows.filter(sex="both").row(0, named=True)
    text = (
        f"In the model, children born with Down syndrome in {rows.settings['cohort']} can expect "
        f"to live {rounded(both['life_expectancy'], '.0f')} years on average. Set against a "
        f"general life expectancy of {rounded(both['general_life_expectancy'], '.0f')} years, "
        f"that comes to {rounded(both['years_lost_per_100000'], ',.0f')} years per 100,000 births."
    ) + _if_incomplete(results)
    note = (
        "These are a model's estimates, after Jones 1979, and they measure length of life only. "
        "Survival is reconstructed from studies in high-income countries. The general life "
        "expectancy is historical, that of the United States in 1970, so the years are too few for "
        "a population that lives longer."
    )
    columns = [
        Column("Sex", "sex"),
        Column("Life expectancy", "life_expectancy", ".1f"),
        Column("General life expectancy, 1970", "general_life_expectancy", ".1f"),
        Column("Years lost per 100,000 births", "years_lost_per_100000", ",.0f"),
    ]
    table = Table("Life lost", title + ", modelled", rows, columns, note, workbook_only=True)
    return Section("life-lost", title, [Paragraph(text), Paragraph(note, "aside"), table])
