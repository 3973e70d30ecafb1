"""Applies --where."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import polars as pl

from audit.ages import age_text
from audit.intake.cells.ages import looks_like_age, read_age
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.periods import read_period
from audit.intake.findings import Filtered, Finding, Skipped
from audit.intake.plan.model import Filter, TablePlan
from audit.intake.plan.roles import ACROSS, PRIVATE_ROLES, UNREAD
from audit.intake.vocabulary import clean, fold
from audit.questions import UNQUOTABLE
from audit.years import period_text

_MOST_VALUES_SHOWN = 500


def filtered(plan: TablePlan, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Values given for one column are alternatives; different columns must all agree."""
    by_column: dict[str, list[Filter]] = {}
    for letter, wanted in plan.filters:
        if letter != ACROSS:  # those chose the columns of the plan
            by_column.setdefault(letter, []).append(wanted)
    keep, found = [], list[Finding]()
    for letter, filters in by_column.items():
        labels, role = Distinct(rows[letter]), plan.column(letter).role
        # Labels that hardly repeat may be identifiers, which no message shows.
        repeat = role not in (UNREAD, "ignore") or len(labels.texts) * 2 <= rows.height
        shown = labels.filled[:_MOST_VALUES_SHOWN] if repeat and role not in PRIVATE_ROLES else []
        found += tried(filters, labels.texts, shown)
        keep.append(labels.spread([passes([text], filters) for text in labels.texts], pl.Boolean))
    if not keep:
        return rows, found
    kept = pl.select(pl.all_horizontal(keep)).to_series()
    if left_out := rows.height - int(kept.sum()):
        first = rows["row"].filter(~kept)[0]
        found.append(Skipped(plan.at(first), "left out by --where", left_out))
    return rows.filter(kept), found


def tried(filters: list[Filter], labels: Iterable[str], shown: Sequence[str]) -> list[Filtered]:
    keys = set(map(_key, labels))
    return [Filtered(wanted, _key(wanted.value) in keys, shown) for wanted in filters]


def passes(labels: Iterable[str], filters: list[Filter]) -> bool:
    keys = set(map(_key, labels))
    matched = [wanted for wanted in filters if _key(wanted.value) in keys]
    if any(not wanted.keep for wanted in matched):
        return False
    return bool(matched) or not any(wanted.keep for wanted in filters)


def _key(text: str) -> str:
    """A band or a period is the same however it is spelled, as a message may respell it."""
    text = clean(text)
    if (band := read_age(text)) and looks_like_age(text) and band[0] != band[1]:
        return age_text(*band)
    if (period := read_period(text)) and period[0] != period[1]:
        return period_text(*period)
    return UNQUOTABLE.sub("", fold(text)).replace(" ", "").removesuffix(".0")
