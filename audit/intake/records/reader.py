"""Reads one file of records, settling the order of day and month."""

from __future__ import annotations

import re
from dataclasses import dataclass

import polars as pl

from audit.errors import Fault
from audit.intake.cells.dates import ORDERS, read_date
from audit.intake.cells.diagnoses import EUROCAT_OUTCOMES
from audit.intake.layout.table import Table
from audit.intake.layout.titles import check_age_definition, stated_period
from audit.intake.log import NoTable
from audit.intake.records.coding import FIELDS, NONE, OUTCOMES, TIMINGS
from audit.intake.records.doubts import refuse_doubts
from audit.intake.records.fields import Fields
from audit.intake.records.tally import Tally
from audit.intake.records.years_above import find_years_above
from audit.text import listed

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(eq=False)
class Records:
    """`counts` has the keys of entries, `outcome`, `timing`, `findings`, `records` and `row`."""

    table: Table
    fields: Fields
    counts: pl.DataFrame
    identifiers: pl.DataFrame | None
    notes: list[str]

    @property
    def file(self) -> str:
        return self.table.grid.place.file

    @property
    def has_diagnoses(self) -> bool:
        return bool(self.fields.diagnoses or self.fields.flags)


def read_records(table: Table, *, among_sheets: bool) -> Records:
    fields = Fields.of(table)
    keys = (fields.age, fields.mother_born, fields.year, fields.identifier, *fields.dates)
    if among_sheets and not any(keys):
        problem = "With no age, year or identifier, this is a list of codes and not of records."
        raise NoTable(Fault(table.at(table.header.last_row), problem, "Add them, if it is not."))
    find_years_above(table, fields)
    refuse_doubts(table, fields)
    check_age_definition(table, [fields.age.heading] if fields.age else [])
    tally = _tally(table, fields)
    table.log.faults += tally.log.faults
    table.log.unlisted_faults += tally.log.unlisted_faults
    other_rows = [line.row for line in tally.notes]
    table.log.skipped += [(table.at(row), "not a record") for row in other_rows]
    table.report(fields.read_as)
    if tally.counts.is_empty() and not table.choices.filters:
        problem = "There are no records under the headings."
        raise NoTable(Fault(table.at(table.header.last_row), problem, "Fill the table in."))
    if other_rows:
        table.remark(f"Passed over as notes or totals: row {listed(other_rows)}.")
    if not fields.age and not fields.mother_born:
        table.remark(
            "No column gives the mother's age. If one does, add --column maternal_age=HEADING."
        )
    if (
        fields.outcome
        and fields.outcome.leaf.lower() != "type"
        and any(map(str.isdecimal, fields.outcome.sample))
    ):
        table.remark(EUROCAT_OUTCOMES)
    identifiers = pl.concat(tally.identifiers) if tally.identifiers else None
    notes = [" = ".join(line.cells.values()) for line in tally.notes]
    return Records(table, fields, _decoded(table, tally), identifiers, notes)


def _tally(table: Table, fields: Fields) -> Tally:
    """Count under each order that fits all the dates, and ask only if the counts differ."""
    if told := table.choices.date_order:
        return Tally(table, fields, told)
    dated = [*fields.dates, *filter(None, [fields.mother_born])]
    first = Tally(table, fields, _fitting({text for column in dated for text in column.sample})[0])
    if {len(text) for text in first.dates_met if text.isdecimal()} >= {5, 6}:
        problem = "Some dates have five digits and some six, as if a leading zero was lost."
        raise table.refuse(problem, "Write the dates like 2024-03-31.", dated[0])
    orders = _fitting(first.dates_met)
    tallies = {}
    for order in orders:
        same = order == first.order or all(
            read_date(text, order) == read_date(text, first.order) for text in first.dates_met
        )
        tallies[order] = first if same else Tally(table, fields, order)
    sound = {order: tally for order, tally in tallies.items() if not tally.log.faults}
    results = [tally.counts.drop("row").sort(FIELDS) for tally in sound.values()]
    if any(not result.equals(results[0]) for result in results):
        options = listed(
            (f"--date-order {order} ({_ORDER_WORDS[order]})" for order in sound), joiner="or"
        )
        problem = (
            "The order of day and month cannot be told from these dates, and it changes the counts."
        )
        raise table.refuse(problem, f"Add {options}.", dated[-1])
    return next(iter((sound or tallies).values()))


def _fitting(texts: set[str]) -> list[str]:
    """The orders under which the fewest texts fail to be dates."""
    # Nobody writes the year first, in two digits, between slashes or dots.
    orders = (
        ORDERS if any(re.match(r"\d\d-\d\d-\d\d\b|\d{6}$", text) for text in texts) else ORDERS[:2]
    )
    failures = {order: sum(read_date(text, order) is None for text in texts) for order in orders}
    return [order for order in orders if failures[order] == min(failures.values())]


def _decoded(table: Table, tally: Tally) -> pl.DataFrame:
    fields, counts = tally.fields, tally.counts
    if not (fields.year or fields.dates) or (counts["year"] == NONE).all():
        first, last = stated_period(table) or (0, NONE)
        counts = counts.with_columns(year=pl.lit(first * 10_000 + last))
    year, age = (pl.when(pl.col(name) >= 0).then(name) for name in ("year", "age"))

    def named(name: str, names: tuple[str, ...]) -> pl.Expr:
        return pl.col(name).replace_strict(
            dict(enumerate(names)), default=None, return_dtype=pl.String
        )

    return counts.sort("row").select(
        "findings",
        "row",
        pl.col("records").cast(pl.Float64),
        registry=named("registry", tuple(tally.registries)),
        year_from=(year // 10_000).cast(pl.Int16),
        year_to=(year % 10_000).cast(pl.Int16),
        age_from=(age // 100).cast(pl.Int16),
        age_to=(age % 100).cast(pl.Int16),
        outcome=named("outcome", OUTCOMES),
        timing=named("timing", TIMINGS),
    )
