"""The choices that the birth and population models offer. Defaults are the papers'."""

from dataclasses import dataclass, field

from audit.ascertainment.method import check_confidence
from audit.errors import OptionError
from audit.reference.rates import ALL_AGE_RATES, POOLED, Rates, reference_rates
from audit.reference.survival import Survival, reconstructed_survival
from audit.text import listed
from audit.years import YearRange

SOURCES = ("reduction", "terminations", "prenatal_diagnoses", "live_cases", "interpolated")
GROUPINGS = ("year", "band", "age")
MODEL_YEARS = YearRange(1900, 2100)


def default_rates() -> Rates:
    return reference_rates(ALL_AGE_RATES["t21"], "t21")


def require_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise OptionError(f'{option} "{value}" is not one of {listed(choices, 9, "or")}.')


def require_between(
    option: str, value: float | None, low: float, high: float, hint: str = ""
) -> None:
    # NaN fails the comparison too.
    if value is not None and not low <= value <= high:
        raise OptionError(f"{option} must be from {low} to {high}, not {value}. {hint}".strip())


@dataclass(frozen=True)
class BirthsSettings:
    """`undercount`, `running_mean` and `pool_regions` act on counted live births alone."""

    rates: Rates = field(default_factory=default_rates)
    actual_from: str | None = None
    undercount: float = 1.0
    undercount_years: YearRange | None = None
    running_mean: int = 1
    pool_regions: bool = False
    confidence: float = 0.95

    def __post_init__(self) -> None:
        require_choice("--actual-from", self.actual_from, SOURCES)
        require_between(
            "--undercount", self.undercount, 1, 10, "It is a factor: 1.14 adds 14% to each count."
        )
        require_between("--running-mean", self.running_mean, 1, 99)
        check_confidence(self.confidence)
        if self.running_mean % 2 == 0:
            raise OptionError("--running-mean needs an odd number of years, such as 5.")
        if self.undercount_years is not None and self.undercount == 1:
            raise OptionError("--undercount-years needs a factor, such as --undercount 1.14.")
        if self.rates.name == POOLED:
            raise OptionError(f"--rates {POOLED} is for audits. Name a published curve or a file.")

    @property
    def averages_counts(self) -> bool:
        return self.running_mean > 1 or self.pool_regions

    def as_dict(self) -> dict[str, object]:
        return {
            "rates": self.rates.name,
            "actual_from": self.actual_from,
            "undercount": self.undercount,
            "undercount_years": self.undercount_years and str(self.undercount_years),
            "running_mean": self.running_mean,
            "pool_regions": self.pool_regions,
            "confidence": self.confidence,
        }


@dataclass(frozen=True)
class Scenario:
    """A future reduction, or actual live births per 10,000, reached in a straight line."""

    reduction: float | None = None
    prevalence: float | None = None
    reached_by: int | None = None

    def __post_init__(self) -> None:
        require_between("--future-reduction", self.reduction, 0, 1, "Write 50% as 0.5.")
        require_between("--future-prevalence", self.prevalence, 0, 500, "It is per 10,000 births.")
        require_between("--reached-by", self.reached_by, *MODEL_YEARS)
        if self.reduction is not None and self.prevalence is not None:
            raise OptionError("Give --future-reduction or --future-prevalence, not both.")
        if self.reached_by is not None and not self.is_set:
            raise OptionError("--reached-by needs --future-reduction or --future-prevalence.")

    @property
    def is_set(self) -> bool:
        return self.reduction is not None or self.prevalence is not None


@dataclass(frozen=True)
class PopulationSettings:
    """`project_to` carries the years shown past the data, where the study selects none."""

    births: BirthsSettings = field(default_factory=BirthsSettings)
    survival: Survival = field(default_factory=reconstructed_survival)
    by: str = "year"
    project_to: int | None = None
    scenario: Scenario = field(default_factory=Scenario)
    draws: int = 10_000
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("--by", self.by, GROUPINGS)
        require_between("--project-to", self.project_to, *MODEL_YEARS, "That is the model's range.")
        require_between("--draws", self.draws, 100, 1_000_000)
        require_between("--seed", self.seed, 0, 2**32)

    def as_dict(self) -> dict[str, object]:
        return {
            **self.births.as_dict(),
            "survival": self.survival.name,
            "by": self.by,
            "project_to": self.project_to,
            "future_reduction": self.scenario.reduction,
            "future_prevalence": self.scenario.prevalence,
            "reached_by": self.scenario.reached_by,
            "draws": self.draws,
            "seed": self.seed,
        }
