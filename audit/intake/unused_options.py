"""An option that matched nothing is a slip, and ignoring it would give other counts than asked."""

from __future__ import annotations

import difflib
from pathlib import PurePath

from audit.errors import DataError
from audit.intake.choices import Choices, option
from audit.intake.log import Log, quoted
from audit.names import name_key
from audit.result import Note
from audit.text import listed


def check_options_were_used(choices: Choices, log: Log) -> None:
    headings = list(dict.fromkeys(column.heading for column in log.columns if column.heading))
    for ours, theirs in choices.columns:
        if ("column", ours, theirs) not in choices.used:
            if choices.several_files and any(c.column == theirs.upper() for c in log.columns):
                scoped = option("--column", f"{ours}={PurePath(log.columns[0].file).name}:{theirs}")
                raise DataError(f"Say which file's column {theirs} is meant, as in {scoped}.")
            raise _unmatched(option("--column", f"{ours}={theirs}"), "column", theirs, headings)
    for wanted in choices.filters:
        if wanted not in choices.used:
            given = option(
                "--where", f"{wanted.column}{'=' if wanted.keep else '!='}{wanted.value}"
            )
            if wanted in choices.values_seen:
                raise _unmatched(given, "value", wanted.value, choices.values_seen[wanted])
            raise _unmatched(given, "column", wanted.column, headings)
    for sheet in choices.sheets:
        if ("sheet", sheet) not in choices.used:
            sheets = list(dict.fromkeys(column.sheet for column in log.columns if column.sheet))
            raise _unmatched(option("--sheet", sheet), "sheet", sheet, sheets)
    if choices.year and "year" not in choices.used:
        log.note(
            Note(
                "--year was not used, as the files give their own years. --years selects among "
                "them."
            )
        )


def check_renames_were_used(choices: Choices, names: list[str]) -> None:
    for old, new in choices.renames:
        if ("rename", old) not in choices.used:
            raise _unmatched(option("--rename", f"{old}={new}"), "registry", old, names)


def _unmatched(given: str, what: str, name: str, known: list[str]) -> DataError:
    by_key = {name_key(text): text for text in known}
    nearest = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=0.7)
    hint = f" The files have {listed(map(quoted, by_key.values()), 12)}." if known else ""
    if nearest:
        hint = f" Did you mean {quoted(by_key[nearest[0]])}?"
    return DataError(f"{given} matches nothing: there is no {what} {quoted(name)}.{hint}")
