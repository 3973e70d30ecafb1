"""People with Down syndrome alive at each year's end (de Graaf 2011, 2022)."""

from audit.prevalence.people.model import people_alive
from audit.prevalence.people.settings import MODEL_YEARS, PopulationSettings, Scenario

__all__ = ["MODEL_YEARS", "PopulationSettings", "Scenario", "people_alive"]
