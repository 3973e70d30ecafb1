"""Checks on the ratio as a whole: its verdict, and how firm that is."""

import polars as pl

from audit.ascertainment.checks.catalogue import (
    FAIL,
    PASS,
    WARN,
    Check,
    Finding,
    Findings,
    Row,
    each,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.scope import scope_of_births, scope_of_ratio
from audit.stats.intervals import detectable_ratio
from audit.words import Sentence, say, together

_NO_EXCESS = say("The ratio is not above 1 by more than chance.")


def lacks_terminations(row: Row) -> bool:
    """True where there may have been terminations, and the data does not have them."""
    return row["terminations_reported"] is False and not row["before_prenatal_diagnosis"]


def _ratio(evidence: Evidence, row: Row) -> Sentence:
    ratio = say(
        "Observed cases are {observed:cases} against {expected:cases} expected ({scope}): a ratio "
        "of {ratio:.2f} ({level:level} CI {lower:limit} to {upper:limit}).",
        observed=row["observed"],
        expected=row["expected"],
        scope=scope_of_ratio(evidence.sheet, row),
        ratio=row["aoe"],
        level=evidence.sheet.method.confidence,
        lower=row["lower"],
        upper=row["upper"],
    )
    if row["firm"] is not False:
        return ratio
    extent = say(
        "Over all the published methods, the limits run from {lower:limit} to {upper:limit}.",
        lower=row["range_lower"],
        upper=row["range_upper"],
    )
    return together(ratio, extent)


def shortfall(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        status = FAIL if row["upper"] < check.fail_at else warn_if(row["upper"] < check.warn_at)
        variant = "not_firm" if row["firm"] is False else None
        if lacks_terminations(row) and not row["reduction_applied"]:
            variant = "unreported"
        return Finding(status, _ratio(evidence, row), row["aoe"], variant=variant)

    return each(evidence.totals, finding)


def excess(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["lower"] <= check.warn_at:
            return Finding(PASS, _NO_EXCESS, row["aoe"])
        variant = "not_firm" if row["firm"] is False else None
        return Finding(WARN, _ratio(evidence, row), row["aoe"], variant=variant)

    return each(evidence.totals, finding)


def precision(evidence: Evidence, check: Check) -> Findings:
    sheet, totals = evidence.sheet, evidence.totals
    ratios = detectable_ratio(totals["expected"].to_numpy(), sheet.method.confidence)

    def finding(row: Row) -> Finding:
        ratio, weak = row["detectable"], row["detectable"] < check.warn_at
        values = {"expected": row["expected"], "scope": scope_of_births(sheet, row)}
        if ratio == 0:
            words = say(
                "With expected cases of {expected:cases} ({scope}), the data could not have shown "
                "a shortfall of any size.",
                **values,
            )
        elif weak:
            words = say(
                "With expected cases of {expected:cases} ({scope}), the data could not have shown "
                "a shortfall reliably unless it was {shortfall:percent} or more.",
                shortfall=1 - ratio,
                **values,
            )
        else:
            words = say(
                "With expected cases of {expected:cases} ({scope}), a shortfall of "
                "{shortfall:percent} or more would be found four times in five.",
                shortfall=1 - ratio,
                **values,
            )
        return Finding(warn_if(weak and row["verdict"] == "consistent"), words, ratio)

    return each(totals.with_columns(detectable=pl.Series(ratios)), finding)


def reference_sensitivity(evidence: Evidence, _: Check) -> Findings:
    methods = evidence.sums.methods

    def finding(row: Row) -> Finding:
        words, spread = methods.sentences[row["registry"]], row["highest"] - row["lowest"]
        if row["survives"] is None:
            return not_applicable(words)
        if row["verdict"] == "consistent" and row["other_verdicts"] == "over":
            return Finding(PASS, words, spread)
        return Finding(warn_if(not row["survives"]), words, spread)

    return each(evidence.with_totals(methods.tables["summary"]), finding)
