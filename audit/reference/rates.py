"""The chance of a live birth with a condition, by maternal age."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import polars as pl

from audit.ages import ALL_AGES, OLDEST, YOUNGEST, AgeRange
from audit.errors import DataError
from audit.reference.catalogue import entry_for
from audit.reference.conditions import condition as described
from audit.text import listed
from audit.years import periods_text

POOLED = "pooled"

_CURVES: dict[str, Callable[..., pl.Expr]] = {
    "logistic": lambda age, a, b, c, d: 1 / (1 + (a - b / (1 + (-c * (age - d)).exp())).exp()),
    "exponential": lambda age, a, b, c, _: a + (b + c * age).exp(),
}


@dataclass(frozen=True, eq=False)
class Rates:
    """`table` has `age` and `rate`, a chance from 0 to 1, for the ages at which it is known.

    `peers` is the number of registries behind pooled rates.
    """

    name: str
    condition: str
    table: pl.DataFrame
    peers: int | None = None

    def __eq__(self, other: object) -> bool:
        """By value, so that a published curve is still one after it is sent to another process."""
        return (
            isinstance(other, Rates) and other.name == self.name and other.table.equals(self.table)
        )

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def has_curve(self) -> bool:
        """False where nothing is known beforehand of how the chance changes with age."""
        return self.name != POOLED or described(self.condition).rates is not None

    def missing_ages(self, ages: AgeRange) -> set[int]:
        return set(range(ages.first, ages.last + 1)) - set(self.table["age"])

    def require(self, ages: AgeRange) -> None:
        """Refuse ages that the table does not reach: a rate is never made up."""
        if missing := self.missing_ages(ages):
            lacking = listed(periods_text((age, age) for age in missing).split(", "))
            remedy = "Narrow --ages."
            if (other := all_age_rates(self.condition)).has_curve and not other.missing_ages(ages):
                remedy = f"Narrow --ages, or use --rates {other.name}, which covers every age."
            raise DataError(f"The rates {self.name} have no value at ages {lacking}. {remedy}")

    def at_every_age(self) -> pl.Series:
        """One rate for each possible age, for use as weights.

        A published curve fills the gaps; else the nearest age does; else all ages weigh the same.
        """
        age = pl.int_range(YOUNGEST, OLDEST + 1, dtype=pl.Int16)
        known = pl.select(age=age, rate=pl.lit(None, pl.Float64))
        for table in (all_age_rates(self.condition).table, self.table):
            known = known.update(table, on="age")
        return known["rate"].forward_fill().backward_fill().fill_null(1.0)


def all_age_rates(condition: str) -> Rates:
    """The condition's curve for all ages, or empty pooled rates if it has none."""
    return reference_rates(described(condition).all_age_rates or POOLED, condition)


@cache
def reference_rates(name: str, condition: str) -> Rates:
    """A curve from the catalogue. `pooled` comes empty, since it depends on the data."""
    if name == POOLED:
        return Rates(name, condition, pl.DataFrame(schema={"age": pl.Int16, "rate": pl.Float64}))
    entry = entry_for("rates", name, condition)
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
