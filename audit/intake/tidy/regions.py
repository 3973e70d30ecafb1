"""Finds a region that stands beside its own parts, so that it is not added to them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import polars as pl

from audit.caveats import REGION_AND_PARTS
from audit.dataset import AGE
from audit.intake.entries import ALL_MEASURES, TOTAL, Piece
from audit.intake.findings import Caveat, Finding, Remark
from audit.intake.log import quoted
from audit.names import name_key
from audit.text import listed

_ENOUGH_TO_TELL = 50
_INDENT = re.compile(r"\.{2,} ?[^\W\d]|[-–·•>] ")
_MOST_ROWS = 200_000
_CELL = ["year_from", "year_to", *AGE, "condition"]


def without_regions(
    pieces: list[Piece], wanted: Sequence[str]
) -> tuple[list[Piece], list[Finding]]:
    """One table's pieces. A region goes if the table shows that it is a subtotal, unless it is
    `wanted`; otherwise it is a registry like any other, with a warning.
    """
    if not pieces or sum(frame.height for frame, _ in pieces) > _MOST_ROWS:
        return pieces, []
    rows = pl.concat([frame for frame, _ in pieces], how="diagonal").drop_nulls("registry")
    measures = [name for name in ALL_MEASURES if name in rows.columns]
    if rows["registry"].n_unique() < 2 or not measures or measures[0] == "reduction":
        return pieces, []
    rows = rows.sort("row").with_columns(count=pl.col(measures[0]).clip(0).fill_null(0))
    totals = dict(rows.group_by("registry", maintain_order=True).agg(pl.sum("count")).rows())
    grand, regions = totals.pop(TOTAL, None), _regions(totals, rows)
    if not regions:
        return pieces, []
    place, names = pieces[0][1].place, listed(map(quoted, regions))
    adds_up = grand == sum(count for name, count in totals.items() if name not in regions)
    asked_for = {name_key(name) for name in wanted} & set(map(name_key, regions))
    if asked_for or not (adds_up or all(regions.values())):
        text = f"The counts of {names} are the sums of those beside them."
        caveats = [] if len(wanted) == 1 else [Caveat(place.file, REGION_AND_PARTS)]
        return pieces, [*caveats, Remark(place, text)]
    keep = ~pl.col("registry").is_in(regions)
    text = f"Left out as sums of their own parts: {names}. --registry NAME reads one."
    return [(frame.filter(keep), origin) for frame, origin in pieces], [Remark(place, text)]


def _regions(totals: dict[str, float], rows: pl.DataFrame) -> dict[str, bool]:
    """Each with whether its parts are indented. The smaller go first, as parts of the larger."""
    left, regions = list(totals), {}
    for name in sorted(totals, key=totals.__getitem__):
        at = left.index(name)
        for neighbours in (left[at + 1 :], left[:at][::-1], left[:at] + left[at + 1 :]):
            parts = _adding_up_to(totals[name], neighbours, totals)
            heads_them = bool(parts) and parts == left[at + 1 : at + 1 + len(parts)]
            indented = heads_them and all(map(_INDENT.match, parts)) and not _INDENT.match(name)
            telling = len(parts) > 1 and totals[name] >= _ENOUGH_TO_TELL
            if (indented or telling) and _is_their_sum(name, parts, rows, 0 if indented else 2):
                regions[left.pop(at)] = indented
                break
    return {name: regions[name] for name in totals if name in regions}


def _adding_up_to(total: float, names: list[str], totals: dict[str, float]) -> list[str]:
    added = 0.0
    for number, name in enumerate(names, start=1):
        added += totals[name]
        if added >= total:
            return names[:number] if added == total else []
    return []


def _is_their_sum(name: str, parts: list[str], rows: pl.DataFrame, in_more_than: int) -> bool:
    count, registry = pl.col("count"), pl.col("registry")
    cells = rows.group_by(_CELL).agg(
        own=count.filter(registry == name).sum(), added=count.filter(registry.is_in(parts)).sum()
    )
    return (cells["own"] > 0).sum() > in_more_than and bool((cells["own"] == cells["added"]).all())
