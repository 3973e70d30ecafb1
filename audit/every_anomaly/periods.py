"""Every condition's cases beside the births of exactly the same years."""

from typing import Any, NamedTuple

import polars as pl

from audit.completion.study import Study
from audit.dataset import BROAD_OUTCOMES, PERIOD
from audit.errors import DataError
from audit.text import listed
from audit.words import say
from audit.years import periods_text

_GENETIC = (*(f"genetic_{name}" for name in BROAD_OUTCOMES), "chromosomal_cases")
_SERIES = ["registry", "condition"]
_FIRST, _LAST = pl.col("year_from"), pl.col("year_to")
_SPAN = _LAST - _FIRST + 1
_UNDATED = 0  # stands for "no year" while periods are matched, and matches only itself
# Births that stop short of these ages are those of an audit's age range, and not all births.
_YOUNG, _OLD = 22, 42


class Periods(NamedTuple):
    """`rows` has one for each registry, condition and period with both births and cases.

    Its columns are those of `sql/analysis/anomaly_cases.sql`, `all_births` and `has_ages`.
    """

    rows: pl.DataFrame
    notes: list[str]


def has_lists(study: Study) -> bool:
    """A quick test, which spares a store of trisomies every other query."""
    return len(study.stored.connection.table("stored_listings").limit(1)) > 0


def lists_of(study: Study, condition: str) -> pl.DataFrame:
    """The `list`s by which each `registry` counted a condition, and if it `has_own_births`."""
    if not has_lists(study):
        return pl.DataFrame(schema={"registry": str, "list": str, "has_own_births": bool})
    return study.query("analysis/condition_lists", **_selection(study, condition))


def _selection(study: Study, condition: str | None) -> dict[str, Any]:
    first_year, last_year = study.years or (None, None)
    return {"first_year": first_year, "last_year": last_year, "key": condition}


def matched_periods(study: Study, condition: str | None = None) -> Periods:
    cases = study.query("analysis/anomaly_cases", **_selection(study, condition))
    births = study.query("analysis/anomaly_births")
    if cases.is_empty():
        within = f" in --years {study.years}" if study.years else ""
        raise DataError(f"There are no cases{within}. See what is stored: registry-audit status")
    _refuse_two_lists(cases)
    cases, births = (
        frame.with_columns(pl.col("year_from", "year_to").fill_null(_UNDATED))
        for frame in (_beside_their_list(cases), births)
    )
    blocks = _with_births(_blocks(cases, births), births)
    notes = []
    dated = _FIRST != _UNDATED
    has_births = pl.col("with_births") | pl.col("own_births").is_not_null()
    for lacking, reason in (
        (~study.in_years(), say("the counts are pooled over years outside those chosen")),
        (~has_births, say("there are cases, but no births for exactly that period")),
        (~pl.col("whole"), say("live cases are not reported for the whole of that period")),
        (~dated & dated.any().over(_SERIES), say("they may be the dated counts over again")),
    ):
        left_out, blocks = _with_null_years(blocks.filter(lacking)), blocks.remove(lacking)
        note = say("Left out {years}: {reason}.", years=study.years_of(left_out), reason=reason)
        notes += study.note(left_out, note.public())
    if blocks.is_empty():
        raise DataError(" ".join(["No period has both births and cases.", *notes]))
    notes += study.note(
        blocks.filter((pl.col("youngest") > _YOUNG) | (pl.col("oldest") < _OLD)),
        say(
            "The births leave out the youngest or the oldest mothers. Unless the cases do too, "
            "prevalences are too high."
        ).public(),
    )
    rows = blocks.with_columns(has_ages=pl.col("youngest").is_not_null())
    return Periods(_with_null_years(rows.drop("whole", "with_births", "youngest", "oldest")), notes)


