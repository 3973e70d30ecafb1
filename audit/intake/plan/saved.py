"""Plans in TOML: those that users save, and the layouts in `reference/plans/`."""

from __future__ import annotations

import difflib
import math
import os
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, cast

from audit.errors import OptionError, Place
from audit.files import NamedFile
from audit.intake.cells.ages import ALL, read_age
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.periods import read_period
from audit.intake.log import quoted, refusal
from audit.intake.plan.model import RECORD_KINDS
from audit.intake.plan.roles import COUNT_ROLES, OUTCOME_NAMES, PLAN_ROLES, ROLE_LABELS, UNREAD
from audit.intake.plan.told import ReadingOptions, Told
from audit.intake.vocabulary import fold
from audit.resources import REFERENCE
from audit.text import listed

FORMAT = 1
_LARGEST_BYTES = 2_000_000
_YEARS = re.compile(r"(?<!\d)(1[89]|2[01])\d\d([-–/](\d{4}|\d\d))?(?!\d)")

# Each key with the type of its value. Those that are options have the options' names.
_PLAN_OPTIONS = {"sheet": list, "encoding": str, "rename": list}
_PLAN_KEYS: dict[str, Any] = {
    **dict.fromkeys(("title", "source", "conditions"), str),
    **dict.fromkeys(("registry", "table"), list),
    **dict.fromkeys(("positions", "patterns"), dict),
    "format": int,
    "suppressed_as": float | int,
}
_TABLE_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(("where", "outcome", "column", "confirm"), list),
    **dict.fromkeys(("age_definition", "date_order", "decimal"), str),
    "year": int | str,
}
_TABLE_KEYS: dict[str, Any] = {
    **dict.fromkeys(("kind", "file", "sheet", "condition", "year_from", "every_outcome"), str),
    **dict.fromkeys(("other_columns", "digit_dates", "note", "layout"), str),
    **dict.fromkeys(("yes", "recognised_by", "choices"), list),
    **dict.fromkeys(("columns", "rows"), dict),
}


@dataclass(frozen=True)
class SavedTable:
    """`columns` and `rows` give a role to each heading and each label of a row.

    Unless `other_columns` says to `guess` them or leave them `unread`, a file must have just
    these headings. `choices` are patterns that find a checkbox's choice in its heading.
    """

    told: Told
    kind: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    file: str | None = None
    sheet: str | None = None
    year_from: str | None = None
    every_outcome: str | None = None
    yes: tuple[str, ...] = ()
    digit_dates: str | None = None
    note: str | None = None
    layout: str | None = None
    other_columns: str | None = None
    recognised_by: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class SavedPlan:
    """`positions` cut fixed-width lines into columns, and `patterns` recognise such lines."""

    name: str
    told: Told
    tables: tuple[SavedTable, ...]
    title: str = ""
    positions: dict[str, tuple[int, int]] = field(default_factory=dict)
    patterns: dict[str, str] = field(default_factory=dict)
    conditions: str | None = None  # the name of a list: a plan names no file


def lasting(label: str) -> str:
    """A heading, or the name of a sheet or file, less what changes from year to year."""
    return "{year}" if read_period(label) else _YEARS.sub("{year}", label)


def lasting_heading(labels: tuple[str, ...]) -> str:
    def without_age(label: str) -> str:
        band = read_age(label)
        return "{age}" if band and band[0] not in (None, ALL) else lasting(label)

    return " / ".join(without_age(label) for label in labels if label)


def same_key(key: str) -> str:
    """Case, accents and spacing are no change of heading."""
    return "".join(fold(key).split())


@cache
def bundled_plans() -> dict[str, SavedPlan]:
    files = sorted((REFERENCE / "plans").glob("*.toml"))
    return {file.stem: _parsed(file.stem, file.read_text("utf-8"), file.stem) for file in files}


