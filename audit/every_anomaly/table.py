"""The table that a registry publishes: every condition, by its list's tree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import scipy

from audit.ascertainment.method import check_confidence
from audit.completion.study import Study
from audit.dataset import BROAD_OUTCOMES, whole_sums
from audit.errors import DataError, OptionError
from audit.every_anomaly.against import ratio_notes, with_ratios
from audit.every_anomaly.age_curves import RANGE, SCOPE, Audited
from audit.every_anomaly.condition_notes import rule_notes
from audit.every_anomaly.leads import with_leads
from audit.every_anomaly.periods import matched_periods
from audit.every_anomaly.tree import branch_of, in_tree_order, list_notes
from audit.files import PathLike
from audit.reference.anomalies.traits import chromosomal_conditions
from audit.result import Result
from audit.stats.intervals import exact_limits
from audit.stats.poisson import yearly_changes
from audit.stats.standardise import PER
from audit.words import say
from audit.years import periods_text, with_year

_SERIES = ["registry", "condition"]
_FEWEST_YEARS = 3
_FIELDS = (
    *("condition", "name", "births", "cases", *BROAD_OUTCOMES, "per_10000", "lower", "upper"),
    *("expected", "ratio", "ratio_lower", "ratio_upper", "p_value", "p_adjusted", "verdict"),
    *("trend_percent", "trend_lower", "trend_upper", "lead", "lies_below"),
    *("benchmark", "footing", "compared_cases", "genetic_cases", "chromosomal_cases"),
    *("all_births", "own_births", "terminations_reported", "list", "parent", "depth", "system"),
    *(*RANGE, "firm", *SCOPE),
)


@dataclass(frozen=True)
class AnomalySettings:
    """`against` is a bundled benchmark, a file or "pooled"; None takes each list's own."""

    by: str | None = None
    against: PathLike | None = None
    exclude_genetic: bool = False
    confidence: float = 0.95
    audited: Audited | None = None

    def __post_init__(self) -> None:
        if self.by not in (None, "year"):
            raise OptionError(f'--by "{self.by}" is not year.')
        check_confidence(self.confidence)


def anomaly_table(
    study: Study, settings: AnomalySettings, only: str | None = None, more: Sequence[str] = ()
) -> Result:
    """A row for each registry and condition, or for each of their periods too.

    `only` keeps one condition and those under it. Its verdicts are those of the whole table.
    `more` names working columns to keep.
    """
    study = replace(study, ages=None)
    periods, notes = matched_periods(study)
    periods = _with_cases(periods, settings.exclude_genetic)
    rows = periods if settings.by else _over_all_periods(periods)
    rows = rows.join(_trends(periods, settings.confidence), on=_SERIES, how="left")
    rows, tree = in_tree_order(study, _with_prevalence(rows, settings.confidence), settings.by)
    notes += [*list_notes(study, rows), *_notes(study, rows, periods)]
    rows, benchmarks, compared = with_ratios(study, rows, periods, tree, settings)
    rows = with_leads(rows, tree)
    if only is not None:
        rows = rows.filter(pl.col("condition").is_in(branch_of(tree, only)))
    compared += ratio_notes(study, rows)
    labels = ["year", "year_from", "year_to"] if settings.by else ["years"]
    rows = (with_year(rows) if settings.by else rows).select(
        "registry", labels[0], *_FIELDS, *labels[1:], *more
    )
    return Result.of(
        rows,
        [*study.notes, *notes, *compared, *rule_notes(rows)],
        {
            "years": study.years and str(study.years),
            "by": settings.by,
            "conditions": ", ".join(rows["list"].drop_nulls().unique().sort()) or None,
            "against": ", ".join(benchmarks) or None,
            "exclude_genetic": settings.exclude_genetic,
            "confidence": settings.confidence,
        },
        {"tree": tree},
    )


def _with_cases(periods: pl.DataFrame, exclude_genetic: bool) -> pl.DataFrame:
    """Add `cases`, and how many of those are genetic. All are null where any is suppressed."""
    trisomy = pl.col("condition").is_in(chromosomal_conditions())  # known even with no list
    periods = periods.with_columns(
        *(
            pl.when(trisomy)
            .then(pl.col(n).fill_null(0))
            .otherwise(f"genetic_{n}")
            .alias(f"genetic_{n}")
            for n in BROAD_OUTCOMES
        ),
        chromosomal_cases=pl.when(trisomy)
        .then(pl.sum_horizontal(BROAD_OUTCOMES))
        .otherwise("chromosomal_cases"),
        terminations_reported=pl.col("terminations").is_not_null(),
    )
    known = pl.col("genetic_known") | trisomy
    periods = periods.with_columns(
        pl.when(known).then("chromosomal_cases"),
        genetic_cases=pl.when(known).then(
            pl.sum_horizontal(f"genetic_{n}" for n in BROAD_OUTCOMES)
        ),
    )
    if exclude_genetic:
        if not periods["genetic_known"].any():
            raise DataError(
                "--exclude-genetic needs case records that were read by a list with a condition "
                '"genetic", such as --conditions eurocat. These counts do not say which cases '
                "are genetic."
            )
        periods = periods.with_columns(
            *(pl.when(known).then(pl.col(n) - pl.col(f"genetic_{n}")) for n in BROAD_OUTCOMES),
            pl.col("genetic_cases", "chromosomal_cases") * 0,
        )
    counts = pl.col(*BROAD_OUTCOMES, "genetic_cases", "chromosomal_cases")
    return periods.with_columns(pl.when(~pl.col("suppressed")).then(counts)).with_columns(
        cases=pl.when(pl.col("live_cases").is_not_null()).then(pl.sum_horizontal(BROAD_OUTCOMES))
    )


