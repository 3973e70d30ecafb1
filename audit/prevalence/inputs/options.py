"""Choices and checks for the models' options. The command line reads this, so it stays light."""

from audit.errors import OptionError
from audit.text import listed

# Of actual live births, in order of preference.
SOURCES = (
    "reduction",
    "terminations",
    "postnatal_diagnoses",
    "prenatal_diagnoses",
    "live_cases",
    "interpolated",
)
GROUPINGS = ("year", "band", "age")


def require_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise OptionError(f'{option} "{value}" is not one of {listed(choices, 9, "or")}.')


def require_between(
    option: str, value: float | None, low: float, high: float, hint: str = ""
) -> None:
    # NaN fails the comparison too.
    if value is not None and not low <= value <= high:
        raise OptionError(f"{option} must be from {low} to {high}, not {value}. {hint}".strip())
