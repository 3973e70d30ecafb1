"""From the entries of all the files to the tables of a `Dataset`."""

from __future__ import annotations

import polars as pl

from audit.ages import YOUNGEST
from audit.dataset import AGE, GAPS, KEYS, MEASURES, PERIOD, SCHEMAS
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.entries import STORED, TOTAL, Entries, stored_name
from audit.intake.findings import Finding, stops
from audit.intake.tidy.age_reached import to_completed_ages
from audit.intake.tidy.bands import (
    overlapping,
    with_youngest_joined,
    without_age_totals,
    without_nested_bands,
)
from audit.intake.tidy.cells import CELL_KEYS, Cell, measure_name, to_cells, without_repeats
from audit.intake.tidy.log import Log
from audit.intake.tidy.parts import without_parts
from audit.intake.tidy.periods import without_grand_totals, without_nested_periods
from audit.intake.tidy.plausible import check_cases_against_births
from audit.intake.tidy.twice import cases_in_two_files


def tidy_tables(entries: Entries, condition: str) -> tuple[dict[str, pl.DataFrame], list[Finding]]:
    """The four tables and `gaps`, by name. `condition` is for the cases that have none."""
    tables, gaps, log = {}, [GAPS.to_frame()], Log()
    regularity = _Regularity(entries)
    for kind in SCHEMAS:
        rows, measures = _rows_of(kind, entries, condition)
        if rows.is_empty():
            tables[kind] = SCHEMAS[kind].to_frame()
            continue
        if kind == "cases":
            log += cases_in_two_files(rows, entries)
        plain, others = regularity.split(kind, rows, measures)
        frames = [
            plain.rename({stored_name(kind, name): name for name in MEASURES[kind]}, strict=False)
        ]
        if others.height:
            cells = _settled(kind, to_cells(others, measures, entries), entries, log)
            gaps.append(_gaps(kind, cells, entries, log))
            frames.append(_side_by_side(kind, cells))
        tables[kind] = pl.concat([SCHEMAS[kind].to_frame(), *frames], how="diagonal", rechunk=False)
    if not stops(log):
        check_cases_against_births(tables["births"], tables["cases"], entries, log)
    tables = {kind: table.select(SCHEMAS[kind].names()) for kind, table in tables.items()}
    return tables | {"gaps": pl.concat(gaps)}, log


def _rows_of(kind: str, entries: Entries, condition: str) -> tuple[pl.DataFrame, list[str]]:
    foreign = [name for other, names in STORED.items() if other != kind for name in names]
    frames = [
        frame.drop(foreign, strict=False)
        for frame in entries.frames
        if set(STORED[kind]) & set(frame.columns)
    ]
    if not frames:
        return pl.DataFrame(), []
    rows = pl.concat(frames, how="diagonal", rechunk=False)
    measures = [name for name in STORED[kind] if name in rows.columns]
    reported = [name for name in measures if rows[name].null_count() < rows.height]
    if all(rows[name].has_nulls() for name in reported):
        rows = rows.filter(pl.any_horizontal(False, pl.col(reported).is_not_null()))
    if "condition" in KEYS[kind]:
        rows = rows.with_columns(pl.col("condition").fill_null(condition))
    if "age_from" not in KEYS[kind]:
        rows = rows.with_columns(pl.lit(None, pl.Int16).alias(name) for name in AGE)
    return rows.drop(set(measures) - set(reported)), reported


