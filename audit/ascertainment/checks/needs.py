"""What a check can declare that it needs. A registry that lacks it is not applicable."""

from typing import NamedTuple

import polars as pl

from audit.ascertainment.checks.catalogue import NOT_APPLICABLE, Check, Finding, Findings
from audit.ascertainment.checks.evidence import Evidence, Sums
from audit.ascertainment.ratio import reason_for
from audit.words import Sentence, say


class Need(NamedTuple):
    """`met` reads `Evidence.totals`. With no `reason`, it is the one why there is no ratio."""

    what: str
    met: pl.Expr
    reason: Sentence | None = None
    moot: bool = False


NEEDS = {
    "ratio": Need("a ratio", pl.col("aoe").is_not_null()),
    "expected": Need("births and cases", pl.col("expected") > 0),
    "counts": Need(
        "counts by age",
        pl.col("basis") == "counts",
        say("It needs counts by the mother's age, not totals alone."),
    ),
    "two_bands": Need(
        "two five-year age groups",
        pl.col("age_groups") >= 2,
        say("It needs two or more five-year age groups."),
    ),
    "known_ages": Need(
        "the mother's age for most cases",
        ~(pl.col("unknown_age_share").fill_nan(0) > 0.5),
        say("The mother's age is unknown for most cases."),
    ),
    "two_years": Need(
        "two years", pl.col("dated_periods") >= 2, say("It needs two or more separate years.")
    ),
    "three_years": Need(
        "three years", pl.col("dated_periods") >= 3, say("It needs three or more separate years.")
    ),
    "prenatal_diagnosis": Need(
        "years with prenatal diagnosis",
        ~pl.col("before_prenatal_diagnosis") | pl.col("any_terminations"),
        say("Prenatal diagnosis was not yet in use."),
        moot=True,
    ),
}


def sorted_out(sums: Sums, check: Check) -> tuple[Evidence, Findings]:
    """The evidence of the registries that meet the check's needs, and findings for the others."""
    remaining = sums.totals
    findings: Findings = {}
    for need in (NEEDS[name] for name in check.needs):
        met = remaining.select(need.met.fill_null(False)).to_series()
        for registry in remaining["registry"].filter(~met):
            reason = need.reason or reason_for(sums.sheet, registry)
            findings[registry] = Finding(NOT_APPLICABLE, reason, moot=need.moot)
        remaining = remaining.filter(met)
    return Evidence(sums, remaining["registry"].to_list()), findings
