"""The share of terminated pregnancies that would have ended in a natural loss, by maternal age."""

from dataclasses import dataclass
from functools import cache

import polars as pl

from audit.ages import OLDEST, YOUNGEST
from audit.reference.catalogue import entry_for

NO_LOSSES = "none"
LOSS_COLUMNS = ("loss_early", "loss_late", "loss_after_24w")


@dataclass(frozen=True, eq=False)
class Losses:
    """`table` has `age` and `LOSS_COLUMNS`, shares from 0 to 1, for a run of ages with no gap.

    Stillbirths count only where total cases are wanted, and not live births.
    """

    name: str
    table: pl.DataFrame
    counts_stillbirths: bool = False

    def __eq__(self, other: object) -> bool:
        """By value, as for `Rates`."""
        return (
            isinstance(other, Losses)
            and (other.name, other.counts_stillbirths) == (self.name, self.counts_stillbirths)
            and other.table.equals(self.table)
        )

    def __hash__(self) -> int:
        return hash(self.name)

    def at_every_age(self) -> pl.DataFrame:
        """The table with its end values carried to the youngest and the oldest age."""
        ages = pl.select(age=pl.int_range(YOUNGEST, OLDEST + 1, dtype=pl.Int16))
        joined = ages.join(self.table, on="age", how="left", maintain_order="left")
        return joined.fill_null(strategy="forward").fill_null(strategy="backward")

    def as_weights(self) -> pl.DataFrame:
        return self.at_every_age().with_columns(stillbirth_weight=float(self.counts_stillbirths))


def total_cases() -> Losses:
    """Every case counts as one, whatever its outcome."""
    return Losses(NO_LOSSES, _no_losses(), counts_stillbirths=True)


def _no_losses() -> pl.DataFrame:
    ages = pl.int_range(YOUNGEST, OLDEST + 1, dtype=pl.Int16)
    return pl.select(ages.alias("age"), *(pl.lit(0.0).alias(name) for name in LOSS_COLUMNS))


@cache
def reference_losses(name: str, condition: str) -> Losses:
    if name == NO_LOSSES:
        return Losses(name, _no_losses())
    source = entry_for("losses", name, condition).read()
    if "age_from" in source.columns:
        table = (
            source.filter(name=name, condition=condition)
            .select(pl.int_ranges("age_from", pl.col("age_to") + 1).alias("age"), *LOSS_COLUMNS)
            .explode("age")
        )
    else:
        table = source.select(
            age="maternal_age",
            loss_early=pl.col("loss_from_cvs_percent") / 100,
            loss_late=pl.col("loss_from_amniocentesis_percent") / 100,
            loss_after_24w=0.0,
        )
    return Losses(name, table.cast({"age": pl.Int16}))
