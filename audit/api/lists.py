"""The options that give one file for each source."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

from audit.errors import OptionError
from audit.files import PathLike
from audit.intake.inputs import Input
from audit.intake.plan.told import Told
from audit.names import name_key
from audit.source_names import checked_sources, source_name


class ListOptions(TypedDict, total=False):
    """`list` is `{"lab": "lab.csv", ...}` or texts such as `"lab=lab.csv"`."""

    list: Mapping[str, Input] | Sequence[str] | None
    match_on: str | Sequence[str] | None


def with_lists(
    files: list[Input], told: Told, options: Mapping[str, Any]
) -> tuple[list[Input], Told]:
    """The inputs, and what is told of them. One source may have several files."""
    keys, lists = options.get("match_on", ()), _lists(options)
    told = replace(told, match_on=(keys,) if isinstance(keys, str) else tuple(keys))
    has_columns = any(role == "source" for role, _ in told.columns)
    if not lists:
        if told.match_on and not has_columns:
            raise OptionError("--match-on needs the sources: --list NAME=FILE, or --source COLUMN.")
        return files, told
    if files or has_columns:
        raise OptionError(
            "--list gives the files and their sources, so it takes neither FILES nor --source. "
            "Load the other files apart."
        )
    if not told.match_on:
        raise OptionError("--list needs --match-on COLUMN, the identifier that the files share.")
    first = {name_key(name): name for name, _ in reversed(lists)}
    checked_sources(list(first.values()), "--list")
    names = tuple(first[name_key(name)] for name, _ in lists)
    return [file for _, file in lists], replace(told, lists=names)


def paths_among(files: list[Input], options: Mapping[str, Any]) -> list[PathLike]:
    """Those that an output must not replace."""
    inputs = [*files, *(file for _, file in _lists(options)), options.get("plan")]
    return [file for file in inputs if isinstance(file, str | os.PathLike)]


def _lists(options: Mapping[str, Any]) -> list[tuple[str, Input]]:
    given = options.get("list", ())
    if isinstance(given, Mapping):
        return [(source_name(name), file) for name, file in given.items()]
    lists: list[tuple[str, Input]] = []
    for text in [given] if isinstance(given, str) else given:
        name, _, file = text.partition("=")
        if not name.strip() or not file:
            raise OptionError(f'--list "{text}" must be written NAME=FILE.')
        lists.append((source_name(name), file))
    return lists
