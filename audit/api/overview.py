"""What the pages show: the stored registries, and the part of a report that reads on a screen."""

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

import polars as pl

from audit.api.options import AuditOptions, choose_method, given, opened_study
from audit.dataset import LEVELS
from audit.reference.conditions import condition, conditions
from audit.report.compose import compose
from audit.report.document import Document
from audit.report.plan import Plan
from audit.result import Result
from audit.store.connection import reading
from audit.store.queries import query
from audit.years import periods_text

History = tuple[tuple[object, ...], ...]

_OF_A_LOAD = ("load", "loaded_at", "undone_at", "sha256")
_LEFT_TO_THE_REPORT = (
    *("benchmark", "prevalence", "outcomes", "trisomies", "chromosomal", "people", "life-lost"),
    *("sensitivity", "forest", "worksheet", "methods", "provenance"),
)


def load_history(db: Path) -> History:
    """Loads and undos are all that change the counts, so the same history means the same counts."""
    if not db.exists():
        return ()
    with reading(db) as connection:
        return tuple(query(connection, "history").select(_OF_A_LOAD).rows())


def stored_registries(db: Path) -> pl.DataFrame:
    """Each one's years of `births` and `cases`, and its `conditions`. The file need not exist."""
    if not db.exists():
        return pl.DataFrame()
    with reading(db) as connection:
        rows = query(connection, "stored_registries")
    return rows.with_columns(births=_as_text(rows["births"]), cases=_as_text(rows["cases"]))


def _as_text(periods: pl.Series) -> pl.Series:
    texts = [periods_text(map(tuple, some)) if some else None for some in periods.to_list()]
    return pl.Series(texts, dtype=pl.String)


def totals_read(inspection: Result) -> pl.DataFrame:
    """The rows of `inspect`, summed by `registry`, `condition` and `measure`.

    A `total` leaves out its `hidden` cells, and is null if all of them are.
    """
    keys = pl.DataFrame(schema=dict.fromkeys(("registry", "condition", "missing"), pl.String))
    parts = [keys, inspection]
    if "overlaps" in inspection.tables:
        seen = pl.col("cases").cast(pl.Float64).alias("cases_by_source")
        parts.append(inspection.tables["overlaps"].select("registry", "condition", seen))
    rows = pl.concat(parts, how="diagonal")
    measures = [name for name, kind in rows.schema.items() if kind.is_float()]
    cells = rows.unpivot(measures, index=keys.columns, variable_name="measure")
    hidden = pl.col("missing").str.split(", ").list.contains(pl.col("measure")).fill_null(False)
    return (
        cells.filter(pl.col("value").is_not_null() | hidden, ~pl.col("measure").is_in(LEVELS))
        .with_columns(condition=pl.when(pl.col("measure") != "births").then("condition"))
        .group_by("registry", "condition", "measure", maintain_order=True)
        .agg(total=pl.when(pl.count("value") > 0).then(pl.sum("value")), hidden=hidden.sum())
        .sort("registry", "condition", maintain_order=True)
    )


def condition_names(keys: Iterable[str]) -> dict[str, str]:
    """Those with a curve by maternal age first, and the rest by name."""
    names = {key: str(condition(key).name) for key in keys}
    first = [key for key in conditions() if key in names]
    rest = sorted(names.keys() - first, key=lambda key: names[key].casefold())
    return {key: names[key] for key in (*first, *rest)}


def overview(*, benchmark: bool = False, **options: Unpack[AuditOptions]) -> Document:
    """The findings of one registry's audit, or of several's comparison, with exact counts."""
    chosen = given(options, AuditOptions)
    plan = Plan(
        choose_method(chosen),
        "",
        benchmark=benchmark,
        without=_LEFT_TO_THE_REPORT,
        findings_only=True,
    )
    with opened_study((), chosen) as study:
        return compose(study, plan)