def _with_null_years(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(pl.col("year_from", "year_to").replace(_UNDATED, None))


def _refuse_two_lists(cases: pl.DataFrame) -> None:
    spans = cases.drop_nulls("list").select(*PERIOD, "list").unique().sort(PERIOD)
    mixed = spans.filter(pl.col("list").n_unique().over("registry") > 1)
    for registry in mixed["registry"].head(1):
        lists = mixed.filter(registry=registry).group_by("list", maintain_order=True)
        uses = (
            f"{name} in {periods_text(rows.select('year_from', 'year_to').iter_rows())}"
            for (name,), rows in lists
        )
        raise DataError(
            f"{registry} was counted by the list {listed(uses)}, and lists define conditions "
            "differently. Choose one's years with --years, or load them all by one list."
        )


def _beside_their_list(cases: pl.DataFrame) -> pl.DataFrame:
    """A registry is shown for the years of its list, though its trisomies may go back further."""
    its_list = pl.col("list").max().over("registry")
    listed_years = (
        cases.drop_nulls("list").group_by("registry").agg(start=_FIRST.min(), end=_LAST.max())
    )
    outside = (pl.col("start") > _LAST) | (pl.col("end") < _FIRST)
    return (
        cases.join(listed_years, on="registry", how="left")
        .remove(outside.fill_null(False))
        .with_columns(its_list)
        .drop("start", "end")
    )


def _blocks(cases: pl.DataFrame, births: pl.DataFrame) -> pl.DataFrame:
    """Each condition's periods, joined where the births that they meet are pooled."""
    pooled = births.filter(_SPAN > 1).select("registry", start=_FIRST, end=_LAST)
    reaches = (
        cases.select(PERIOD)
        .unique()
        .join(pooled, on="registry")
        .filter(pl.col("start") <= _LAST, pl.col("end") >= _FIRST)
        .group_by(PERIOD)
        .agg(pl.min("start"), pl.max("end"))
    )
    if reaches.is_empty():
        return cases.with_columns(whole=pl.col("live_cases").is_not_null())
    rows = (
        cases.join(reaches, on=PERIOD, how="left")
        .with_columns(
            years=pl.when(pl.col("live_cases").is_not_null()).then(_SPAN),
            year_from=pl.min_horizontal(_FIRST, "start"),
            year_to=pl.max_horizontal(_LAST, "end"),
        )
        .sort(*_SERIES, "year_from")
    )
    starts = (_LAST.cum_max().shift().over(_SERIES) < _FIRST).fill_null(True)
    blocks = rows.group_by(*_SERIES, block=starts.cum_sum()).agg(
        _FIRST.min(),
        _LAST.max(),
        pl.col("list", "suppressed").max(),
        pl.col("genetic_known").all(),
        pl.col("years", *_GENETIC).sum(),
        *(pl.when(pl.col(name).count() > 0).then(pl.sum(name)) for name in BROAD_OUTCOMES),
        pl.when(pl.col("own_births").null_count() == 0).then(pl.sum("own_births")),
    )
    return blocks.with_columns(whole=pl.col("years") == _SPAN).drop("block", "years")


def _with_births(blocks: pl.DataFrame, births: pl.DataFrame) -> pl.DataFrame:
    inside = (
        blocks.select(PERIOD)
        .unique()
        .join(births.rename({"year_from": "start", "year_to": "end"}), on="registry")
        .filter(pl.col("start") >= _FIRST, pl.col("end") <= _LAST)
        .group_by(PERIOD)
        .agg(
            pl.max("youngest"),
            pl.min("oldest"),
            all_births=pl.when(pl.col("births").null_count() == 0).then(pl.sum("births")),
            years=(pl.col("end") - pl.col("start") + 1).sum(),
        )
        .filter(pl.col("years") == _SPAN)
        .select(pl.exclude("years"), with_births=True)
    )
    rows = blocks.join(inside, on=PERIOD, how="left")
    return rows.with_columns(pl.col("with_births").fill_null(False))
