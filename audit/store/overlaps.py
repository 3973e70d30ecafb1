"""What happens when a load covers a registry, year and measure that is already stored."""

import polars as pl

from audit.errors import MAX_FAULTS_LISTED, StoreError
from audit.store.current import current_registries
from audit.store.queries import Connection, append, query
from audit.text import listed
from audit.years import periods_text

_NEW = ["registry_id", "condition", "new_measure", "new_from", "new_to"]
_EARLIER = ["load", "registry_id", "condition", "measure", "year_from", "year_to"]


class NothingNew(Exception):
    """Every value in the load is already stored. Raised so that the transaction is dropped."""

    def __init__(self, loads: list[int], notes: list[str]) -> None:
        self.loads, self.notes = loads, notes


def resolve_overlaps(connection: Connection, number: int, *, replace: bool) -> list[str]:
    """Hide what load `number` repeats or replaces, and return notes on it; or refuse the load."""
    pairs = query(connection, "overlaps", load=number)
    repeats = (pl.col("identical") & pl.col("is_current")).fill_null(False)
    pairs = pairs.with_columns(repeats=repeats, unchanged=repeats.any().over(_NEW))
    if pairs["unchanged"].all():
        loads = pairs.filter("repeats")["load"].unique().sort().to_list()
        raise NothingNew(loads, _kept_notes(connection, number, pairs) if replace else [])

    # Timed and untimed terminations displace each other only where the store has just the other
    # kind, and so they may be the same pregnancies. The latest ones alone are an addition.
    same_measure = pl.col("measure") == pl.col("new_measure")
    stored_apart = (same_measure & pl.col("is_current")).any().over(_NEW)
    adds = stored_apart | (pl.col("new_measure") == "terminations_after_24w")
    pairs = pairs.filter(pl.col("load").is_not_null(), same_measure | ~adds)
    pairs = pairs.join(current_registries(connection), on="registry_id")
    changed = pairs.filter("is_current", ~pl.col("repeats").any().over(_EARLIER))

    _refuse_partly_covered(changed)
    if not changed.is_empty() and not replace:
        raise StoreError(
            "This load gives other values for what is already stored:\n"
            + _lines(changed)
            + "\nNothing was stored. Add --replace to store the new values in their place; "
            "the old ones stay in the history."
        )
    hidden = pairs.select(_EARLIER).unique().with_columns(by_load=number)
    append(connection, "stored_replacements", hidden)
    kept = _kept_notes(connection, number, pairs) if replace else []
    return [*(f"Replaced {what}." for what in _described(changed)), *kept]


def _kept_notes(connection: Connection, number: int, pairs: pl.DataFrame) -> list[str]:
    """A corrected list of cases may have lost its last stillbirth, which is then not replaced."""
    kept = query(connection, "outcomes_kept", load=number)
    kept = kept.join(pairs.filter("repeats"), on=_EARLIER, how="anti", nulls_equal=True)
    return [
        f"Still counted, as this load does not report them: {what}. If they are no longer right, "
        "load zeros for them with --replace."
        for what in _described(kept.join(current_registries(connection), on="registry_id"))
    ]


def _refuse_partly_covered(changed: pl.DataFrame) -> None:
    """A pooled period is replaced whole, or the years that the load lacks would be lost."""
    years = (
        changed.filter(pl.col("year_from") < pl.col("year_to"))
        .with_columns(year=pl.int_ranges("new_from", pl.col("new_to") + 1))
        .explode("year")
        .filter(pl.col("year").is_between("year_from", "year_to"))
    )
    span = pl.col("year_to") - pl.col("year_from") + 1
    partly = years.filter(pl.col("year").n_unique().over(_EARLIER) < span)
    if not partly.is_empty():
        raise StoreError(
            "This load covers only part of a period that is stored pooled:\n"
            + _lines(partly)
            + "\nNothing was stored. Give every year of the period with --replace, "
            "or first take the pooled counts back with: registry-audit undo LOAD"
        )


def _lines(pairs: pl.DataFrame) -> str:
    return "\n".join(f"  {what}" for what in _described(pairs))


def _described(pairs: pl.DataFrame) -> list[str]:
    by_measure = (
        pairs.select("registry", *_EARLIER)
        .unique()
        .sort("registry", "load", "condition", "measure", "year_from")
        .group_by("registry", "load", "condition", "measure", maintain_order=True)
        .agg("year_from", "year_to")
    )
    grouped: dict[tuple[str, str, int], list[str]] = {}
    for registry, load, condition, measure, firsts, lasts in by_measure.iter_rows():
        years = periods_text(zip(firsts, lasts, strict=True))
        what = measure if condition in (None, "t21") else f"{condition} {measure}"
        grouped.setdefault((registry, years, load), []).append(what)
    lines = [
        f"{registry}, {years}: {listed(measures, 9)} (load {load})"
        for (registry, years, load), measures in grouped.items()
    ]
    rest = len(lines) - MAX_FAULTS_LISTED
    return lines[:MAX_FAULTS_LISTED] + ([f"{rest:,} more"] if rest > 0 else [])