def _over_all_periods(periods: pl.DataFrame) -> pl.DataFrame:
    sums = (
        "all_births",
        "own_births",
        "cases",
        *BROAD_OUTCOMES,
        "genetic_cases",
        "chromosomal_cases",
    )
    rows = (
        periods.sort("year_from")
        .group_by(_SERIES)
        .agg(
            *whole_sums(*sums),
            pl.col("list", "suppressed", "has_ages").max(),
            pl.col("terminations_reported").all(),
            "year_from",
            "year_to",
        )
    )
    spans = rows.select("year_from", "year_to").unique()
    texts = [
        None if firsts == [None] else periods_text(zip(firsts, lasts, strict=True))
        for firsts, lasts in spans.iter_rows()
    ]
    return rows.join(
        spans.with_columns(years=pl.Series(texts, dtype=pl.String)),
        on=spans.columns,
        nulls_equal=True,
    )


def _with_prevalence(rows: pl.DataFrame, confidence: float) -> pl.DataFrame:
    rows = rows.with_columns(births=pl.coalesce("own_births", "all_births"))
    lower, upper = exact_limits(rows["cases"].to_numpy(), confidence)
    per_birth = PER / pl.when(pl.col("births") > 0).then("births")
    return rows.with_columns(
        has_prevalence=(pl.col("cases") * per_birth).is_not_null(),
        per_10000=pl.col("cases") * per_birth,
        lower=per_birth * pl.Series(lower),
        upper=per_birth * pl.Series(upper),
    )


def _trends(periods: pl.DataFrame, confidence: float) -> pl.DataFrame:
    """Years that report other outcomes than the last are left out: they would pass for a change."""
    reports = pl.col("stillborn_cases").is_null() * 2 + pl.col("terminations").is_null()
    own = pl.col("own_births").is_not_null().all().over(_SERIES)
    years = (
        periods.drop_nulls(["year_from", "cases"])
        .filter(reports == reports.sort_by("year_from").last().over(_SERIES))
        .select(
            *_SERIES,
            "cases",
            births=pl.when(own).then("own_births").otherwise("all_births"),
            middle=(pl.col("year_from") + pl.col("year_to")) / 2,
        )
        .filter(pl.col("births") > 0)
        .group_by(_SERIES)
        .agg(pl.all())
        .filter(pl.col("cases").list.len() >= _FEWEST_YEARS)
    )
    lengths = years["cases"].list.len().to_numpy()
    filled = np.arange(lengths.max(initial=0)) < lengths[:, None]
    arrays = np.zeros((3, *filled.shape))
    for array, name in zip(arrays, ("cases", "births", "middle"), strict=True):
        array[filled] = years[name].explode().drop_nulls().to_numpy()
    slopes, errors = yearly_changes(*arrays)
    reach = scipy.special.ndtri((1 + confidence) / 2) * errors
    ends = {"percent": slopes, "lower": slopes - reach, "upper": slopes + reach}
    return years.select(_SERIES).with_columns(
        pl.Series(f"trend_{name}", 100 * np.expm1(slope)) for name, slope in ends.items()
    )


def _notes(study: Study, rows: pl.DataFrame, periods: pl.DataFrame) -> list[str]:
    counted = periods.drop_nulls("cases")
    no_terminations = counted.filter(~pl.col("terminations_reported"))
    no_stillbirths = counted.filter(pl.col("stillborn_cases").is_null())
    return [
        *study.note(
            no_terminations,
            say(
                "Terminations are not reported as such for {years}, so the totals may lack them.",
                years=study.years_of(no_terminations),
            ).public(),
        ),
        *study.note(
            no_stillbirths,
            say(
                "Fetal deaths are not reported as such for {years}, so the totals may lack them.",
                years=study.years_of(no_stillbirths),
            ).public(),
        ),
        *study.note(
            rows.filter(pl.col("suppressed") | pl.col("births").is_null()),
            say("A condition with a suppressed or missing count has no prevalence.")
            .public()
            .advising("Choose a value to stand for each, as in --suppressed-as 2."),
        ),
    ]
