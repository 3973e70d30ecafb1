"""Matching cases to the births of exactly the same years."""

from dataclasses import dataclass

import polars as pl

from audit.completion.study import PERIOD, STARTS_RUN, Study
from audit.dataset import CONDITIONS, TERMINATIONS
from audit.years import periods_text

_REPORTS = {
    "live": ("live_cases",),
    "stillbirths": ("stillborn_cases",),
    "terminations": TERMINATIONS,
}


@dataclass(frozen=True)
class Periods:
    """The periods that can be audited, and why the others cannot.

    `units` has a row per audited period, numbered from 0 in `unit`, in order of registry and year.
    `members` gives the `unit` of each stored period: several form one where births or cases are
    pooled. `reasons` has `registry` and `reason` for the registries left with no unit.
    """

    units: pl.DataFrame
    members: pl.DataFrame
    reasons: pl.DataFrame
    notes: list[str]


def undated_beside_dated(usable: pl.Expr) -> pl.Expr:
    """True for a period with no year, in a registry that has a usable one with a year."""
    dated = pl.col("year_from").is_not_null()
    return ~dated & (dated & usable).any().over("registry")


def match_periods(study: Study) -> Periods:
    stored = _stored_periods(study)
    # Overlapping periods form one block. Year 0 stands for "no year", which matches only itself.
    first, last = pl.col("year_from").fill_null(0), pl.col("year_to").fill_null(0)
    starts_block = (first > last.cum_max().shift().over("registry")).fill_null(True)
    stored = stored.sort(PERIOD).with_columns(block=starts_block.cum_sum(), span=last - first + 1)

    blocks = (
        stored.group_by("block", maintain_order=True)
        .agg(
            pl.col("registry").first(),
            pl.col("year_from").min(),
            pl.col("year_to").max(),
            *((pl.col("span") * pl.col(name)).sum().alias(name) for name in ("births", *_REPORTS)),
        )
        .with_columns(span=last - first + 1)
        .with_columns(pl.col("births", *_REPORTS) / pl.col("span"))
    )
    touches = pl.lit(True)
    if study.years is not None:
        touches = (first <= study.years.last) & (last >= study.years.first)
    candidates = blocks.filter(touches)
    whole = study.in_years() & (pl.col("births") == 1) & (pl.col("live") == 1)
    usable = whole & ~undated_beside_dated(whole)

    units = (
        candidates.filter(usable)
        .select(
            *PERIOD,
            "block",
            stillbirths_reported=pl.col("stillbirths") >= 1,
            terminations_reported=pl.col("terminations") >= 1,
        )
        .with_row_index("unit")
    )
    members = stored.join(units.select("block", "unit"), on="block").select(*PERIOD, "unit")
    audited = units["registry"].unique()
    left_out = candidates.filter(~usable, pl.col("registry").is_in(audited.implode()))
    return Periods(
        units.drop("block"),
        members,
        _reasons(study, blocks, sorted(set(study.registries) - set(audited))),
        _left_out_notes(study, left_out),
    )


def _stored_periods(study: Study) -> pl.DataFrame:
    """Each stored period once, with what it reports. A suppressed cell counts as reported."""
    flags = {"births": ("births",), **_REPORTS}
    births = study.table("births").select(PERIOD).filter(STARTS_RUN).with_columns(births=True)
    reports = (
        pl.any_horizontal(pl.col(measures).is_not_null()).alias(name)
        for name, measures in _REPORTS.items()
    )
    changes = pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))
    cases = study.table("cases").select(*PERIOD, *reports).filter(changes)
    gaps = study.table("gaps").select(
        *PERIOD, *(pl.col("measure").is_in(names).alias(name) for name, names in flags.items())
    )
    return pl.concat([births, cases, gaps], how="diagonal").group_by(PERIOD).agg(pl.all().any())


def _left_out_notes(study: Study, blocks: pl.DataFrame) -> list[str]:
    births, live = pl.col("births"), pl.col("live")
    others = pl.col("stillbirths") + pl.col("terminations") > 0
    wordings = [
        (~study.in_years(), "the counts are pooled over years outside --years"),
        (births == 0, "there are cases but no births"),
        ((live == 0) & ~others, "there are births but no case data, which is not zero cases"),
        (live == 0, "live cases are not reported"),
        (pl.col("year_from").is_null(), "they may be the dated counts over again"),
        (pl.lit(True), "pooled counts need births and cases for exactly the same years"),
    ]
    notes = []
    for applies, wording in wordings:
        notes += study.note(blocks.filter(applies), f"Left out {{years}}: {wording}.")
        blocks = blocks.remove(applies)
    return notes


def _reasons(study: Study, blocks: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    by_registry = blocks.filter(pl.col("registry").is_in(names)).partition_by(
        "registry", as_dict=True
    )
    reasons = [_reason(study, by_registry.get((name,), blocks.clear())) for name in names]
    return pl.DataFrame(
        [names, reasons], {"registry": pl.String, "reason": pl.String}, orient="col"
    )


def _reason(study: Study, blocks: pl.DataFrame) -> str:
    def years_where(test: pl.Expr) -> str:
        return periods_text(blocks.filter(test).select("year_from", "year_to").iter_rows())

    has_births, has_cases = pl.col("births") > 0, pl.col("live") > 0
    births, cases = years_where(has_births), years_where(has_cases)
    no_cases = f"no case data for {CONDITIONS[study.condition]}"
    if not births:
        return "There are no births." if cases else f"There are no births and {no_cases}."
    if not cases and years_where(pl.col("terminations") + pl.col("stillbirths") > 0):
        return "Live cases are not reported. Add a live_cases column, with 0 if there were none."
    if not cases:
        return f"There is {no_cases}."
    if whole := years_where((pl.col("births") == 1) & (pl.col("live") == 1)):
        pooled = ", pooled" if years_where(has_cases & (pl.col("span") > 1)) else ""
        return (
            f"No whole period with births and cases lies in --years {study.years}. "
            f"The data has both for: {whole}{pooled}."
        )
    if partial := years_where(has_births & has_cases):
        return f"Counts pooled over {partial} need births and cases for exactly those years."
    remedy = " Give the undated file its year with --year." if "no year" in births + cases else ""
    return f"Births ({births}) and cases ({cases}) have no year in common.{remedy}"
