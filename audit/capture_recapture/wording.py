"""An estimate in sentences, for the terminal, the pages and the reports."""

from collections.abc import Mapping
from typing import Any

from audit.words import Sentence, say, together

Row = Mapping[str, Any]


def finding(row: Row, confidence: float) -> list[Sentence]:
    """What one row of the result says. Any reason to doubt it comes first."""
    sentences = [] if row["reliable"] else [together(doubt(row), row["reason"])]
    if row["total"] is None:
        return sentences
    return [*sentences, *filter(None, (total_words(row, confidence), range_words(row)))]


def range_words(row: Row) -> Sentence | None:
    """The chosen model's own interval is too narrow, so this goes wherever that does."""
    if row["range_upper"] is None:
        return say("A model that fits about as well puts no upper limit on the total.")
    if (row["range_lower"], row["range_upper"]) == (row["lower"], row["upper"]):
        return None
    return say(
        "Models that fit about as well allow {lower:,.0f} to {upper:,.0f} cases, or "
        "{least:percent} to {most:percent}.",
        lower=row["range_lower"],
        upper=row["range_upper"],
        least=row["seen"] / row["range_upper"],
        most=row["seen"] / row["range_lower"],
    )


def total_words(row: Row, confidence: float) -> Sentence:
    return say(
        "The sources saw {seen:,.0f} of an estimated {total:,.0f} cases ({level:level} CI "
        "{lower:,.0f} to {upper:,.0f}): a completeness of {completeness:percent}.",
        level=confidence,
        **{name: row[name] for name in ("seen", "total", "lower", "upper", "completeness")},
    )


def doubt(row: Row) -> Sentence:
    """For a row that is not `reliable`."""
    return no_estimate() if row["total"] is None else not_reliable()


def not_reliable() -> Sentence:
    return say("The capture-recapture estimate is not reliable.")


def no_estimate() -> Sentence:
    return say("Capture-recapture gives no estimate.")


def two_source_caution() -> Sentence:
    return say(
        "Two sources cannot show whether they depend on each other. If a case in one is more "
        "likely to be in the other, the total is too low and the completeness too high."
    ).public()
