"""The chance of a live birth with a condition, by maternal age."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.errors import DataError
from audit.reference.catalogue import entry_for
from audit.text import listed
from audit.years import periods_text

POOLED = "pooled"
AUDIT_RATES = {"t21": "hecht-hook-1996", "t18": "savva-2010", "t13": "savva-2010"}
ALL_AGE_RATES = {"t21": "morris-2002", "t18": "savva-2010", "t13": "savva-2010"}

_CURVES: dict[str, Callable[..., pl.Expr]] = {
    "logistic": lambda age, a, b, c, d: 1 / (1 + (a - b / (1 + (-c * (age - d)).exp())).exp()),
    "exponential": lambda age, a, b, c, _: a + (b + c * age).exp(),
}


@dataclass(frozen=True, eq=False)
class Rates:
    """`table` has `age` and `rate`, a chance from 0 to 1, for the ages at which it is known."""

    name: str
    condition: str
    table: pl.DataFrame

    def missing_ages(self, ages: AgeRange) -> set[int]:
        return set(range(ages.first, ages.last + 1)) - set(self.table["age"])

    def require(self, ages: AgeRange) -> None:
        """Refuse ages that the table does not reach: a rate is never made up."""
        if missing := self.missing_ages(ages):
            lacking = listed(periods_text((age, age) for age in missing).split(", "))
            raise DataError(
                f"The rates {self.name} have no value at ages {lacking}. Narrow --ages, or use "
                f"--rates {ALL_AGE_RATES[self.condition]}, which covers every age."
            )

    def at_every_age(self) -> pl.Series:
        """One rate for each possible age, for use as weights: a published curve fills the gaps."""
        curve = reference_rates(ALL_AGE_RATES[self.condition], self.condition).table
        return curve.update(self.table, on="age")["rate"]


@cache
def reference_rates(name: str, condition: str) -> Rates:
    """A curve from the catalogue. `pooled` comes empty, since it depends on the data."""
    entry = entry_for("rates", name, condition)
    if name == POOLED:
        return Rates(name, condition, pl.DataFrame(schema={"age": pl.Int16, "rate": pl.Float64}))
    source = entry.read()
    if "form" in source.columns:
        _, _, form, *coefficients = source.filter(name=name, condition=condition).row(0)
        first, last = AgeRange.parse(entry.ages or ALL_AGES)
        table = pl.select(age=pl.int_range(first, last + 1)).with_columns(
            rate=_CURVES[form](pl.col("age"), *coefficients)
        )
    else:
        table = source.select(age="maternal_age", rate=pl.col("live_births_per_1000") / 1000)
    return Rates(name, condition, table.cast({"age": pl.Int16}))
