"""Joins the rows that have the same key into one case, known to all their sources.

Keys match exactly, but for case and spacing. No message here shows one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import polars as pl

from audit.errors import Fault
from audit.intake.findings import Finding
from audit.intake.grids.grid import Grid
from audit.intake.plan.model import TablePlan
from audit.intake.read.filters import filtered
from audit.intake.read.records.reader import Records
from audit.intake.read.records.selection import IS_CASE, account_of, with_reasons
from audit.intake.read.sources import keys
from audit.intake.read.sources.cases import CASES, cells_of, identifying, private_cells
from audit.intake.read.sources.marks import NAMES, with_sources
from audit.text import counted, listed
from audit.years import period_text

_UNMATCHED = (
    "Keys are matched exactly, but for case and spacing. A case whose key is unmatched, through a "
    "slip in one file, counts twice and inflates the total."
)

# What a row says of its case: that it is one; that it has this diagnosis, and no more; that it
# has none of the conditions; or that it is outside the count, as a miscarriage is.
_COUNTS, _UNPLACED, _OTHER, _OUTSIDE = "counts", "unplaced", "other", "outside"
_STANDING = pl.col("standing")
_IS_LISTED = _STANDING.is_in([_COUNTS, _UNPLACED])


def matched_cases(
    tables: Sequence[tuple[Records, Grid]], spelled: Mapping[str, str], lists: Mapping[str, str]
) -> tuple[pl.DataFrame, list[Finding]]:
    """`lists` has the source of each file. With none, the rows' own columns give the sources."""
    found: list[Finding] = []
    frames = []
    for number, (records, grid) in enumerate(tables):
        rows, more = _rows(records, grid, lists)
        frames.append(rows.with_columns(pl.col("registry").replace(spelled), table=number))
        found += more
    rows = pl.concat(frames)
    plans = [records.plan for records, _ in tables]
    # Registries may use the same numbers, so where every file names them, they are part of the key.
    if all(plan.one("registry") for plan in plans):
        rows = keys.keyed_by_registry(rows)
    found += keys.account_of_keys(rows.filter(_IS_LISTED), plans, in_lists=bool(lists))
    rows = rows.drop_nulls("key")
    found += keys.near_matches(rows.filter(_IS_LISTED))
    cases, notes = _joined(rows)
    cases, doubts = _placed(cases, rows, plans)
    return cases.with_columns(cases=1.0).select(CASES), [*found, *notes, *doubts, _UNMATCHED]


def _rows(
    records: Records, grid: Grid, lists: Mapping[str, str]
) -> tuple[pl.DataFrame, list[Finding]]:
    """Every row with its `key` and `standing`, as one that is no case may overrule another list."""
    plan, counts = records.plan, with_reasons(records)
    reason = pl.col("reason").cast(pl.String)
    cases = counts.filter(IS_CASE).select(
        "row",
        "registry",
        "year_from",
        "year_to",
        "conditions",
        standing=pl.when(reason.is_null())
        .then(pl.lit(_COUNTS))
        .when(pl.col("outcome") == "miscarriage")
        .then(pl.lit(_OUTSIDE))
        .otherwise(pl.lit(_UNPLACED)),
    )
    letters = [*plan.match_on, *plan.sources, *(letter for letter, _ in plan.filters)]
    cells = pl.concat(cells_of(plan, grid, letters))
    kept = pl.col("row").is_in(filtered(plan, cells)[0]["row"].implode())
    rows = cells.join(cases, on="row", how="left", maintain_order="left").with_columns(
        _STANDING.fill_null(pl.when(kept).then(pl.lit(_OTHER)).otherwise(pl.lit(_OUTSIDE))),
        key=keys.key_of(cells[letter] for letter in plan.match_on),
        private=private_cells(identifying(plan)),
        diagnosed=pl.lit(plan.has_diagnoses),
    )
    found = list(account_of(records, counts))
    if lists:
        names = pl.lit(list(dict.fromkeys(lists.values())), NAMES)
        rows = rows.with_columns(knew=pl.lit([lists[records.file]], NAMES), searched=names)
    else:
        marked, more = with_sources(plan, rows.filter(_IS_LISTED))
        rows = rows.join(marked.select("row", "knew", "searched"), on="row", how="left")
        found += more
    return rows.drop(cells.columns[1:]), found


