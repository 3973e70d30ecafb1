"""Checks on how the cases divide into live births, stillbirths and terminations."""

from functools import cache
from itertools import groupby

import numpy as np

from audit.ascertainment.checks.catalogue import (
    PASS,
    WARN,
    Check,
    Finding,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.patterns import NEEDS_COUNTS, NEEDS_YEARS
from audit.ascertainment.checks.profile import Profile
from audit.ascertainment.verdicts import cases_text, percent
from audit.reference.chromosomal import termination_shares
from audit.stats.intervals import share_limits
from audit.years import periods_text

_NOT_REPORTED = "Terminations are not reported."
_FEWEST_CASES = 10
_OUTCOMES = {
    "terminations": ("terminations", "terminations_reported"),
    "stillborn_cases": ("stillbirths", "stillbirths_reported"),
    "live_cases": ("live-born cases", None),
}


def _share_text(part: float, rest: float) -> str:
    lower, upper = share_limits(part, rest)
    return (
        f"{cases_text(part)} of {cases_text(part + rest)}, or {percent(part / (part + rest))} "
        f"(95% CI {percent(lower)} to {percent(upper)})"
    )


def terminations_reported(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable("A summary does not say whether it includes terminations.")
    years = profile.years
    lacking = ~years["terminations_reported"]
    if not lacking.any():
        return Finding(PASS, "Terminations are reported throughout.")
    lacking &= ~(years["year_to"] <= check.warn_at)
    if not lacking.any():
        return not_applicable("The years with none came before prenatal diagnosis was in use.")
    spans = [span for span, lacks in zip(profile.spans, lacking, strict=False) if lacks]
    when = "" if lacking.all() or not spans else f" for {periods_text(spans)}"
    return Finding(WARN, f"Terminations are not reported{when}.")


@cache
def _published_shares(condition: str) -> dict[int, float]:
    table = termination_shares().filter(
        disorder="down" if condition == "t21" else "other_trisomies"
    )
    return dict(table.select("year", "share").iter_rows())


def terminations_share(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    years, published = profile.years, _published_shares(profile.sheet.study.condition)
    if not years["terminations_reported"].any():
        return not_applicable(_NOT_REPORTED)
    middles = np.nan_to_num((years["year_from"] + years["year_to"]) / 2, nan=max(published))
    used = years["terminations_reported"] & (middles >= min(published))
    if not used.any():
        return not_applicable(f"The published shares start in {min(published)}.")
    terminated = years["terminations"][used].sum()
    born = (years["live_cases"] + years["stillborn_cases"])[used].sum()
    if terminated + born < _FEWEST_CASES:
        return not_applicable("There are too few cases to judge the share.")
    shares = [published[min(int(year), max(published))] for year in middles[used]]
    usual = float(np.average(shares, weights=years["expected"][used] + 1e-12))
    few = share_limits(terminated, born)[1] < check.warn_at * usual
    low = profile.total["verdict"] == "under"
    evidence = (
        f"Terminations are {_share_text(terminated, born)}, against {percent(usual)} in Europe "
        f"(Moorthie and others 2018, to {max(published)})."
    )
    evidence += " That is few, but the ratio is not low." * (few and not low)
    return Finding(warn_if(few and low), evidence, terminated / (terminated + born))


def stillbirth_share(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    if profile.sheet.study.condition != "t21":
        return not_applicable("The usual range is known for Down syndrome only.")
    years = profile.years
    used = years["stillbirths_reported"]
    if not used.any():
        return not_applicable("Stillbirths are not reported.")
    stillborn, live = years["stillborn_cases"][used].sum(), years["live_cases"][used].sum()
    if stillborn + live < _FEWEST_CASES:
        return not_applicable("There are too few cases to judge the share.")
    (lower, upper), (least, most) = share_limits(stillborn, live), check.warn_at
    evidence = (
        f"Among pregnancies that continued, stillbirths are {_share_text(stillborn, live)}; "
        f"{percent(least)} to {percent(most)} is usual."
    )
    status, share = warn_if(upper < least or lower > most), stillborn / (stillborn + live)
    return Finding(status, evidence, share, variant="rising" if lower > most else None)


def outcome_stops(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    if len(profile.spans) < 2:
        return not_applicable(NEEDS_YEARS)
    found = [text for outcome in _OUTCOMES for text in _breaks(profile, outcome, check.warn_at)]
    evidence = " ".join(found) or "No outcome drops out in any year."
    return Finding(warn_if(found), evidence, len(found))


def _breaks(profile: Profile, outcome: str, chance: float) -> list[str]:
    (name, flag), years, spans = _OUTCOMES[outcome], profile.years, profile.spans
    counts, expected = years[outcome], years["expected"]
    reported = years[flag] if flag else np.ones(len(spans), dtype=bool)
    dropped = np.flatnonzero(~reported & np.maximum.accumulate(reported))
    if dropped.size:
        when = periods_text(spans[at] for at in dropped)
        return [f"{name.capitalize()} were reported earlier, but not for {when}."]
    found = []
    empty = reported & (counts == 0) & (counts.sum() > 0)
    for is_empty, run in groupby(range(len(spans)), key=lambda at: empty[at]):
        if is_empty:
            inside = list(run)
            share = expected[inside].sum() / expected[reported].sum()
            if (1 - share) ** counts.sum() * len(spans) < chance:
                when = periods_text(spans[at] for at in inside)
                found.append(
                    f"There are no {name} in {when}, but {cases_text(counts.sum())} in the other "
                    "years."
                )
    return found
