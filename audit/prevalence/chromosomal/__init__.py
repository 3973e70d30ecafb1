"""Births with five groups of chromosomal disorders (Moorthie 2018)."""

from audit.prevalence.chromosomal.model import chromosomal_disorders, from_share_35
from audit.prevalence.chromosomal.outcomes import ChromosomalSettings

__all__ = ["ChromosomalSettings", "chromosomal_disorders", "from_share_35"]
