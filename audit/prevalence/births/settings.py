"""The choices that the model of live births offers. Defaults are the papers'."""

from dataclasses import dataclass, field

from audit.ascertainment.method import check_confidence
from audit.errors import OptionError
from audit.prevalence.inputs.options import require_between, require_choice
from audit.reference.rates import ALL_AGE_RATES, POOLED, Rates, reference_rates
from audit.years import YearRange

SOURCES = ("reduction", "terminations", "prenatal_diagnoses", "live_cases", "interpolated")


def default_rates() -> Rates:
    return reference_rates(ALL_AGE_RATES["t21"], "t21")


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