def _joined(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """A row for each case and condition. A file with no diagnoses takes those of the others."""
    listed_here = _IS_LISTED.any().over("key", "table")
    said = rows.filter(_IS_LISTED | ~listed_here).with_columns(
        outside=(_STANDING == _OUTSIDE).any().over("key"),
        counts=(_STANDING == _COUNTS).any().over("key"),
        any_diagnosed=pl.col("diagnosed").any().over("key"),
    )
    diagnoses = said.filter("diagnosed", _IS_LISTED).explode("conditions", empty_as_null=False)
    diagnoses = diagnoses.group_by("key").agg(theirs=pl.col("conditions").unique())
    defers = pl.col("any_diagnosed") & ~pl.col("diagnosed")
    cases = (
        said.filter(_IS_LISTED, "counts", ~pl.col("outside"))
        .join(diagnoses, on="key", how="left", maintain_order="left")
        .with_columns(condition=pl.when(defers).then("theirs").otherwise("conditions"))
        .explode("condition", empty_as_null=False)
        .drop_nulls("condition")
    )
    dated = pl.col("year_from", "year_to").drop_nulls()
    joined = cases.group_by("key", "condition", maintain_order=True).agg(
        pl.col("searched", "table", "row", "private").first(),
        pl.col("registry").drop_nulls().first(),
        dated.first(),
        pl.col("knew").list.explode(empty_as_null=False).unique(),
        years=pl.col("year_from").drop_nulls().n_unique(),
    )
    met = said.filter(_IS_LISTED.any().over("key"))
    gone = met.join(joined, on="key", how="anti")
    claimed = met.filter("diagnosed").group_by("key").agg(pl.col("conditions").n_unique())
    tallies = {
        "left out, as another file gives another diagnosis, a miscarriage or a row that --where "
        "leaves out": gone.filter("counts")["key"].n_unique(),
        "left out, as no file gives the year or the outcome. If they are cases all the same, add "
        "--column ignore=HEADING for the outcome": gone.filter(
            ~pl.col("counts"), ~pl.col("outside")
        )["key"].n_unique(),
        "with different diagnoses in different files. A source counts only for the diagnosis that "
        "it gives": claimed.filter(pl.col("conditions") > 1)
        .join(joined, on="key", how="semi")
        .height,
        "with different years under one key, taken from the first file. If numbers start again "
        "each year, match on the year too": joined.filter(pl.col("years") > 1).height,
    }
    notes = [f"{counted(count, 'case')} {what}." for what, count in tallies.items() if count]
    return joined.with_columns(conditions=pl.concat_list("condition")), notes


def _placed(
    cases: pl.DataFrame, rows: pl.DataFrame, plans: list[TablePlan]
) -> tuple[pl.DataFrame, list[Finding]]:
    """A case that only a file with no years or registries knows cannot be given either."""
    found: list[Finding] = []
    counted_rows = rows.filter(_STANDING == _COUNTS)

    def lacking(name: str) -> list[TablePlan]:
        numbers = counted_rows.filter(
            pl.col(name).null_count().over("table") == pl.len().over("table")
        )
        return [plans[number] for number in numbers["table"].unique().sort()]

    registries = cases["registry"].drop_nulls().unique()
    if len(registries) == 1:
        cases = cases.with_columns(registry=pl.lit(registries[0]))
    elif len(registries) and cases["registry"].has_nulls():
        problem = f"The other files name {listed(sorted(registries))}, and this one no registry."
        remedy = "Add its column, or pool the registries with --column ignore=HEADING."
        found += (Fault(plan.place, problem, remedy) for plan in lacking("registry"))
    first, last = cases.select(pl.min("year_from"), pl.max("year_to")).row(0)
    if first is not None and (undated := lacking("year_from")):
        period = {"year_from": pl.lit(first, pl.Int16), "year_to": pl.lit(last, pl.Int16)}
        cases = cases.with_columns(**period)
        found.append(
            f"{listed(plan.place for plan in undated)}: with no years here, all the cases are "
            f"taken together as those of {period_text(first, last)}. Every source must cover just "
            "those years."
        )
    return cases, found
