"""The choices that the model of people alive offers. Defaults are the papers'."""

from dataclasses import dataclass, field

from audit.errors import OptionError
from audit.prevalence.births.settings import BirthsSettings
from audit.prevalence.inputs.options import GROUPINGS, require_between, require_choice
from audit.prevalence.survival.choice import SurvivalChoice
from audit.years import YearRange

MODEL_YEARS = YearRange(1900, 2100)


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
    survival: SurvivalChoice = field(default_factory=SurvivalChoice)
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
            **self.survival.as_dict(),
            "by": self.by,
            "project_to": self.project_to,
            "future_reduction": self.scenario.reduction,
            "future_prevalence": self.scenario.prevalence,
            "reached_by": self.scenario.reached_by,
            "draws": self.draws,
            "seed": self.seed,
        }
