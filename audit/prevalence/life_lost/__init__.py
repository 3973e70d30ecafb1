"""Life expectancy with Down syndrome, and years of life lost (Jones 1979)."""

from audit.prevalence.life_lost.model import registry_years_lost, years_lost, years_lost_in
from audit.prevalence.life_lost.settings import LifeLostSettings

__all__ = ["LifeLostSettings", "registry_years_lost", "years_lost", "years_lost_in"]
