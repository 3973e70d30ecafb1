"""Cases that may be there twice: in one table, or in two."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import polars as pl

from audit.caveats import REPEATED_DATES, REPEATED_IDENTIFIER
from audit.dataset import AGE, PERIOD
from audit.intake.anomalies.marks import MARKS
from audit.intake.findings import Caveat, Finding, answer, as_role, rows_text
from audit.intake.read.records.reader import Records
from audit.questions import Question
from audit.text import counted
from audit.years import periods_text

_ID = "id 0"
_CONTENT = [*PERIOD, *AGE, "outcome", "timing", "conditions"]
_ENOUGH_ALIKE = 3


def repeats_within(records: Records, cases: pl.DataFrame) -> Iterator[Finding]:
    """Twins may share an identifier or both dates, so repeats are counted and reported."""
    plan = records.plan
    for number, column in enumerate(plan.having("id") if records.births is None else ()):
        known = cases.drop_nulls(f"id {number}")
        if rows := _later_rows(known, f"id {number}", *PERIOD):
            yield from _repeated(records, plan.at(column=column), rows, "identifier")
            return
    dated = cases.filter(pl.col("date") % 100 > 0, pl.col("born") % 100 > 0)
    if rows := _later_rows(dated, "registry", "date", "born", "outcome", "conditions"):
        yield from _repeated(records, plan.place, rows, "pair of dates")


def _later_rows(cases: pl.DataFrame, *keys: str) -> list[int]:
    return cases.filter(~cases.select(keys).hash_rows().is_first_distinct())["row"].to_list()


def _repeated(records: Records, place: object, rows: list[int], what: str) -> Iterator[Finding]:
    yield (
        f"{place}: a repeated {what} in {counted(len(rows), 'record')}, in {rows_text(rows)}. All "
        "are counted: remove any duplicates."
    )
    yield Caveat(records.file, REPEATED_IDENTIFIER if what == "identifier" else REPEATED_DATES)


def repeats_among_births(tables: list[Records]) -> Iterator[Finding]:
    found = [(n, records.births) for n, records in enumerate(tables) if records.births is not None]
    if not found:
        return
    ids = np.concatenate([frame["id"].to_numpy() for _, frame in found])
    ids.sort()
    if not (ids[1:] == ids[:-1]).any():
        return
    rows = pl.concat(frame.with_columns(table=pl.lit(n, pl.UInt16)) for n, frame in found)
    later = rows.filter(~pl.col("id").is_first_distinct())
    for (number,), repeats in later.group_by("table", maintain_order=True):
        records = tables[number]
        place = records.plan.at(column=records.plan.one("id"))
        yield from _repeated(records, place, repeats["row"].to_list(), "identifier")


def across_tables(
    tables: list[Records], cases: list[pl.DataFrame]
) -> tuple[dict[int, set[int]], list[Finding]]:
    """For each table, the rows of the cases that an earlier one has given already."""
    again: dict[int, set[int]] = {number: set() for number in range(len(tables))}
    found: list[Finding] = []
    years = [set(frame.select(PERIOD).unique().rows()) for frame in cases]
    for a, b in combinations(range(len(tables)), 2):
        kinds = {tables[a].plan.kind, tables[b].plan.kind}
        if kinds == {"births"} or not years[a] & years[b]:
            continue
        one, other = _overlap(cases[a], cases[b])
        if other.is_empty():
            continue
        if kinds != {"cases"}:
            found.append(
                _also_among_births(*sorted((tables[a], tables[b]), key=lambda t: t.plan.kind))
            )
        elif "separate" not in tables[a].plan.confirmed | tables[b].plan.confirmed:
            rows = _given_again(one, other, tables[a].file == tables[b].file)
            if rows is None:
                found.append(_in_both(tables[a], tables[b], other))
            elif rows:
                again[b].update(rows)
                found.append(
                    f"{tables[b].plan.place}: {counted(len(rows), 'case')} with the same "
                    f"identifier and content as in {tables[a].plan.place}, counted once."
                )
    return again, found


def _overlap(one: pl.DataFrame, other: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Live births in one table and terminations in another cannot be the same cases."""
    keys = [*PERIOD, "outcome", "conditions"]
    if _have(one, other, _ID):  # an outcome may have been corrected
        keys.remove("outcome")
    first, second = (
        a.join(b, on=keys, how="semi", nulls_equal=True) for a, b in ((one, other), (other, one))
    )
    return first, second


def _have(one: pl.DataFrame, other: pl.DataFrame, name: str) -> bool:
    return all(name in frame.columns and not frame[name].has_nulls() for frame in (one, other))


def _given_again(one: pl.DataFrame, other: pl.DataFrame, same_file: bool) -> list[int] | None:
    """The rows of `other` that are cases of `one`. None if that cannot be told."""
    if _have(one, other, _ID):
        shared = other.join(one, on=[*PERIOD, _ID], how="semi", nulls_equal=True)
        marks = [name for name in one.columns if re.fullmatch(MARKS, name)]
        same = shared.join(one, on=[*_CONTENT, *marks, _ID], how="inner", nulls_equal=True)
        agree = (
            same.height == shared.height == same["row"].n_unique() == same["row_right"].n_unique()
        )
        return shared["row"].to_list() if agree else None
    if _have(one, other, "date") and (
        (one["date"] % 100 > 0).all() and (other["date"] % 100 > 0).all()
    ):
        alike = other.join(one, on=["registry", "date", *AGE], how="semi", nulls_equal=True)
        return None if alike.height else []
    if not same_file:
        return None
    # Sheets mostly divide the cases among them, unless one holds all of another.
    smaller, larger = sorted((one, other), key=len)
    counts = [frame.group_by(_CONTENT).len() for frame in (smaller, larger)]
    both = counts[0].join(counts[1], on=_CONTENT, how="left", nulls_equal=True)
    holds_all = (both["len_right"].fill_null(0) >= both["len"]).all()
    return None if holds_all and smaller.height >= _ENOUGH_ALIKE else []


def _in_both(one: Records, other: Records, cases: pl.DataFrame) -> Question:
    years = periods_text(cases.select("year_from", "year_to").unique().rows())
    return Question(
        other.plan.place,
        f"This and {one.plan.place} both have cases for the same registry and year ({years}), and "
        "identifiers do not tell them apart, so some may count twice.",
        (answer("If no case is in both", ("confirm", "separate")),),
        "If one holds the other's cases, give that one alone.",
        "separate",
    )


def _also_among_births(births: Records, cases: Records) -> Question:
    plan = births.plan
    options = (
        as_role("ignore", f"{plan.scope}:{c.letter}") for c in plan.having("diagnosis", "flag")
    )
    return Question(
        cases.plan.place,
        f"Live cases are here and among the births in {plan.place}, so they would count twice.",
        (answer("If these are all the cases", *options),),
        "Otherwise remove them from one file.",
    )
