"""Joins the rows that have the same key into one case, known to all their sources.

Keys match exactly, but for case and spacing. No message here shows one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from audit.errors import Fault
from audit.intake.cells.distinct import Distinct
from audit.intake.findings import Finding, Skipped, rows_text
from audit.intake.grids.grid import Grid, is_error
from audit.intake.plan.model import TablePlan
from audit.intake.read.filters import filtered
from audit.intake.read.records.reader import Records
from audit.intake.read.records.selection import IS_CASE, account_of, with_reasons
from audit.intake.read.sources.cases import CASES, cells_of, identifying, private_cells
from audit.intake.read.sources.marks import NAMES, with_sources
from audit.intake.vocabulary import says
from audit.text import counted, listed
from audit.years import period_text

_UNMATCHED = (
    "Keys are matched exactly, but for case and spacing. A case whose key is unmatched, through a "
    "slip in one file, counts twice and inflates the total."
)
_LONGEST_PLACEHOLDER = 25
_BETWEEN_PARTS = "\x1f"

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
        rows = _keyed_by_registry(rows)
    found += _account_of_keys(rows, plans, in_lists=bool(lists))
    rows = rows.drop_nulls("key")
    found += _near_matches(rows.filter(_IS_LISTED))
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
        key=pl.concat_str(
            [_key(cells[letter]) for letter in plan.match_on], separator=_BETWEEN_PARTS
        ),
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


def _key(cells: pl.Series) -> pl.Series:
    """Null where a cell is blank, or says that it is not known."""
    keys = cells.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"[\s\p{Cf}]", "")
    wordy = cells.set(
        cells.str.contains(r"[1-9]") | (cells.str.len_chars() > _LONGEST_PLACEHOLDER), None
    )
    unknown = Distinct(wordy).where(lambda text: text and (says(text, "unknown") or is_error(text)))
    return keys.set(unknown | ~keys.str.contains(r"[\p{L}\p{N}&&[^0]]"), None)


def _keyed_by_registry(rows: pl.DataFrame) -> pl.DataFrame:
    """A row that is no case has no registry here, so it speaks for its key if only one has that."""
    named = pl.col("registry").drop_nulls()
    its = pl.when(named.n_unique() == 1).then(named.first()).over("key")
    registry = pl.coalesce("registry", its, pl.lit(""))
    return rows.with_columns(key=pl.concat_str("key", registry, separator=_BETWEEN_PARTS))


def _account_of_keys(
    rows: pl.DataFrame, plans: list[TablePlan], in_lists: bool
) -> Iterator[Finding]:
    rows = rows.filter(_IS_LISTED).with_columns(
        repeat=pl.col("key").is_not_null() & ~pl.struct("key", "knew").is_first_distinct()
    )
    for number, plan in enumerate(plans):
        own = rows.filter(table=number)
        keyless = own.filter(pl.col("key").is_null())["row"].to_list()
        repeats = own.filter("repeat")["row"].to_list()
        source = f" ({own['knew'][0][0]})" if in_lists and own.height else ""
        tallies = (
            counted(own.height, "row") + " of cases",
            _tally(keyless, "with no key", "left out"),
            _tally(repeats, "with a repeated key", "counted once"),
        )
        yield f"{plan.place}{source}: {'; '.join(tallies)}."
        if keyless:
            yield Skipped(plan.at(keyless[0]), "records with no key", len(keyless))
        if own.height and len(keyless) == own.height:
            yield Fault(plan.place, "No row has a key.", "Check the columns of --match-on.")


def _tally(rows: list[int], what: str, fate: str) -> str:
    return f"{len(rows):,} {what}, {fate} ({rows_text(rows)})" if rows else f"0 {what}"


def _near_matches(rows: pl.DataFrame) -> Iterator[str]:
    """Spreadsheets drop leading zeros, and people write dashes and accents as they please."""
    loose = (
        pl.col("key")
        .str.normalize("NFD")
        .str.replace_all(rf"\.0+($|{_BETWEEN_PARTS})", "${1}")
        .str.replace_all(rf"[^\p{{L}}\p{{N}}{_BETWEEN_PARTS}]", "")
        .str.replace_all(r"(^|\D)0+(\d)", "${1}${2}")
    )
    alike = rows.group_by(loose.alias("loose")).agg(pl.col("key", "table").n_unique())
    if count := alike.filter(pl.col("key") > 1, pl.col("table") > 1).height:
        yield (
            f"{counted(count, 'key')} would match but for leading zeros, punctuation or accents, "
            "and did not. Write the keys alike in every file, or the total will be too high."
        )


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
    keys = said.filter(_IS_LISTED.any().over("key"))
    gone = keys.join(joined, on="key", how="anti")
    claimed = keys.filter("diagnosed").group_by("key").agg(pl.col("conditions").n_unique())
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
