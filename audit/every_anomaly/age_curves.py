"""A trisomy's prevalence follows the mothers' ages, so it takes the audit's own ratio."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from audit.ages import AgeRange
from audit.ascertainment.alternatives import Alternatives
from audit.ascertainment.limits import EXTREMES, extremes_of, method_range
from audit.ascertainment.method import Method
from audit.ascertainment.ratio import ratios
from audit.ascertainment.scope import mothers
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.study import Study
from audit.completion.sums import BY_PERIOD
from audit.dataset import PERIOD
from audit.reference.anomalies.benchmarks import INCLUDED
from audit.reference.conditions import conditions
from audit.reference.losses import NO_LOSSES
from audit.stats.intervals import Floats
from audit.words import Listed, Sentence, say, together
from audit.years import years_by_registry

BY_AGE = "maternal ages"  # the `benchmark` of a row that takes its ratio from an age curve
SCOPE = ("compared_years", "compared_ages", "compared_as")
RANGE = ("range_lower", "range_upper")
_BASES = {
    "adjusted": say("adjusted for natural loss"),
    "unadjusted": say("not adjusted"),
    "live": say("live births only"),
}


class Audited(NamedTuple):
    """The condition that a report audits, and how, so that it has one ratio throughout."""

    condition: str
    ages: AgeRange | None
    method: Method


def by_age_curves(
    study: Study,
    periods: pl.DataFrame,
    by_year: bool,
    confidence: float,
    audited: Audited | None = None,
) -> pl.DataFrame | None:
    """For each trisomy and registry, or period: what is compared, its `SCOPE`, and the `RANGE` and
    the `EXTREMES` over the published methods."""
    found = []
    for key in (key for key, known in conditions().items() if known.rates):
        its = periods.filter("has_ages", condition=key).select(PERIOD)
        if its.is_empty():
            continue
        chosen = Audited(key, None, Method.choose(key, confidence=confidence))
        _, ages, method = audited if audited and audited.condition == key else chosen
        theirs = replace(study.only(its["registry"].unique()), condition=key, ages=ages)
        rows = _compared(build_worksheet(theirs, method), its, by_year)
        found.append(rows.with_columns(condition=pl.lit(key)))
    if not found:
        return None
    return pl.concat(found).with_columns(benchmark=pl.lit(BY_AGE), footing=pl.lit(INCLUDED))


def _compared(sheet: Worksheet, wanted: pl.DataFrame, by_year: bool) -> pl.DataFrame:
    keys = list(PERIOD) if by_year else ["registry"]
    years = ratios(sheet, "year").drop_nulls("aoe")
    years = wanted.join(years.cast(wanted.schema), on=PERIOD, nulls_equal=True)
    adjusted = "unadjusted" if sheet.method.losses.name == NO_LOSSES else "adjusted"
    rows = years.group_by(keys).agg(
        pl.sum("expected"),
        compared_cases=pl.sum("observed"),
        compared_ages=pl.lit(str(sheet.ages)),
        compared_as=pl.when(pl.col("any_terminations").any())
        .then(pl.lit(adjusted))
        .otherwise(pl.lit("live")),
    )
    spans = years_by_registry(years.clear() if by_year else years.select(PERIOD))
    rows = rows.join(spans.rename({"years": "compared_years"}), on="registry", how="left")
    return rows.join(_ranges(sheet, years, keys), on=keys, how="left", nulls_equal=True)


def _ranges(sheet: Worksheet, years: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Each method is summed over just these `years`, which may be fewer than the worksheet's."""
    sums, schema = sheet.sums(BY_PERIOD), years.select(PERIOD).schema
    periods = BY_PERIOD.parts(sheet.periods).select("part", *PERIOD).cast(schema)
    used = periods.join(years, on=PERIOD, how="semi", nulls_equal=True)
    used = used.join(sums.rows.select("part").with_row_index("row"), on="part").sort("row")
    groups = used.select(keys).unique(maintain_order=True)
    used = used.join(groups.with_row_index("group"), keys, nulls_equal=True, maintain_order="left")

    def summed(by_period: Floats) -> Floats:
        totals = np.zeros((len(groups), *by_period.T.shape[1:]))
        np.add.at(totals, used["group"].to_numpy(), by_period.T[used["row"].to_numpy()])
        return totals.T

    arrays = sums.expected, sums.prevented, sums.cases, sums.observed, sums.variance
    sums = Alternatives(groups, sums.curves, sums.schedules, *map(summed, arrays))
    return groups.hstack(method_range(sums, sheet.method)).hstack(extremes_of(sums, sheet.method))


def with_age_curves(rows: pl.DataFrame, curves: pl.DataFrame | None, by_year: bool) -> pl.DataFrame:
    """Put `by_age_curves` in the place of those rows' benchmark."""
    rows = rows.with_columns(
        **dict.fromkeys(SCOPE, pl.lit(None, pl.String)),
        **dict.fromkeys((*RANGE, *EXTREMES), pl.lit(None, pl.Float64)),
    )
    if curves is None:
        return rows
    keys = ["condition", *(PERIOD if by_year else ["registry"])]
    taken = [name for name in curves.columns if name not in keys]
    both = rows.join(curves, keys, "left", nulls_equal=True, maintain_order="left")
    return both.with_columns(pl.coalesce(f"{name}_right", name).alias(name) for name in taken)


def scope_words(ages: str, basis: str) -> Sentence:
    """From a row's `compared_ages` and `compared_as`."""
    return together(mothers(AgeRange.parse(ages)), _BASES[basis], kind="labels")


def age_curve_notes(study: Study, rows: pl.DataFrame) -> list[str]:
    """These ratios count other cases than the prevalence beside them does."""
    by_age = rows.filter(benchmark=BY_AGE)
    notes: list[str] = []
    for (ages,), its in by_age.group_by("compared_ages", maintain_order=True):
        bases = [_BASES[basis] for basis in its["compared_as"].unique().sort()]
        note = say(
            "For {names}, the ratio is to the cases expected from the mothers' ages, and counts "
            "cases in its own way ({ages}, {basis}).",
            names=_names(its),
            ages=mothers(AgeRange.parse(ages)),
            basis=Listed(bases, joiner="or"),
        )
        notes.append(note.public())
    if "years" in rows.columns:
        shorter = by_age.filter(pl.col("compared_years") != pl.col("years"))
        for (years,), its in shorter.group_by("compared_years", maintain_order=True):
            note = say(
                "For {names}, the ratio covers only {years}.", names=_names(its), years=years
            )
            notes += study.note(its, note.public())
    return notes


def _names(rows: pl.DataFrame) -> list[str]:
    return [conditions()[key].name for key in rows["condition"].unique(maintain_order=True)]
