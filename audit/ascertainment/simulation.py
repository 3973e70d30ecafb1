"""Simulated registries with a known ascertainment, to try the tool and to test it."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from audit.ages import AgeRange
from audit.ascertainment.method import Method
from audit.completion.by_age import AGES, age_columns, as_cells
from audit.errors import OptionError
from audit.names import is_simulated, tidy_name
from audit.stats.intervals import Floats
from audit.years import YearRange

SIMULATED_AGES = AgeRange(15, 49)
_MEAN_AGE, _AGE_SPREAD, _YEARLY_RISE = 30.0, 5.3, 0.05
_EARLY_SHARE = 0.5  # of terminations
_STILLBORN_SHARE = 0.08  # of continuing pregnancies
_MAX_BIRTHS, _MAX_ROWS = 1e9, 20_000_000


@dataclass(frozen=True)
class Scenario:
    """`terminations` is the share of all cases that end in one. Each `ascertainment_` value is
    the chance that the registry records a case with that outcome.
    """

    births: int = 100_000
    years: YearRange = field(default=YearRange(2015, 2024))
    terminations: float = 0.6
    ascertainment_live: float = 1.0
    ascertainment_stillborn: float = 1.0
    ascertainment_terminations: float = 1.0
    registries: int = 1
    name: str = "Simulated registry"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.startswith(("terminations", "ascertainment")) and not 0 <= value <= 1:
                raise OptionError(f"--{name.replace('_', '-')} {value:g} must lie from 0 to 1.")
        if not 1 <= self.births <= _MAX_BIRTHS:
            raise OptionError(f"--births must lie between 1 and {_MAX_BIRTHS:,.0f} a year.")
        years = self.years.last - self.years.first + 1
        rows = self.registries * years * (SIMULATED_AGES.last - SIMULATED_AGES.first + 1)
        if not 1 <= rows <= _MAX_ROWS:
            raise OptionError(f"--registries and --years must give 1 to {_MAX_ROWS:,} rows.")

    def names(self) -> list[str]:
        name = tidy_name(self.name if is_simulated(self.name) else f"{self.name} (simulated)")
        if self.registries == 1:
            return [name]
        digits = len(str(self.registries))
        return [f"{name} {number:0{digits}}" for number in range(1, self.registries + 1)]


def simulate_counts(scenario: Scenario, method: Method, seed: int) -> pl.DataFrame:
    """Counts in our own columns. With every case found, the true ratio under `method` is 1."""
    random = np.random.default_rng(seed)
    units, births = simulated_births(scenario, random)
    losses = method.losses.at_every_age()
    means = outcome_means(scenario, births * method.rates.at_every_age().to_numpy(), losses)
    outcomes = {name: random.poisson(mean) for name, mean in means.items()}
    outcomes["live_cases"] = np.minimum(outcomes["live_cases"], births)
    return (
        as_cells(units, SIMULATED_AGES, births=births, **outcomes)
        .rename({"age": "maternal_age"})
        .insert_column(3, pl.lit(method.rates.condition).alias("condition"))
    )


def simulated_births(
    scenario: Scenario,
    random: np.random.Generator,
    mean_age: float = _MEAN_AGE,
    yearly_rise: float = _YEARLY_RISE,
) -> tuple[pl.DataFrame, NDArray[np.int64]]:
    """Each `registry` and `year`, and its births by single age."""
    years = pl.select(year=pl.int_range(scenario.years.first, scenario.years.last + 1))
    units = pl.DataFrame({"registry": scenario.names()}).join(
        years, how="cross", maintain_order="left_right"
    )
    elapsed = np.minimum(units["year"].to_numpy() - scenario.years.first, 60)
    shares = _age_shares(mean_age + yearly_rise * elapsed)
    return units, random.multinomial(scenario.births, shares)


def _age_shares(mean_ages: Floats) -> Floats:
    bell = np.zeros((len(mean_ages), len(AGES)))
    columns = age_columns(SIMULATED_AGES)
    bell[:, columns] = np.exp(-0.5 * ((AGES[columns] - mean_ages[:, None]) / _AGE_SPREAD) ** 2)
    return np.asarray(bell / bell.sum(axis=1, keepdims=True))


def outcome_means(scenario: Scenario, expected: Floats, losses: pl.DataFrame) -> dict[str, Floats]:
    """Split cases by outcome so that, adjusted for losses, they add up to `expected`."""
    live = (1 - scenario.terminations) * (1 - _STILLBORN_SHARE)
    stillborn = (1 - scenario.terminations) * _STILLBORN_SHARE
    early = scenario.terminations * _EARLY_SHARE
    late = scenario.terminations - early
    adjusted_per_case = (
        live
        + early * (1 - losses["loss_early"].to_numpy())
        + late * (1 - losses["loss_late"].to_numpy())
    )
    cases = expected / adjusted_per_case
    return {
        "live_cases": cases * live * scenario.ascertainment_live,
        "stillborn_cases": cases * stillborn * scenario.ascertainment_stillborn,
        "terminations_early": cases * early * scenario.ascertainment_terminations,
        "terminations_late": cases * late * scenario.ascertainment_terminations,
    }