def open_plan(given: str | os.PathLike[str]) -> SavedPlan:
    if not isinstance(given, str | os.PathLike):
        raise OptionError("--plan takes the path of a saved plan, or the name of a bundled one.")
    name = given.name if isinstance(given, NamedFile) else os.fspath(given)
    if isinstance(given, str) and name.lower() in bundled_plans():
        return bundled_plans()[name.lower()]
    try:
        with Path(given).open("rb") as file:
            content = file.read(_LARGEST_BYTES)
    except OSError as error:
        remedy = f"Name a saved plan, or {listed(bundled_plans(), 9, 'or')}."
        raise refusal(Place(name), f"This plan cannot be read: {error.strerror}.", remedy) from None
    try:
        marked = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return _parsed(name, content.decode("utf-16" if marked else "utf-8-sig"))
    except UnicodeError:
        problem = "This plan is not UTF-8 text."
    except (tomllib.TOMLDecodeError, OptionError, RecursionError) as error:
        problem = f"This is not a sound plan: {str(error).rstrip('.')}."
    raise refusal(Place(name), problem, "Correct it, or write it again with inspect --save-plan.")


def _parsed(name: str, text: str, layout: str | None = None) -> SavedPlan:
    top = tomllib.loads(text)
    _check_keys(top, _PLAN_KEYS | _PLAN_OPTIONS)
    if top.get("format", FORMAT) != FORMAT:
        raise OptionError(f"its format is {top['format']}, and this release reads format {FORMAT}")
    tables = top.get("table", [])
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise OptionError("it has no [[table]]")
    if not 0 <= top.get("suppressed_as", 0) < math.inf:
        raise OptionError("suppressed_as must be a count of 0 or more")
    told = replace(
        _options(top, _PLAN_OPTIONS),
        registries=tuple(top.get("registry", ())),
        suppressed_as=top.get("suppressed_as"),
    )
    return SavedPlan(
        name,
        told,
        tuple(
            _table(
                {"layout": layout} | table if layout else table,
                bool(layout or top.get("conditions")),
            )
            for table in tables
        ),
        top.get("title", ""),
        {heading: _span(heading, span) for heading, span in top.get("positions", {}).items()},
        top.get("patterns", {}),
        top.get("conditions"),
    )


def _table(table: dict[str, Any], any_condition: bool) -> SavedTable:
    _check_keys(table, _TABLE_KEYS | _TABLE_OPTIONS)
    marks = [f"{role} {ours}" for role in ("mark", "date") for ours in OUTCOME_NAMES.values()]
    flags = [f"flag {name}" for name in known_conditions()]
    for key, role in table.get("columns", {}).items():
        if not (any_condition and str(role).startswith("flag ")):
            _check_value(quoted(key), role, [*ROLE_LABELS, *PLAN_ROLES, *flags, *marks])
    for key, role in table.get("rows", {}).items():
        _check_value(quoted(key), role, [*COUNT_ROLES, UNREAD])
    for key, allowed in (
        ("kind", ["counts", "export", *RECORD_KINDS]),
        ("every_outcome", OUTCOME_NAMES.values()),
        ("other_columns", ["guess", UNREAD]),
        ("digit_dates", ["dmy", "mdy", "ymd"]),
    ):
        if key in table:
            _check_value(key, table[key], list(allowed))
    told = _options(table, _TABLE_OPTIONS)
    filters = tuple(wanted._replace(optional=not wanted.keep) for wanted in told.filters)
    own: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in table.items()
        if key in _TABLE_KEYS and key != "condition"
    }
    return SavedTable(replace(told, filters=filters, condition=table.get("condition")), **own)


def _options(section: dict[str, Any], names: Iterable[str]) -> Told:
    return Told.of(cast(ReadingOptions, {name: section[name] for name in names if name in section}))


def _check_keys(section: dict[str, Any], types: dict[str, Any]) -> None:
    for key, value in section.items():
        _check_value("a key", key, list(types))
        if not isinstance(value, types[key]):
            wanted = {list: "a list in [ ]", dict: "a section of its own", str: "text in quotes"}
            raise OptionError(f"{key} must be {wanted.get(types[key], 'a number')}")
        if isinstance(value, list) and key != "table" and {*map(type, value)} - {str}:
            raise OptionError(f"{key} must list texts in quotes")


def _check_value(what: str, value: object, allowed: list[str]) -> None:
    if value not in allowed:
        nearest = difflib.get_close_matches(str(value), allowed, n=1)
        hint = f"did you mean {nearest[0]}" if nearest else f"use {listed(allowed, 50, 'or')}"
        raise OptionError(f"{what} is {quoted(value)}, which is not known; {hint}")


def _span(heading: str, span: object) -> tuple[int, int]:
    match span:
        case [int(first), int(last)] if 1 <= first <= last < _LARGEST_BYTES:
            return first, last
    raise OptionError(f"the position of {quoted(heading)} must be like [9, 12], counted from 1")
