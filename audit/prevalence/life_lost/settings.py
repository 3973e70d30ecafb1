"""The choices that the model of life lost offers. Defaults are Jones's, for 1970."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from audit.errors import OptionError
from audit.prevalence.inputs.options import require_between
from audit.prevalence.people.settings import MODEL_YEARS
from audit.prevalence.survival.choice import SurvivalChoice
from audit.reference.survival import Survival


@dataclass(frozen=True)
class LifeLostSettings:
    """Whatever is left out takes its value of 1970. `life_table` and `general` are by sex.

    `cohort` is a year of birth: in `life_table` or, with none, on the built-in `curve`.
    """

    cohort: int | None = None
    life_table: Mapping[str, Survival] | None = None
    incidence: float | None = None
    general: Mapping[str, float] | None = None
    curve: str | None = None
    all_notes: bool = False

    def __post_init__(self) -> None:
        require_between("--cohort", self.cohort, *MODEL_YEARS, "That is the model's range.")
        require_between("--incidence", self.incidence, 0, 0.05, "Write it like 1/660 or 0.0015.")
        for years in (self.general or {}).values():
            require_between("The general life expectancy", years, 1, 120)
        if self.curve is not None and self.life_table is not None:
            raise OptionError("Give --survival or --life-table, not both.")
        if self.curve is not None and self.cohort is None:
            raise OptionError("--survival needs a year of birth, such as --cohort 1970.")
        if self.table_has_cohorts and self.cohort is None:
            raise OptionError("The life table has several cohorts. Choose one with --cohort.")

    @property
    def table_has_cohorts(self) -> bool:
        return any(np.ptp(one.alive, axis=0).any() for one in (self.life_table or {}).values())

    @property
    def built_in(self) -> SurvivalChoice | None:
        by_curve = self.life_table is None and self.cohort is not None
        return SurvivalChoice(self.curve) if by_curve else None

    def as_dict(self) -> dict[str, object]:
        name = self.life_table["male"].name if self.life_table else "life-table-1970"
        survival: dict[str, object] = {"survival": name, "survival_curve": None}
        return {
            **(self.built_in.as_dict() if self.built_in else survival),
            "cohort": self.cohort,
            "general_life_expectancy": "given" if self.general else "United States, 1970",
        }