class _Regularity:
    """Finds the registries whose rows keep every rule already, so that they can skip the rest."""

    def __init__(self, entries: Entries) -> None:
        self._entries = entries

    def split(
        self, kind: str, rows: pl.DataFrame, measures: list[str]
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        origins = self._entries.origins
        special = [n for n, origin in enumerate(origins) if origin.parts or origin.ages_reached]
        odd = pl.any_horizontal(
            pl.col(measures) < 0,
            pl.col("year_from", "age_from") == ALL,
            pl.col("age_to") < YOUNGEST,
            pl.col("origin").is_in(special),
        )
        names = rows.lazy().filter(odd).select("registry").collect().to_series().unique().to_list()
        if (rows["registry"] == TOTAL).any():
            return rows.clear(), rows
        names += self._with_repeats(kind, rows)
        names += self._with_overlaps(rows, "age") + self._with_overlaps(rows, "year")
        if not names:
            return rows, rows.clear()
        irregular = rows["registry"].is_in(names)
        return rows.filter(~irregular), rows.filter(irregular)

    def _with_repeats(self, kind: str, rows: pl.DataFrame) -> list[str]:
        # Most files list each period's ages once and in order, which is quick to see.
        period = pl.col(name for name in KEYS[kind] if name not in AGE)
        ascends = (pl.col("age_from") > pl.col("age_from").shift()).fill_null(False)
        starts = pl.any_horizontal(period.ne_missing(period.shift())) | ~ascends
        if not rows.filter(starts).select(period).is_duplicated().any():
            return []
        # Equal keys have equal hashes, and a chance match only sends rows the longer way.
        hashes = rows.select(list(KEYS[kind])).hash_rows()
        if hashes.n_unique() == rows.height:
            return []
        return rows["registry"].filter(hashes.is_duplicated()).unique().to_list()

    def _with_overlaps(self, rows: pl.DataFrame, name: str) -> list[str]:
        first, last = f"{name}_from", f"{name}_to"
        if not (rows[first] != rows[last]).any():
            return []
        spans = rows.select(first, last).unique().sort(first)
        if not spans.select(overlapping(first, last, []).any()).item():
            return []
        spans = rows.select("registry", first, last).unique().sort(first)
        return spans.filter(overlapping(first, last, ["registry"]))["registry"].to_list()


def _settled(kind: str, cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    cells = without_parts(cells, entries, log)
    keys = CELL_KEYS
    if "condition" not in KEYS[kind]:
        cells = cells.with_columns(condition=pl.lit(None, pl.String))
        keys = [name for name in CELL_KEYS if name != "condition"]
    cells = with_youngest_joined(without_repeats(cells, keys, entries, log))
    cells = without_age_totals(without_nested_bands(cells, entries, log), entries, log)
    cells = without_nested_periods(without_grand_totals(cells, entries, log), entries, log)
    reached = entries.of_origin("ages_reached").any().over(*PERIOD, "condition", "measure")
    as_given = cells.filter(~reached).with_columns(has_gap=pl.col("hidden") > 0)
    if as_given.height == cells.height:
        return as_given
    return pl.concat([as_given, to_completed_ages(cells.filter(reached))], how="diagonal")


def _gaps(kind: str, cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    hidden = cells.filter("has_gap")
    if kind in ("births", "cases"):
        places = [
            str(entries.place(*at)) for at in hidden.select("origin", "row", "measure").iter_rows()
        ]
        gaps = hidden.with_columns(cells="hidden", place=pl.Series(places, dtype=pl.String))
        return gaps.select(GAPS.names()).sort(*PERIOD, "age_from", "measure")

    def missing(cell: Cell) -> Fault:
        place = entries.place(cell["origin"], cell["row"], cell["measure"])
        return Fault(
            place,
            f"A summary needs its {measure_name(cell)} count.",
            "Fill it in, or remove the row.",
        )

    pair = pl.col("measure").is_in(
        [stored_name("summaries", name) for name in ("observed", "expected")]
    )
    if kind == "summaries":
        halves = cells.filter(pair, ~pl.col("has_gap")).filter(
            pl.len().over(*PERIOD, "condition") == 1
        )
        other = pl.col("measure").replace(
            {"summary observed": "summary expected", "summary expected": "summary observed"}
        )
        log.faults_at(halves.with_columns(other), missing)
    for origin in hidden["origin"].unique().sort():
        log.remark(
            entries.origins[origin].place, "Figures marked as missing are read as not reported."
        )
    return GAPS.to_frame()


def _side_by_side(kind: str, cells: pl.DataFrame) -> pl.DataFrame:
    """One row for each key again. Live cases keep their place in the file, for the last check."""
    if kind not in ("births", "cases"):
        cells = cells.filter(~pl.col("has_gap"))
    value = pl.when(~pl.col("has_gap")).then("known")
    measure = pl.col("measure")
    cells = cells.sort(measure != "live_cases", maintain_order=True).with_columns(
        pl.when(measure == stored_name(kind, name)).then(value).alias(name)
        for name in MEASURES[kind]
    )
    keys = list(KEYS[kind])
    rows = cells.group_by(keys).agg(pl.col(MEASURES[kind]).max(), pl.col("origin", "row").first())
    return rows.sort(keys, nulls_last=True)
