"""Words and table columns that several sections share."""

from collections.abc import Sequence

import polars as pl

from audit.ascertainment.verdicts import ages_words, ratio_scope
from audit.reference.catalogue import catalogue
from audit.reference.conditions import condition
from audit.report.document import Column, LeftOut, Paragraph, Row, rounded_up
from audit.report.figures.footing import Footing
from audit.words import Sentence, say, say_stored, together

VERDICTS = {
    "under": say("Fewer than expected"),
    "consistent": say("Consistent"),
    "over": say("More than expected"),
    "not_assessable": say("Not assessable"),
}
READINGS = {
    **VERDICTS,
    "under, not firm": say("Fewer, but not firm"),
    "over, not firm": say("More, but not firm"),
}
AND_ROUNDING = say("That also allows for the rounding.")
BEYOND_REACH = say(
    "Infant mortality was higher than the adaptation can allow for, so survival may be too high."
)
NO_POINT = say("A line with no point had too few cases to give a number.")
NEEDS_COUNTS = say("Load births and cases by the mother's age.")
NEEDS_ALL_AGES = say("Load births and cases for mothers of all ages, with no suppressed cells.")
YEAR = Column(say("Year"), "year", words={None: say("No year")})


def needs_ages(title: Sentence, footing: Footing) -> LeftOut | None:
    """For a section on the ratio by age. With no curve, the ages would not bring it."""
    return None if footing.method.rates.table.is_empty() else LeftOut(title, NEEDS_COUNTS)


def condition_title(key: str) -> Sentence:
    return say("{name:capital}", name=condition(key).name)


def source_of(table: str) -> Sentence:
    """A curve or a loss schedule, as running text names it."""
    entry = catalogue().get(table)
    return say_stored(entry.source) if entry else say("the registry's own table")


def cited(table: str) -> Sentence:
    """The full citation of an entry in the catalogue of reference tables."""
    return say_stored(catalogue()[table].citation)


def interval_heading(confidence: float) -> Sentence:
    return say("{level:level} CI", level=confidence)


def bracketed(label: str, scope: str) -> Sentence:
    return say("{label} ({scope})", label=label, scope=scope)


def undated_ratio_scope(row: Row, footing: Footing) -> Sentence:
    """For a table or a chart that gives the years itself."""
    return ratio_scope({**row, "years": None}, footing.settings)


def has_other_outcomes(row: Row) -> bool:
    """Whether a row of recorded cases counts more than live births."""
    return bool(row["other_outcomes"])


def recorded_scope(row: Row, ages: str | None, *, dated: bool = True) -> Sentence:
    """The years, ages and outcomes of a row of recorded cases, which are never adjusted."""
    if ages is None:
        parts = [say("as summarised")]
    elif has_other_outcomes(row):
        parts = [ages_words(ages), say("all reported outcomes"), say("not adjusted")]
    else:
        parts = [ages_words(ages), say("live births only")]
    return together(row["year"] if dated else None, *parts, kind="labels")


def rate_words(row: Row, rate: str, confidence: float) -> Sentence:
    values = {"level": confidence, "lower": row[f"{rate}_lower"], "upper": row[f"{rate}_upper"]}
    if row[rate] is None:
        bound = rounded_up(row[f"{rate}_most"], ".1f")
        return say("fewer than {rate:,.1f} per 10,000 births", rate=bound)
    return say(
        "{rate:,.1f} per 10,000 births ({level:level} CI {lower:,.1f} to {upper:,.1f})",
        rate=row[rate],
        **values,
    )


def rate_columns(heading: str, rate: str, confidence: float) -> list[Column]:
    return [
        Column(heading, rate, ",.1f"),
        Column(interval_heading(confidence), f"{rate}_lower", ",.1f", f"{rate}_upper"),
    ]


def with_firmness(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the `reading` that `ratio_columns` shows: the verdict, and where it is not firm."""
    verdict, doubted = pl.col("verdict"), ~pl.col("firm").cast(pl.Boolean)
    return rows.with_columns(
        reading=pl.when(doubted).then(verdict + ", not firm").otherwise(verdict)
    )


def ratio_columns(rows: pl.DataFrame, labels: Sequence[Column], footing: Footing) -> list[Column]:
    """For rows that have passed `with_firmness`, after the columns that say what each row is."""
    births = [Column(say("Births"), "births", ",.0f")] if rows["births"].count() else []
    return [
        *labels,
        *births,
        Column(say("Observed"), "observed", ",.0f" if footing.public else ",.1f"),
        Column(say("Expected"), "expected", ",.1f"),
        Column(say("Ratio"), "aoe", ".2f"),
        Column(interval_heading(footing.confidence), "lower", "limits", "upper"),
        Column(say("Verdict"), "reading", words=READINGS),
    ]


def firmness_note(rows: pl.DataFrame) -> Sentence | None:
    if rows["firm"].cast(pl.Boolean).all():
        return None
    return say("Not firm: under another published curve, the interval would include 1.")


def heading(text: str) -> Paragraph:
    return Paragraph(text, "heading")
