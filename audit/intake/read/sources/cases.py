"""The cases of the tables that have sources, one row each, in the shape of `CASES`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import polars as pl

from audit.dataset import PERIOD, suppressed_caveat
from audit.errors import Fault
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.numbers import BLANK, HIDDEN, NumberColumn
from audit.intake.findings import Caveat, Finding, Remark, one_for_all, rows_text
from audit.intake.grids.grid import Grid
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import PRIVATE_ROLES
from audit.intake.read.records import twice
from audit.intake.read.records.reader import Records
from audit.intake.read.records.selection import IS_CASE, account_of, with_reasons
from audit.intake.read.sources.marks import with_sources
from audit.intake.vocabulary import is_total
from audit.text import counted

# `table` is the position among the tables of records. `private` has the cells that identify.
CASES = (*PERIOD, "conditions", "knew", "searched", "cases", "table", "row", "private")
_ID = "id 0"


def cells_of(plan: TablePlan, grid: Grid, letters: Iterable[str]) -> Iterator[pl.DataFrame]:
    wanted = dict.fromkeys(letter for letter in letters if letter.isupper())
    for batch in grid.batches():
        yield batch.filter(pl.col("row") >= plan.first_row).select("row", *wanted)


def private_cells(columns: Sequence[ColumnPlan]) -> pl.Expr:
    return pl.concat_list(pl.lit(None, pl.String), *(c.letter for c in columns)).list.slice(1)


def identifying(plan: TablePlan) -> list[ColumnPlan]:
    """What staff need to find a case again."""
    return [plan.column(letter) for letter in plan.match_on] or plan.having(*PRIVATE_ROLES)


def marked_cases(
    tables: Sequence[tuple[Records, Grid]],
    spelled: Mapping[str, str],
    suppressed_as: float | None,
) -> tuple[pl.DataFrame, list[Finding]]:
    """The same records as count for the ratio, each with what its own cells say of the sources."""
    found: list[Finding] = []
    frames = {}
    for number, (records, grid) in enumerate(tables):
        plan, counts = records.plan, with_reasons(records)
        if plan.sources_alone:
            found += account_of(records, counts)
        cases = counts.filter(IS_CASE, pl.col("reason").is_null())
        if not plan.sources:
            text = "No column gives the sources, so capture-recapture leaves these cases out."
            found += [Remark(plan.place, text)] if cases.height else []
            continue
        letters = (column.letter for column in plan.columns if _is_needed(plan, column))
        wanted = pl.col("row").is_in(cases["row"].implode())
        cells = pl.concat(batch.filter(wanted) for batch in cells_of(plan, grid, letters))
        rows, more = with_sources(plan, cases.join(cells, on="row", maintain_order="left"))
        rows, faults = _with_counts(plan, rows, suppressed_as)
        found += [*more, *faults, *_known_to_none(plan, rows)]
        if plan.sources_alone and not plan.one("count"):
            found += twice.repeats_within(records, cases)
        frames[number] = rows.with_columns(
            pl.col("registry").replace(spelled),
            table=number,
            private=private_cells(identifying(plan)),
        )
    frames, doubts = _once_each(frames, [records for records, _ in tables])
    cases = pl.concat(frame.select(CASES) for frame in frames.values())
    return cases, [*found, *doubts]


def _is_needed(plan: TablePlan, column: ColumnPlan) -> bool:
    return bool(plan.one("count")) or column.role in ("source", *PRIVATE_ROLES)


def _with_counts(
    plan: TablePlan, rows: pl.DataFrame, suppressed_as: float | None
) -> tuple[pl.DataFrame, list[Finding]]:
    column = plan.one("count")
    if column is None:
        return rows.with_columns(cases=1.0), []
    # A whole number has no decimals, so 1,204 and 1.204 are the same count.
    texts = rows[column.letter].str.replace(r"^\s*([1-9]\d{0,2})[.,](\d{3})\s*$", "${1}${2}")
    rows = rows.with_columns(cases=NumberColumn.of(texts).values(None))
    cases, is_seen = pl.col("cases"), pl.col("knew").list.len() > 0
    is_missing = cases.is_in([BLANK, HIDDEN]) & is_seen
    labels = [c.letter for c in plan.columns if c.letter in rows.columns and c != column]
    breakdowns = [letter for letter in labels if letter not in plan.sources]
    totals = (Distinct(rows[letter]).where(is_total) for letter in breakdowns)
    is_total_row = pl.any_horizontal(False, *totals) & is_seen
    is_repeat = ~pl.struct(*PERIOD, *labels).is_first_distinct() & is_seen
    faults = {
        ("This is not a whole number of cases.", "Correct it."): cases.is_null()
        | (cases != cases.round()),
        (
            "This count is missing, and is never taken as zero.",
            "Fill it in, or give it a value with --suppressed-as N.",
        ): is_missing & pl.lit(suppressed_as is None),
        ("This row is a total of others.", "Leave it out, as with --where."): is_total_row,
        ("This combination of sources is given twice.", "Keep one row for it."): is_repeat,
    }
    found: list[Finding] = []
    for wording, test in faults.items():
        found += _faults(plan, column, rows.filter(test), *wording)
    if suppressed_as is not None and rows.filter(is_missing).height:
        found.append(Caveat(plan.place.file, suppressed_caveat(suppressed_as)))
    return rows.with_columns(
        cases=pl.when(is_missing).then(suppressed_as or 0).otherwise(cases)
    ), found


def _faults(
    plan: TablePlan, column: ColumnPlan, rows: pl.DataFrame, problem: str, remedy: str
) -> Iterator[Finding]:
    return one_for_all(rows, lambda row: Fault(plan.at(row["row"], column), problem, remedy))


def _known_to_none(plan: TablePlan, rows: pl.DataFrame) -> Iterator[str]:
    unseen = rows.filter(pl.col("knew").list.len() == 0, pl.col("cases") > 0)
    if unseen.height:
        yield (
            f"{plan.place}: {counted(float(unseen['cases'].sum()), 'case')} with none of the "
            f"sources, left out of capture-recapture: {rows_text(unseen['row'].to_list())}. If "
            "another source found them, add it."
        )


def _once_each(
    frames: dict[int, pl.DataFrame], tables: list[Records]
) -> tuple[dict[int, pl.DataFrame], list[Finding]]:
    """A case that two tables give counts once, as for the ratio, with the sources of both."""
    numbers = [number for number in frames if not tables[number].plan.one("count")]
    again, found = twice.across_tables([tables[n] for n in numbers], [frames[n] for n in numbers])
    repeats = {numbers[at]: list(rows) for at, rows in again.items() if rows}
    if not repeats:
        return frames, found
    key = [*PERIOD, _ID]
    later = pl.concat(
        frames[n].filter(pl.col("row").is_in(rows)).select(*key, also="knew")
        for n, rows in repeats.items()
    )
    later = later.explode("also", empty_as_null=False).group_by(key).agg("also")
    both = pl.col("knew").list.set_union(pl.col("also").fill_null([]))
    merged = {
        number: frame.filter(~pl.col("row").is_in(repeats.get(number, [])))
        .join(later, on=key, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(knew=both)
        for number, frame in frames.items()
        if _ID in frame.columns
    }
    return frames | merged, found
