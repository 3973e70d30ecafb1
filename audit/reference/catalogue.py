"""The catalogue of reference tables: what each holds, its source, and where it applies."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from audit.errors import OptionError
from audit.resources import REFERENCE
from audit.text import listed


@dataclass(frozen=True)
class Entry:
    """`source` is the short form for running text; `citation` is the full one."""

    name: str
    kind: str
    title: str
    source: str
    citation: str
    file: str | None = None
    conditions: Sequence[str] = ()
    ages: str | None = None
    caveat: str | None = None

    def read(self) -> pl.DataFrame:
        if self.file is None:
            raise OptionError(f"{self.name} has no table of its own. {self.citation}")
        return pl.read_csv((REFERENCE / self.file).read_bytes(), infer_schema_length=None)


@cache
def catalogue() -> dict[str, Entry]:
    entries = tomllib.loads((REFERENCE / "catalogue.toml").read_text(encoding="utf-8"))
    return {name: Entry(name, **fields) for name, fields in entries.items()}


def names_of(kind: str, condition: str) -> list[str]:
    """The tables of one kind that apply to a condition. One with no file applies to any."""
    entries = (entry for entry in catalogue().values() if entry.kind == kind)
    return [entry.name for entry in entries if entry.file is None or condition in entry.conditions]


def entry_for(kind: str, name: str, condition: str) -> Entry:
    """The entry that `--rates` or `--losses` names, if it applies to the condition."""
    fitting = names_of(kind, condition)
    if name not in fitting:
        raise OptionError(
            f'--{kind} "{name}" is neither a file nor a table for {condition}. '
            f"Use {listed(fitting, most=9, joiner='or')}."
        )
    return catalogue()[name]
