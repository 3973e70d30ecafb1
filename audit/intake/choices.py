"""The user's reading options, checked, with a record of which ones found a use."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from audit.dataset import MEASURES
from audit.errors import OptionError
from audit.intake.options import Pairs, ReadingOptions
from audit.text import listed
from audit.years import YearRange

MEASURE_NAMES = tuple(dict.fromkeys(name for names in MEASURES.values() for name in names))
KEY_ROLES = ("registry", "year", "maternal_age", "condition")
RECORD_ROLES = ("outcome", "gestation_weeks", "diagnosis", "date", "mother_birth_date", "id")
ROLES = (*KEY_ROLES, *MEASURE_NAMES, *RECORD_ROLES, "part", "ignore")
OUTCOME_NAMES = {
    "live": "live",
    "stillbirth": "still",
    "termination": "termination",
    "miscarriage": "miscarriage",
    "unknown": "unknown",
}
_ALIASES = {"age": "maternal_age", "birth_date": "date", "gestation": "gestation_weeks"}


class Filter(NamedTuple):
    """One `--where`: rows with this value are kept, or with `!=` left out."""

    column: str
    value: str
    keep: bool


@dataclass
class Choices:
    year: YearRange | None
    sheets: tuple[str, ...]
    encoding: str | None
    columns: list[tuple[str, str]]
    filters: list[Filter]
    renames: list[tuple[str, str]]
    outcomes: list[tuple[str, str]]
    age_definition: str | None
    records: str | None
    date_order: str | None
    decimal: str | None
    measure: str | None
    several_files: bool = False
    years_in_names: dict[str, tuple[int, int]] = field(default_factory=dict)
    files_with_sheets: set[str] = field(default_factory=set)
    registries_named: Sequence[str] = ()
    used: set[object] = field(default_factory=set)
    values_seen: dict[Filter, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, options: ReadingOptions) -> Choices:
        if unknown := sorted(set(options) - set(ReadingOptions.__annotations__)):
            raise OptionError(f"There is no reading option {listed(unknown, joiner='or')}.")
        year, sheet = options.get("year"), options.get("sheet") or ()
        return cls(
            year=None if year is None else YearRange.parse(year, "--year"),
            sheets=tuple(map(str, [sheet] if isinstance(sheet, str | int) else sheet)),
            encoding=_codec(options.get("encoding")),
            columns=[
                (_role(ours), theirs)
                for ours, theirs in _pairs(options.get("column"), "--column", "OURS=THEIRS")
            ],
            filters=[
                Filter(column.removesuffix("!").strip(), value, not column.endswith("!"))
                for column, value in _pairs(options.get("where"), "--where", "COLUMN=VALUE")
            ],
            renames=_pairs(options.get("rename"), "--rename", "OLD=NEW"),
            outcomes=[
                (OUTCOME_NAMES[_one_of(ours, "--outcome", [*OUTCOME_NAMES]) or ""], theirs)
                for ours, theirs in _pairs(options.get("outcome"), "--outcome", "OURS=THEIRS")
            ],
            age_definition=_one_of(
                options.get("age_definition"), "--age-definition", ["completed", "reached"]
            ),
            records=_one_of(options.get("records"), "--records", ["cases", "births"]),
            date_order=_one_of(options.get("date_order"), "--date-order", ["dmy", "mdy", "ymd"]),
            decimal=_one_of(options.get("decimal"), "--decimal", ["point", "comma"]),
            measure=_one_of(options.get("measure"), "--measure", MEASURE_NAMES),
        )


def option(name: str, value: str) -> str:
    """An option as it can be pasted into a shell."""
    if re.fullmatch(r"[\w.=+:/-]+", value):
        return f"{name} {value}"
    if re.search(r'[!$`"\\]', value):
        return "{} '{}'".format(name, value.replace("'", "'\\''"))
    return f'{name} "{value}"'


def _pairs(given: Pairs | None, name: str, form: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        given = [f"{left}={right}" for left, right in given.items()]
    pairs = []
    for text in [given] if isinstance(given, str) else given or ():
        left, equals, right = (part.strip() for part in text.partition("="))
        if not (left and equals and (right or name == "--where")):
            raise OptionError(f'{name} "{text}" must be written {form}.')
        pairs.append((left, right))
    return pairs


def _role(ours: str) -> str:
    name = re.sub(r"[\s-]+", "_", ours.lower())
    name = _ALIASES.get(name, name)
    if name not in ROLES:
        raise OptionError(
            f'--column is written OURS=THEIRS, and "{ours}" is not one of ours: {", ".join(ROLES)}.'
        )
    return name


def _one_of(value: str | None, name: str, allowed: Sequence[str]) -> str | None:
    if value is not None and value not in allowed:
        raise OptionError(f'{name} takes {listed(allowed, 20, "or")}, not "{value}".')
    return value


def _codec(name: str | None) -> str | None:
    if name is None:
        return None
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise OptionError(
            f'--encoding "{name}" is not a known encoding. Try utf-8, cp1252 or cp1250.'
        ) from None
    return codecs.lookup(name).name
