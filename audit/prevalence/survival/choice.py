"""Which survival a run uses: the curve asked for, and the built-in ones that make the range."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from audit.completion.by_age import Flags
from audit.errors import OptionError
from audit.prevalence.inputs.calendar import CALENDAR, DATED, joined_up
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.inputs.options import require_choice
from audit.prevalence.inputs.timeline import Timeline
from audit.prevalence.survival.infant_mortality import adapted, matching_years
from audit.prevalence.survival.own_survival import Factors
from audit.reference.survival import (
    COHORTS,
    CURVES,
    DEFAULT_CURVE,
    Survival,
    reconstructed_survival,
    us_infant_mortality,
)
from audit.stats.intervals import Floats
from audit.words import say
from audit.years import period_text

HIGH_INCOME = say("The survival curves are for high-income countries.").public()
# No country has reached this, so such figures are shares and not per 1,000.
_LOWEST_INFANT_MORTALITY = 1


class Curves(NamedTuple):
    """`built_in` includes the chosen curve, and is empty where that is a user's life table.

    `adapted` is true where infant mortality changed the survival of a cohort that is used, and
    `beyond_reach` where it was higher than the adaptation can allow for.
    """

    chosen: Survival
    built_in: dict[str, Survival]
    adapted: bool = False
    beyond_reach: bool = False


@dataclass(frozen=True, eq=False)
class SurvivalChoice:
    """`curve` is one of `CURVES`; with neither it nor a `life_table`, the default."""

    curve: str | None = None
    life_table: Survival | None = None
    factors: Factors | None = None

    def __post_init__(self) -> None:
        require_choice("--survival", self.curve, tuple(CURVES))
        if self.curve is not None and self.life_table is not None:
            raise OptionError("Give --survival or --life-table, not both.")
        if self.factors is not None:
            self.factors.check(self.life_table or reconstructed_survival(self.key))

    @property
    def key(self) -> str:
        return self.curve or DEFAULT_CURVE

    @cached_property
    def curves(self) -> Curves:
        """As they stand before any registry's infant mortality."""

        def scaled(survival: Survival) -> Survival:
            return survival if self.factors is None else self.factors.applied(survival)

        if self.life_table is not None:
            return Curves(scaled(self.life_table), {})
        built_in = {key: scaled(reconstructed_survival(key)) for key in CURVES}
        return Curves(built_in[self.key], built_in)

    def as_dict(self) -> dict[str, object]:
        return {
            "survival": self.curves.chosen.name,
            "survival_curve": self.key if self.life_table is None else None,
        }

    def for_registry(self, timeline: Timeline, born: Flags) -> tuple[Curves, list[Remark]]:
        """The curves under the registry's infant mortality, and notes on the cohorts in `born`."""
        given = np.where(DATED, timeline.each_year("infant_mortality"), np.nan)
        remarks = _unused_figures(timeline)
        if self.life_table is not None or self.factors is not None:
            return self.curves, self._own_remarks(np.isfinite(given))
        if np.isnan(given).all():
            advised = HIGH_INCOME.advising("To adapt them, supply infant_mortality.")
            return self.curves, [caution(advised), *remarks]

        rates = joined_up(given)
        matching = matching_years(rates[COHORTS])
        built_in = {key: adapted(one, matching) for key, one in self.curves.built_in.items()}
        changed = born & np.isin(CALENDAR, COHORTS[matching < COHORTS])
        us_years, us_lowest = us_infant_mortality()
        beyond = born & (rates > us_lowest[0]) & (us_years[0] < CALENDAR)
        remarks += _adaptation_remarks(given, born, changed, beyond)
        curves = Curves(built_in[self.key], built_in, bool(changed.any()), bool(beyond.any()))
        return curves, remarks

    def _own_remarks(self, has_infant_mortality: Flags) -> list[Remark]:
        unused = say("infant_mortality is not used beside --life-table or --survival-factors.")
        name = say("Survival is from {table}.", table=self.curves.chosen.name)
        return [caution(name.for_operator()), caution(unused.for_operator(), has_infant_mortality)]


def _unused_figures(timeline: Timeline) -> list[Remark]:
    given = timeline.each_year("infant_mortality")
    return [
        caution(
            say("An infant_mortality with no year is not used.").for_operator(),
            np.isfinite(given) & ~DATED,
        ),
        caution(
            say(
                "infant_mortality is under 1 ({years}). It is per 1,000 births: write 5% as 50.",
                years=YEARS,
            ).for_operator(),
            given < _LOWEST_INFANT_MORTALITY,
        ),
    ]


def _adaptation_remarks(given: Floats, born: Flags, changed: Flags, beyond: Flags) -> list[Remark]:
    known = CALENDAR[np.isfinite(given)]
    if changed.any():
        first, last = CALENDAR[changed][[0, -1]].tolist()
        outcome = caution(
            say(
                "Child survival is adapted to infant mortality ({years}) by an approximation of "
                "ours.",
                years=period_text(first, last),
            ).public(),
            general=say(
                "Child survival is adapted to infant mortality by an approximation of ours."
            ).public(),
        )
    else:
        outcome = caution(HIGH_INCOME.advising("The infant_mortality given does not change them."))
    return [
        outcome,
        caution(
            say(
                "Infant mortality ({years}) is beyond the adaptation's reach: survival may be too "
                "high.",
                years=YEARS,
            ).public(),
            beyond,
        ),
        detail(
            say(
                "Infant mortality is not given for {years}, and takes the nearest year's value.",
                years=YEARS,
            ).public(),
            born & ((known[0] > CALENDAR) | (known[-1] < CALENDAR)),
        ),
    ]
