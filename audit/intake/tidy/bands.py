"""Leaves one count for each age: totals, and bands beside their own years, are only checked."""

from __future__ import annotations

from itertools import pairwise

import polars as pl

from audit.ages import OLDEST, OPEN_ABOVE, OPEN_BELOW, YOUNGEST, age_text
from audit.dataset import PERIOD
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.entries import Entries
from audit.intake.findings import answer, leaving_out
from audit.intake.tidy.cells import (
    CELL_KEYS,
    TOLERANCE,
    Cell,
    choose_one,
    describe,
    differs,
    summed,
)
from audit.intake.tidy.log import Log
from audit.intake.tidy.mismatches import note_mismatches
from audit.questions import Question

GROUP = [*PERIOD, "condition", "measure"]


def overlapping(first: str, last: str, within: list[str]) -> pl.Expr:
    """True on a row, in a frame sorted by `first`, that starts inside an earlier one."""
    reach = pl.col(last).cum_max().shift()
    return (pl.col(first) <= (reach.over(within) if within else reach)).fill_null(False)


def without_nested_bands(cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    banded = pl.col("age_from").fill_null(ALL) != ALL
    nested = overlapping("age_from", "age_to", GROUP).any().over(GROUP)
    bands = cells.filter(banded).sort("age_from").with_columns(nested=nested)
    if not bands["nested"].any():
        return cells
    groups: dict[tuple[object, ...], list[Cell]] = {}
    for cell in bands.filter("nested").drop("nested").iter_rows(named=True):
        groups.setdefault(tuple(cell[name] for name in GROUP), []).append(cell)
    nesting = _Nesting(entries, log)
    kept = [cell for group in groups.values() for cell in nesting.finest(group)]
    note_mismatches(
        nesting.mismatches, "the ages inside them", "The single ages are used.", entries, log
    )
    settled = pl.DataFrame(kept, schema=cells.schema)
    return pl.concat(
        [cells.filter(~banded), bands.filter(~pl.col("nested")).drop("nested"), settled]
    )


def _ages(cell: Cell) -> set[int]:
    return set(range(max(cell["age_from"], YOUNGEST), min(cell["age_to"], OLDEST) + 1))


class _Nesting:
    def __init__(self, entries: Entries, log: Log) -> None:
        self.entries, self.log = entries, log
        self.mismatches: list[Cell] = []
        self._refused: set[tuple[object, ...]] = set()

    def finest(self, cells: list[Cell]) -> list[Cell]:
        """Take the bands from narrow to wide, so each meets its own parts already settled."""
        kept: list[Cell] = []
        for band in sorted(
            cells, key=lambda cell: (cell["age_to"] - cell["age_from"], cell["row"] or 0)
        ):
            first, last = band["age_from"], band["age_to"]
            met = [cell for cell in kept if cell["age_from"] <= last and first <= cell["age_to"]]
            if not met:
                kept.append(band)
            elif all(cell["hidden"] and not cell["known"] for cell in met) and not band["hidden"]:
                kept = [cell for cell in kept if cell not in met] + [band]
            else:
                kept += self._rest_of(band, met)
        return kept

    def _rest_of(self, band: Cell, inside: list[Cell]) -> list[Cell]:
        """What a band adds to the counts inside it: mostly nothing."""
        left = sorted(_ages(band).difference(*map(_ages, inside)))
        is_open = band["age_from"] == OPEN_BELOW or band["age_to"] == OPEN_ABOVE
        if band["hidden"]:
            return (
                []
                if is_open
                else [{**band, "known": 0.0, "age_from": age, "age_to": age} for age in left]
            )
        added = sum(cell["known"] for cell in inside)
        hidden = any(cell["hidden"] for cell in inside)
        within = all(_ages(cell) <= _ages(band) for cell in inside)
        if within and abs(band["known"] - added) <= TOLERANCE:
            return []
        one_run = all(b - a == 1 for a, b in pairwise(left))
        at_open_end = is_open and len(inside) > 1 and one_run and {YOUNGEST, OLDEST} & set(left)
        tables = {self.entries.origins[cell["origin"]].table for cell in [band, *inside]}
        if not within or len(tables) > 1 or (left and not at_open_end):
            self._refuse(band, inside[0], len(tables) > 1)
        elif left and not hidden and band["known"] > added:
            first = OPEN_BELOW if left[0] == YOUNGEST else left[0]
            last = OPEN_ABOVE if left[-1] == OLDEST else left[-1]
            return [{**band, "age_from": first, "age_to": last, "known": band["known"] - added}]
        elif not hidden:
            self.mismatches.append({**band, "added": added})
        return []

    def _refuse(self, band: Cell, other: Cell, across_tables: bool) -> None:
        """Once for two bands, however many years and measures have them."""
        ages = [age_text(cell["age_from"], cell["age_to"]) for cell in (band, other)]
        if (key := (self.entries.origins[band["origin"]].place, *ages)) in self._refused:
            return
        self._refused.add(key)
        place, there = (
            self.entries.place(c["origin"], c["row"], c["measure"]) for c in (band, other)
        )
        where = there if across_tables or band["row"] == other["row"] else f"row {other['row']}"
        if band["row"] != other["row"]:
            place = self.entries.place(band["origin"], band["row"], "maternal_age")
        problem = f"The ages {ages[0]} overlap {ages[1]} in {where}, and are not their total."
        if across_tables:
            remedy = choose_one(self.entries, other["origin"], band["origin"])
            self.log.append(Fault(place, problem, remedy))
            return
        inside = answer(f"If {ages[0]} includes them", leaving_out("maternal_age", ages[1]))
        answers = (inside,) if _ages(other) <= _ages(band) else ()
        self.log.append(Question(place, problem, answers, "Or give each age once."))


def with_youngest_joined(cells: pl.DataFrame) -> pl.DataFrame:
    """Mothers said to be under 10 join the youngest band, or age 10."""
    too_young = pl.col("age_to").is_between(0, YOUNGEST - 1).fill_null(False)
    if not cells.select(too_young.any()).item():
        return cells
    youngest = pl.col("age_from").eq_missing(YOUNGEST)
    last = pl.col("age_to").filter(youngest).max().over(GROUP).fill_null(YOUNGEST)
    joined = too_young | (youngest & too_young.any().over(GROUP))
    cells = cells.with_columns(
        age_from=pl.when(joined).then(OPEN_BELOW).otherwise("age_from"),
        age_to=pl.when(joined).then(last).otherwise("age_to"),
    )
    return summed(cells, CELL_KEYS).select(cells.columns)


def without_age_totals(cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    """A total with no ages beside it is all that is known, so it stays, as of unknown age."""
    is_total = pl.col("age_from").eq_missing(ALL)
    totals, others = cells.filter(is_total), cells.filter(~is_total)
    if totals.is_empty():
        return cells
    sums = summed(others, GROUP, pl.col("age_from").count().alias("ages")).select(
        *GROUP, "ages", added="known", added_hidden="hidden", added_origin="origin"
    )
    totals = totals.join(sums, on=GROUP, how="left", nulls_equal=True, maintain_order="left")
    alone = totals.filter(pl.col("ages").fill_null(0) == 0)
    off = totals.filter(
        pl.col("ages") > 0, differs(pl.col("known"), pl.col("added")), hidden=0, added_hidden=0
    )
    by_age = entries.of_origin("has_ages")
    note_mismatches(
        off.filter(by_age).iter_rows(named=True),
        "the sum of the ages",
        "The ages are used.",
        entries,
        log,
    )

    def conflict(total: Cell) -> Fault:
        other = entries.origins[total["added_origin"]].place
        return Fault(
            entries.place(total["origin"], total["row"], total["measure"]),
            f"This count for {describe(total)} has no age, and differs from the sum by age in "
            f"{other}.",
            'If it is to be added, give it the maternal_age "unknown". Otherwise: '
            + choose_one(entries, total["added_origin"], total["origin"]),
        )

    log.faults_at(off.filter(~by_age), conflict)
    dated = pl.col("year_from").ne_missing(ALL)
    for origin in alone.filter(by_age, dated)["origin"].unique().sort():
        log.remark(
            entries.origins[origin].place,
            "A total with no ages beside it is kept, as of unknown age.",
        )
    unknown = alone.select(cells.columns).with_columns(
        pl.lit(None, pl.Int16).alias(n) for n in ("age_from", "age_to")
    )
    return pl.concat([others.join(alone, on=GROUP, how="anti", nulls_equal=True), unknown])
