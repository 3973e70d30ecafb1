"""Checks on the data as recorded: its years, its ages, and what it leaves unknown."""

import math
from itertools import pairwise

import numpy as np

from audit.ascertainment.checks.catalogue import (
    FAIL,
    PASS,
    Check,
    Finding,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.patterns import NEEDS_COUNTS, NEEDS_YEARS
from audit.ascertainment.checks.profile import HEAPING_AGES, Profile
from audit.ascertainment.verdicts import cases_text, percent
from audit.text import listed, rounded
from audit.years import period_text, periods_text

_FEWEST_BIRTHS = 200
# In standard errors. Births are compared in every year, so one jump has to be far out.
_JUMP_BEYOND_CHANCE, _HEAPING_BEYOND_CHANCE = 4, 2


def year_gaps(profile: Profile, _: Check) -> Finding:
    if len(profile.spans) < 2:
        return not_applicable(NEEDS_YEARS)
    gaps = [(a[1] + 1, b[0] - 1) for a, b in pairwise(profile.spans) if b[0] > a[1] + 1]
    evidence = f"The years run unbroken: {periods_text(profile.spans)}."
    if gaps:
        evidence = f"There is nothing to audit for {periods_text(gaps)}."
    return Finding(warn_if(gaps), evidence, sum(last - first + 1 for first, last in gaps))


def births_jump(profile: Profile, check: Check) -> Finding:
    spans, births = np.array(profile.spans), profile.years["births"]
    if len(spans) < 2:
        return not_applicable(NEEDS_YEARS)
    if np.isnan(births).any():
        return not_applicable("The summaries do not give births.")
    # Across a gap in the years, a large change is no surprise.
    pairs = np.flatnonzero(spans[1:, 0] == spans[:-1, 1] + 1)
    if not pairs.size:
        return not_applicable("No two of the years follow one another.")
    yearly = births / (spans[:, 1] - spans[:, 0] + 1)
    before, after = yearly[pairs], yearly[pairs + 1]
    changes = np.abs(after - before) / np.maximum(before, 1)
    real = np.abs(after - before) > _JUMP_BEYOND_CHANCE * np.sqrt(before + after)
    jumps = np.flatnonzero(real & (changes > check.warn_at))
    at = int(jumps[changes[jumps].argmax()] if jumps.size else changes.argmax())
    size = f"{percent(changes[at])}, " if before[at] else ""
    evidence = (
        f"The largest change in yearly births is {size}from "
        f"{rounded(before[at], ',.0f')} in {profile.year_text(pairs[at])} to "
        f"{rounded(after[at], ',.0f')} in {profile.year_text(pairs[at] + 1)}."
    )
    if others := [profile.year_text(pairs[other] + 1) for other in jumps if other != at]:
        evidence += f" They also jump in {listed(others)}."
    return Finding(check.status_above(changes[at]) if jumps.size else PASS, evidence, changes[at])


def repeated_year(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    if len(profile.spans) < 2:
        return not_applicable(NEEDS_YEARS)
    patterns = profile.patterns
    pairs = math.comb(len(profile.spans), 2)
    telling = np.flatnonzero(
        patterns.get("log_chance", np.empty(0)) < math.log(check.fail_at / pairs)
    )
    if not telling.size:
        return not_applicable("With so few cases in a year, two years could match by chance.")
    alike: dict[int, list[str]] = {}
    for at in telling:
        year = period_text(patterns["year_from"][at], patterns["year_to"][at])
        alike.setdefault(patterns["fingerprint"][at], []).append(year)
    repeats = [listed(years) for years in alike.values() if len(years) > 1]
    if not repeats:
        return Finding(PASS, "No two years have the same cases.", 0)
    evidence = f"The cases are the same, at every age, in {'; and in '.join(repeats)}."
    return Finding(FAIL, evidence, len(telling) - len(alike))


def age_heaping(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    by_age = dict(zip(profile.ages.get("age", ()), profile.ages.get("births", ()), strict=True))
    ages = HEAPING_AGES if 45 in by_age else HEAPING_AGES[:-5]
    if any(age not in by_age for age in HEAPING_AGES[:-5]):
        return not_applicable("It needs births by single year of age, from 23 to 42 at least.")
    births = sum(by_age.get(age, 0) for age in ages)
    if births < _FEWEST_BIRTHS:
        return not_applicable("There are too few births to judge.")
    index = 500 * sum(by_age[age] for age in ages if age % 5 == 0) / births
    error = 500 * math.sqrt(0.2 * 0.8 / births)
    status = check.status_above(index) if index - 100 > _HEAPING_BEYOND_CHANCE * error else PASS
    evidence = (
        f"Whipple's index at ages {ages[0]}-{ages[-1]} is {rounded(index, '.0f')}, where 100 is "
        f"no heaping and up to {check.warn_at} is usual."
    )
    return Finding(status, evidence, index)


def unknown_age(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    sums = {
        name: (profile.years[f"unknown_age_{name}"].sum(), profile.years[f"all_{name}"].sum())
        for name in ("cases", "births")
    }
    shares = {name: unknown / total for name, (unknown, total) in sums.items() if total}
    share = max(shares.values())
    evidence = "Every mother's age is known."
    if share:
        parts = (
            f"{percent(shares[name])} of {name} ({cases_text(sums[name][0])})" for name in shares
        )
        evidence = f"The mother's age is unknown for {listed(parts)}."
    return Finding(check.status_above(share), evidence, share)


def unknown_timing(profile: Profile, check: Check) -> Finding:
    if not profile.has_counts:
        return not_applicable(NEEDS_COUNTS)
    unknown, total = profile.years["unknown_timing"].sum(), profile.years["all_terminations"].sum()
    if not total:
        return not_applicable("There are no terminations in the data.")
    evidence = "The timing of every termination is known."
    if unknown:
        evidence = (
            f"Timing is unknown for {percent(unknown / total)} of terminations "
            f"({cases_text(unknown)})."
        )
    return Finding(check.status_above(unknown / total), evidence, unknown / total)
