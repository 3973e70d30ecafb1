"""Fitting late cases to the counts that they add to, so that the sums keep a `Dataset`'s rules."""

from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

import polars as pl

from audit.ages import age_text
from audit.dataset import (
    AGE,
    DETAILS,
    GAPS,
    OUTCOMES,
    PERIOD,
    SCHEMAS,
    SOURCE_SEPARATOR,
    Dataset,
)
from audit.errors import StoreError
from audit.store.overlaps import BY_SOURCE, NothingNew, slice_name
from audit.store.queries import Connection, query
from audit.store.repeated_cases import loads_repeated
from audit.text import listed
from audit.years import period_text, periods_text

_SLICE = [*PERIOD, "condition"]
_CELL = [*_SLICE, *AGE, "measure"]
_FAMILY = pl.col("measure").str.replace("^terminations.*", "terminations").alias("family")


class LateCases(NamedTuple):
    """`built_on` are the loads without which these cases would pass for a whole year's."""

    data: Dataset
    built_on: list[int]
    may_repeat: list[int]


def fit_late_cases(connection: Connection, data: Dataset, ids: dict[str, int]) -> LateCases:
    """`data` in the stored periods and age bands, without the zeros that would add nothing."""
    names = pl.DataFrame({"registry": list(ids), "registry_id": list(ids.values())})
    stored = query(connection, "case_cells", registry_ids=list(ids.values())).join(
        names.cast({"registry_id": pl.Int32}), on="registry_id"
    )
    _refuse_suppressed(data)
    cases, listings, genetic, captures = (
        _in_stored_periods(frame, stored)
        for frame in (data.cases, data.listings, data.genetic, data.captures)
    )
    cells = cases.unpivot(OUTCOMES, index=[*_SLICE, *AGE], variable_name="measure")
    cells = _worth_adding(cells.drop_nulls("value"), stored)
    late = pl.concat(
        [cells, captures.select(*_SLICE, measure=pl.lit(BY_SOURCE), value="cases")], how="diagonal"
    )
    _refuse_repeated_files(connection, data, _matching(stored, late, PERIOD))
    listings = _matching(listings, cells, _SLICE).unique(_SLICE, maintain_order=True)
    _refuse_another_list(cells, listings, stored)
    _refuse_other_sources(captures, stored)

    cells = _summed(_in_stored_bands(cells, stored), _CELL, "value")
    hidden = stored.drop_nulls("place").select(*_CELL, "place").unique(_CELL)
    cells = cells.join(hidden, on=_CELL, how="left", nulls_equal=True, maintain_order="left")
    in_gaps = cells.drop_nulls("place").with_columns(cells=0, known="value")
    slices = stored.select(_SLICE).unique().with_columns(was_stored=True)
    fitted = replace(
        data,
        cases=_side_by_side(cells.filter(pl.col("place").is_null())),
        gaps=pl.concat([data.gaps, in_gaps.select(GAPS.names()).cast(GAPS)]),
        listings=listings.join(slices, on=_SLICE, how="left", nulls_equal=True)
        .with_columns(births=pl.when(pl.col("was_stored").is_null()).then("births"))
        .select(DETAILS["listings"].names()),
        genetic=_summed(genetic, [*_SLICE, "genetic"], *OUTCOMES),
        captures=_summed(captures, [*_SLICE, "sources", "found_by"], "cases"),
    )
    added = pl.concat([cells, late.filter(measure=BY_SOURCE)], how="diagonal")
    return LateCases(
        _with_caveats(fitted, late, stored),
        _loads_beneath(late, stored),
        loads_repeated(added, stored),
    )


