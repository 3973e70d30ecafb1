"""Applies --where."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import polars as pl

from audit.ages import age_text
from audit.intake.cells.ages import looks_like_age, read_age
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.periods import read_period
from audit.intake.choices import Choices, Filter
from audit.intake.layout.columns import Column, matching
from audit.intake.layout.table import Table
from audit.intake.vocabulary import clean, fold
from audit.years import period_text


def filtered(table: Table, rows: pl.DataFrame, counts: Collection[Column] = ()) -> pl.DataFrame:
    """Values given for one column are alternatives; different columns must all agree."""
    by_column: dict[Column, list[Filter]] = {}
    for wanted in table.choices.filters:
        named = matching(table.columns, wanted.column, table.grid.place)
        # A label above columns of counts is a matter for `wanted_series`.
        named = [
            column for column in named if column not in counts and column.role != "ignore"
        ] or [c for c in named if c.chosen]
        for column in (named or table.best(wanted.column.lower()))[:1]:
            by_column.setdefault(column, []).append(wanted)
    keep = []
    for column, filters in by_column.items():
        labels = Distinct(rows[column.letter])
        # Labels that hardly repeat may be identifiers, which no message shows.
        private = column.role in ("id", "date", "mother_birth_date")
        shown = not private and (column.role is not None or len(labels.texts) * 2 <= rows.height)
        table.choices.values_seen |= dict.fromkeys(filters, labels.filled if shown else [])
        keep.append(
            labels.spread([passes([t], filters, table.choices) for t in labels.texts], pl.Boolean)
        )
    return rows.filter(*keep) if keep else rows


def passes(labels: Iterable[str], filters: list[Filter], choices: Choices) -> bool:
    keys = {_key(label) for label in labels}
    matched = [wanted for wanted in filters if _key(wanted.value) in keys]
    choices.used.update(matched)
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
    return fold(text).replace(" ", "").removesuffix(".0")
