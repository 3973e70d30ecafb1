"""The key of each row, and what to tell of those that lack one or repeat one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import polars as pl

from audit.errors import Fault
from audit.intake.cells.distinct import Distinct
from audit.intake.findings import Finding, Skipped, rows_text
from audit.intake.grids.grid import is_error
from audit.intake.plan.model import TablePlan
from audit.intake.vocabulary import says
from audit.text import counted

_LONGEST_PLACEHOLDER = 25
_BETWEEN_PARTS = "\x1f"
_DATE = rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{4}}|\d\d?)(?:t?00:00(?::00)?)?(?:$|{_BETWEEN_PARTS})"


def key_of(columns: Iterable[pl.Series]) -> pl.Expr:
    """Null if any part is."""
    return pl.concat_str(map(_part, columns), separator=_BETWEEN_PARTS)


def _part(cells: pl.Series) -> pl.Series:
    """Null where a cell is blank, or says that it is not known."""
    keys = cells.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"[\s\p{Cf}]", "")
    wordy = cells.set(
        cells.str.contains(r"[1-9]") | (cells.str.len_chars() > _LONGEST_PLACEHOLDER), None
    )
    unknown = Distinct(wordy).where(lambda text: text and (says(text, "unknown") or is_error(text)))
    return keys.set(unknown | ~keys.str.contains(r"[\p{L}\p{N}&&[^0]]"), None)


def keyed_by_registry(rows: pl.DataFrame) -> pl.DataFrame:
    """A row that is no case has no registry here, so it speaks for its key if only one has that."""
    named = pl.col("registry").drop_nulls()
    its = pl.when(named.n_unique() == 1).then(named.first()).over("key")
    registry = pl.coalesce("registry", its, pl.lit(""))
    return rows.with_columns(key=pl.concat_str("key", registry, separator=_BETWEEN_PARTS))


def account_of_keys(
    rows: pl.DataFrame, plans: list[TablePlan], in_lists: bool
) -> Iterator[Finding]:
    rows = rows.with_columns(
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


def near_matches(rows: pl.DataFrame) -> Iterator[str]:
    """Spreadsheets drop leading zeros, and people write dashes and accents as they please."""
    loose = (
        pl.col("key")
        .str.normalize("NFD")
        .str.replace_all(rf"\.0+($|{_BETWEEN_PARTS})", "${1}")
        .str.replace_all(rf"[^\p{{L}}\p{{N}}{_BETWEEN_PARTS}]", "")
        .str.replace_all(r"(^|\D)0+(\d)", "${1}${2}")
    )
    if count := _alike_by(rows, loose):
        yield (
            f"{counted(count, 'key')} would match but for leading zeros, punctuation or accents, "
            "and did not. Write the keys alike in every file, or the total will be too high."
        )
    dated = rows.filter(pl.col("key").str.contains(_DATE))
    in_any_order = [re.sub(_DATE, _date_parts, key) for key in dated["key"]]
    if count := _alike_by(dated, pl.lit(pl.Series(in_any_order, dtype=pl.String))):
        yield (
            f"{counted(count, 'key')} would match but for the form or order of a date, and did "
            "not. If they are the same cases, write the dates alike, or the total will be too high."
        )


def _alike_by(rows: pl.DataFrame, likeness: pl.Expr) -> int:
    alike = rows.group_by(likeness.alias("likeness")).agg(pl.col("key", "table").n_unique())
    return alike.filter(pl.col("key") > 1, pl.col("table") > 1).height


def _date_parts(date: re.Match[str]) -> str:
    return str(sorted(int(part) % 100 for part in date.groups()))
