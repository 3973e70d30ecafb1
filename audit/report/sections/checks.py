"""The checks on the data, and the leads that they give."""

from collections.abc import Sequence

import polars as pl

from audit.ascertainment.checks.catalogue import FAIL, NOT_APPLICABLE, PASS, WARN
from audit.ascertainment.checks.run import Worded
from audit.report.document import Block, Column, Item, Items, Paragraph, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import heading
from audit.words import Sentence, say, together

_LEADS_ON_PAGE_ONE = 3
_STATUS = {
    FAIL: say("Serious"),
    WARN: say("Lead"),
    PASS: say("Passed"),
    NOT_APPLICABLE: say("Not applicable"),
}
# Page one has the figures of these, and another section those of the last.
_ON_THE_RATIO = ("shortfall", "excess", "reference_sensitivity")


def leads(figures: Figures) -> list[Block]:
    """For page one: what to do first. The section of checks says why."""
    if figures.workings is None:
        return []
    findings = figures.workings.findings
    raised, title = _raised(figures, findings), say("Leads to follow")
    if not raised:
        text = say("None: no check that this data allows gave cause to look further.")
        return [heading(title), Paragraph(text)]
    first = raised[:_LEADS_ON_PAGE_ONE]
    if len(raised) > len(first):
        title = say("Leads to follow (the first {some} of {all})", some=len(first), all=len(raised))
    return [Items([Item(together(*lead.advice), lead.title) for lead in first], heading=title)]


def checks(figures: Figures) -> Section | None:
    if figures.workings is None:
        return None
    findings, title = figures.workings.findings, say("Checks on the data")
    raised = _raised(figures, findings)
    caution = say(
        "Counts alone cannot prove what is missed, so each point is a lead, not a conclusion."
    )
    lists = [
        Items([_lead(lead, place) for place, lead in enumerate(raised)], "findings"),
        Items([Item(one.name) for one in _with_status(findings, PASS)], "names", say("Passed")),
        Items(_not_run(findings), "compact", say("Could not be run")),
    ]
    blocks: list[Block] = [Paragraph(caution)] if raised else []
    blocks += [items for items in lists if items.items]
    return Section("checks", title, [*blocks, _table(figures.workings.checks, findings)])


def _raised(figures: Figures, findings: Sequence[Worded]) -> list[Worded]:
    """That a verdict is not firm is the headline, so is not a lead as well."""
    headlined = figures.ratios is not None and figures.ratios.total["firm"] is False
    raised = _with_status(findings, FAIL, WARN)
    return [lead for lead in raised if not (headlined and lead.check == "reference_sensitivity")]


def _with_status(findings: Sequence[Worded], *statuses: str) -> list[Worded]:
    return [found for found in findings if found.status in statuses and not found.moot]


def _lead(lead: Worded, place: int) -> Item:
    evidence = () if lead.check in _ON_THE_RATIO else lead.evidence
    advice = lead.advice if place >= _LEADS_ON_PAGE_ONE else ()
    return Item(together(*evidence, *lead.meaning, *advice), lead.title, _STATUS[lead.status])


def _not_run(findings: Sequence[Worded]) -> list[Item]:
    names: dict[Sentence, list[str]] = {}
    for found in _with_status(findings, NOT_APPLICABLE):
        names.setdefault(together(*found.meaning), []).append(found.name)
    return [Item(reason, together(*some, kind="clauses")) for reason, some in names.items()]


def _table(rows: pl.DataFrame, findings: Sequence[Worded]) -> Table:
    evidence = {f.check: together(*(f.evidence or f.meaning)) for f in findings if not f.moot}
    columns = [
        Column(say("Check"), "check", words={f.check: f.name for f in findings if not f.moot}),
        Column(say("Result"), "status", words=_STATUS),
        Column(say("Statistic"), "statistic", ",.3f"),
        Column("P", "p_value", ".4f"),
        Column(say("Evidence"), "check", words=evidence),
    ]
    rows = rows.filter(pl.col("check").is_in(list(evidence)))
    return Table(say("Checks"), say("Checks on the data"), rows, columns, workbook_only=True)
