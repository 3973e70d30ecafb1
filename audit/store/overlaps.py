"""What happens when a load covers a registry, year and measure that is already stored."""

from typing import Literal

import polars as pl

from audit.dataset import DEFAULT_CONDITION, OUTCOMES
from audit.errors import MAX_FAULTS_LISTED, StoreError
from audit.store.queries import Connection, append, query
from audit.text import listed
from audit.years import periods_text

Mode = Literal["add", "replace", "append"]

BY_SOURCE = "cases_by_source"  # the measure under which captures are shown and replaced
_CASES = [*OUTCOMES, BY_SOURCE]
_CONDITIONS_NAMED = 3
_TOGETHER = 0  # see overlaps.sql
_NEW = ["registry_id", "condition", "new_measure", "new_from", "new_to"]
_EARLIER = ["load", "registry_id", "condition", "measure", "year_from", "year_to"]


class NothingNew(Exception):
    """Every value in the load is already stored. Raised so that the transaction is dropped."""

    def __init__(self, loads: list[int], notes: list[str]) -> None:
        self.loads, self.notes = loads, notes


class Clash(StoreError):
    """The load gives other values for what is stored. `can_append` if those are all of cases."""

    def __init__(self, message: str, can_append: bool = False) -> None:
        super().__init__(message)
        self.can_append = can_append


def resolve_overlaps(connection: Connection, number: int, mode: Mode) -> list[str]:
    """Hide what load `number` repeats or replaces, and return notes on it; or refuse the load."""
    pairs = _marked(query(connection, "overlaps", load=number), mode)
    if mode == "append":
        _beside_late_cases(connection, number, pairs)
        return []
    if pairs["unchanged"].all():
        loads = pairs.filter("repeats")["load"].unique().sort().to_list()
        raise NothingNew(loads, _kept_notes(connection, number, pairs) if mode == "replace" else [])
    notes = _hide_other_lists(connection, number, mode)
    notes += _hide_earlier(connection, number, pairs, mode)
    return notes + (_kept_notes(connection, number, pairs) if mode == "replace" else [])


def slice_name(condition: str | None, measure: str) -> str:
    return measure if condition in (None, DEFAULT_CONDITION) else f"{condition} {measure}"


def _marked(pairs: pl.DataFrame, mode: Mode) -> pl.DataFrame:
    """Add whether each new slice `repeats` the earlier one, and leaves the store `unchanged`."""
    identical = (pl.col("identical") & pl.col("is_current")).fill_null(False)
    is_sum = pl.col("load") == _TOGETHER
    stored_slice = [*_NEW, "measure", "year_from"]
    repeats = (identical & is_sum).any().over(stored_slice) & pl.col("is_current").fill_null(False)
    if mode == "replace":
        # The year's first file again takes the place of the late cases too.
        repeats |= identical & ~is_sum.any().over(stored_slice)
    else:
        repeats |= identical
    pairs = pairs.with_columns(repeats=repeats).filter(pl.col("load").ne_missing(_TOGETHER))
    return pairs.with_columns(
        unchanged=(pl.col("repeats") & ~pl.col("tells_more")).any().over(_NEW)
    )


def _beside_late_cases(connection: Connection, number: int, pairs: pl.DataFrame) -> None:
    """Late cases add up. Whatever else their files hold must agree with the store, as ever."""
    is_case = pl.col("new_measure").is_in(_CASES)
    late, others = pairs.filter(is_case, "has_counts"), pairs.filter(~is_case)
    if late.is_empty() and others["unchanged"].all():
        raise NothingNew(others["load"].unique().sort().to_list(), [])
    _hide_earlier(connection, number, others, "append")


