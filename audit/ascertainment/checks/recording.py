"""Checks on the data as recorded: its ages, and what it leaves unknown."""

import math

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.ascertainment.checks.catalogue import (
    PASS,
    Check,
    Finding,
    Findings,
    Row,
    each,
    not_applicable,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.scope import scope_of_births, scope_of_cases
from audit.words import say

_FEWEST_BIRTHS = 200
_YOUNGEST_FOR_HEAPING = 23
_HEAPING_BEYOND_CHANCE = 2  # standard errors
_EVERY_AGE_KNOWN = Finding(PASS, say("Every mother's age is known."), 0)
_EVERY_TIMING_KNOWN = Finding(PASS, say("The timing of every termination is known."), 0)


def age_heaping(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        births = row["births"]
        if births is None:
            reason = say("It needs births by single year of age, from 23 to 42 at least.")
            return not_applicable(reason)
        if births < _FEWEST_BIRTHS:
            return not_applicable(say("There are too few births to judge."))
        index, error = 500 * row["at_fives"] / births, 500 * math.sqrt(0.2 * 0.8 / births)
        status = check.status_above(index) if index - 100 > _HEAPING_BEYOND_CHANCE * error else PASS
        ages = AgeRange(_YOUNGEST_FOR_HEAPING, row["oldest"])
        words = say(
            "Whipple's index is {index:.0f} ({scope}), where 100 is no heaping and up to {usual} "
            "is usual.",
            index=index,
            scope=scope_of_births(evidence.sheet, row, ages),
            usual=check.warn_at,
        )
        return Finding(status, words, index)

    sums = evidence.study.query("analysis/age_heaping", {"periods": evidence.stored_periods})
    return each(evidence.with_totals(sums), finding)


def unknown_age(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        share = max(row["of_cases"], row["of_births"])
        if not share:
            return _EVERY_AGE_KNOWN
        words = say(
            "The mother's age is unknown for {cases:cases} of the cases, or {of_cases:percent}, "
            "and for {births:cases} of the births, or {of_births:percent} ({scope}).",
            **{name: row[name] for name in ("of_cases", "cases", "of_births", "births")},
            scope=scope_of_cases(row["years"], ALL_AGES),
        )
        return Finding(check.status_above(share), words, share)

    cases, births = pl.sum("unknown_age_cases"), pl.sum("unknown_age_births")
    sums = evidence.years.group_by("registry").agg(
        cases=cases,
        births=births,
        of_cases=(cases / pl.sum("all_cases")).fill_nan(0),
        of_births=(births / pl.sum("all_births")).fill_nan(0),
    )
    return each(evidence.with_totals(sums), finding)


def unknown_timing(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        unknown, total = row["unknown_timing"], row["all_terminations"]
        if not total:
            return not_applicable(say("There are no terminations in the data."))
        if not unknown:
            return _EVERY_TIMING_KNOWN
        words = say(
            "Timing is unknown for {unknown:cases} of {total:cases} terminations ({scope}), or "
            "{share:percent}.",
            unknown=unknown,
            total=total,
            scope=scope_of_cases(row["years"], ALL_AGES),
            share=unknown / total,
        )
        return Finding(check.status_above(unknown / total), words, unknown / total)

    sums = evidence.years.group_by("registry").agg(pl.sum("unknown_timing", "all_terminations"))
    return each(evidence.with_totals(sums), finding)
