"""The labels of a table's column of conditions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from audit.intake.anomalies.cells import condition_named
from audit.intake.cells.diagnoses import read_condition
from audit.intake.findings import answer
from audit.intake.plan.model import TablePlan
from audit.intake.registry_names import registry_name
from audit.questions import Answer
from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.names import BUNDLED_LISTS


def condition_in(plan: TablePlan, label: str) -> str | None:
    """A name that is not known is kept as it is. An export with lists has only keys."""
    name = registry_name(label) or None
    if plan.kind == "export":
        return name if plan.having("detail") else read_condition(label) or name
    return (condition_named(label, plan.conditions) if plan.conditions and name else None) or name


def answers_with_lists(labels: Sequence[str]) -> Iterator[Answer]:
    """The bundled lists that know any of these names but a trisomy's, the best first."""
    others = [label for label in labels if not read_condition(label)]
    known = (
        {name: sum(bool(bundled_list(name).find(its)) for its in others) for name in BUNDLED_LISTS}
        if others
        else {}
    )
    for name in sorted(filter(known.get, known), key=lambda name: -known[name]):
        yield answer(f"To read every condition, by the list {name}", ("conditions", name))
