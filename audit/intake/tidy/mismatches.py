"""The note on stated totals that differ from their parts."""

from __future__ import annotations

from collections.abc import Iterable

from audit.intake.entries import Entries
from audit.intake.tidy.cells import Cell, describe, measure_name
from audit.intake.tidy.log import Log
from audit.text import amount, counted

_MOST_LISTED = 12


def note_mismatches(
    totals: Iterable[Cell], parts: str, used: str, entries: Entries, log: Log
) -> None:
    """Each total has its `known` value, and what its parts `added` up to. One note a file."""
    by_file: dict[str, list[Cell]] = {}
    for total in totals:
        by_file.setdefault(entries.origins[total["origin"]].place.file, []).append(total)
    for file, found in by_file.items():
        found.sort(key=lambda total: (-(total.get("year_from") or 0), total["row"] or 0))
        examples = [
            f"{describe(total)} (row {total['row']}) states {amount(total['known'])} "
            f"{measure_name(total)} against {amount(total['added'])}"
            for total in found[: _MOST_LISTED if len(found) <= _MOST_LISTED else 3]
        ]
        more = f"; and {len(found) - len(examples):,} more" if len(found) > len(examples) else ""
        verb = "does" if len(found) == 1 else "do"
        summary = f"{file}: {counted(len(found), 'stated total')} {verb} not match {parts}"
        log.append(f"{summary}: {'; '.join(examples)}{more}. {used}")
