"""Cases in age bands or of unknown age, spread over single years; and unknown timings."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from audit.ages import AgeRange
from audit.completion.by_age import (
    AGES,
    BANDED,
    SINGLE_AGE,
    UNKNOWN_AGE,
    Flags,
    age_columns,
    ages_covered,
    as_cells,
    overlapping,
    shares,
    summed,
)
from audit.completion.periods import Periods
from audit.completion.study import Study
from audit.dataset import OUTCOMES, TIMED_TERMINATIONS
from audit.stats.intervals import Floats
from audit.words import say, say_counted

TIMING = ("share_early", "share_late", "share_after_24w")
_HALF_EARLY_HALF_LATE = (0.5, 0.5, 0.0)
_NO_ROWS = pl.Schema(
    {
        "registry": pl.String(),
        "unit": pl.UInt32(),
        **dict.fromkeys(("age_from", "age_to"), pl.Int16()),
        **dict.fromkeys(OUTCOMES, pl.Float64()),
    }
).to_frame()


def timing_shares() -> list[pl.Expr]:
    """For units: how their registry's terminations of unknown timing are divided."""
    timed = pl.sum_horizontal(TIMED_TERMINATIONS).sum().over("registry")
    return [
        pl.when(timed > 0).then(pl.sum(name).over("registry") / timed).otherwise(even).alias(share)
        for name, share, even in zip(TIMED_TERMINATIONS, TIMING, _HALF_EARLY_HALF_LATE, strict=True)
    ]


def all_ages_unknown() -> pl.Expr:
    """True for the units of a registry that has cases, and no mother's age for any."""
    knows_ages = (pl.col("has_banded_cases") | (pl.col("ages_with_cases") != 0)).any()
    return (pl.col("has_ageless_cases").any() & ~knows_ages).over("registry")


def needs_expected_cases() -> pl.Expr:
    """True for units whose cases may be spread by expected cases, which takes their births."""
    return pl.col("has_banded_cases") | all_ages_unknown()


@dataclass(frozen=True)
class Unplaced:
    """The cases that have no single age: `bands` and `ageless`, by `unit`.

    `singles` has the other cases by registry and age, for the registries in `ageless`.
    """

    bands: pl.DataFrame
    ageless: pl.DataFrame
    singles: pl.DataFrame

    @classmethod
    def of(cls, study: Study, periods: Periods) -> "Unplaced":
        registries = periods.units.group_by("registry").agg(
            pl.any("has_banded_cases"), needs_pattern=pl.any("has_ageless_cases")
        )
        concerned = registries.filter(pl.col("has_banded_cases") | pl.col("needs_pattern"))
        rows = _NO_ROWS
        if not concerned.is_empty():
            frames = {"periods": periods.members.join(concerned, on="registry")}
            rows = study.query("analysis/cases_to_spread", frames)
        rows = rows.with_columns(pl.col(OUTCOMES).fill_null(0))
        rows = rows.filter(pl.sum_horizontal(OUTCOMES) > 0)
        return cls(rows.filter(BANDED), rows.filter(UNKNOWN_AGE), rows.filter(SINGLE_AGE))

    def spread(self, units: pl.DataFrame, expected: Floats, ages: AgeRange) -> pl.DataFrame:
        """These cases by `unit` and `age`. `expected` has a row for each of `units`."""
        banded = self._in_bands(units, expected)
        parts = [
            _as_rows(self.bands, banded, ages),
            _as_rows(self.ageless, self._like_the_known(units, expected, banded), ages),
        ]
        return pl.concat(parts).filter(pl.sum_horizontal(OUTCOMES) > 0)

    def ages_reached(self, units: pl.DataFrame, expected: Floats, ages: AgeRange) -> Flags:
        """For each of `units`, the ages at which its bands put cases."""
        reached = summed(
            _rows_in(units, self.bands), self._band_shares(units, expected), len(units)
        )
        return reached[:, age_columns(ages)] > 0

    def _band_shares(self, units: pl.DataFrame, expected: Floats) -> Floats:
        inside = ages_covered(self.bands)
        weights = expected[_rows_in(units, self.bands).to_numpy()] * inside
        return shares(weights, inside.astype(float))

    def _in_bands(self, units: pl.DataFrame, expected: Floats) -> dict[str, Floats]:
        pattern = self._band_shares(units, expected)
        return {name: self.bands[name].to_numpy()[:, None] * pattern for name in OUTCOMES}

    def _like_the_known(
        self, units: pl.DataFrame, expected: Floats, banded: dict[str, Floats]
    ) -> dict[str, Floats]:
        """Like the registry's cases of that outcome; else all its cases; else expected cases."""
        names = self.ageless["registry"].unique(maintain_order=True)

        def by_registry(rows: pl.DataFrame, values: Floats) -> Floats:
            # The last row gathers the registries that have no such cases.
            at = rows["registry"].replace_strict(names, range(len(names)), default=len(names))
            return summed(at.cast(pl.Int64), values, len(names) + 1)[:-1]

        if names.is_empty():
            return dict.fromkeys(OUTCOMES, np.zeros((0, len(AGES))))
        single = ages_covered(self.singles)
        known = {
            name: by_registry(self.singles, self.singles[name].to_numpy()[:, None] * single)
            + by_registry(self.bands, banded[name])
            for name in OUTCOMES
        }
        others = np.sum(list(known.values()), axis=0), by_registry(units, expected)
        own = self.ageless["registry"].replace_strict(names, range(len(names))).to_numpy()
        return {
            name: self.ageless[name].to_numpy()[:, None] * shares(known[name], *others)[own]
            for name in OUTCOMES
        }

    def notes(self, study: Study, units: pl.DataFrame, ages: AgeRange) -> list[str]:
        """`units` are all that are analysed, with `unknown_age_cases` and `unknown_timing`."""
        bands = self.bands.filter(overlapping(ages)).join(units, on="unit", how="semi")
        notes = study.note(
            bands, say("Cases given in age bands were spread over single years by expected cases.")
        )
        if len(ageless := units.filter(pl.col("unknown_age_cases") > 0)):
            spread = say_counted(
                "{count:amount} case of unknown maternal age ({years}) was spread over all ages "
                "like the registry's other cases.",
                "{count:amount} cases of unknown maternal age ({years}) were spread over all ages "
                "like the registry's other cases.",
                float(ageless["unknown_age_cases"].sum()),
                years=study.years_of(ageless),
            )
            notes += study.note(ageless, spread)
        if len(untimed := units.filter(pl.col("unknown_timing") > 0)):
            divided = say_counted(
                "{count:amount} termination of unknown timing ({years}, all ages) was divided "
                "like the registry's known timings or, with none known, half early and half late.",
                "{count:amount} terminations of unknown timing ({years}, all ages) were divided "
                "like the registry's known timings or, with none known, half early and half late.",
                float(untimed["unknown_timing"].sum()),
                years=study.years_of(untimed),
            )
            notes += study.note(untimed, divided)
        return notes


def _rows_in(units: pl.DataFrame, rows: pl.DataFrame) -> pl.Series:
    """Where each row's `unit` stands in `units`, which is in order."""
    return pl.Series(np.searchsorted(units["unit"].to_numpy(), rows["unit"].to_numpy()))


def _as_rows(rows: pl.DataFrame, outcomes: dict[str, Floats], ages: AgeRange) -> pl.DataFrame:
    return as_cells(rows.select("unit"), ages, **outcomes)
