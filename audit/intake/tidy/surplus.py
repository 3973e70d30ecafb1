"""Labels whose wording shows that they overlap the others."""

import re

from audit.intake.layout.headings import Role, heading_role
from audit.intake.vocabulary import BREAKDOWNS, terms


def surplus_labels(labels: list[str]) -> list[str]:
    """Those to leave out, before the rest can be added up."""
    if subsets := [label for label in labels if terms(label).has("subset")]:
        return subsets if len(subsets) < len(labels) else []
    if all(heading_role(label) == Role("part") for label in labels):
        return labels[1:]  # "Sex" and "Marital status" each hold every birth
    return _second_breakdown(labels) or _inside_an_open_class(labels)


def _second_breakdown(labels: list[str]) -> list[str]:
    """`Married` and `Unmarried`, after `Male` and `Female`."""
    ways = {label: way for label in labels if (way := terms(label).meanings & BREAKDOWNS)}
    first = next(iter(ways.values()), frozenset())
    return [label for label, way in ways.items() if not way & first]


def _inside_an_open_class(labels: list[str]) -> list[str]:
    """`3` and `4+` beside `3+`. Codes such as 9 and 99 stand for unknown."""
    classes = {label: int(label[0]) for label in labels if re.fullmatch(r"[0-8] ?\+?", label)}
    widest = min((label for label in classes if "+" in label), default=None)
    if widest is None:
        return []
    return [
        label for label, first in classes.items() if first >= classes[widest] and label != widest
    ]
