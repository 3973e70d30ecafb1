"""Natural and actual live births with Down syndrome (de Graaf 2011, 2022)."""

from typing import NamedTuple

import numpy as np
import polars as pl

from audit.completion.study import Study
from audit.errors import DataError
from audit.prevalence.births.limits import birth_limits, estimate_variance
from audit.prevalence.births.live_counts import Counted, pooled_counts
from audit.prevalence.births.reductions import COUNTED_SOURCES, reductions
from audit.prevalence.births.remarks import reduction_remarks
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.calendar import CALENDAR, DATED, covered_by, period_rows
from audit.prevalence.inputs.notes import YEARS, Notes, Remark, caution, detail
from audit.prevalence.inputs.registries import for_each_registry
from audit.prevalence.inputs.timeline import Timeline, timelines
from audit.reference.conditions import condition
from audit.result import Result
from audit.stats.intervals import exact_limits
from audit.words import say
from audit.years import with_year

_COUNTS = [f"{kind}{limit}" for kind in ("natural", "actual") for limit in ("", "_lower", "_upper")]


class Births(NamedTuple):
    """A row for each registry and period, with what it was worked out from."""

    rows: pl.DataFrame
    registries: list[Timeline]
    notes: Notes


def require_down_syndrome(study: Study) -> None:
    if study.condition != "t21":
        raise DataError(
            f"This model is for Down syndrome, not {condition(study.condition).name}. "
            "`prevalence chromosomal` estimates births with the other trisomies."
        )


def estimated_births(study: Study, settings: BirthsSettings) -> Births:
    require_down_syndrome(study)
    registries, reading_notes = timelines(study, settings.rates)
    pooled = pooled_counts(registries, settings)
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings, pooled))
    return Births(with_year(pl.concat(frames)), registries, notes + reading_notes)


def modelled_births(study: Study, settings: BirthsSettings | None = None) -> Result:
    """A row for each period of births in the selected years. Other years still inform them."""
    settings = settings or BirthsSettings()
    rows, _, notes = estimated_births(study, settings)
    actual, raised_by, variance = (rows[n].to_numpy() for n in ("actual", "raised_by", "variance"))
    limits = {
        "natural": exact_limits(rows["natural"].to_numpy(), settings.confidence),
        "actual": birth_limits(actual, raised_by, variance, settings.confidence),
    }
    for kind, (lower, upper) in limits.items():
        rows = rows.with_columns(
            pl.Series(f"{kind}_lower", lower), pl.Series(f"{kind}_upper", upper)
        )
    rows = rows.select(
        "registry",
        "year",
        "births",
        *_COUNTS,
        *((pl.col(name) / pl.col("births") * 10_000).alias(_per_10000(name)) for name in _COUNTS),
        "reduction",
        "source",
    )
    of_model = [
        say(
            "These are a model's estimates. Natural births follow {rates}, with no terminations.",
            rates=settings.rates.name,
        ),
        say("The limits are for the number born, and cover chance alone.").public(),
    ]
    return Result.of(
        rows,
        notes.shown(study.notes, of_model, everything=settings.all_notes),
        {**study.settings, **settings.as_dict()},
    )


def _per_10000(name: str) -> str:
    kind, _, limit = name.partition("_")
    return f"{kind}_per_10000_{limit}".removesuffix("_")


def _rows(
    timeline: Timeline, settings: BirthsSettings, pooled: Counted | None
) -> tuple[pl.DataFrame, list[Remark]]:
    periods = timeline.periods_shown()
    shown = covered_by(periods)
    found = reductions(timeline, settings, pooled, shown)
    rows = period_rows(
        timeline.registry,
        periods,
        natural=timeline.natural,
        actual=found.actual,
        raised_by=found.raised_by / timeline.period_length("births"),
        variance=estimate_variance(found),
    )
    above = pl.col("actual") > pl.col("natural")
    rows = rows.with_columns(
        births=pl.Series([period.value for period in periods]),
        reduction=pl.when(~above).then(1 - pl.col("actual") / pl.col("natural")),
        source=pl.Series(["+".join(dict.fromkeys(found.source[p.years])) for p in periods]),
    )
    # Given and interpolated reductions are passed on as they are, free of rounding error.
    exact = [p.first == p.last and found.source[p.first] not in COUNTED_SOURCES for p in periods]
    as_found = pl.Series(found.reduction[[p.first for p in periods]])
    rows = rows.with_columns(
        reduction=pl.when(pl.Series(exact)).then(as_found).otherwise("reduction")
    )

    flags = rows.select(above.fill_null(False)).to_series()
    dated = CALENDAR[shown & DATED]
    between = (dated.min(initial=len(CALENDAR)) < CALENDAR) & (dated.max(initial=0) > CALENDAR)
    return rows, [
        timeline.selection_remark(shown),
        caution(
            say(
                "More were born than the model expects ({years}), so no reduction is given.",
                years=YEARS,
            ),
            covered_by([p for p, flag in zip(periods, flags, strict=True) if flag]),
        ),
        *reduction_remarks(found, shown),
        detail(
            say("There are no births for {years}.", years=YEARS).public(),
            np.asarray(between & ~shown),
        ),
    ]
