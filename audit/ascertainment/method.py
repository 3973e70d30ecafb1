"""The choices that go into a ratio. The defaults are those of Leoncini 2010."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from audit.ascertainment.given_tables import OwnTable
from audit.ascertainment.own_tables import read_losses, read_rates
from audit.ascertainment.reduction import Assumed, Reduction
from audit.dataset import DEFAULT_CONDITION
from audit.errors import OptionError
from audit.reference.catalogue import catalogue
from audit.reference.conditions import condition as described
from audit.reference.losses import NO_LOSSES, Losses, reference_losses, total_cases
from audit.reference.rates import POOLED, Rates, reference_rates

INTERVALS = ("exact", "byar", "gamma")


@dataclass(frozen=True)
class Method:
    rates: Rates
    losses: Losses
    interval: str = "exact"
    confidence: float = 0.95
    reduction: Reduction | None = None

    def __post_init__(self) -> None:
        if self.interval not in INTERVALS:
            raise OptionError(f'--interval "{self.interval}" is not exact, byar or gamma.')
        check_confidence(self.confidence)

    @classmethod
    def choose(
        cls,
        condition: str = DEFAULT_CONDITION,
        rates: OwnTable | None = None,
        losses: OwnTable | None = None,
        interval: str = "exact",
        confidence: float = 0.95,
        assume_reduction: Assumed | None = None,
    ) -> Method:
        """Build a method from what users type: each table is a name, a file or a frame.

        A condition with no curve is set against the registries' pooled rates.
        """
        known = described(condition)
        rates = _or_default(rates, known.rates or POOLED)
        if _is_named(rates, POOLED):
            if not _is_named(_or_default(losses, NO_LOSSES), NO_LOSSES):
                raise OptionError("--rates pooled works on total cases. Leave out --losses.")
            schedule = total_cases()
        else:
            schedule = choose_losses(_or_default(losses, known.losses or NO_LOSSES), condition)
        reduction = None if assume_reduction is None else Reduction.parse(assume_reduction)
        return cls(choose_rates(rates, condition), schedule, interval, confidence, reduction)

    @property
    def assume_reduction(self) -> float | str | None:
        return self.reduction.setting if self.reduction else None

    @property
    def settings(self) -> dict[str, object]:
        return {
            "rates": self.rates.name,
            "losses": self.losses.name,
            "interval": self.interval,
            "confidence": self.confidence,
            "assume_reduction": self.assume_reduction,
        }


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise OptionError(f"--confidence {confidence:g} must lie between 0 and 1, such as 0.95.")


def choose_rates(choice: OwnTable, condition: str) -> Rates:
    if _is_own(choice):
        return read_rates(choice, condition)
    return reference_rates(str(choice), condition)


def choose_losses(choice: OwnTable, condition: str) -> Losses:
    return (
        read_losses(choice, condition)
        if _is_own(choice)
        else reference_losses(str(choice), condition)
    )


def _is_own(choice: OwnTable) -> bool:
    if isinstance(choice, pl.DataFrame):
        return True
    path = Path(choice)
    return choice not in catalogue() and (bool(path.suffix) or path.is_file())


def _is_named(choice: OwnTable, name: str) -> bool:
    return isinstance(choice, str) and choice == name


def _or_default(choice: OwnTable | None, default: str) -> OwnTable:
    return default if choice is None or _is_named(choice, "") else choice
