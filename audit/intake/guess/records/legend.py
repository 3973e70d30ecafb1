"""Checks EUROCAT's outcome codes against any key that a file gives for its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from audit.intake.cells.outcomes import EUROCAT_OUTCOMES, OUTCOME_WORDS, read_outcome
from audit.intake.findings import Finding, Remark, answer
from audit.intake.grids.grid import Grid
from audit.intake.layout.header import lines_of
from audit.intake.layout.table import Table
from audit.intake.plan.roles import OUTCOME_NAMES

_ENTRY = re.compile(r"(?<![\w.])(\d)\s*[=:)-]\s*([^\d,;=]+)")
_LINES_SEARCHED = 60


def outcome_codes(table: Table, other_sheets: Iterable[Grid]) -> Iterator[Finding]:
    told = {theirs for _, theirs in table.told.outcomes}
    for column in table.having("outcome"):
        used = {text for text in column.variety if text.isdecimal()} - told
        if not used:
            return
        if column.leaf.lower() != "type":
            yield Remark(table.place, EUROCAT_OUTCOMES)
        texts = [column.heading, *table.lines_around()]
        for grid in other_sheets:
            lines = lines_of(grid.first_batch.head(_LINES_SEARCHED))
            texts += [" = ".join(line.cells.values()) for line in lines]
        key = {
            code: outcome
            for text in texts
            for code, meaning in _ENTRY.findall(text)
            if code in used and (outcome := read_outcome(meaning.strip(" ).]"))) in OUTCOME_WORDS
        }
        names = {ours: name for name, ours in OUTCOME_NAMES.items()}
        options = [
            ("outcome", f"{names[str(its)]}={code}")
            for code, its in key.items()
            if its != read_outcome(code)
        ]
        if options:
            yield table.ask(
                "The file's own key gives these codes other meanings than EUROCAT's.",
                answer("To follow the key", *options),
                column=column,
            )
