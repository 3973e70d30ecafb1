"""The reading options, checked: what is settled before any guess is made."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

from audit.errors import OptionError
from audit.intake.cells.notations import known_conditions
from audit.intake.plan.model import RECORD_KINDS, Filter
from audit.intake.plan.roles import MEASURE_NAMES, OUTCOME_NAMES, ROLE_LABELS, TOPICS
from audit.reference.anomalies.lists import ConditionList
from audit.source_names import checked_sources
from audit.text import listed
from audit.years import YearRange

Pairs = Mapping[str, str] | Sequence[str] | str

_ALIASES = {"age": "maternal_age", "birth_date": "date", "gestation": "gestation_weeks"}


class ReadingOptions(TypedDict, total=False):
    """Pairs are a mapping, or texts such as `"OURS=THEIRS"`. None means not given."""

    plan: str | os.PathLike[str] | None
    conditions: str | os.PathLike[str] | None
    confirm: str | Sequence[str] | None
    year: int | str | None
    sheet: str | Sequence[str] | None
    encoding: str | None
    column: Pairs | None
    where: Pairs | None
    rename: Pairs | None
    age_definition: str | None
    records: str | None
    date_order: str | None
    decimal: str | None
    measure: str | None
    outcome: Pairs | None
    source: str | Sequence[str] | None


@dataclass(frozen=True)
class Told:
    """`registries` selects; given once, it also names the rows that have no registry."""

    year: YearRange | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    filters: tuple[Filter, ...] = ()
    renames: tuple[tuple[str, str], ...] = ()
    outcomes: tuple[tuple[str, str], ...] = ()
    confirmed: tuple[tuple[str, str], ...] = ()  # a topic, and a file or sheet or ""
    age_definition: str | None = None
    records: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    measure: str | None = None
    registries: tuple[str, ...] = ()
    condition: str | None = None
    conditions: ConditionList | None = None
    suppressed_as: float | None = None
    match_on: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()  # the source of each input, in order

    @classmethod
    def of(cls, options: ReadingOptions, conditions: ConditionList | None = None) -> Told:
        """`conditions` is the list that the option of that name stands for."""
        if unknown := sorted(set(options) - set(ReadingOptions.__annotations__)):
            raise OptionError(f"There is no reading option {listed(unknown, joiner='or')}.")
        year = options.get("year")
        return cls(
            conditions=conditions,
            year=None if year is None else YearRange.parse(year, "--year"),
            sheets=_texts(options.get("sheet")),
            encoding=_codec(options.get("encoding")),
            columns=tuple(
                (_role(ours, conditions), theirs)
                for ours, theirs in _pairs(options.get("column"), "--column", "OURS=THEIRS")
            )
            + _sources(_texts(options.get("source"))),
            filters=tuple(
                Filter(column.removesuffix("!").strip(), value, not column.endswith("!"))
                for column, value in _pairs(options.get("where"), "--where", "COLUMN=VALUE")
            ),
            renames=_pairs(options.get("rename"), "--rename", "OLD=NEW"),
            outcomes=tuple(
                (OUTCOME_NAMES[_one_of(ours, "--outcome", [*OUTCOME_NAMES]) or ""], theirs)
                for ours, theirs in _pairs(options.get("outcome"), "--outcome", "OURS=THEIRS")
            ),
            confirmed=tuple(map(_confirmed, _texts(options.get("confirm")))),
            age_definition=_one_of(
                options.get("age_definition"), "--age-definition", ["completed", "reached"]
            ),
            records=_one_of(options.get("records"), "--records", RECORD_KINDS),
            date_order=_one_of(options.get("date_order"), "--date-order", ["dmy", "mdy", "ymd"]),
            decimal=_one_of(options.get("decimal"), "--decimal", ["point", "comma"]),
            measure=_one_of(options.get("measure"), "--measure", MEASURE_NAMES),
        )


def _texts(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    return tuple(map(str, given if isinstance(given, list | tuple | set) else [given]))


def _pairs(given: Pairs | None, name: str, form: str) -> tuple[tuple[str, str], ...]:
    if isinstance(given, Mapping):
        given = [f"{left}={right}" for left, right in given.items()]
    pairs = []
    for text in _texts(given or None):
        left, equals, right = (part.strip() for part in text.partition("="))
        if not (left and equals and (right or name == "--where")):
            raise OptionError(f'{name} "{text}" must be written {form}.')
        pairs.append((left, right))
    return tuple(pairs)


def _sources(columns: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    """One column alone lists each case's sources."""
    if len(columns) > 1:
        checked_sources(columns, "--source")
    return tuple(("source", column) for column in columns)


def _confirmed(text: str) -> tuple[str, str]:
    topic, _, scope = (part.strip() for part in text.partition("="))
    _one_of(topic, "--confirm", [*TOPICS])
    return topic, scope


def _role(ours: str, conditions: ConditionList | None) -> str:
    name = re.sub(r"[\s-]+", "_", ours.lower())
    name = _ALIASES.get(name, name)
    if name in known_conditions():
        return f"flag {name}"
    if name not in ROLE_LABELS and conditions and (key := conditions.find(ours)):
        return f"flag {key}"
    if name not in ROLE_LABELS:
        known = ", ".join([*ROLE_LABELS, *known_conditions()])
        raise OptionError(
            f'--column is written OURS=THEIRS, and "{ours}" is not one of ours: {known}.'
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
    except (LookupError, ValueError, TypeError):
        raise OptionError(
            f'--encoding "{name}" is not a known encoding. Try utf-8, cp1252 or cp1250.'
        ) from None
    return codecs.lookup(name).name
