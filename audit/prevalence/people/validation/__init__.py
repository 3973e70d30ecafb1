"""The people alive, and their deaths, beside a user's counts."""

from audit.prevalence.people.validation.model import ValidationSettings, validate
from audit.prevalence.people.validation.own_counts import read_counts

__all__ = ["ValidationSettings", "read_counts", "validate"]
