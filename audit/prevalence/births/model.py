"""Natural and actual live births with Down syndrome (de Graaf 2011, 2022)."""

import numpy as np
import polars as pl

from audit.completion.by_age import Flags
from audit.completion.study import Study
from audit.dataset import CONDITIONS
from audit.errors import DataError
from audit.prevalence.births.live_counts import Counted
from audit.prevalence.births.reductions import pooled_counts, reductions
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.registries import Remark, for_each_registry
from audit.prevalence.inputs.timeline import (
    CALENDAR,
    DATED,
    Figure,
    Timeline,
    period_rows,
    timelines,
    years_where,
)
from audit.result import Note, Result
from audit.stats.intervals import exact_limits
from audit.years import with_year

_COUNTS = [f"{kind}{limit}" for kind in ("natural", "actual") for limit in ("", "_lower", "_upper")]


def require_down_syndrome(study: Study) -> None:
    if study.condition != "t21":
        raise DataError(
            f"This model is for Down syndrome, not {CONDITIONS[study.condition]}. "
            "`prevalence chromosomal` estimates births with the other trisomies."
        )


def covered_by(periods: list[Figure]) -> Flags:
    flags = np.zeros(len(CALENDAR), dtype=bool)
    for period in periods:
        flags[period.years] = True
    return flags


def modelled_births(study: Study, settings: BirthsSettings | None = None) -> Result:
    """A row for each period of births in the selected years. Other years still inform them."""
    settings = settings or BirthsSettings()
    require_down_syndrome(study)
    registries, reading_notes = timelines(study, settings.rates)
    pooled = pooled_counts(registries, settings)
    frames, notes = for_each_registry(study, registries, lambda one: _rows(one, settings, pooled))
    rows = with_year(pl.concat(frames))
    for kind, factor in (("natural", 1.0), ("actual", rows["raised_by"].to_numpy())):
        # A count that was raised has the precision of what was counted.
        lower, upper = exact_limits(rows[kind].to_numpy() / factor, settings.confidence)
        rows = rows.with_columns(
            pl.Series(f"{kind}_lower", lower * factor), pl.Series(f"{kind}_upper", upper * factor)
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
    estimate = Note(
        "These are a model's estimates (de Graaf and others 2011). Natural live births are those "
        "expected with no terminations, from the mothers' ages and the rates "
        f"{settings.rates.name}. The limits cover chance variation in a count of that size, and no "
        "error in the rates or the reduction."
    )
    return Result.of(
        rows,
        [*study.notes, estimate, *reading_notes, *notes],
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
    )
    above = pl.col("actual") > pl.col("natural")
    rows = rows.with_columns(
        births=pl.Series([period.value for period in periods]),
        reduction=pl.when(~above).then(1 - pl.col("actual") / pl.col("natural")),
        source=pl.Series(["+".join(dict.fromkeys(found.source[p.years])) for p in periods]),
    )
    # Given and interpolated reductions are passed on as they are, free of rounding error.
    exact = [p.first == p.last and found.source[p.first] != "live_cases" for p in periods]
    as_found = pl.Series(found.reduction[[p.first for p in periods]])
    rows = rows.with_columns(
        reduction=pl.when(pl.Series(exact)).then(as_found).otherwise("reduction")
    )

    flags = rows.select(above.fill_null(False)).to_series()
    dated = CALENDAR[shown & DATED]
    between = (dated.min(initial=len(CALENDAR)) < CALENDAR) & (dated.max(initial=0) > CALENDAR)
    return rows, [
        timeline.selection_remark(shown),
        *found.remarks(shown),
        Remark(
            "More live births were counted than the model expects with no terminations ({years}), "
            "as can happen by chance, so no reduction is given.",
            years_where(covered_by([p for p, flag in zip(periods, flags, strict=True) if flag])),
        ),
        Remark("There are no births for {years}, so no row.", years_where(between & ~shown)),
    ]
