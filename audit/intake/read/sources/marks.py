"""The sources of each row: from a column of yes and no for each, or from one that lists them.

No message here quotes a cell, as a column named by mistake may hold identifiers.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import polars as pl

from audit.dataset import MOST_SOURCES
from audit.errors import Fault
from audit.intake.cells.distinct import Distinct
from audit.intake.findings import Finding, answer, confirming, one_for_all
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.read.records.coding import is_yes
from audit.intake.vocabulary import says
from audit.names import name_key
from audit.questions import Question
from audit.source_names import checked_sources, source_name

NAMES = pl.List(pl.String)

_BETWEEN_NAMES = r"[;,|+\n]"
_MAYBE_BETWEEN_NAMES = (r"&|\band\b", "/")
_LIKE_AN_IDENTIFIER = r"(\d\D*){3}"


def with_sources(plan: TablePlan, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Add the sources that `knew` each row, and all that were `searched`, where those are known."""
    columns = [plan.column(letter) for letter in plan.sources]
    if len(columns) == 1:
        knew, found = _listed(plan, columns[0], rows)
        return rows.with_columns(knew=knew, searched=pl.lit(None, NAMES)), found
    names = checked_sources([column.name for column in columns], "--source")
    marks = (
        pl.when(Distinct(rows[column.letter]).where(is_yes)).then(pl.lit(name))
        for column, name in zip(columns, names, strict=True)
    )
    found = [finding for column in columns for finding in _neither_yes_nor_no(plan, column, rows)]
    marked = rows.with_columns(
        knew=pl.concat_list(marks).list.drop_nulls(), searched=pl.lit(list(names), NAMES)
    )
    return marked, found


def _is_no(text: str) -> bool:
    return text in ("-", "–") or says(text, "no")


def _neither_yes_nor_no(
    plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame
) -> Iterator[Finding]:
    """A blank is no in a column of ticks. Beside cells that say no, it may mean not known."""

    def unclear(row: dict[str, Any]) -> Fault:
        remedy = "Write 1 or yes if this source knew the case, and 0 or no if it did not."
        return Fault(plan.at(row["row"], column), "This cell is neither yes nor no.", remedy)

    def blank(row: dict[str, Any]) -> Question:
        return Question(
            plan.at(row["row"], column),
            "This cell is blank where others say no, so the source may not have been searched.",
            (answer("If a blank means no", confirming("blanks", plan.scope)),),
            "Otherwise fill it in, or leave out the years that this source does not cover.",
            "blanks",
        )

    texts = Distinct(rows[column.letter])
    yield from one_for_all(
        rows.filter(texts.where(lambda text: text and not is_yes(text) and not _is_no(text))),
        unclear,
    )
    if any(map(_is_no, texts.filled)) and "blanks" not in plan.confirmed:
        yield from one_for_all(rows.filter(texts.where(lambda text: not text)), blank)


def _listed(
    plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame
) -> tuple[pl.Series, list[Finding]]:
    cells = rows[column.letter].fill_null("")
    split = {cell: _split(cell, _BETWEEN_NAMES) for cell in cells.unique()}
    whole = {name_key(name) for names in split.values() for name in names}
    split = {
        cell: [part for name in names for part in _parts(name, whole)]
        for cell, names in split.items()
    }
    knew = pl.Series([split[cell] for cell in cells], dtype=NAMES)
    rows_of = Counter(name_key(name) for cell in cells for name in split[cell])

    def refusal(problem: str, remedy: str) -> tuple[pl.Series, list[Finding]]:
        return knew, [Fault(plan.at(column=column), problem, remedy)]

    if rows_of and all(is_yes(name) or _is_no(name) for name in rows_of):
        return refusal(
            "This is one source, and capture-recapture needs at least two.",
            "Add --source for each of the others.",
        )
    if len(rows_of) > MOST_SOURCES:
        return refusal(
            f"This column lists {len(rows_of):,} sources, and {MOST_SOURCES} is the most.",
            "Check that it is the right one, and that each source has one spelling; or join "
            "those of one kind, such as the hospitals, into one.",
        )
    if max(rows_of.values(), default=2) < 2:
        return refusal(
            "No name in this column is in two rows, so it does not seem to list sources.",
            "Name a column whose cells are like: lab; hospital.",
        )
    strays = {
        name
        for name, count in rows_of.items()
        if count == 1 and re.search(_LIKE_AN_IDENTIFIER, name)
    }
    slipped = [cell for cell, names in split.items() if strays.intersection(map(name_key, names))]
    problem = "This cell holds a number or a date, and not the name of a source."
    return knew, list(
        one_for_all(
            rows.filter(cells.is_in(slipped)),
            lambda row: Fault(plan.at(row["row"], column), problem, "Correct it."),
        )
    )


def _split(text: str, between: str) -> list[str]:
    names = map(source_name, re.split(between, text, flags=re.IGNORECASE))
    return [name for name in names if name.strip("-") and not says(name, "unknown")]


def _parts(name: str, whole: set[str]) -> list[str]:
    """`lab/hospital` is two sources, if one of them stands alone elsewhere. `Obs/Gyn` is one."""
    for between in _MAYBE_BETWEEN_NAMES:
        parts = _split(name, between)
        if len(parts) > 1 and whole.intersection(map(name_key, parts)):
            return [inner for part in parts for inner in _parts(part, whole)]
    words = name.split()
    return words if whole.issuperset(map(name_key, words)) else [name]
