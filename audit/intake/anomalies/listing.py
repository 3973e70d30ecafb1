"""The last step of reading by a list: every count gets its list, and no part exceeds its whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from audit.dataset import DETAILS, LIST_ENTRIES, OUTCOMES, PERIOD, Dataset
from audit.errors import Fault
from audit.intake.entries import Entries
from audit.reference.anomalies.lists import ConditionList
from audit.text import amount
from audit.years import period_text

_KEYS = [*PERIOD, "condition"]
_TOLERANCE = 1e-6


def with_listings(data: Dataset, register: ConditionList | None) -> Dataset:
    """One listing for each period and condition that has cases, and the trees of their lists."""
    if register is None and data.listings.is_empty():
        return data
    given = data.listings.group_by(_KEYS).agg(
        pl.col("list", "births").max(), pl.col("genetic_known").all()
    )
    listings = data.cases.select(_KEYS).unique().join(given, _KEYS, "left", nulls_equal=True)
    entries = data.list_entries
    if register is not None:
        listings = listings.with_columns(
            pl.col("list").fill_null(register.name), pl.col("genetic_known").fill_null(False)
        )
        tree = register.tree(listings.filter(list=register.name)["condition"].unique())
        entries = pl.concat([entries, tree]).unique(
            ["list", "condition"], keep="first", maintain_order=True
        )
    listings = listings.drop_nulls("list").select(DETAILS["listings"].names()).sort(_KEYS)
    return replace(
        data,
        listings=listings,
        genetic=data.genetic.join(
            listings.filter("genetic_known"), _KEYS, "semi", nulls_equal=True
        ),
        list_entries=entries.join(listings, "list", "semi", maintain_order="left").cast(
            LIST_ENTRIES
        ),
    )


def parts_above_wholes(data: Dataset, register: ConditionList, entries: Entries) -> Iterator[Fault]:
    """Only in tables of counts: records are counted by the list's own rules."""
    rows = [
        frame.select(*_KEYS, "origin", "row").drop_nulls("row")
        for frame in entries.frames
        if not set(OUTCOMES).isdisjoint(frame.columns)
    ]
    places = pl.concat(rows).unique(_KEYS, keep="first") if rows else pl.DataFrame()
    if places.is_empty():
        return
    above = [
        (e.key, whole.key) for e in register.entries.values() for whole in register.ancestors(e.key)
    ]
    pairs = pl.DataFrame(above, {"condition": pl.String, "whole": pl.String}, orient="row")
    totals = data.cases.group_by(_KEYS).agg(cases=pl.sum_horizontal(OUTCOMES).sum())
    wholes = totals.join(data.gaps, _KEYS, "anti", nulls_equal=True)
    larger = (
        totals.join(pairs, "condition")
        .join(
            wholes.rename({"condition": "whole", "cases": "most"}),
            [*PERIOD, "whole"],
            nulls_equal=True,
        )
        .filter(pl.col("cases") > pl.col("most") + _TOLERANCE)
        .sort("most", "whole")
        .unique(_KEYS, keep="first")
        .join(places, _KEYS, nulls_equal=True)
    )
    for row in larger.sort("origin", "row").iter_rows(named=True):
        part, whole = (register.entries[row[name]].name for name in ("condition", "whole"))
        yield Fault(
            entries.place(row["origin"], row["row"], "live_cases"),
            f"{part} has {amount(row['cases'])} cases in {row['registry']}, "
            f"{period_text(row['year_from'], row['year_to'])}, but is a part of {whole}, which "
            f"has only {amount(row['most'])}.",
            "Correct one of the two. A case counts in its condition and in every group above it.",
        )
