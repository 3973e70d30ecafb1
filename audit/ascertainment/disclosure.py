"""The one gate between the cases and a public report.

Each count is rounded on its own to a multiple of N, and one that would round to 0 or N is released
only as under 1.5 N. All else is worked out from what was released and from the births, so no
decimal, total, interval or later report can give back more.

A released count is three columns: `cases`, null where it is "fewer than 8", and the bounds
`cases_least` and `cases_most`. With no N all three are the exact count, so one section of a report
serves both of its readers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from audit.ascertainment.limits import EXTREMES
from audit.ascertainment.method import Method
from audit.ascertainment.ratio import VERDICT, with_ratio
from audit.errors import OptionError
from audit.stats.intervals import exact_limits, ratio_of_ratios

Row = Mapping[str, Any]

_DIGITS = 6  # sums taken in another order differ further down
# The columns of `ratios` that hang on the births and on what is reported, and on no count of cases.
_BESIDE_A_RATIO = (
    "registry",
    "year",
    "year_from",
    "year_to",
    "years",
    "births",
    "expected",
    "terminations_reported",
    "any_terminations",
    "before_prenatal_diagnosis",
    "reduction_applied",
    "reduction",
    "basis",
)


@dataclass(frozen=True)
class Gate:
    """`multiple` is the N of `--suppress`; None lets exact counts through, for the staff."""

    multiple: int | None = None

    def __post_init__(self) -> None:
        if self.multiple is not None and self.multiple < 2:
            raise OptionError(
                "--suppress N rounds counts to multiples of N, so N must be 2 or more."
            )

    @property
    def public(self) -> bool:
        return self.multiple is not None

    def counts(
        self, rows: pl.DataFrame, keep: Sequence[str], counts: Sequence[str]
    ) -> pl.DataFrame:
        """The columns `keep`, which must tell nothing of the cases, and the released `counts`.

        A count that was not reported is null, and so are its bounds.
        """
        released = rows.select(*keep, *(part for name in counts for part in self._released(name)))
        return released.with_columns(pl.col(pl.Float64).round(_DIGITS)) if self.public else released

    def ratios(
        self, rows: pl.DataFrame, method: Method, extremes: pl.DataFrame | None = None
    ) -> pl.DataFrame:
        """Rows of `ratios`, from their released `observed`. Rounding can only soften a verdict.

        `extremes` has each registry's least and most `observed` and `expected` over the published
        methods. Without it, a public row has no range and is not `firm`.
        """
        if not self.public:
            bounds = (
                pl.col("observed").alias("observed_least"),
                pl.col("observed").alias("observed_most"),
            )
            return rows.with_columns(*bounds, aoe_most="aoe")
        released = self.counts(
            rows, [c for c in _BESIDE_A_RATIO if c in rows.columns], ["observed"]
        )
        lower = _ratio(released, "observed_least", "expected", method)["lower"]
        most = _ratio(released, "observed_most", "expected", method)
        released = released.with_columns(
            aoe=pl.when(pl.col("expected") > 0).then(pl.col("observed") / pl.col("expected")),
            aoe_most=most["aoe"],
            lower=lower,
            upper=most["upper"],
        ).with_columns(verdict=VERDICT)
        if extremes is None:
            return released.with_columns(range_lower=None, range_upper=None, firm=None)
        return self.with_range(released, extremes, method)

    def with_range(
        self, rows: pl.DataFrame, extremes: pl.DataFrame, method: Method
    ) -> pl.DataFrame:
        """One more count is released, and only to test a verdict: the one that tells against it.

        `extremes` has the columns that name a row, such as `registry`, and the `EXTREMES`.
        """
        under, over = pl.col("verdict") == "under", pl.col("verdict") == "over"
        keys = extremes.drop(EXTREMES).columns
        tested = rows.select(*keys, "verdict").join(extremes, keys, "left", maintain_order="left")
        tested = tested.with_columns(
            contrary=pl.when(under).then("observed_most").when(over).then("observed_least")
        )
        tested = self.counts(tested, ["expected_least", "expected_most"], ["contrary"])
        highest = _ratio(tested, "contrary_most", "expected_least", method)["upper"]
        lowest = _ratio(tested, "contrary_least", "expected_most", method)["lower"]
        return rows.with_columns(
            range_lower=pl.when(over).then(lowest), range_upper=pl.when(under).then(highest)
        ).with_columns(firm=pl.coalesce(pl.col("range_upper") < 1, pl.col("range_lower") > 1))

    def _released(self, name: str) -> list[pl.Expr]:
        count = pl.col(name).cast(pl.Float64)
        value = least = most = count
        if self.multiple is not None:
            half = self.multiple / 2
            nearest = (count.round(_DIGITS) / self.multiple + 0.5).floor() * self.multiple
            few = nearest <= self.multiple
            value = pl.when(~few).then(nearest)
            least = pl.when(few).then(0.0).otherwise(nearest - half)
            most = pl.when(few).then(3 * half).otherwise(nearest + half)
        return [value.alias(name), least.alias(f"{name}_least"), most.alias(f"{name}_most")]


def _ratio(rows: pl.DataFrame, observed: str, expected: str, method: Method) -> pl.DataFrame:
    """The cases' weights are not released, so each counts as a whole case: the wider interval."""
    sums = rows.select(observed=observed, variance=observed, expected=expected)
    return with_ratio(sums, method).select(pl.col("aoe", "lower", "upper").fill_nan(None))


def with_rate(
    rows: pl.DataFrame, count: str, base: pl.Expr, name: str, confidence: float
) -> pl.DataFrame:
    """Add a released `count` over `base`, as `name`, `<name>_most`, `<name>_lower`, `<name>_upper`.

    The interval runs from the lower limit of the least count to the upper limit of the most.
    """
    lower = exact_limits(rows[f"{count}_least"].to_numpy(), confidence)[0]
    upper = exact_limits(rows[f"{count}_most"].to_numpy(), confidence)[1]
    counts = {
        name: pl.col(count),
        f"{name}_most": pl.col(f"{count}_most"),
        f"{name}_lower": pl.lit(pl.Series(lower).fill_nan(None)),
        f"{name}_upper": pl.lit(pl.Series(upper).fill_nan(None)),
    }
    return rows.with_columns(**{key: pl.when(base > 0).then(n / base) for key, n in counts.items()})


def limits_of_quotient(
    rows: tuple[Row, Row], count: str, base: str, confidence: float
) -> tuple[float, float]:
    """Limits for one row's `count` per `base` over the other's, whatever the exact counts."""
    first, second = rows
    least, most, bases = f"{count}_least", f"{count}_most", (first[base], second[base])
    _, lower, _ = ratio_of_ratios((first[least], second[most]), bases, confidence)
    _, _, upper = ratio_of_ratios((first[most], second[least]), bases, confidence)
    return lower, upper
