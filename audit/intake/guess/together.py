"""What only all the tables together can settle."""

from __future__ import annotations

from dataclasses import replace

from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.guessed import Guessed
from audit.intake.guess.records.table import as_births, as_cases
from audit.intake.plan.model import RECORD_KINDS
from audit.questions import Question
from audit.years import period_text

_MOST_AFFECTED, _USUALLY_AFFECTED = 0.3, 0.04
_OF_A_WHOLE_SHEET = ("subject", "standing", "counts")


def settled_together(tables: list[Guessed]) -> list[Guessed]:
    tables = _with_kinds_of_records(tables)
    tables = [_with_financial_years(guessed, tables) for guessed in tables]
    return [_with_choice_to_leave_out(guessed, tables) for guessed in tables]


def _noting(guessed: Guessed, finding: Finding) -> Guessed:
    return guessed._replace(findings=(*guessed.findings, finding))


def _with_kinds_of_records(tables: list[Guessed]) -> list[Guessed]:
    """--records births speaks of the tables that could be births: in those, most are unaffected."""
    records = [guessed for guessed in tables if guessed.plan.kind in RECORD_KINDS]
    any_like_births = any(guessed.affected < _MOST_AFFECTED for guessed in records)

    def settled(guessed: Guessed) -> Guessed:
        told, saved = guessed.table.told.records, guessed.table.saved
        if saved and saved in guessed.table.setting.saved_tables and (not told or len(tables) > 1):
            are_births = saved.kind == "births"
        elif told:
            could_be = guessed.affected < _MOST_AFFECTED or not any_like_births
            are_births = told == "births" and could_be
        else:
            are_births = _is_whole_layout_of_births(guessed) and not _other_births(tables)
        if are_births:
            return as_births(guessed)
        if told == "births":
            text = "These records are read as cases, not as all births."
            guessed = _noting(guessed, Remark(guessed.plan.place, text))
        return as_cases(guessed)

    return [settled(g) if g.plan.kind in RECORD_KINDS else g for g in tables]


def _is_whole_layout_of_births(guessed: Guessed) -> bool:
    """An extract of the births with anomalies has the same layout."""
    saved, rows = guessed.table.saved, guessed.table.body.height
    usual = guessed.affected < _USUALLY_AFFECTED + 2 / rows < 1
    return saved is not None and saved.kind == "births" and usual and guessed.affected < 0.5


def _other_births(tables: list[Guessed]) -> bool:
    return any(count.measure == "births" for guessed in tables for count in guessed.plan.counts)


def _with_financial_years(guessed: Guessed, tables: list[Guessed]) -> Guessed:
    """2023-24 is twelve months if any table shows that; beside single years, it is in doubt."""
    table, plan, years = guessed.table, guessed.plan, guessed.years
    if years.financial or (years.short and any(other.years.financial for other in tables)):
        plan = replace(plan, confirmed=plan.confirmed | {"financial-year"})
        text = "A financial year such as 2019-20 is twelve months, filed under its first year."
        return _noting(guessed._replace(plan=plan), Remark(plan.place, text))
    singles = {first for other in tables for first, last in other.years.periods if first == last}
    rolling = [(a, b) for a, b in years.periods if b == a + 1 and (b, b + 1) in years.periods]
    spans = sorted([span for span in years.short if singles & {*span}] or rolling)
    if not spans or table.confirms("two-years"):
        return guessed
    question = table.ask(
        f"{period_text(*spans[0])} could be one financial year, or two whole years.",
        answer("If it is twelve months", table.confirm("financial-year")),
        answer("If it is two years", table.confirm("two-years")),
    )
    return _noting(guessed, question)


def _with_choice_to_leave_out(guessed: Guessed, tables: list[Guessed]) -> Guessed:
    """A sheet of another subject or standing can be left out, by naming the others."""

    def in_doubt(finding: Finding) -> bool:
        return isinstance(finding, Question) and finding.topic in _OF_A_WHOLE_SHEET

    if not guessed.table.setting.several_sheets or not any(map(in_doubt, guessed.findings)):
        return guessed
    doubted = {other.plan.place for other in tables if any(map(in_doubt, other.findings))}
    others = [other.plan.place for other in tables if other.plan.place not in doubted]
    sheets = dict.fromkeys(("sheet", place.sheet) for place in others if place.sheet)
    if not sheets or len(sheets) > 12:
        return guessed
    leave_out = answer("To leave this sheet out", *sheets)
    findings = (
        finding._replace(answers=(leave_out, *finding.answers), otherwise="")
        if isinstance(finding, Question) and in_doubt(finding)
        else finding
        for finding in guessed.findings
    )
    return guessed._replace(findings=tuple(findings))
