"""The years that records cover: whole or in part, with no cases or with no case data."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from audit.dataset import PERIOD
from audit.intake.findings import Finding, answer, as_role, confirming
from audit.intake.read.records.reader import Records
from audit.intake.read.records.selection import IS_CASE
from audit.intake.read.seasons import empty_ends
from audit.questions import Question
from audit.text import listed
from audit.years import periods_text

# A year with no record is a year of no cases only where so few are usual.
_FEW_RECORDS = 5


def years_covered(counts: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    counts = counts.filter(
        pl.col("year_from").is_not_null() | (pl.col("year_from").count() == 0).over("table")
    )
    years = counts.group_by(PERIOD).agg(pl.col("records").sum()).sort(PERIOD)
    quiet: list[tuple[str | None, int, int]] = []
    missing: list[tuple[str | None, int, int]] = []
    for (registry,), its in years.drop_nulls("year_from").group_by("registry", maintain_order=True):
        usual = its["records"].sum() / its.height
        for (_, end), (start, _) in pairwise(its.select("year_from", "year_to").rows()):
            between = [(registry, year, year) for year in range(end + 1, start)]
            (quiet if usual * len(between) <= _FEW_RECORDS else missing).extend(between)
    notes = []
    for found, reading in (
        (quiet, "As records are few, that is read as no cases"),
        (missing, "That is read as no case data, not as no cases"),
    ):
        if found:
            names = listed(dict.fromkeys(registry for registry, _, _ in found if registry))
            when = periods_text(year[1:] for year in found)
            notes.append(
                f"There are no records for {f'{when} in {names}' if names else when}. {reading}."
            )
    years = years.drop("records")
    return pl.concat([years, pl.DataFrame(quiet, schema=years.schema, orient="row")]), notes


def no_cases_in_doubt(counts: pl.DataFrame, tables: list[Records]) -> Iterator[Question]:
    """Where no record is a case, or a year has none and its diagnoses were not understood."""
    is_kept = IS_CASE & pl.col("reason").is_null()
    unread = counts.filter(
        ~IS_CASE.any().over(PERIOD), "unread", ~pl.col("other"), ~pl.col("doubted")
    )
    asked = False
    for (number,), rows in unread.group_by("table", maintain_order=True):
        plan = tables[number].plan
        if "other-diagnoses" not in plan.confirmed:
            asked, years = True, periods_text(rows.select("year_from", "year_to").unique().rows())
            every = (as_role("ignore", column.handle) for column in plan.having("diagnosis"))
            answers = [
                answer("If they are other diagnoses", confirming("other-diagnoses", plan.scope))
            ]
            if plan.kind == "cases" and not counts.filter(table=number)["other"].any():
                answers.append(answer("If every record is a case", *every))
            yield Question(
                plan.at(rows["row"][0], plan.one("diagnosis")),
                f"Some diagnoses for {years} could not be understood, and no other record there is "
                "a case, so it would be a year of no cases.",
                tuple(answers),
                "Otherwise write their codes.",
                "other-diagnoses",
            )
    if not asked and not counts.select((is_kept | pl.col("is_birth")).any()).item():
        plan = tables[counts["table"][0]].plan
        every = (as_role("ignore", column.handle) for column in plan.having("diagnosis"))
        names_others = counts.select(pl.any_horizontal("other", "doubted", IS_CASE).any()).item()
        listed_in = plan.conditions and f"a condition of the list {plan.conditions.name}"
        wanted = listed_in or "trisomy 21, 18 or 13"
        could_all_be = plan.having("diagnosis") and not names_others
        yield Question(
            plan.place,
            f"No record is a live birth, stillbirth or termination with {wanted}.",
            (answer("If every record is a case", *every),) if could_all_be else (),
            "Check the codes, or name their column, as in --column diagnosis=HEADING.",
        )


def parts_of_years(tables: list[Records], registry: pl.Expr) -> Iterator[Finding]:
    """Tables of one kind may divide a year among them, so they are taken together."""
    for kind in ("births", "cases"):
        dated = [
            records for records in tables if records.plan.kind == kind and records.days is not None
        ]
        if not dated:
            continue
        days = pl.concat(records.days for records in dated if records.days is not None)
        month = pl.col("month")
        days = days.with_columns(registry).filter(month > 0, month % 100 > 0)
        # One day of the year for all is a stand-in for dates that were removed.
        varied = (pl.col("first") % 10_000).min() < (pl.col("last") % 10_000).max()
        days = days.filter(varied.over("registry"))
        month = month // 100 * 12 + month % 100 - 1
        by_registry: dict[str | None, dict[int, float]] = {}
        for name, at, count in days.group_by("registry", month).agg(pl.col("records").sum()).rows():
            by_registry.setdefault(name, {})[at] = count
        ordered = dict(sorted(by_registry.items(), key=lambda item: item[0] or ""))
        yield from empty_ends([records.plan for records in dated], ordered)
