"""What guessing one table gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from audit.intake.findings import Finding, Remark, Vouched, only
from audit.intake.guess.hidden import hidden_parts
from audit.intake.guess.periods import Years
from audit.intake.layout.table import Table
from audit.intake.plan.model import TablePlan
from audit.questions import Question


class Guessed(NamedTuple):
    """While a question is open, the plan takes its likeliest answer, so that reading can go on
    and raise the rest. `years` and the share `affected` serve what all the tables settle.
    """

    table: Table
    plan: TablePlan
    findings: tuple[Finding, ...]
    years: Years
    affected: float = 1.0


def guessed(table: Table, plan: TablePlan, findings: Iterable[Finding], years: Years) -> Guessed:
    """Less the questions that the user has answered already. The plan keeps those answers."""
    found = [*findings, *hidden_parts(table, plan)]
    vouched = only(Vouched, found)
    settled = [_overruled(finding, plan) for finding in found if finding not in vouched]
    confirmed = plan.confirmed | {its.topic for its in vouched}
    return Guessed(table, replace(plan, confirmed=confirmed), tuple(settled), years)


def _overruled(finding: Finding, plan: TablePlan) -> Finding:
    if not isinstance(finding, Question) or finding.topic not in plan.confirmed:
        return finding
    return Remark(plan.place, f"{finding.problem} That doubt is overruled by --confirm.")
