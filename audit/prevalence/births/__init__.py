"""Live births with Down syndrome, with and without terminations (de Graaf 2011, 2022)."""

from audit.prevalence.births.model import modelled_births
from audit.prevalence.births.settings import BirthsSettings

__all__ = ["BirthsSettings", "modelled_births"]
