"""Refuses more live cases than there are births."""

from __future__ import annotations

import polars as pl

from audit.dataset import AGE, PERIOD
from audit.errors import Fault
from audit.intake.entries import Entries
from audit.intake.tidy.cells import Cell, describe
from audit.intake.tidy.log import Log
from audit.text import amount

# Among this many births, no trisomy affects half.
_MANY_BIRTHS = 2_000


def check_cases_against_births(
    births: pl.DataFrame, cases: pl.DataFrame, entries: Entries, log: Log
) -> None:
    most = cases["live_cases"].max()
    if births.is_empty() or not isinstance(most, float):
        return
    live = cases.select(*PERIOD, *AGE, "condition", "live_cases", "origin", "row")
    births = births.select(*PERIOD, "births", first="age_from", last="age_to")

    def fault(cell: Cell) -> Fault:
        live, born = amount(cell["live_cases"]), amount(cell["births"])
        problem = f"There are more live cases ({live}) than births ({born}) for {describe(cell)}."
        if cell["live_cases"] <= cell["births"]:
            problem = f"{live} live cases among {born} births for {describe(cell)} is not credible."
        remedy = "Check the two columns; --column live_cases=HEADING names the right one."
        return Fault(entries.place(cell["origin"], cell["row"], "live_cases"), problem, remedy)

    spans = (pl.col("first") <= pl.col("age_to")) & (pl.col("age_from") <= pl.col("last"))
    spans |= pl.col("age_from").is_null()
    # Only births below the most cases at any such age can fail, which spares most of a large file.
    small = births[(births["births"] < (2 * most if 2 * most > _MANY_BIRTHS else most)).arg_true()]
    sizes = small.select("first", "last", "births").unique()
    peaks = cases.select(*AGE, "live_cases").group_by(AGE).agg(pl.max("live_cases"))
    may_fail = sizes.join(peaks, how="cross").filter(spans, _too_many())
    if may_fail.is_empty():
        return
    small = small.join(may_fail, on=sizes.columns, how="semi", nulls_equal=True)
    at_risk = cases["age_from"].is_in(may_fail["age_from"].unique().implode(), nulls_equal=True)
    live = live[(at_risk & (cases["live_cases"] > 0)).arg_true()]
    suspects = live.join(small, on=PERIOD, nulls_equal=True).filter(spans, _too_many())
    if suspects.is_empty():
        return
    compared = (
        suspects.select(live.columns)
        .unique()
        .join(births, on=PERIOD, nulls_equal=True)
        .filter(spans)
        .group_by(live.columns)
        .agg(pl.col("births").sum(), whole=~pl.col("births").has_nulls())
    )
    log.faults_at(compared.filter("whole", _too_many()), fault)


def _too_many() -> pl.Expr:
    live, births = pl.col("live_cases"), pl.col("births")
    return (live > births) | ((2 * live > births) & (births >= _MANY_BIRTHS))
