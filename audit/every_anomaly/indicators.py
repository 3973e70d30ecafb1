"""EUROCAT's indicators of ascertainment, as checks. A registry that lacks one gets no row."""

from collections.abc import Callable

import polars as pl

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
from audit.completion.wholes import wholes
from audit.dataset import BROAD_OUTCOMES
from audit.errors import DataError
from audit.every_anomaly.periods import lists_of, matched_periods
from audit.stats.intervals import exact_limits, ratio_of_ratios
from audit.stats.standardise import PER
from audit.words import Sentence, say, together
from audit.years import years_by_registry

_NO_COUNT = say("The count is suppressed, or is not reported.")
_NO_PEERS = say("No other registry with the same list is selected to set that against.")
_TWO_LISTS = say("These years were not all counted by one list, or have no births.")


def total_prevalence(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        status = warn_if(row["upper"] < check.warn_at)
        threshold = say("Over {least:,.0f} is expected.", least=check.warn_at)
        return Finding(status, together(_prevalence(evidence, row), threshold), row["per_10000"])

    return _findings(evidence, "all", finding)


def anencephaly_recorded(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "anencephaly", _against_peers(evidence, check))


def severe_heart_defects_recorded(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "severe_chd", _against_peers(evidence, check))


def genetic_syndromes_recorded(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "genetic_syndromes", _against_peers(evidence, check))


def fetal_deaths_recorded(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "all", _against_peers(evidence, check), ("stillborn_cases",))


def late_diagnoses_recorded(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "found_late", _against_peers(evidence, check))


def vague_codes(evidence: Evidence, check: Check) -> Findings:
    return _findings(evidence, "vague_codes", _against_peers(evidence, check))


def _findings(
    evidence: Evidence,
    condition: str,
    finding: Callable[[Row], Finding],
    outcomes: tuple[str, ...] = BROAD_OUTCOMES,
) -> Findings:
    study = evidence.study
    listed = lists_of(study, condition)
    if listed.is_empty():
        return {}
    mixed = set(listed.filter(pl.len().over("registry") > 1)["registry"])
    findings = dict.fromkeys(listed["registry"], not_applicable(_TWO_LISTS))
    try:
        periods = matched_periods(study.only(findings.keys() - mixed), condition).rows
    except DataError:
        return findings
    periods = periods.with_columns(whole=wholes(study)[0])
    known = pl.col(outcomes[0]).is_not_null() & ~pl.col("suppressed") & (pl.col("all_births") > 0)
    findings |= dict.fromkeys(periods["registry"], not_applicable(_NO_COUNT))
    periods = periods.filter(known)
    sums = periods.group_by("registry", "list", "whole").agg(
        cases=pl.sum_horizontal(outcomes).sum(), births=pl.sum("all_births")
    )
    lower, upper = exact_limits(sums["cases"].to_numpy(), evidence.sheet.method.confidence)
    per_birth = PER / pl.col("births")
    own = pl.when(~pl.col("whole")).then(pl.col("cases", "births")).otherwise(0)
    sums = sums.with_columns(
        (own.sum().over("list") - own).name.prefix("peers_"),
        per_10000=pl.col("cases") * per_birth,
        lower=pl.Series(lower) * per_birth,
        upper=pl.Series(upper) * per_birth,
    )
    years = years_by_registry(periods.select("registry", "year_from", "year_to"))
    return findings | each(sums.join(years, on="registry", how="left"), finding)


def _prevalence(evidence: Evidence, row: Row) -> Sentence:
    return say(
        "The prevalence is {rate:,.1f} per 10,000 births ({years}; {level:level} CI {lower:,.1f} "
        "to {upper:,.1f}).",
        rate=row["per_10000"],
        years=row["years"] or say("counts with no year"),
        level=evidence.sheet.method.confidence,
        lower=row["lower"],
        upper=row["upper"],
    )


def _against_peers(evidence: Evidence, check: Check) -> Callable[[Row], Finding]:
    """A threshold above 1 is for too many, and one below 1 for too few."""

    def finding(row: Row) -> Finding:
        own = _prevalence(evidence, row)
        if not row["peers_cases"] or row["whole"]:
            return not_applicable(together(own, _NO_PEERS))
        ratio, lower, upper = ratio_of_ratios(
            (row["cases"], row["peers_cases"]),
            (row["births"], row["peers_births"]),
            evidence.sheet.method.confidence,
        )
        peers = say(
            "That is {ratio:.2f} times the other registries' ({lower:limit} to {upper:limit}).",
            ratio=ratio,
            lower=lower,
            upper=upper,
        )
        raised = lower > check.warn_at if check.warn_at > 1 else upper < check.warn_at
        return Finding(warn_if(raised), together(own, peers), ratio)

    return finding
