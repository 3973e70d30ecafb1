"""Tidy counts: what reading files produces, and what the store takes.

Rules that every `Dataset` keeps, so that nothing after intake checks them again:

- Each table has one row per key, and each registry has one spelling.
- For one registry, condition and measure, periods do not overlap, nor do the age bands of a period.
- Values are finite and not negative. Null is "not reported", never zero.
- A suppressed or missing cell keeps its row, is null there, and has a row in `gaps`.
- `listings` and `genetic` describe periods and conditions that `cases` has.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

DEFAULT_CONDITION = "t21"

TIMED_TERMINATIONS = ("terminations_early", "terminations_late", "terminations_after_24w")
TERMINATIONS = (*TIMED_TERMINATIONS, "terminations")
OUTCOMES = ("live_cases", "stillborn_cases", *TERMINATIONS)
# In results: with every termination given a timing, or with all of them together.
TIMED_OUTCOMES = ("live_cases", "stillborn_cases", *TIMED_TERMINATIONS)
BROAD_OUTCOMES = ("live_cases", "stillborn_cases", "terminations")

_PERIOD = {"registry": pl.String(), "year_from": pl.Int16(), "year_to": pl.Int16()}
_AGE = {"age_from": pl.Int16(), "age_to": pl.Int16()}
_CONDITION = {"condition": pl.String()}
PERIOD = list(_PERIOD)
AGE = list(_AGE)

KEYS: dict[str, dict[str, pl.DataType]] = {
    "births": {**_PERIOD, **_AGE},
    "cases": {**_PERIOD, **_AGE, **_CONDITION},
    "summaries": {**_PERIOD, **_CONDITION},
    "figures": _PERIOD,
}
MEASURES: dict[str, tuple[str, ...]] = {
    "births": ("births",),
    "cases": OUTCOMES,
    "summaries": ("observed", "expected", "births", "cases"),
    "figures": (
        "population",
        "reduction",
        "prenatal_diagnoses",
        "postnatal_diagnoses",
        "unknown_outcomes",
        "infant_mortality",
    ),
}
LEVELS = ("population", "reduction", "infant_mortality")  # these have no sum over years
SCHEMAS = {
    kind: pl.Schema({**keys, **dict.fromkeys(MEASURES[kind], pl.Float64())})
    for kind, keys in KEYS.items()
}

# A gap may be a sum of parts: `cells` of them are hidden, and the others add up to `known`.
GAPS = pl.Schema(
    {
        **_PERIOD,
        **_AGE,
        **_CONDITION,
        "measure": pl.String(),
        "cells": pl.Int32(),
        "known": pl.Float64(),
        "place": pl.String(),
    }
)

# What else is known of one condition's cases in one period, at all maternal ages.
_CASES_OF = {**_PERIOD, **_CONDITION}
DETAILS = {
    # The list that defines the condition. `births` is null, unless the condition has births of
    # its own, such as those of one sex. `genetic_known` says that `genetic` is complete.
    "listings": pl.Schema(
        {**_CASES_OF, "list": pl.String(), "births": pl.Float64(), "genetic_known": pl.Boolean()}
    ),
    # The cases that have a genetic condition too: `genetic` is "chromosomal" or "other".
    "genetic": pl.Schema(
        {**_CASES_OF, "genetic": pl.String(), **dict.fromkeys(OUTCOMES, pl.Float64())}
    ),
    # The cases that exactly the sources in `found_by` knew. `sources` names all that were
    # searched, in the user's order; `found_by` is sorted.
    "captures": pl.Schema(
        {**_CASES_OF, "sources": pl.String(), "found_by": pl.String(), "cases": pl.Float64()}
    ),
}
SOURCE_SEPARATOR = " | "
MOST_SOURCES = 8

# The tree of each list in `listings`, in order, since a user's own list may be gone by next year.
LIST_ENTRIES = pl.Schema(dict.fromkeys(["list", "condition", "name", "parent"], pl.String()))

CAVEAT_SEPARATOR = " | "  # between those that an export carries


@dataclass(frozen=True)
class Source:
    """One file that went in. `caveats` bear on every later result, so they are stored with it."""

    file: str
    sha256: str
    rows: int
    registries: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """Everything read from one set of files. Only births and cases can have gaps."""

    births: pl.DataFrame = field(default_factory=SCHEMAS["births"].to_frame)
    cases: pl.DataFrame = field(default_factory=SCHEMAS["cases"].to_frame)
    summaries: pl.DataFrame = field(default_factory=SCHEMAS["summaries"].to_frame)
    figures: pl.DataFrame = field(default_factory=SCHEMAS["figures"].to_frame)
    gaps: pl.DataFrame = field(default_factory=GAPS.to_frame)
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    listings: pl.DataFrame = field(default_factory=DETAILS["listings"].to_frame)
    genetic: pl.DataFrame = field(default_factory=DETAILS["genetic"].to_frame)
    captures: pl.DataFrame = field(default_factory=DETAILS["captures"].to_frame)
    list_entries: pl.DataFrame = field(default_factory=LIST_ENTRIES.to_frame)

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        return {kind: getattr(self, kind) for kind in SCHEMAS}

    @property
    def frames(self) -> dict[str, pl.DataFrame]:
        """Every frame that has a registry: the tables, the gaps and the details."""
        return {name: getattr(self, name) for name in (*SCHEMAS, "gaps", *DETAILS)}

    @property
    def caveats(self) -> list[str]:
        return [caveat for source in self.sources for caveat in source.caveats]

    def registries(self) -> list[str]:
        # Rows come in runs of one registry, which are quicker to find than to hash.
        names = pl.concat(
            frame["registry"].rle().struct.field("value") for frame in self.frames.values()
        )
        return names.unique().sort().to_list()

    def mapped(self, change: Callable[[pl.DataFrame], pl.DataFrame]) -> Dataset:
        """This data with `change` applied to each of its frames."""
        return self.with_frames({name: change(frame) for name, frame in self.frames.items()})

    def with_frames(self, frames: Mapping[str, Any]) -> Dataset:
        return replace(self, **frames)

    def suppressed_as(self, each: float | None) -> Dataset:
        """This data with its gaps filled in, and a caveat that says so. None leaves them."""
        if each is None or self.gaps.is_empty():
            return self
        caveat = suppressed_caveat(each)
        affected = set(self.gaps["registry"])
        return replace(
            self,
            births=fill_gaps(self.births, self.gaps, each),
            cases=fill_gaps(self.cases, self.gaps, each),
            gaps=self.gaps.clear(),
            sources=tuple(
                replace(source, caveats=(*source.caveats, caveat))
                if affected.intersection(source.registries)
                else source
                for source in self.sources
            ),
        )


def suppressed_caveat(each: float) -> str:
    return f"Suppressed or missing cells were taken as {each:g} (--suppressed-as)."


def whole_sums(*names: str) -> list[pl.Expr]:
    """Null if any row lacks the count: a sum of the others would look whole, and not be."""
    return [pl.when(pl.col(name).null_count() == 0).then(pl.sum(name)) for name in names]


def fill_gaps(table: pl.DataFrame, gaps: pl.DataFrame, each: float) -> pl.DataFrame:
    """A table of births or cases with every hidden cell taken as `each`."""
    keys = [name for name in table.columns if name in KEYS["cases"]]
    for (measure,), hidden in gaps.partition_by("measure", as_dict=True).items():
        if measure in table.columns:
            guesses = hidden.select(*keys, guess=pl.col("known") + pl.col("cells") * each)
            table = (
                table.join(guesses, on=keys, how="left", nulls_equal=True, maintain_order="left")
                .with_columns(pl.coalesce(measure, "guess"))
                .drop("guess")
            )
    return table
