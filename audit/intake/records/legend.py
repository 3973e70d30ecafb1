"""Checks EUROCAT's outcome codes against any key that a file gives for its own."""

from __future__ import annotations

import re
from collections.abc import Iterable

from audit.intake.cells.diagnoses import OUTCOME_WORDS, read_outcome
from audit.intake.choices import OUTCOME_NAMES, option
from audit.intake.grids.grid import Grid
from audit.intake.layout.header import lines_of
from audit.intake.records.reader import Records

_ENTRY = re.compile(r"(?<![\w.])(\d)\s*[=:)-]\s*([^\d,;=]+)")
_LINES_SEARCHED = 60


def check_outcome_codes(records: Records, other_sheets: Iterable[Grid]) -> None:
    table, column = records.table, records.fields.outcome
    if column is None or table.choices.outcomes:
        return
    used = {text for text in column.variety if text.isdecimal()}
    if not used:
        return
    texts = [column.heading, *table.titles, *records.notes]
    for grid in other_sheets:
        for line in lines_of(grid.first_batch.head(_LINES_SEARCHED)):
            texts.append(" = ".join(line.cells.values()))
    key = {
        code: outcome
        for text in texts
        for code, meaning in _ENTRY.findall(text)
        if code in used and (outcome := read_outcome(meaning.strip(" ).]"))) in OUTCOME_WORDS
    }
    if differing := {code: its for code, its in key.items() if its != read_outcome(code)}:
        names = {ours: name for name, ours in OUTCOME_NAMES.items()}
        told = (option("--outcome", f"{names[str(its)]}={code}") for code, its in differing.items())
        raise table.refuse(
            "The file's own key gives these codes other meanings than EUROCAT's.",
            f"To follow the key, add {' '.join(told)}.",
            column,
        )
