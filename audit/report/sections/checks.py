"""The data-quality checks, the leads that they give, and the ratio under other methods."""

import polars as pl

from audit.ascertainment.disclosure import as_printed
from audit.ascertainment.ratio import with_ratio
from audit.ascertainment.sensitivity import UNADJUSTED
from audit.reference.catalogue import catalogue
from audit.report.document import (
    Block,
    Column,
    Item,
    Items,
    LeftOut,
    Paragraph,
    Row,
    Section,
    Table,
)
from audit.report.results import AuditResults
from audit.report.sections.ratios import NEEDS_COUNTS
from audit.report.wording import HIDDEN_FOR_PRIVACY, VERDICTS, span, without_options
from audit.text import counted, level

_LEADS_ON_PAGE_ONE = 3
_STATUS = {"fail": "Serious", "warn": "Lead", "pass": "Passed", "not_applicable": "Not applicable"}
_RAISED = pl.col("status").is_in(["fail", "warn"])


def leads(results: AuditResults) -> list[Block]:
    if results.checks is None:
        return []
    raised = results.checks.filter(_RAISED)
    if raised.is_empty() and results.disclosure:
        return []
    if raised.is_empty():
        ran = len(results.checks.filter(status="pass"))
        text = (
            f"None. Of {counted(ran, 'check')} that this data allows, none gave cause to look "
            "further."
        )
        return [Paragraph("Leads to follow", "heading"), Paragraph(text)]
    first = raised.head(_LEADS_ON_PAGE_ONE).iter_rows(named=True)
    items = [Item(_account(row, hiding=True), row["title"]) for row in first]
    heading = "Leads to follow" + f" (the first {len(items)} of {len(raised)})" * (
        len(raised) > len(items)
    )
    return [Items(items, heading=heading)]


def checks(results: AuditResults) -> Section | LeftOut:
    title, rows = "Checks on the data", results.checks
    if rows is None or rows.is_empty():
        return LeftOut(title, HIDDEN_FOR_PRIVACY)
    hiding = results.disclosure is not None
    raised = rows.filter(_RAISED)
    ran = (rows["status"] != "not_applicable").sum()
    years = (
        f", most of them on {span(results.annual.years)}"
        if results.annual and len(results.by_year) > 1
        else ""
    )
    text = (
        f"Of {len(rows)} checks, {ran} could be run{years}, and {len(raised) or 'none'} raised "
        f"{'a point' if len(raised) == 1 else 'points'} to look into. Counts alone cannot prove "
        "what is missed, so each point is a lead, not a conclusion."
    )
    if hiding:
        text = (
            "Counts alone cannot prove what is missed, so each point is a lead, not a conclusion. "
            "The checks' figures, and the results of the others, are withheld."
        )
    findings = [
        Item(_account(row, hiding=hiding), row["title"], _STATUS[row["status"]])
        for row in raised.iter_rows(named=True)
    ]
    blocks: list[Block] = [Paragraph(text), *[Items(findings, "findings")] * bool(findings)]
    passed = [
        Item(without_options(row["evidence"]), row["title"])
        for row in rows.filter(status="pass").iter_rows(named=True)
    ]
    reasons = rows.filter(status="not_applicable").group_by("meaning", maintain_order=True)
    skipped = [
        Item(without_options(reason), "; ".join(titles))
        for reason, titles in reasons.agg("title").iter_rows()
    ]
    for heading, items in (("Passed", passed), ("Could not be run", skipped)):
        blocks += [Items(items, "compact", heading)] * bool(items)
    return Section("checks", title, [*blocks, _checks_table(rows, hiding=hiding)])


def _checks_table(rows: pl.DataFrame, *, hiding: bool) -> Table:
    columns = [Column("Check", "title"), Column("Result", "status")]
    if not hiding:
        columns += [Column("Statistic", "statistic", ",.3f"), Column("P", "p_value", ".4f")]
    rows = rows.with_columns(pl.col("status").replace(_STATUS))
    return Table("Checks", "Checks on the data", rows, columns, workbook_only=True)


def _account(row: Row, *, hiding: bool) -> str:
    parts = (None if hiding else row["evidence"], row["meaning"], row["advice"])
    return without_options(" ".join(filter(None, parts)))


def sensitivity(results: AuditResults) -> Section | LeftOut:
    title, sheet = "Does the verdict depend on the method?", results.sheet
    if not results.has_counts or results.sensitivity is None:
        return LeftOut("Other methods", HIDDEN_FOR_PRIVACY if results.has_counts else NEEDS_COUNTS)
    result = results.sensitivity
    rows: pl.DataFrame = result
    text = "The ratio rests on published figures for the chance at each age and for natural losses."
    note = "The first row is the method of this report."
    if results.disclosure is None:
        text += " " + result.tables["summary"]["sentence"][0]
        note += f" {UNADJUSTED}" if UNADJUSTED in result.notes else ""
    else:
        rows = rows.filter(losses=sheet.method.losses.name)
        if results.total["rounded"]:
            shown = pl.lit(results.total["observed"])
            rows = with_ratio(rows.with_columns(observed=shown, variance=shown), sheet.method)
        rows = as_printed(rows)
        note += " Other loss schedules are withheld: they would reveal counts of terminations."
    sources = {name: entry.source for name, entry in catalogue().items()}
    rows = rows.sort("is_chosen", descending=True, maintain_order=True).with_columns(
        pl.col("rates", "losses").replace(sources),
        pl.col("verdict").replace(VERDICTS),
        highlight="is_chosen",
    )
    columns = [
        Column("Chance by age", "rates"),
        Column("Natural losses", "losses"),
        Column("Ratio", "aoe", ".2f"),
        Column(f"{level(sheet.method.confidence)} CI", "lower", "limits", "upper"),
        Column("Verdict", "verdict"),
    ]
    table = Table("Sensitivity", "The ratio under each published method", rows, columns, note)
    return Section("sensitivity", title, [Paragraph(text), table])
