"""The choices that the model of live births offers. Defaults are the papers'."""

from __future__ import annotations

from dataclasses import dataclass, field

from audit.ascertainment.method import check_confidence
from audit.errors import OptionError
from audit.prevalence.inputs.options import SOURCES, require_between, require_choice
from audit.reference.conditions import condition
from audit.reference.rates import POOLED, Rates, reference_rates
from audit.years import YearRange

NEAREST = "nearest"


def default_rates() -> Rates:
    return reference_rates(str(condition("t21").all_age_rates), "t21")


@dataclass(frozen=True)
class LiveShare:
    """The share born alive in the first and the last year; None takes it from the nearest years."""

    ends: tuple[float, float] | None = None

    @classmethod
    def parse(cls, given: float | str) -> LiveShare:
        """Read `0.9`, `0.92-0.88` or `nearest`."""
        if given == NEAREST:
            return cls()
        first, dash, last = str(given).partition("-")
        try:
            ends = float(first), float(last if dash else first)
        except ValueError:
            raise OptionError(
                f'--live-share "{given}" is not like 0.9, 0.92-0.88 or {NEAREST}.'
            ) from None
        for share in ends:
            require_between("--live-share", share, 0.5, 1, "Write 90% as 0.9.")
        return cls(ends)

    @property
    def changes(self) -> bool:
        return self.ends is not None and self.ends[0] != self.ends[1]

    def __str__(self) -> str:
        return "-".join(f"{share:g}" for share in dict.fromkeys(self.ends or ())) or NEAREST


@dataclass(frozen=True)
class BirthsSettings:
    """`undercount`, `live_share`, `running_mean` and `pool_regions` act on counted live births."""

    rates: Rates = field(default_factory=default_rates)
    actual_from: str | None = None
    undercount: float = 1.0
    undercount_years: YearRange | None = None
    running_mean: int = 1
    pool_regions: bool = False
    confidence: float = 0.95
    live_share: LiveShare | None = None
    live_share_years: YearRange | None = None
    share_unknown: bool = False
    all_notes: bool = False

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
        years = self.live_share_years
        if years is not None and self.live_share is None:
            raise OptionError("--live-share-years needs a share, such as --live-share 0.9.")
        if self.live_share and self.live_share.changes and (not years or years.first == years.last):
            raise OptionError(
                f"--live-share {self.live_share} runs from one year to another. Name them, as in "
                "--live-share-years 1988-2003."
            )
        if self.rates.name == POOLED:
            raise OptionError(f"--rates {POOLED} is for audits. Name a published curve or a file.")

    @property
    def averages_counts(self) -> bool:
        return self.running_mean > 1 or self.pool_regions

    @property
    def corrects_counts(self) -> bool:
        return self.averages_counts or self.undercount > 1 or self.live_share is not None

    def as_dict(self) -> dict[str, object]:
        return {
            "rates": self.rates.name,
            "actual_from": self.actual_from,
            "undercount": self.undercount,
            "undercount_years": self.undercount_years and str(self.undercount_years),
            "running_mean": self.running_mean,
            "pool_regions": self.pool_regions,
            "confidence": self.confidence,
            "live_share": self.live_share and str(self.live_share),
            "live_share_years": self.live_share_years and str(self.live_share_years),
            "share_unknown": self.share_unknown,
        }
