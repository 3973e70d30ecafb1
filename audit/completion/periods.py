"""Matching cases to the births of exactly the same years."""

from dataclasses import dataclass, replace

import polars as pl

from audit.ages import AgeRange
from audit.completion.gaps import gaps_inside
from audit.completion.study import Reasons, Study, registries_in
from audit.dataset import OUTCOMES, PERIOD, TERMINATIONS
from audit.reference.conditions import condition
from audit.words import Sentence, say
from audit.years import periods_text

_REPORTS = {
    "births": ("all_births",),
    "live": ("live_cases",),
    "stillbirths": ("stillborn_cases",),
    "terminations": TERMINATIONS,
}
_TOTALS = ("all_births", "unknown_age_births", *OUTCOMES)
_FLAGS = ("has_banded_births", "has_banded_cases", "has_ageless_cases", "has_no_ages")
_AGE_SETS = ("ages_given", "ages_with_births", "ages_with_cases")


@dataclass(frozen=True)
class Periods:
    """The periods that can be audited, and why the other registries have none.

    `units` has a row per audited period, numbered in `unit` in order of registry and year, with
    the columns of `sql/analysis/stored_periods.sql`, `stillbirths_reported` and
    `terminations_reported`. `members` gives the `unit` of each stored period: several form one
    where births or cases are pooled. `faults` are those `reasons` that lie in faulty data.
    """

    units: pl.DataFrame
    members: pl.DataFrame
    reasons: Reasons
    faults: Reasons
    notes: list[str]

    def without(self, faults: Reasons) -> "Periods":
        if not faults:
            return self
        units, members = (f.remove(registries_in(faults)) for f in (self.units, self.members))
        return Periods(units, members, self.reasons | faults, self.faults | faults, self.notes)

    def none(self) -> "Periods":
        """The reasons and notes alone."""
        return replace(self, units=self.units.clear(), members=self.members.clear())


def undated_beside_dated(usable: pl.Expr) -> pl.Expr:
    """True for a period with no year, in a registry that has a usable one with a year."""
    dated = pl.col("year_from").is_not_null()
    return ~dated & (dated & usable).any().over("registry")


def match_periods(study: Study, ages: AgeRange) -> Periods:
    stored = _stored_periods(study, ages)
    blocks = _blocks(stored)
    whole = study.in_years() & (pl.col("with_births") == 1) & (pl.col("with_live") == 1)
    usable = whole & ~undated_beside_dated(whole)
    units = blocks.filter(usable).select(
        "unit",
        *PERIOD,
        *_TOTALS,
        *_FLAGS,
        *_AGE_SETS,
        stillbirths_reported=pl.col("with_stillbirths") >= 1,
        terminations_reported=pl.col("with_terminations") >= 1,
    )
    members = stored.select("unit", *PERIOD).join(units, on="unit", how="semi")
    audited = set(units["registry"].unique())
    faults, gap_notes = gaps_inside(study, members, ages)
    periods = Periods(
        units,
        members.unique(maintain_order=True),
        _reasons(study.only(set(study.registries) - audited), ages),
        faults={},
        notes=[*_left_out_notes(study, blocks.filter(~usable, registries_in(audited))), *gap_notes],
    )
    return periods.without(faults)


def _stored_periods(study: Study, ages: AgeRange) -> pl.DataFrame:
    """Each stored period, with what it reports. Those that overlap share a `unit`."""
    first_year, last_year = study.years or (None, None)
    rows = replace(study, ages=ages).query(
        "analysis/stored_periods", first_year=first_year, last_year=last_year
    )
    reports = {
        f"with_{name}": pl.any_horizontal(pl.col(measures).is_not_null())
        for name, measures in _REPORTS.items()
    }
    unknown = pl.col("unknown_age_births")
    rows = rows.with_columns(
        **reports, has_no_ages=(unknown > 0) & (unknown >= pl.col("all_births"))
    )
    # Year 0 stands for "no year", which matches only itself.
    first, last = pl.col("year_from").fill_null(0), pl.col("year_to").fill_null(0)
    gaps = study.table("gaps")
    if not gaps.is_empty():
        if study.years is not None:
            gaps = gaps.filter(first <= last_year, last >= first_year)
        # A suppressed cell counts as reported.
        measure = pl.col("measure").replace("births", "all_births")
        hidden = {f"with_{name}": measure.is_in(names) for name, names in _REPORTS.items()}
        rows = pl.concat([rows, gaps.select(*PERIOD, **hidden)], how="diagonal")
        once = (pl.col(name) & pl.col(name).is_first_distinct().over(PERIOD) for name in reports)
        rows = rows.with_columns(once)
    starts_unit = (first > last.cum_max().shift().over("registry")).fill_null(True)
    return rows.sort(PERIOD).with_columns(unit=starts_unit.cum_sum(), span=last - first + 1)


