"""The figures behind a comparison of registries."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from audit.ascertainment.comparability import comparability_notes
from audit.ascertainment.comparison import compare, funnel_curves
from audit.ascertainment.disclosure import limits_of_quotient
from audit.ascertainment.limits import method_bounds
from audit.ascertainment.programmes import PUBLISHED_MARK, published_programmes
from audit.ascertainment.ratio import ratios
from audit.ascertainment.worksheet import build_worksheet
from audit.completion.study import Study
from audit.errors import DataError
from audit.report.document import Row
from audit.report.figures.anomalies import Anomalies, anomaly_grids
from audit.report.figures.footing import Footing, footing
from audit.report.plan import Plan
from audit.stats.funnel import Overdispersion, positions
from audit.stats.standardise import STANDARDISED
from audit.years import YearRange, periods_text

_FEWEST_FOR_SPREAD = 3
HAS_RATIO = pl.col("upper").is_not_null()


@dataclass(frozen=True)
class Comparison:
    """`rows` are those of `ratios` through the gate, plus `funnel`, `published` and `highlight`.

    `pair` sets one of just two registries over the other. `standardised` is for the staff alone.
    """

    footing: Footing
    years: str | None
    rows: pl.DataFrame
    funnel_limits: pl.DataFrame
    spread: Overdispersion | None
    pair: Row | None
    standardised: pl.DataFrame | None
    anomalies: Sequence[Anomalies]

    @property
    def assessed(self) -> pl.DataFrame:
        return self.rows.filter(HAS_RATIO)


@dataclass(frozen=True)
class GridsAlone:
    """Registries with every anomaly and no ratio, as where the births have no ages."""

    footing: Footing
    anomalies: Sequence[Anomalies]


def comparison_figures(
    study: Study, plan: Plan, highlight: Sequence[str]
) -> Comparison | GridsAlone:
    sheet, gate = build_worksheet(study, plan.method), plan.gate
    exact = ratios(sheet)
    grids = anomaly_grids(study, plan)
    if grids and not exact["aoe"].count():
        return GridsAlone(footing(study, plan, None, [], study.notes), grids)
    if not exact["aoe"].count():
        name, reason = exact["registry", "reason"].row(0)
        raise DataError(f"No registry can be assessed. {name}: {reason}")
    rows = gate.ratios(exact, sheet.method, method_bounds(sheet))
    rows = rows.with_columns(published=False, highlight=pl.col("registry").is_in(list(highlight)))
    own = rows.filter(HAS_RATIO)
    if plan.benchmark:
        rows = pl.concat([rows, _in_full(published_programmes(sheet))], how="diagonal_relaxed")
    rows = rows.sort("published", pl.Series(map(_in_reading_order, rows["registry"])))
    assessed = rows.filter(HAS_RATIO)
    rows = rows.join(_places(assessed), on="registry", how="left", maintain_order="left")
    spread = _spread(assessed.drop_nulls("observed"))
    notes = [*exact.notes, *comparability_notes(sheet, assessed)]
    periods = (
        YearRange.parse(run) for years in own["years"].drop_nulls() for run in years.split(",")
    )
    return Comparison(
        footing(study, plan, sheet, own.to_dicts(), notes),
        periods_text(periods) or None,
        rows.with_columns(
            label=pl.when("published")
            .then(pl.col("registry").str.strip_suffix(PUBLISHED_MARK))
            .otherwise("registry")
        ),
        funnel_curves(assessed["expected"].to_numpy(), spread).fill_nan(None),
        spread,
        _pair(own, sheet.method.confidence),
        None if gate.public else compare(sheet).select("registry", *STANDARDISED).drop_nulls(),
        grids,
    )


def _in_full(published: pl.DataFrame) -> pl.DataFrame:
    """Figures that are in print already need no rounding."""
    return published.with_columns(
        observed_least="observed", observed_most="observed", aoe_most="aoe", highlight=False
    )


def _places(rows: pl.DataFrame) -> pl.DataFrame:
    """A registry is outside a limit only if every count that its figure stands for would be."""
    expected = rows["expected"].to_numpy()
    least, most = (
        positions(rows[f"observed_{end}"].to_numpy(), expected) for end in ("least", "most")
    )
    places = [
        high if high.startswith("low") else low if low.startswith("high") else "within"
        for low, high in zip(least, most, strict=True)
    ]
    return rows.select("registry", funnel=pl.Series(places, dtype=pl.String))


def _spread(rows: pl.DataFrame) -> Overdispersion | None:
    if len(rows) < _FEWEST_FOR_SPREAD:
        return None
    return Overdispersion.of(rows["observed"].to_numpy(), rows["expected"].to_numpy())


def _pair(own: pl.DataFrame, confidence: float) -> Row | None:
    if len(own) != 2 or own["aoe"].null_count() or not own["aoe"].sum():
        return None
    first, second = own.iter_rows(named=True)
    if not second["aoe"]:  # nothing can be set over a ratio of 0
        first, second = second, first
    lower, upper = limits_of_quotient((first, second), "observed", "expected", confidence)
    names = {"first": first["registry"], "second": second["registry"]}
    return {**names, "ratio": first["aoe"] / second["aoe"], "lower": lower, "upper": upper}


def _in_reading_order(name: str) -> str:
    """Region 2 before Region 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())
