"""Reads one table of records."""

from __future__ import annotations

import re
from dataclasses import dataclass

import polars as pl

from audit.errors import Fault
from audit.intake.anomalies.records import as_cases
from audit.intake.cells.dates import ORDERS, read_date
from audit.intake.findings import Finding, answer, only
from audit.intake.grids.grid import Grid
from audit.intake.plan.model import TablePlan
from audit.intake.read.records.coding import ENDINGS, NONE, TIMINGS
from audit.intake.read.records.tally import Tally
from audit.intake.vocabulary import clean
from audit.questions import Question

_ORDER_WORDS = {"dmy": "day", "mdy": "month", "ymd": "year"}
_DATES_SAMPLED = 200
_YEAR_FIRST = re.compile(r"\d{4}\D")  # the same in every order


@dataclass(frozen=True, eq=False)
class Records:
    """`counts` has the keys of entries, `outcome`, `timing`, `records` and the first `row`.

    It also has the `conditions` of the records, and whether a diagnosis is `doubted`, some `other`
    or `unread`. A case has a row to itself, with `date`, `born` and hashes `id 0`, `id 1` ...
    Read by a list, a case has that list's name for its `conditions`, and its marks beside them.
    `days` counts the records by registry and month; `births` has their hashed identifiers.
    """

    plan: TablePlan
    counts: pl.DataFrame
    days: pl.DataFrame | None
    births: pl.DataFrame | None
    findings: list[Finding]

    @property
    def file(self) -> str:
        return self.plan.place.file


def read_records(plan: TablePlan, grid: Grid) -> Records:
    tally, months_are_sure, doubts = _tally(plan, grid)
    registry = _named("registry", tuple(tally.coder.registries))
    days = (
        pl.concat(tally.months).with_columns(registry) if tally.months and months_are_sure else None
    )
    births = pl.concat(tally.births) if tally.births else None
    counts = _decoded(plan, tally)
    if plan.conditions:
        counts, on_cases = as_cases(plan, plan.conditions, counts)
        doubts += on_cases
    return Records(plan, counts, days, births, [*tally.findings, *doubts])


def _tally(plan: TablePlan, grid: Grid) -> tuple[Tally, bool, list[Finding]]:
    """With no order in the plan, count under each that fits all the dates. They must agree."""
    dated = plan.having("date", "mother_birth_date")
    if plan.date_order or not dated:
        return Tally(plan, grid, plan.date_order or ORDERS[0]), True, []
    head = grid.first_batch.filter(pl.col("row") >= plan.first_row).head(_DATES_SAMPLED)
    sample = {clean(text) for column in dated for text in head[column.letter].drop_nulls()}
    first = Tally(plan, grid, _fitting(sample)[0])
    met, place = first.coder.dates_met, plan.at(plan.header_rows[-1], dated[-1])
    if {len(text) for text in met if text.isdecimal()} >= {5, 6}:
        problem = "Some dates have five digits and some six, as if a leading zero was lost."
        return first, False, [Fault(place, problem, "Write the dates like 2024-03-31.")]
    met = {text for text in met if not _YEAR_FIRST.match(text)}
    tallies = {}
    for order in _fitting(met):
        same = all(read_date(text, order) == read_date(text, first.coder.order) for text in met)
        tallies[order] = first if same else Tally(plan, grid, order)
    sound = {order: its for order, its in tallies.items() if not only(Fault, its.findings)}
    distinct = list(dict.fromkeys((sound or tallies).values()))
    if len(distinct) == 1 or not sound:
        return distinct[0], True, []
    results = [_decoded(plan, tally).select(pl.exclude("date", "born")) for tally in distinct]
    if all(result.equals(results[0]) for result in results):
        return distinct[0], False, []
    answers = (answer(f"If the {_ORDER_WORDS[o]} comes first", ("date_order", o)) for o in sound)
    problem = (
        "The order of day and month cannot be told from these dates, and it changes the counts."
    )
    return distinct[0], False, [Question(place, problem, tuple(answers))]


def _fitting(texts: set[str]) -> list[str]:
    """The orders under which the fewest texts fail to be dates."""
    # Nobody writes the year first, in two digits, between slashes or dots.
    year_first = any(re.match(r"\d\d-\d\d-\d\d\b|\d{6}$", text) for text in texts)
    orders = ORDERS if year_first else ORDERS[:2]
    failures = {order: sum(read_date(text, order) is None for text in texts) for order in orders}
    return [order for order in orders if failures[order] == min(failures.values())]


def _named(name: str, names: tuple[str, ...]) -> pl.Expr:
    return pl.col(name).replace_strict(dict(enumerate(names)), default=None, return_dtype=pl.String)


def _decoded(plan: TablePlan, tally: Tally) -> pl.DataFrame:
    counts, diagnoses = tally.counts.sort("row"), list(tally.coder.diagnoses)
    if period := plan.stated_period:
        counts = counts.with_columns(year=pl.lit(period[0] * 10_000 + period[1]))
    year, age = (pl.when(pl.col(name) >= 0).then(name) for name in ("year", "age"))
    said = pl.DataFrame(
        [(sorted(its.conditions), bool(its.doubted), its.other, its.unread) for its in diagnoses],
        {"conditions": pl.List(pl.String), "doubted": bool, "other": bool, "unread": bool},
        orient="row",
    )
    return counts.with_columns(
        _named("registry", tuple(tally.coder.registries)),
        _named("outcome", ENDINGS),
        _named("timing", TIMINGS),
        pl.col("records").cast(pl.Float64),
        pl.col("date", "born").replace(NONE, None),
        *said[counts["diagnosis"]],
        year_from=(year // 10_000).cast(pl.Int16),
        year_to=(year % 10_000).cast(pl.Int16),
        age_from=(age // 100).cast(pl.Int16),
        age_to=(age % 100).cast(pl.Int16),
    ).drop("year", "age", "diagnosis")