def _blocks(stored: pl.DataFrame) -> pl.DataFrame:
    """Each run of overlapping periods. A `with_` column is the share of its years that report."""
    reports = pl.col("^with_.*$")
    span = (pl.col("year_to") - pl.col("year_from") + 1).fill_null(1)
    return (
        stored.with_columns(reports * pl.col("span"))
        .group_by("unit", maintain_order=True)
        .agg(
            pl.col("registry").first(),
            pl.col("year_from").min(),
            pl.col("year_to").max(),
            reports.sum(),
            pl.col(_TOTALS).sum(),
            pl.col(_FLAGS).any(),
            pl.col(_AGE_SETS).fill_null(0).bitwise_or(),
        )
        .with_columns(reports / span, span=span)
    )


def _left_out_notes(study: Study, blocks: pl.DataFrame) -> list[str]:
    births, live = pl.col("with_births"), pl.col("with_live")
    others = pl.col("with_stillbirths") + pl.col("with_terminations") > 0
    causes = [
        (~study.in_years(), say("The counts are pooled over years outside those selected.")),
        (births == 0, say("There are cases but no births.")),
        ((live == 0) & ~others, say("There are births but no case data, which is not zero cases.")),
        (live == 0, say("Live cases are not reported.")),
        (pl.col("year_from").is_null(), say("They may be the dated counts over again.")),
        (pl.lit(True), say("Pooled counts need births and cases for exactly the same years.")),
    ]
    notes = []
    for applies, cause in causes if len(blocks) else ():
        notes += left_out(study, blocks.filter(applies), cause)
        blocks = blocks.remove(applies)
    return notes


def left_out(study: Study, periods: pl.DataFrame, cause: Sentence) -> list[str]:
    note = say("Left out {years}. {cause}", years=study.years_of(periods), cause=cause)
    return study.note(periods, note.public())


def _reasons(study: Study, ages: AgeRange) -> Reasons:
    """Why each registry of the study has no period to audit. That takes a look at every year."""
    if not study.registries:
        return {}
    blocks = _blocks(_stored_periods(replace(study, years=None), ages))
    own = blocks.partition_by("registry", as_dict=True)
    return {
        name: _reason(study, own.get((name,), blocks.clear())).public() for name in study.registries
    }


def _reason(study: Study, blocks: pl.DataFrame) -> Sentence:
    def years_where(test: pl.Expr) -> str:
        return periods_text(blocks.filter(test).select("year_from", "year_to").iter_rows())

    births, live = pl.col("with_births"), pl.col("with_live")
    name = condition(study.condition).name
    if not years_where(live > 0):
        if not years_where(births > 0):
            return say("There are no births and no case data for {condition}.", condition=name)
        if years_where(pl.col("with_terminations") + pl.col("with_stillbirths") > 0):
            remedy = "Add a live_cases column, with 0 if there were none."
            return say("Live cases are not reported.").advising(remedy)
        return say("There is no case data for {condition}.", condition=name)
    if not years_where(births > 0):
        return say("There are no births.")
    if whole := years_where((births == 1) & (live == 1)):
        pooled = ", pooled" if years_where((live > 0) & (pl.col("span") > 1)) else ""
        reason = say(
            "No whole period with births and cases lies in {years}.", years=f"{study.years}"
        )
        return reason.advising(f"For --years, the data has both for: {whole}{pooled}.")
    if partial := years_where((births > 0) & (live > 0)):
        return say(
            "Counts pooled over {years} need births and cases for exactly those years.",
            years=partial,
        )
    found = f"Births: {years_where(births > 0)}. Cases: {years_where(live > 0)}."
    if blocks["year_from"].has_nulls():
        found += " Give the undated file its year with --year."
    return say("Births and cases have no year in common.").advising(found)
