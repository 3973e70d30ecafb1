"""From the cases one by one to what is stored: the count of each combination of sources."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from audit.dataset import DETAILS, MOST_SOURCES, PERIOD, SOURCE_SEPARATOR
from audit.errors import Fault, Place
from audit.intake.entries import Entries, Origin, Piece
from audit.intake.findings import Finding, stops
from audit.intake.grids.grid import Grid
from audit.intake.plan.model import Plan, TablePlan
from audit.intake.read.records.reader import Records
from audit.intake.read.sources.cases import marked_cases
from audit.intake.read.sources.marks import NAMES
from audit.intake.read.sources.matching import matched_cases
from audit.names import name_key
from audit.text import listed
from audit.years import period_text

_SLICE = [*PERIOD, "condition"]


class Sourced(NamedTuple):
    """A row for each case and `condition`, as in `CASES`; `table` is a position in `plans`."""

    cases: pl.DataFrame
    plans: Sequence[TablePlan]


def read_sources(
    tables: Sequence[tuple[Records, Grid]], spelled: Mapping[str, str], plan: Plan
) -> tuple[list[Piece], list[Finding]]:
    """The cases go among the entries, to be named and selected as the counts are."""
    plans = [records.plan for records, _ in tables]
    if any(its.match_on for its in plans):
        cases, found = matched_cases(tables, spelled, dict(plan.lists))
    else:
        cases, found = marked_cases(tables, spelled, plan.suppressed_as)
    if stops(found):
        return [], found
    cases = cases.filter(pl.col("knew").list.len() > 0, pl.col("cases") > 0)
    if cases.is_empty() and all(its.sources_alone for its in plans):
        remedy = "Check the diagnoses, the sources' columns and any --where."
        return [], [Fault(plans[0].place, "No row is a case that a source knew.", remedy)]
    cases = cases.rename({"conditions": "condition"}).explode("condition", empty_as_null=False)
    cases = _with_one_spelling(cases).with_columns(age_from=None, age_to=None)
    files = tuple(dict.fromkeys(its.place.file for its in plans if its.sources or its.match_on))
    return [(cases, Origin(Place(files[0]), files=files))], found


def apart(entries: Entries, plans: Sequence[TablePlan]) -> tuple[Entries, Sourced | None]:
    """The entries of counts, and the cases with sources, which come last."""
    if not entries.frames or "knew" not in entries.frames[-1].columns:
        return entries, None
    return Entries(entries.frames[:-1], entries.origins[:-1]), Sourced(entries.frames[-1], plans)


def _with_one_spelling(cases: pl.DataFrame) -> pl.DataFrame:
    """Where a column lists the sources, those searched are all that any case names."""
    met = pl.concat(cases[name].explode(empty_as_null=False) for name in ("searched", "knew"))
    first: dict[str, str] = {}
    names = met.drop_nulls().unique(maintain_order=True)
    spelled = {name: first.setdefault(name_key(name), name) for name in names}
    every = pl.lit([first[key] for key in sorted(first)], NAMES)
    respelled = pl.col("knew", "searched").list.eval(pl.element().replace(spelled))
    return cases.with_columns(respelled).with_columns(
        pl.col("knew").list.unique().list.sort(), pl.col("searched").fill_null(every)
    )


def captures_of(sourced: Sourced) -> tuple[pl.DataFrame, list[Fault]]:
    cases = sourced.cases.with_columns(
        sources=pl.col("searched").list.join(SOURCE_SEPARATOR),
        found_by=pl.col("knew").list.join(SOURCE_SEPARATOR),
    )
    captures = cases.group_by(*_SLICE, "found_by").agg(pl.first("sources"), pl.sum("cases"))
    schema = DETAILS["captures"]
    faults = list(_faults(cases, sourced.plans))[:1]
    return captures.select(schema.names()).cast(schema).sort(pl.all(), nulls_last=True), faults


def _faults(cases: pl.DataFrame, plans: Sequence[TablePlan]) -> Iterator[Fault]:
    """What would make a sum over tables or years count some cases twice, or mix unlike sources."""
    slices = cases.group_by(*_SLICE, "table").agg(pl.first("searched")).sort(*_SLICE, "table")
    last: dict[tuple[str, str], tuple[int, int, TablePlan, list[str]]] = {}
    for registry, first, end, condition, table, searched in slices.iter_rows():
        plan, years = plans[table], period_text(first, end)
        if not 2 <= len(searched) <= MOST_SOURCES:
            problem = f"Capture-recapture takes 2 to {MOST_SOURCES} sources, not {len(searched)}."
            yield Fault(plan.place, problem, "Check the column that lists them.")
        if before := last.get((registry, condition)):
            start, stop, other, its_sources = before
            if (start, stop) != (first, end):
                if stop is not None and first <= stop:
                    problem = f"The periods {period_text(start, stop)} and {years} overlap."
                    yield Fault(plan.place, problem, "Keep one of them, as with --where.")
            elif plan.one("count") or other.one("count"):
                problem = f"This and {other.place} both give the sources for {years}."
                yield Fault(plan.place, problem, "Give one of them alone, or add --year to each.")
            elif set(searched) != set(its_sources):
                problem = f"For {years}, {other.place} has other sources: {listed(its_sources, 8)}."
                yield Fault(plan.place, problem, "Give both the same columns.")
        last[registry, condition] = first, end, plan, searched
