"""The share of births that terminations are assumed to prevent, where they are not reported."""

from __future__ import annotations

import re
from dataclasses import dataclass

import polars as pl

from audit.completion.study import Study
from audit.dataset import PERIOD
from audit.errors import OptionError
from audit.words import say
from audit.years import before_prenatal_diagnosis

YEARLY = "yearly"
Assumed = float | str | tuple[float, float]
NO_FIGURE = (
    say("There is no yearly figure for the share of births that terminations prevented.")
    .public()
    .advising("Load one in a reduction column, or give --assume-reduction a share.")
)


@dataclass(frozen=True)
class Reduction:
    """One share, a range whose middle gives the ratio, or each year's stored figure."""

    low: float = 0.0
    high: float = 0.0
    yearly: bool = False

    @classmethod
    def parse(cls, given: Assumed) -> Reduction:
        """Read `0.37`, `0.3-0.4` or `yearly`."""
        text = "-".join(map(str, given)) if isinstance(given, tuple | list) else str(given).strip()
        if text.lower() == YEARLY:
            return cls(yearly=True)
        try:
            ends = [float(end) for end in re.split(r"(?<=[\d.])\s*[-–]\s*", text, maxsplit=1)]
        except ValueError:
            ends = []
        if not ends or not 0 <= ends[0] <= ends[-1] < 1:
            raise OptionError(
                f"--assume-reduction {text} must be a share, from 0 to below 1, such as 0.37; a "
                f"range from lower to higher, such as 0.3-0.4; or {YEARLY}."
            )
        return cls(ends[0], ends[-1])

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def leeway(self) -> float:
        """How far the births prevented may lie from those at the middle, as a share of them."""
        return (self.high - self.middle) / self.middle if self.high else 0.0

    @property
    def setting(self) -> float | str:
        if self.yearly:
            return YEARLY
        return self.low if self.low == self.high else f"{self.low:g}-{self.high:g}"


def with_reduction(
    periods: pl.DataFrame, applies: pl.Expr, study: Study, assumed: Reduction | None
) -> pl.DataFrame:
    """Add `reduced` and `reduction`: 0 where none applies, and null where a year has no figure."""
    if assumed is None:
        return periods.with_columns(reduced=False, reduction=0.0)
    if assumed.yearly:
        stored = _stored_shares(periods, study)
        periods = periods.join(stored, PERIOD, "left", nulls_equal=True, maintain_order="left")
    else:
        periods = periods.with_columns(reduction=assumed.middle)
    return periods.with_columns(
        reduced=applies, reduction=pl.when(applies).then("reduction").otherwise(0.0)
    )


def _stored_shares(periods: pl.DataFrame, study: Study) -> pl.DataFrame:
    """A pooled period takes the mean of its years, and needs a figure for each."""

    def each_year(rows: pl.DataFrame) -> pl.DataFrame:
        years = pl.int_ranges(pl.col("year_from").fill_null(0), pl.col("year_to").fill_null(0) + 1)
        return rows.with_columns(year=years).explode("year")

    figures = each_year(study.table("figures").drop_nulls("reduction"))
    years = each_year(periods.select(PERIOD)).join(
        figures.select("registry", "year", "reduction"), on=["registry", "year"], how="left"
    )
    share = pl.coalesce("reduction", pl.when(before_prenatal_diagnosis()).then(0.0))
    return years.group_by(PERIOD).agg(reduction=pl.when(share.null_count() == 0).then(share.mean()))
