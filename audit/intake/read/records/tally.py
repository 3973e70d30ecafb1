"""Counts records batch by batch, so that only the cases are held one by one."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import polars as pl

from audit.intake.anomalies.marks import MARKS
from audit.intake.cells.numbering import hashed
from audit.intake.findings import Finding, Remark, Skipped, rows_text
from audit.intake.grids.grid import Grid
from audit.intake.layout.header import Line
from audit.intake.plan.model import TablePlan
from audit.intake.progress import with_progress
from audit.intake.read.filters import filtered
from audit.intake.read.records import faults, standing
from audit.intake.read.records.coder import Coder
from audit.intake.read.records.coding import FIELDS, IS_DOUBTFUL, NONE
from audit.intake.read.records.other_rows import not_records
from audit.intake.read.records.plain_births import PlainBirths
from audit.intake.read.records.years_above import with_years_written_out
from audit.intake.read.unsplit import rows_in_another_delimiter
from audit.names import name_key

_MOST_WAITING = 2  # each holds a batch in memory


def _counted(records: pl.DataFrame) -> pl.DataFrame:
    return records.group_by(FIELDS).agg(pl.col("row").min(), pl.col("records").sum())


def _by_month(dated: pl.DataFrame) -> pl.DataFrame:
    # Grouping by one number takes half the time of grouping by two.
    month = pl.col("date") // 100
    key = (pl.col("registry").cast(pl.Int64) * 1_000_000 + month).alias("key")
    first, last = pl.min("date").alias("first"), pl.max("date").alias("last")
    months = dated.group_by(key).agg(pl.first("registry"), first, last, records=pl.len())
    return months.select(
        "registry", (pl.col("first") // 100).alias("month"), "first", "last", "records"
    )


def _hashed_ids(written: pl.Series, keys: pl.DataFrame, registries: list[str]) -> pl.DataFrame:
    name = written.str.strip_chars()
    # A registry of NONE, which is -1, takes the last.
    names = hashed([pl.Series([*map(name_key, registries), ""])])
    hashes = hashed([name, keys["year"]]) + names.take(keys["registry"].to_numpy())
    return pl.DataFrame({"id": hashes, "row": keys["row"]}).filter(name != "")


class Tally:
    """The records of one table under one order of day and month.

    `counts` has the cases one by one, with their dates and a hash of their identifier, and the
    other records counted by their `FIELDS`. `births` has the hashed identifiers of birth records.
    """

    def __init__(self, plan: TablePlan, grid: Grid, order: str) -> None:
        self.plan, self.coder = plan, Coder(plan, order, grid.epoch_1904)
        self._parts = defaultdict[str, list[pl.DataFrame]](list)
        self._troubles = defaultdict[tuple[str, str], list[pl.DataFrame]](list)
        self._plain = PlainBirths(self.coder) if plan.kind == "births" else None
        self._notes: list[Line] = []
        self._found: list[Finding] = []
        self._summing = deque[tuple[str, Future[pl.DataFrame]]]()
        with ThreadPoolExecutor(1) as self._second_core:
            for batch in self._batches(grid):
                batch, found = filtered(plan, batch)
                self._found += found
                self._count(batch, bool(grid.delimiter))
                self._collect(leaving=_MOST_WAITING)
            self._collect(leaving=0)
        summed = [*self._parts["summed"], *([self._plain.counted()] if self._plain else [])]
        others = _counted(pl.concat(summed)).filter(~self.coder.is_case)
        self.counts = pl.concat([others, *self._parts["cases"]], how="diagonal")
        self.months, self.births = self._parts["months"], self._parts["births"]
        self.findings = [*self._found, *self._account()]

    def _batches(self, grid: Grid) -> Iterator[pl.DataFrame]:
        first, year = self.plan.first_row, self.plan.one("year")
        batches = (
            batch.filter(pl.col("row") >= first)
            if batch.height and batch["row"][0] < first
            else batch
            for batch in with_progress(grid.batches(), grid.place.file)
        )
        return (
            with_years_written_out(batches, year.letter) if year and year.filled_down else batches
        )

    def _add_aside(self, part: str, work: Callable[..., pl.DataFrame], *given: object) -> None:
        """`work` runs beside the coding of the next batch, so it must not touch the coder."""
        self._summing.append((part, self._second_core.submit(work, *given)))

    def _collect(self, leaving: int) -> None:
        while len(self._summing) > leaving:
            part, summed = self._summing.popleft()
            self._parts[part].append(summed.result())

    def _count(self, batch: pl.DataFrame, has_delimiter: bool) -> None:
        plan, coder = self.plan, self.coder
        if self._plain:
            keys, rest = self._plain.add(batch)
            records = coder.read(rest)
        else:
            keys = records = coder.read(rest := batch)
        if (is_doubtful := records.select(IS_DOUBTFUL).to_series()).any():
            empty, notes = not_records(plan, rest.filter(is_doubtful))
            self._notes += notes
            if others := empty + [line.row for line in notes]:
                batch, keys, rest, records = (
                    rows.filter(~pl.col("row").is_in(others))
                    for rows in (batch, keys, rest, records)
                )
            self._keep(faults.bad_cells(plan, rest, records, coder.is_case))
        self._keep(faults.troubles_in(coder, batch, has_delimiter))
        self._keep(
            faults.near_misses(plan, rest.filter(records.select(coder.is_unread).to_series()))
        )
        is_case = records.select(coder.is_case).to_series()
        self._add_cases(rest.filter(is_case), records.filter(is_case))
        self._add_aside("summed", _counted, records.with_columns(records=pl.lit(1, pl.UInt32)))
        if (dates := coder.dates_or_months(batch)) is not None:
            self._add_aside("months", _by_month, keys.select("registry", date=dates))
        for column in plan.having("id")[:1] if plan.kind == "births" else ():
            registries = list(coder.registries)
            self._add_aside("births", _hashed_ids, batch[column.letter], keys, registries)

    def _add_cases(self, batch: pl.DataFrame, records: pl.DataFrame) -> None:
        ids = {}
        for number, column in enumerate(self.plan.having("id")):
            name = batch[column.letter].str.to_lowercase().str.replace_all(r"\s|^\s*0+\B", "")
            ids[f"id {number}"] = name.hash().set((name == "").fill_null(True), None)
        by_list = pl.col(MARKS, "^preterm$")
        cases = records.select(
            *FIELDS, by_list, "row", "date", "born", records=pl.lit(1, pl.UInt32), **ids
        )
        self._parts["cases"].append(cases)
        watched = [column.letter for column in standing.watched(self.plan)]
        self._parts["watched"].append(batch.select("row", *watched))

    def _keep(self, troubles: faults.Troubles) -> None:
        for key, rows in troubles:
            if rows.height:
                self._troubles[key].append(rows)

    def _account(self) -> Iterator[Finding]:
        plan, notes, cases = self.plan, self._notes, pl.concat(self._parts["watched"])
        for (kind, letter), rows in self._troubles.items():
            yield from faults.worded(plan, kind, letter, pl.concat(rows))
        if (column := plan.one("registry")) and self.coder.registries:
            counted = self.counts.filter(
                self.coder.is_case | (plan.kind == "births"), registry=NONE
            )
            unnamed = counted.select("row", pl.lit("").alias(column.letter))
            yield from faults.worded(plan, "unnamed", column.letter, unnamed)
        if self.coder.has_late_losses:
            yield Remark(plan.place, "A miscarriage from 20 weeks is counted as a fetal death.")
        yield from self.coder.marker.findings() if self.coder.marker else ()
        yield from standing.standing_of_cases(plan, cases)
        yield from standing.sections_set_apart(plan, notes, cases["row"][-1] if cases.height else 0)
        lines = [(line.row, line.text) for line in notes]
        yield from rows_in_another_delimiter(plan.place, len(plan.columns), lines)
        yield from (Skipped(plan.at(line.row), "not a record") for line in notes)
        if notes:
            which = rows_text([line.row for line in notes])
            yield Remark(plan.place, f"Passed over as notes or totals: {which}.")
