"""In a comparison: which registry records what, as a grid of registries by condition."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TypeVar

import polars as pl

from audit.every_anomaly.age_curves import BY_AGE
from audit.every_anomaly.verdicts import STANDS_OUT
from audit.report.charts.anomalies import grid
from audit.report.document import Block, Chart, Column, Item, Items, Paragraph, Section, Table
from audit.report.figures.anomalies import Anomalies
from audit.report.figures.comparison import Comparison, GridsAlone
from audit.report.figures.footing import Footing
from audit.report.sections.anomaly_tables import (
    IS_SYSTEM,
    MANY_TESTS,
    in_tree,
    names_in,
    ratio_columns,
)
from audit.report.sections.public_summary import rounding
from audit.report.sections.summary import warnings
from audit.report.wording import bracketed, firmness_note, rate_columns, with_firmness
from audit.words import Listed, Sentence, say, say_counted, together

T = TypeVar("T")
_NAMED_ABOVE = 5  # more registries are numbered, with a key
_COLUMNS, _ROWS = 25, 50  # of one chart
_SYSTEMS_ALONE_FROM = 2 * _COLUMNS + 1
_ENOUGH_EXPECTED = 10
_REGISTRIES_LISTED = 12


def who_records_what(comparison: Comparison | GridsAlone) -> Section | None:
    blocks = [
        block for found in comparison.anomalies for block in _blocks(found, comparison.footing)
    ]
    return Section("anomalies", say("Who records what"), blocks) if blocks else None


def grids_first(figures: GridsAlone) -> Section:
    """Page one, where there is no ratio to lead with."""
    grids = who_records_what(figures)
    assert grids is not None
    note = rounding(figures.footing)
    blocks = [
        *warnings(figures.footing),
        *grids.blocks,
        *([Paragraph(note, "aside")] if note else []),
    ]
    return Section("summary", grids.title, blocks)


def _blocks(found: Anomalies, footing: Footing) -> Iterator[Block]:
    names = names_in(found.tree)
    against = say(
        "Each registry's prevalence is set against that of all of them together. Populations "
        "differ, so a difference is a lead to follow up, and does not measure the cases missed."
    )
    by_age = None
    if BY_AGE in found.rows["benchmark"]:
        by_age = say(
            "Where the mothers' ages are known, a trisomy is set against those instead, and is "
            "marked only if the difference is firm."
        )
    yield Paragraph(together(against, by_age))
    by_registry = _low(found).partition_by("registry", as_dict=True)
    if 0 < len(by_registry) <= _REGISTRIES_LISTED:
        items = [
            Item(say("{names}.", names=Listed(_named(its, names), 6)), registry)
            for (registry,), its in by_registry.items()
        ]
        yield Items(items, heading=say("Fewer than the others"))
    yield from _charts(found, names)
    columns = [
        Column(say("Registry"), "registry"),
        Column(say("Anomaly"), "condition", words=names),
        Column(say("Years"), "years"),
        Column(say("Births"), "births", ",.0f"),
        Column(say("Cases"), "cases", "count"),
        *rate_columns(say("Per 10,000"), "total", footing.confidence),
        *ratio_columns(footing),
    ]
    caption = say("Each registry and condition, against all the registries together")
    rows = with_firmness(found.rows)
    guessed = None
    if len(rows.drop_nulls("p_adjusted").filter(pl.col("expected").is_null())):
        guessed = say("No expected cases are given where many counts are too small to show.")
    note = together(MANY_TESTS, by_age, firmness_note(rows), guessed)
    yield Table(say("Anomalies"), caption, rows, columns, note, workbook_only=True)
    yield Paragraph(together(*found.notes), "aside")


def _named(rows: pl.DataFrame, names: dict[str, str]) -> list[str]:
    by_age = say("against the mothers' ages")
    return [
        bracketed(names[key], by_age) if benchmark == BY_AGE else names[key]
        for key, benchmark in rows.select("condition", "benchmark").iter_rows()
    ]


def _charts(found: Anomalies, names: dict[str, str]) -> Iterator[Block]:
    registries = found.rows["registry"].unique(maintain_order=True).to_list()
    shown = _most_telling(found.rows, systems_alone=len(registries) >= _SYSTEMS_ALONE_FROM)
    entries = in_tree(found, shown.select("condition").unique()).select("condition", "tree_level")
    rows = [(key, names[key], level == 0) for key, level in entries.iter_rows()]
    if not rows:
        return
    numbered = len(registries) > _NAMED_ABOVE
    labels = {name: str(at) if numbered else name for at, name in enumerate(registries, start=1)}
    for some in _in_even_parts(registries, _COLUMNS):
        yield Chart(
            say("Registries by condition"),
            say(
                "The darker a marked cell, the larger the difference. Conditions with too few "
                "cases to compare are left out, and a blank cell has no count."
            ),
            say("The workbook gives every value."),
            partial(
                grid,
                shown.filter(pl.col("registry").is_in(some)),
                rows,
                {name: labels[name] for name in some},
            ),
        )
        if numbered:
            yield Items([Item(name, labels[name]) for name in some], "names")


def _most_telling(rows: pl.DataFrame, *, systems_alone: bool) -> pl.DataFrame:
    """As many conditions as a page holds: the systems, those that stand out, then the commonest."""
    conditions = rows.group_by("condition", maintain_order=True).agg(
        system=IS_SYSTEM.any(), stands_out=STANDS_OUT.any(), size=pl.max("expected")
    )
    conditions = conditions.filter((pl.col("size") >= _ENOUGH_EXPECTED) | pl.col("stands_out"))
    if systems_alone and conditions["system"].any():
        conditions = conditions.filter("system")
    kept = conditions.sort("system", "stands_out", "size", descending=True, maintain_order=True)
    return rows.join(kept.head(_ROWS), on="condition", how="semi", maintain_order="left")


def _low(found: Anomalies) -> pl.DataFrame:
    """The widest groups that are low, the clearest first. "All anomalies" only where alone."""
    low = found.rows.filter(STANDS_OUT, verdict="under")
    parts = low.remove((pl.col("depth") == 0) & pl.col("lies_below"))
    above = parts.select("registry", parent="condition")
    widest = parts.join(above, on=["registry", "parent"], how="anti", maintain_order="left")
    return widest.sort("p_adjusted", maintain_order=True)


def on_page_one(comparison: Comparison) -> Sentence | None:
    own = comparison.footing.settings["condition"]
    low = (_low(found).remove(condition=own) for found in comparison.anomalies)
    names = list(dict.fromkeys(name for rows in low for name in rows["registry"]))
    if not names:
        return None
    return say_counted(
        "In other anomalies, {names} stands out as low.",
        "In other anomalies, {names} stand out as low.",
        len(names),
        names=Listed(names, 3),
    )


def _in_even_parts(items: list[T], most: int) -> list[list[T]]:
    count = math.ceil(len(items) / most)
    return [items[len(items) * at // count : len(items) * (at + 1) // count] for at in range(count)]