def _hide_earlier(
    connection: Connection, number: int, pairs: pl.DataFrame, mode: Mode
) -> list[str]:
    # Timed and untimed terminations displace each other only where the store has just the other
    # kind, and so they may be the same pregnancies. The latest ones alone are an addition.
    same_measure = pl.col("measure") == pl.col("new_measure")
    stored_apart = (same_measure & pl.col("is_current") & ~pl.col("is_late")).any().over(_NEW)
    adds = stored_apart | (pl.col("new_measure") == "terminations_after_24w")
    pairs = _named(connection, pairs.filter(pl.col("load").is_not_null(), same_measure | ~adds))
    changed = pairs.filter("is_current", ~pl.col("repeats").any().over(_EARLIER))

    can_append = mode == "add" and changed["measure"].is_in(_CASES).all()
    _refuse_partly_covered(changed, can_append)
    if not changed.is_empty() and mode != "replace":
        raise Clash(
            "This load gives other values for what is already stored:\n"
            f"{_lines(changed)}\nNothing was stored. {_remedy(mode, can_append)}",
            can_append,
        )
    hidden = pairs.select(_EARLIER).unique().with_columns(by_load=number)
    append(connection, "stored_replacements", hidden)
    return [f"Replaced {what}." for what in _described(changed)]


def _remedy(mode: Mode, can_append: bool) -> str:
    if can_append:
        return (
            "If these are late cases, add --append to count them with those stored. If they are "
            "all the cases of those years, add --replace; the old values stay in the history."
        )
    if mode == "append":
        return "--append adds only cases. Load the other values by themselves, with --replace."
    return (
        "Add --replace to store the new values in their place; the old ones stay in the history. "
        "--append adds only late cases."
    )


def _hide_other_lists(connection: Connection, number: int, mode: Mode) -> list[str]:
    """One year of one registry is counted by one list."""
    earlier = _named(connection, query(connection, "other_lists", load=number))
    earlier = earlier.join(pl.DataFrame({"measure": OUTCOMES}), how="cross")
    append(connection, "stored_replacements", earlier.with_columns(by_load=number))
    standing = earlier.filter("is_current")
    if standing.is_empty():
        return []
    _refuse_partly_covered(standing, can_append=False)
    years = periods_text(standing.select("year_from", "year_to").iter_rows())
    what = (
        f"the cases of {listed(standing['registry'].unique().sort())} in {years} that were counted "
        f"by the list {listed(standing['list'].unique().sort())}"
    )
    if mode != "replace":
        raise Clash(
            f"This load is counted by the list {standing['new_list'][0]}, and the store has "
            f"{what}. Nothing was stored. Use that list, or add --replace to drop those counts."
        )
    return [f"Replaced all {what}."]


def _named(connection: Connection, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.join(pl.DataFrame(connection.table("current_registries")), on="registry_id")


def _kept_notes(connection: Connection, number: int, pairs: pl.DataFrame) -> list[str]:
    """A corrected list of cases may have lost its last stillbirth, which is then not replaced."""
    kept = query(connection, "outcomes_kept", load=number)
    kept = kept.join(pairs.filter("repeats"), on=_EARLIER, how="anti", nulls_equal=True)
    return [
        f"Still counted, as this load does not report them: {what}. If they are no longer right, "
        "load zeros for them with --replace."
        for what in _described(_named(connection, kept))
    ]


def _refuse_partly_covered(changed: pl.DataFrame, can_append: bool) -> None:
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
        late = "If these are late cases, add --append. " if can_append else ""
        raise Clash(
            f"This load covers only part of a period that is stored pooled:\n{_lines(partly)}\n"
            f"Nothing was stored. {late}To correct the period, give every year of it with "
            "--replace, or first take the pooled counts back with: registry-audit undo LOAD",
            can_append,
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
    grouped: dict[tuple[str, str, int], list[tuple[str | None, str]]] = {}
    for registry, load, condition, measure, firsts, lasts in by_measure.iter_rows():
        years = periods_text(zip(firsts, lasts, strict=True))
        grouped.setdefault((registry, years, load), []).append((condition, measure))
    lines = [
        f"{registry}, {years}: {_slices_text(slices)} (load {load})"
        for (registry, years, load), slices in grouped.items()
    ]
    rest = len(lines) - MAX_FAULTS_LISTED
    return lines[:MAX_FAULTS_LISTED] + ([f"{rest:,} more"] if rest > 0 else [])


def _slices_text(slices: list[tuple[str | None, str]]) -> str:
    conditions = {condition for condition, _ in slices if condition}
    if len(conditions) <= _CONDITIONS_NAMED:
        return listed((slice_name(*its) for its in slices), 9)
    measures = dict.fromkeys(measure for _, measure in slices)
    return f"{listed(measures, 9)}, in {len(conditions)} conditions"