def _matching(rows: pl.DataFrame, others: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return rows.join(others, on=keys, how="semi", nulls_equal=True, maintain_order="left")


def _lacking(rows: pl.DataFrame, others: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return rows.join(others, on=keys, how="anti", nulls_equal=True, maintain_order="left")


def _summed(rows: pl.DataFrame, keys: list[str], *values: str) -> pl.DataFrame:
    return rows.group_by(keys, maintain_order=True).agg(
        pl.when(pl.col(name).count() > 0).then(pl.sum(name)) for name in values
    )


def _side_by_side(cells: pl.DataFrame) -> pl.DataFrame:
    rows = cells.group_by(*_SLICE, *AGE, maintain_order=True).agg(
        pl.col("value").filter(pl.col("measure") == name).max().alias(name) for name in OUTCOMES
    )
    return rows.select(SCHEMAS["cases"].names())


def _refuse(problem: str, remedy: str) -> NoReturn:
    raise StoreError(f"{problem} Nothing was stored. {remedy}")


def _where(row: dict[str, Any]) -> str:
    return f"{row['registry']}, {period_text(row['year_from'], row['year_to'])}"


def _refuse_suppressed(data: Dataset) -> None:
    for place in data.gaps.drop_nulls("condition")["place"].head(1):
        _refuse(
            f"{place}: a suppressed or missing count cannot be added to those stored.",
            "Give the count, or a value to stand for it, as in --suppressed-as 2.",
        )


def _refuse_repeated_files(connection: Connection, data: Dataset, beneath: pl.DataFrame) -> None:
    """A file is a repeat if it is among those that gave the cases of the same years."""
    files = pl.DataFrame(connection.table("stored_files")).join(beneath, on="load", how="semi")
    loads = dict(files.select("sha256", "load").iter_rows())
    repeated = [source for source in data.sources if source.sha256 in loads]
    numbers = sorted({loads[source.sha256] for source in repeated})
    if repeated and len(repeated) == len(data.sources):
        raise NothingNew(numbers, [])
    if repeated:
        _refuse(
            f"Already stored (load {listed(numbers)}): {listed(s.file for s in repeated)}.",
            "Append the other files alone.",
        )


def _widened(
    rows: pl.DataFrame, stored: pl.DataFrame, keys: list[str], ends: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`rows` with the stored range that holds theirs, and those that cut across a stored one."""
    first, last = ends
    ranges = stored.select(*keys, start=first, end=last).drop_nulls("start").unique()
    pairs = (
        rows.select(*keys, *ends)
        .unique()
        .join(ranges, on=keys, nulls_equal=True)
        .filter(pl.col("start") <= pl.col(last), pl.col(first) <= pl.col("end"))
        .sort(*keys, *ends, "start")
    )
    inside = (pl.col("start") <= pl.col(first)) & (pl.col(last) <= pl.col("end"))
    homes = pairs.filter(inside).unique([*keys, *ends], keep="first")
    rows = rows.join(homes, on=[*keys, *ends], how="left", nulls_equal=True, maintain_order="left")
    moved = rows.with_columns(
        pl.coalesce("start", first).alias(first), pl.coalesce("end", last).alias(last)
    )
    return moved.drop("start", "end"), _lacking(pairs, homes, [*keys, *ends])


def _in_stored_periods(rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    keys = ["registry", "condition"]
    moved, across = _widened(rows, stored, keys, ["year_from", "year_to"])
    for row in across.head(1).iter_rows(named=True):
        _refuse(
            f"{_where(row)}: the late cases are pooled, but cases are stored for "
            f"{period_text(row['start'], row['end'])}.",
            "Give each late case its year.",
        )
    dated = pl.col("year_from").is_not_null().alias("dated")
    unlike = _lacking(rows.with_columns(dated), stored.with_columns(dated), ["registry", "dated"])
    for row in _matching(unlike, stored, ["registry"]).head(1).iter_rows(named=True):
        _refuse(
            f"{_where(row)}: either the late cases or those stored have no year.",
            "Give both a year, as in --year 2024, or neither.",
        )
    return moved


def _in_stored_bands(cells: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    moved, across = _widened(cells, stored, [*_SLICE, "measure"], AGE)
    for row in across.head(1).iter_rows(named=True):
        _refuse(
            f"{_where(row)}: late cases at {age_text(row['age_from'], row['age_to'])} cut across "
            f"the stored age {age_text(row['start'], row['end'])}.",
            "Give them single ages, or the stored bands.",
        )
    return moved


def _worth_adding(cells: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """No late case is not no case: zeros are kept only in a new year that has cases."""
    counted = cells.filter(pl.col("value") > 0)
    zeros = _matching(cells.filter(value=0), counted, PERIOD)
    return pl.concat([counted, _lacking(zeros, stored, PERIOD)])


def _refuse_another_list(cells: pl.DataFrame, listings: pl.DataFrame, stored: pl.DataFrame) -> None:
    """A late case must reach every condition that it belongs to, by the same definitions."""
    cases = stored.filter(pl.col("measure") != BY_SOURCE)
    theirs = cases.group_by(PERIOD).agg(stored_list=pl.col("list").max())
    ours = cells.join(listings, on=_SLICE, how="left", nulls_equal=True)
    both = ours.join(theirs, on=PERIOD, nulls_equal=True).sort(PERIOD)
    differing = both.filter(pl.col("list").ne_missing(pl.col("stored_list")))
    for row in differing.head(1).iter_rows(named=True):
        if row["stored_list"] is None:
            _refuse(
                f"{_where(row)}: only trisomies are stored, so the late cases would pass for the "
                "whole count of every other condition.",
                "Leave out --conditions, or first load the year's whole file with it.",
            )
        _refuse(
            f'{_where(row)}: the stored cases were counted by the list "{row["stored_list"]}".',
            "Read the late cases by the same list, with --conditions.",
        )


def _refuse_other_sources(captures: pl.DataFrame, stored: pl.DataFrame) -> None:
    theirs = stored.drop_nulls("sources").select(*_SLICE, stored_sources="sources").unique()
    names = pl.col("sources", "stored_sources").str.split(SOURCE_SEPARATOR).list.sort()
    both = captures.join(theirs, on=_SLICE, nulls_equal=True).with_columns(names)
    differing = both.filter(pl.col("sources") != pl.col("stored_sources"))
    for row in differing.head(1).iter_rows(named=True):
        _refuse(
            f"{_where(row)}: the stored sources are {listed(row['stored_sources'], 8)}, but the "
            f"late cases have {listed(row['sources'], 8)}.",
            "Name the same sources with --source.",
        )


def _with_caveats(data: Dataset, late: pl.DataFrame, stored: pl.DataFrame) -> Dataset:
    """Cases that add to nothing become the whole count, which every later result must say."""
    counted = late.filter(pl.col("value") > 0).with_columns(_FAMILY)
    alone = _lacking(counted, stored.with_columns(_FAMILY), [*_SLICE, "family"])
    sources = list(data.sources)
    for (registry,), rows in alone.sort(_SLICE).group_by("registry", maintain_order=True):
        what = dict.fromkeys(map(slice_name, rows["condition"], rows["family"]))
        caveat = (
            f"{registry}, {periods_text(rows.select('year_from', 'year_to').iter_rows())}: cases "
            f"were appended where none were stored ({listed(what)}), and are taken as the whole "
            "count. If they are only the late ones, results are too low."
        )
        for number, source in enumerate(sources):
            if registry in source.registries:
                sources[number] = replace(source, caveats=(*source.caveats, caveat))
    return replace(data, sources=tuple(sources))


def _loads_beneath(late: pl.DataFrame, stored: pl.DataFrame) -> list[int]:
    """Other late cases can be undone freely, unless they were the first of their kind."""
    whole = _matching(stored.filter(~pl.col("is_late")), late, _SLICE)["load"]
    first = _matching(stored, late, [*_SLICE, "measure"]).group_by(*_SLICE, "measure")
    return sorted({*whole, *first.agg(pl.min("load"))["load"]})
