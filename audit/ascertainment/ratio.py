"""The adjusted observed/expected ratio, with its interval and verdict (Leoncini 2010)."""

import polars as pl

from audit.ages import ALL_AGES, BAND_WIDTH, with_age_text
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet, band_start
from audit.dataset import whole_sums
from audit.errors import OptionError
from audit.result import Result
from audit.stats.intervals import byar_limits, exact_limits, gamma_limits
from audit.years import periods_text, with_year

NOT_ASSESSABLE = "not_assessable"
SUMS = ("births", "cases", "observed", "expected", "variance")
RATIO_FIELDS = (*SUMS[:4], "aoe", "lower", "upper", "verdict", "missing_cases")

_KEYS = {
    None: [],
    "year": ["year_from", "year_to"],
    "age": ["age_from", "age_to"],
    "band": ["age_from", "age_to"],
}


def ratios(sheet: Worksheet, by: str | None = None) -> Result:
    """One row per registry; or per registry and `year`, `age` or five-year `band`."""
    if by not in _KEYS:
        raise OptionError(f'--by "{by}" is not year, age or band.')
    keys = ["registry", *_KEYS[by]]
    parts = [_from_counts(sheet, by), _from_summaries(sheet, by), sheet.unassessable]
    rows = with_ratio(pl.concat(parts, how="diagonal_relaxed").sort(keys), sheet.method)

    if by in ("age", "band") and sheet.ages == ALL_AGES:  # most possible ages have no mothers
        rows = rows.remove(births=0, cases=0)

    nothing_expected = pl.when(pl.col("expected") == 0).then(pl.lit("No cases are expected."))
    rows = rows.with_columns(reason=pl.coalesce("reason", nothing_expected))
    if by is None:
        rows, labels, last = rows.join(_years(sheet), on="registry", how="left"), [], ["years"]
    elif by == "year":
        rows, labels, last = with_year(rows), ["year"], _KEYS[by]
    else:
        unknown_band = pl.when(pl.col("age_from").is_not_null()).then("maternal_age")
        rows, labels, last = (
            with_age_text(rows).with_columns(unknown_band),
            ["maternal_age"],
            _KEYS[by],
        )

    notes = list(sheet.notes)
    for (reason,), affected in rows.filter(pl.col("expected").is_null()).group_by(
        "reason", maintain_order=True
    ):
        notes += sheet.study.note(affected, f"Not assessable. {reason}")
    columns = [
        "registry",
        *labels,
        *RATIO_FIELDS,
        *last,
        "terminations_reported",
        "any_terminations",
        "reduction_applied",
        "basis",
        "reason",
    ]
    return Result.of(rows.sort(keys).select(columns), notes, {**sheet.settings, "by": by})


def with_ratio(sums: pl.DataFrame, method: Method) -> pl.DataFrame:
    """Add `aoe`, `lower`, `upper`, `verdict` and `missing_cases` to any frame with `SUMS`."""
    observed = sums["observed"].to_numpy()
    if method.interval == "gamma":
        variance = sums["variance"].fill_null(sums["observed"]).to_numpy()
        lower, upper = gamma_limits(observed, variance, method.confidence)
    else:
        limits = byar_limits if method.interval == "byar" else exact_limits
        lower, upper = limits(observed, method.confidence)

    expected = pl.when(pl.col("expected") > 0).then("expected")
    verdict = (
        pl.when(pl.col("aoe").is_null())
        .then(pl.lit(NOT_ASSESSABLE))
        .when(pl.col("upper") < 1)
        .then(pl.lit("under"))
        .when(pl.col("lower") > 1)
        .then(pl.lit("over"))
        .otherwise(pl.lit("consistent"))
    )
    return sums.with_columns(
        aoe=pl.col("observed") / expected,
        lower=pl.lit(pl.Series(lower)) / expected,
        upper=pl.lit(pl.Series(upper)) / expected,
        missing_cases=pl.col("expected") - pl.col("observed"),
    ).with_columns(verdict=verdict)


def _from_counts(sheet: Worksheet, by: str | None) -> pl.DataFrame:
    cells, age, reported = sheet.cells, pl.col("age"), pl.col("terminations_reported")
    if by == "age":
        cells = cells.with_columns(age_from=age, age_to=age)
    elif by == "band":
        cells = cells.with_columns(
            age_from=band_start(age).clip(sheet.ages.first),
            age_to=(band_start(age) + BAND_WIDTH - 1).clip(upper_bound=sheet.ages.last),
        )
    ages = [] if by in (None, "year") else _KEYS[by]
    by_period = cells.group_by("unit", *ages, maintain_order=True).agg(pl.col(SUMS).sum())
    return (
        by_period.join(sheet.periods, on="unit", maintain_order="left")
        .group_by("registry", *_KEYS[by])
        .agg(
            pl.col(SUMS).sum(),
            reported.all(),
            any_terminations=(reported | (pl.col("all_terminations") > 0)).any(),
            reduction_applied=pl.col("reduced").any() & (reported | pl.col("reduced")).all(),
            basis=pl.lit("counts"),
        )
    )


def _from_summaries(sheet: Worksheet, by: str | None) -> pl.DataFrame:
    summaries = sheet.summaries.sort("registry", "year_from")
    if by in ("age", "band"):
        reason = pl.lit("A summary has no counts by maternal age.")
        return summaries.select("registry").unique().with_columns(reason=reason)
    return summaries.group_by("registry", *_KEYS[by]).agg(
        *whole_sums(*SUMS[:4]),
        reduction_applied=pl.lit(sheet.method.assume_reduction is not None),
        basis=pl.lit("summaries"),
    )


def _years(sheet: Worksheet) -> pl.DataFrame:
    """The years behind each registry's ratio, as text; null for undated counts."""
    periods = pl.concat(
        frame.select("registry", "year_from", "year_to")
        for frame in (sheet.periods, sheet.summaries)
    )
    lists = periods.group_by("registry").agg("year_from", "year_to")
    rows = [
        (registry, periods_text(zip(firsts, lasts, strict=True)) if any(firsts) else None)
        for registry, firsts, lasts in lists.iter_rows()
    ]
    return pl.DataFrame(rows, {"registry": pl.String, "years": pl.String}, orient="row")
