"""Tables of counts by condition: names that the list lacks, and births of one sex."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import polars as pl

from audit.dataset import AGE, OUTCOMES, PERIOD
from audit.errors import Fault
from audit.intake.cells.ages import ALL
from audit.intake.details import as_piece
from audit.intake.entries import TOTAL, Piece
from audit.intake.findings import Finding, Remark, one_for_all
from audit.intake.log import quoted
from audit.intake.plan.model import TablePlan
from audit.questions import option_text
from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.lists import ConditionList
from audit.reference.conditions import conditions
from audit.text import listed

_ONE_SEX = (0.44, 0.56)  # of all births
_NAMES_SHOWN = 12


def by_list(
    plan: TablePlan, register: ConditionList, pieces: list[Piece]
) -> tuple[list[Piece], list[Finding]]:
    """One table's pieces, with the listings of its cases. A condition's own births go there."""
    read, found = list[Piece](), list[Finding]()
    for frame, origin in pieces:
        has_cases = not set(OUTCOMES).isdisjoint(frame.columns)
        listings = frame.select(*PERIOD, "condition").drop_nulls("condition").unique()
        listings = listings.with_columns(births=pl.lit(None, pl.Float64))
        if "births" in frame.columns and frame["condition"].count():
            is_own = _has_own_births(frame, register)
            listings = _with_own(listings, frame.filter(is_own))
            frame = frame.with_columns(pl.when(~is_own).then("births"))
        read.append((frame, origin))
        if has_cases:
            found += _unlabelled(plan, frame)
            listings = listings.filter(
                pl.col("registry").ne_missing(TOTAL), pl.col("year_from").ne_missing(ALL)
            )
            listings = listings.with_columns(list=pl.lit(register.name), genetic_known=False)
            read.append(as_piece("listings", listings, origin))
    names = (name for frame, _ in pieces for name in frame["condition"].unique(maintain_order=True))
    return read, [*found, *_on_unknown_names(plan, register, list(dict.fromkeys(names)))]


def _unlabelled(plan: TablePlan, frame: pl.DataFrame) -> Iterator[Finding]:
    """By a list, no condition is the default."""
    counted = pl.any_horizontal(pl.col(name) > 0 for name in OUTCOMES if name in frame.columns)
    blank, column = frame.filter(pl.col("condition").is_null(), counted), plan.one("condition")
    problem = "These cases have no condition."
    return one_for_all(blank, lambda row: Fault(plan.at(row["row"], column), problem, "Name it."))


def _has_own_births(frame: pl.DataFrame, register: ConditionList) -> pl.Series:
    """Beside all births, those of one sex are about half. Alone, the list has to say so."""
    cell = [*PERIOD, *AGE, *(name for name in frame.columns if name.startswith("part "))]
    births, everyone = pl.col("births"), pl.col("everyone")
    by_sex = pl.col("condition").is_in(_of_one_sex(register))
    # A table may give male births whichever list it follows.
    may_be = pl.col("condition").is_in(_of_one_sex(bundled_list("nbdpn")))
    rows = frame.with_columns(everyone=pl.when(~by_sex, births >= 0).then(births).max().over(cell))
    half = (births / everyone).is_between(*_ONE_SEX)
    rows = rows.with_columns(own=(by_sex & births.ne_missing(everyone)) | (may_be & half))
    # Among the few births of one age the sexes may be far from even, so the period decides.
    return rows.select(pl.col("own").any().over(*PERIOD, "condition")).to_series()


def _of_one_sex(register: ConditionList) -> list[str]:
    return [entry.key for entry in register.entries.values() if entry.births]


def _with_own(listings: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The sum of a condition's rows, or a total that stands among them."""
    parts = (pl.col(name) == TOTAL for name in rows.columns if name.startswith("part "))
    is_total = pl.any_horizontal(pl.col("age_from") == ALL, *parts).fill_null(False)
    births = pl.col("births")
    whole = pl.when((births < 0).sum() == 0).then(births.filter(~is_total).sum())
    totals = rows.group_by(*PERIOD, "condition").agg(
        births=pl.max_horizontal(births.filter(is_total).max(), whole)
    )
    own = totals.filter(births > 0)
    return listings.drop("births").join(own, [*PERIOD, "condition"], "left", nulls_equal=True)


def _on_unknown_names(
    plan: TablePlan, register: ConditionList, names: Sequence[str | None]
) -> Iterator[Remark]:
    unknown = [n for n in names if n and not register.find(n) and n not in conditions()]
    if not unknown:
        return
    nearest = {name: register.nearest(name) for name in unknown}
    shown = (
        f"{quoted(name)} (nearest: {entry.name})" if entry else quoted(name)
        for name, entry in nearest.items()
    )
    name, entry = next(((n, e) for n, e in nearest.items() if e), (unknown[0], None))
    example = option_text("rename", f"{name}={entry.key if entry else 'KEY'}")
    yield Remark(
        plan.place,
        f"Not in the list {register.name}, so kept as they are, with no benchmark: "
        f"{listed(shown, _NAMES_SHOWN)}. If one is a condition of the list, say so, as in "
        f"{example}.",
    )
