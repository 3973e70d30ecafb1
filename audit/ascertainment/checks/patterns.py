"""Checks on whether the ratio is the same at every age and in every year."""

from collections.abc import Callable

import polars as pl

from audit.ascertainment.alternatives import CHOSEN
from audit.ascertainment.checks import series
from audit.ascertainment.checks.catalogue import (
    Check,
    Finding,
    Findings,
    Row,
    each,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.checks.overall import lacks_terminations
from audit.ascertainment.scope import scope_of_ratio
from audit.words import Sentence, say, together
from audit.years import period_text

_TOO_FEW = not_applicable(
    say("There are too few cases to compare, even with neighbouring groups pooled.")
)
_TOO_FEW_FOR_ONE = not_applicable(
    say("There are too few cases to set one year against the others.")
)
_CURVE_BOUND = say("That does not hold under every published curve, so it is not a lead.")
_RISES, _FALLS = say("The ratio tends to rise."), say("The ratio tends to fall.")
_NO_TREND = say("The ratio shows no clear trend.")


def _by_age(evidence: Evidence) -> pl.DataFrame:
    return evidence.bands.select(
        *series.SERIES,
        "observed",
        "expected",
        first="age_from",
        last="age_to",
        score=pl.int_range(pl.len()).over(series.SERIES),
    )


def _by_year(evidence: Evidence) -> pl.DataFrame:
    return evidence.years.select(
        "registry",
        "observed",
        "expected",
        curve=CHOSEN,
        first="year_from",
        last="year_to",
        score=(pl.col("year_from") + pl.col("year_to")) / 2,
    )


def _under_every_curve(evidence: Evidence, tests: pl.DataFrame, check: Check) -> pl.DataFrame:
    """The chosen curve's test. A `lead` is one that every curve finds, in one direction."""
    lead = (pl.col("p_value") < check.warn_at).fill_null(False).all()
    if "rising" in tests.columns:
        lead &= pl.col("rising").n_unique() == 1
    chosen = tests.with_columns(lead=lead.over("registry")).filter(curve=CHOSEN)
    return evidence.with_totals(chosen)


def _finding(words: Sentence, row: Row, check: Check, variant: str | None = None) -> Finding:
    test = say(
        "Chi-squared is {statistic:,.1f} ({degrees} df, {p:p}).",
        statistic=row["statistic"],
        degrees=row["degrees"],
        p=row["p_value"],
    )
    curve_bound = _CURVE_BOUND if row["p_value"] < check.warn_at and not row["lead"] else None
    evidence = together(words, test, curve_bound)
    return Finding(warn_if(row["lead"]), evidence, row["statistic"], row["p_value"], variant)


def _ends(evidence: Evidence, row: Row, one: str, other: str) -> dict[str, object]:
    """Two strata of a test, as values for a sentence."""
    return {
        "ratio": row[one]["ratio"],
        "span": period_text(row[one]["first"], row[one]["last"]),
        "other_ratio": row[other]["ratio"],
        "other_span": period_text(row[other]["first"], row[other]["last"]),
        "scope": scope_of_ratio(evidence.sheet, row),
    }


def _direction(row: Row, check: Check) -> Sentence:
    if row["p_value"] >= check.warn_at:
        return _NO_TREND
    return _RISES if row["rising"] else _FALLS


def _cause(row: Row) -> str | None:
    if row["rising"]:
        return "rising"
    if row["before_prenatal_diagnosis"]:
        return "early"
    return "unreported" if lacks_terminations(row) else None


def _tested(
    evidence: Evidence, tests: pl.DataFrame, check: Check, words: Callable[[Row], Sentence]
) -> Findings:
    """`tests` are of heterogeneity or, if they say whether the ratio is `rising`, of trend."""

    def finding(row: Row) -> Finding:
        if row["p_value"] is None:
            return _TOO_FEW
        if "rising" in row:
            return _finding(together(_direction(row, check), words(row)), row, check, _cause(row))
        return _finding(words(row), row, check)

    return each(_under_every_curve(evidence, tests, check), finding)


def age_heterogeneity(evidence: Evidence, check: Check) -> Findings:
    def words(row: Row) -> Sentence:
        return say(
            "The ratio ranges from {ratio:.2f} at ages {span} to {other_ratio:.2f} at ages "
            "{other_span} ({scope}).",
            **_ends(evidence, row, "lowest", "highest"),
        )

    return _tested(evidence, series.heterogeneity(series.pooled(_by_age(evidence))), check, words)


def age_trend(evidence: Evidence, check: Check) -> Findings:
    def words(row: Row) -> Sentence:
        return say(
            "It is {ratio:.2f} at ages {span} and {other_ratio:.2f} at ages {other_span} "
            "({scope}).",
            **_ends(evidence, row, "start", "end"),
        )

    return _tested(evidence, series.trend(series.pooled(_by_age(evidence))), check, words)


def year_heterogeneity(evidence: Evidence, check: Check) -> Findings:
    def words(row: Row) -> Sentence:
        return say(
            "The ratio ranges from {ratio:.2f} in {span} to {other_ratio:.2f} in {other_span} "
            "({scope}).",
            **_ends(evidence, row, "lowest", "highest"),
        )

    return _tested(evidence, series.heterogeneity(series.pooled(_by_year(evidence))), check, words)


def year_trend(evidence: Evidence, check: Check) -> Findings:
    def words(row: Row) -> Sentence:
        return say(
            "It is {ratio:.2f} in {span} and {other_ratio:.2f} in {other_span} ({scope}).",
            **_ends(evidence, row, "start", "end"),
        )

    return _tested(evidence, series.trend(series.pooled(_by_year(evidence))), check, words)


def latest_year(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["sparsest"] < series.SPARSE:
            return _TOO_FEW_FOR_ONE
        words = say(
            "The ratio is {ratio:.2f} in {span}, against {other_ratio:.2f} in {other_span} "
            "({scope}).",
            **_ends(evidence, row, "end", "start"),
        )
        if row["rising"]:
            return _finding(words, row, check, "rising")
        # If the year before was already halfway down, the fall did not come with the last year.
        halfway = (row["start"]["ratio"] + row["end"]["ratio"]) / 2
        continuing = row["year_before"] is not None and row["year_before"] < halfway
        return _finding(words, row, check, "continuing" if continuing else None)

    years = series.with_scaled(_by_year(evidence))
    telling = (pl.len() > 2) & (pl.col("scaled").get(-2) >= series.SPARSE)
    before = years.group_by("registry").agg(year_before=pl.when(telling).then(series.RATIO.get(-2)))
    tests = series.trend(series.grouped(years, pl.col("registry").is_last_distinct()))
    return each(_under_every_curve(evidence, tests.join(before, on="registry"), check), finding)
