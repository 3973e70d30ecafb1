"""One year set against the years before it."""

import polars as pl

from audit.ascertainment.ratio import with_ratio
from audit.ascertainment.worksheet import Worksheet
from audit.dataset import TIMED_TERMINATIONS, whole_sums
from audit.stats.intervals import ratio_of_ratios

POOLED_YEARS = 5
_OLDER_MOTHERS_FROM = 35


def year_and_before(sheet: Worksheet, year: int) -> pl.DataFrame:
    """Two rows, `earlier` and `this`: yearly means, shares and the ratio. Null where unknown.

    `differs` says whether the two ratios are further apart than chance explains; `reporting` is
    the share of periods that report terminations.
    """
    periods = sheet.periods.select("unit", "terminations_reported")
    cells = sheet.named_cells().join(periods, on="unit", maintain_order="left")
    rows = pl.concat([cells, sheet.summaries], how="diagonal_relaxed")
    span = pl.col("year_to") - pl.col("year_from") + 1
    older = pl.col("births").filter(pl.col("age") >= _OLDER_MOTHERS_FROM).sum()
    terminations = pl.sum_horizontal(TIMED_TERMINATIONS).sum()
    by_age = pl.col("age").is_not_null().all()
    has_cases = pl.col("terminations_reported").all() & by_age & (pl.col("cases").sum() > 0)

    sums = rows.group_by(this=pl.col("year_from") == year).agg(
        *whole_sums("births", "observed", "expected", "variance"),
        reporting=pl.col("terminations_reported").mean(),
        first=pl.min("year_from"),
        years=span.filter(pl.col("year_from").is_first_distinct()).sum(),
        older_percent=pl.when(by_age).then(100 * older / pl.col("births").sum()),
        terminated_percent=pl.when(has_cases).then(100 * terminations / pl.col("cases").sum()),
    )
    yearly = pl.col("births", "observed", "expected") / pl.col("years")
    sums = with_ratio(sums.sort("this"), sheet.method)
    differs = None
    if sums["aoe"].count() == 2:
        observed, expected = zip(*sums["observed", "expected"].rows(), strict=True)
        _, lower, upper = ratio_of_ratios(observed, expected, sheet.method.confidence)
        differs = upper < 1 or lower > 1
    return sums.with_columns(
        yearly.name.suffix("_a_year"), pl.col("older_percent").fill_nan(None), differs=differs
    )
