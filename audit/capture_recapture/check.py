"""The check that the ratio and capture-recapture tell the same story."""

import math
from statistics import NormalDist

import polars as pl

from audit.ascertainment.checks.catalogue import (
    Check,
    Finding,
    Findings,
    Row,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.ratio import reason_for, with_ratio
from audit.capture_recapture.estimate import Estimate, estimate
from audit.capture_recapture.overlaps import overlaps_of
from audit.capture_recapture.wording import no_estimate, not_reliable
from audit.dataset import PERIOD, whole_sums
from audit.words import Sentence, say, together

_ALIKE = 0.02  # two counts this close are of the same cases
_OTHER_YEARS = say("The ratio and the sources have no year in common.")


def second_opinion(evidence: Evidence, check: Check) -> Findings:
    """A registry with no sources gets no finding."""
    findings: Findings = {}
    study = evidence.study
    captures = study.table("captures").filter(study.in_years())
    if captures.is_empty():
        return findings
    rated = set(evidence.totals.drop_nulls("aoe")["registry"])
    for registry in captures["registry"].unique():
        reason = _OTHER_YEARS if registry in rated else reason_for(evidence.sheet, registry)
        findings[registry] = not_applicable(reason)

    years = evidence.among(rated).years
    method = evidence.sheet.method
    of_registry = years.partition_by("registry", as_dict=True)
    for overlaps in overlaps_of(_meeting(captures, years)):
        periods = pl.DataFrame(
            [(overlaps.registry, *period) for period in overlaps.periods],
            captures.select("registry", "year_from", "year_to").schema,
            orient="row",
        )
        sums = _meeting(of_registry[overlaps.registry,], periods).select(
            *whole_sums("observed", "expected", "all_cases"),
            variance=pl.coalesce("variance", "observed").sum(),
        )
        ratio = with_ratio(sums, method).row(0, named=True)
        if sums["expected"][0]:
            found = estimate(overlaps, method.confidence)
            findings[overlaps.registry] = _compared(found, ratio, check)
    return findings


def _meeting(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """The rows that share a year with one of their registry's `others`. No year meets any."""
    pairs = rows.select(PERIOD).unique().join(others.select(PERIOD).unique(), on="registry")
    apart = (pl.col("year_from") > pl.col("year_to_right")) | (
        pl.col("year_to") < pl.col("year_from_right")
    )
    met = pairs.filter(~apart.fill_null(False))
    return rows.join(met, on=PERIOD, how="semi", nulls_equal=True, maintain_order="left")


def _compared(found: Estimate, ratio: Row, check: Check) -> Finding:
    """The difference against the limits on its own side, combined as a root of squares."""
    if found.chosen is None:
        return not_applicable(together(no_estimate(), *found.doubts))
    source, cases = _the_register(found, ratio["all_cases"])
    share = cases / found.chosen.total
    most, least = (cases / total for total in found.range)
    difference = ratio["aoe"] - share
    reach = (
        math.hypot(ratio["upper"] - ratio["aoe"], share - least)
        if difference < 0
        else math.hypot(ratio["aoe"] - ratio["lower"], most - share)
    )
    normal = NormalDist()
    deviate = difference / reach * normal.inv_cdf((1 + found.confidence) / 2)
    p_value = 2 * normal.cdf(-abs(deviate))
    disagree = p_value < check.warn_at
    if not disagree and not found.reliable:
        return not_applicable(not_reliable())
    evidence = together(
        None if found.reliable else not_reliable(),
        _side_by_side(found, ratio["aoe"], source, share),
        say("They differ by more than chance ({p:p}).", p=p_value)
        if disagree
        else say("They agree within chance."),
        _other_cases(cases, ratio["all_cases"]),
    )
    variant = "ratio_higher" if difference > 0 else None
    return Finding(warn_if(disagree), evidence, deviate, p_value, variant)


def _the_register(found: Estimate, recorded: float | None) -> tuple[str | None, float]:
    """The ratio judges the registry's own counts: those of one source, or of all together."""
    counts: dict[str | None, float] = {None: found.overlaps.seen}
    if recorded:
        alike = found.overlaps.cases.items()
        counts |= {name: cases for name, cases in alike if abs(cases / recorded - 1) <= _ALIKE}
    return min(counts.items(), key=lambda count: abs(count[1] - (recorded or 0)))


def _side_by_side(found: Estimate, aoe: float, source: str | None, share: float) -> Sentence:
    values = {
        "ratio": aoe,
        "share": share,
        "years": found.overlaps.years or say("counts with no year"),
    }
    if source is None:
        return say(
            "For {years}, the ratio puts completeness at {ratio:.0%}, and capture-recapture at "
            "{share:percent}.",
            **values,
        )
    return say(
        "For {years}, the ratio puts completeness at {ratio:.0%}, and capture-recapture at "
        "{share:percent} for {source}, which has as many cases as the registry.",
        source=source,
        **values,
    )


def _other_cases(cases: float, recorded: float | None) -> Sentence | None:
    if not recorded or abs(cases / recorded - 1) <= _ALIKE:
        return None
    return say(
        "The sources saw {seen:,.0f} cases and the registry has {recorded:,.0f}, so the two may "
        "not speak of the same cases.",
        seen=cases,
        recorded=recorded,
    )
