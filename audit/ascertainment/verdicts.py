"""A ratio in plain words, the same on the terminal and in a report."""

from collections.abc import Mapping
from typing import Any

from audit.text import amount, level, limit_text, rounded

Row = Mapping[str, Any]


def percent(share: float) -> str:
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if 0 < share < 0.005 else rounded(share, ".0%")


def cases_text(value: float) -> str:
    """Whole numbers, as a reader would say them; a decimal where that would mislead."""
    if 0 < value < 0.05:
        return f"{value:.1g}"
    return rounded(value, ",.0f") if value >= 10 else amount(value)


def interval_text(row: Row, confidence: float) -> str:
    return f"{level(confidence)} CI {limit_text(row['lower'])} to {limit_text(row['upper'])}"


def ratio_text(row: Row, confidence: float) -> str:
    """`0.99 (95% CI 0.87 to 1.12)`."""
    return f"{rounded(row['aoe'], '.2f')} ({interval_text(row, confidence)})"


def range_text(lowest: float, highest: float) -> str:
    """What follows "the ratio"."""
    low, high = rounded(lowest, ".2f"), rounded(highest, ".2f")
    return f"is {low}" if low == high else f"runs from {low} to {high}"


def finding(row: Row, settings: Row) -> tuple[str, str]:
    """What a row of `ratios` found, and what that means."""
    observed, expected = cases_text(row["observed"]), cases_text(row["expected"])
    recorded = "no cases" if row["cases"] == 0 else f"{observed} case{'s' * (observed != '1')}"
    if row["cases"] is not None and abs(row["cases"] - row["observed"]) > 1e-9:
        recorded += ", adjusted for natural fetal loss,"
    found = (
        f"{row['registry']} recorded {recorded} where {expected} "
        f"{'was' if expected == '1' else 'were'} expected: a ratio of "
        f"{ratio_text(row, settings['confidence'])}."
    )
    return found, _meaning(row)


def unreported_text(row: Row) -> str:
    return "Terminations are not reported" + " for every year" * bool(row["any_terminations"])


def mixes_prevented_births(row: Row) -> bool:
    """True where a low ratio cannot be read as missed cases alone."""
    return row["terminations_reported"] is False and not row["reduction_applied"]


def _meaning(row: Row) -> str:
    least, most = percent(1 - row["upper"]), percent(1 - row["lower"])
    if row["verdict"] == "over":
        return (
            "That is more than chance explains. Duplicates, unconfirmed diagnoses, referrals from "
            "outside the area or too low a count of births can each raise the ratio."
        )
    if row["verdict"] == "consistent":
        if row["lower"] < 0.5:
            return (
                "The numbers are too small to tell whether registration is complete: a shortfall "
                f"of up to {most} cannot be ruled out."
            )
        return (
            f"That is consistent with complete registration, though a shortfall of up to {most} "
            "cannot be ruled out."
        )
    shortfall = f"That is a shortfall of {percent(1 - row['aoe'])}"
    if least != most:
        shortfall += f" ({least} to {most})"
    if mixes_prevented_births(row):
        return (
            f"{shortfall}. {unreported_text(row)}, so it may be births that were missed, "
            "births that terminations prevented, or both."
        )
    return f"{shortfall}, more than chance explains, so cases are probably being missed."
