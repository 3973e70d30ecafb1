"""Checks on whether the ratio is the same at every age and in every year."""

from dataclasses import dataclass

import numpy as np

from audit.ascertainment.checks.catalogue import Check, Finding, not_applicable, warn_if
from audit.ascertainment.checks.profile import Profile
from audit.stats.strata import SPARSE, Strata, Test, neighbour_groups
from audit.text import counted, p_text, rounded
from audit.years import period_text

NEEDS_COUNTS = "It needs counts by the mother's age, not a summary."
NEEDS_YEARS = "It needs two or more separate years."
_TOO_FEW = "There are too few cases to compare, even with neighbouring groups pooled."


@dataclass(frozen=True)
class _Series:
    """Strata, and the first and last age or year of each."""

    strata: Strata
    spans: list[tuple[int, int]]
    where: str

    def grouped(self, groups: np.ndarray) -> "_Series":
        ends = np.flatnonzero(np.diff(groups, append=-1)).tolist()
        starts = [0, *(end + 1 for end in ends[:-1])]
        spans = [(self.spans[a][0], self.spans[b][1]) for a, b in zip(starts, ends, strict=True)]
        return _Series(self.strata.grouped(groups), spans, self.where)

    def pooled(self) -> "_Series":
        return self.grouped(neighbour_groups(self.strata.scaled, SPARSE))

    def ratio_at(self, index: int) -> str:
        ratio = self.strata.observed[index] / self.strata.expected[index]
        return f"{rounded(ratio, '.2f')} {self.where} {period_text(*self.spans[index])}"


def _by_age(profile: Profile) -> _Series | str:
    """The series, or why there is none."""
    if not profile.has_counts:
        return NEEDS_COUNTS
    bands, years = profile.bands, profile.years
    if len(bands["observed"]) < 2:
        return "It needs two or more five-year age groups."
    if 2 * years["unknown_age_cases"].sum() > years["all_cases"].sum():
        return "The mother's age is unknown for most cases."
    spans = list(zip(bands["age_from"].tolist(), bands["age_to"].tolist(), strict=True))
    scores = np.arange(len(spans), dtype=float)
    return _Series(Strata(bands["observed"], bands["expected"], scores), spans, "at ages")


def _by_year(profile: Profile) -> _Series | str:
    spans, years = profile.spans, profile.years
    if len(spans) < 2:
        return NEEDS_YEARS
    return _Series(
        Strata(years["observed"], years["expected"], np.mean(spans, axis=1)), spans, "in"
    )


def _finding(evidence: str, test: Test, check: Check, variant: str | None = None) -> Finding:
    degrees = counted(test.degrees, "degree")
    figures = (
        f"chi-squared {rounded(test.statistic, ',.1f')}, {degrees} of freedom, "
        f"{p_text(test.p_value)}"
    )
    status = warn_if(test.p_value < check.warn_at)
    return Finding(status, f"{evidence} ({figures}).", test.statistic, test.p_value, variant)


def _heterogeneity(series: _Series | str, check: Check) -> Finding:
    if isinstance(series, str):
        return not_applicable(series)
    series = series.pooled()
    if len(series.spans) < 2:
        return not_applicable(_TOO_FEW)
    ratios = series.strata.observed / series.strata.expected
    lowest, highest = (series.ratio_at(int(index)) for index in (ratios.argmin(), ratios.argmax()))
    return _finding(
        f"The ratio ranges from {lowest} to {highest}", series.strata.heterogeneity(), check
    )


def _trend(profile: Profile, series: _Series | str, check: Check) -> Finding:
    if isinstance(series, str):
        return not_applicable(series)
    series = series.pooled()
    if len(series.spans) < 2:
        return not_applicable(_TOO_FEW)
    test, rising = series.strata.trend()
    trend = "shows no clear trend"
    if test.p_value < check.warn_at:
        trend = "tends to rise" if rising else "tends to fall"
    evidence = f"The ratio {trend}: it is {series.ratio_at(0)} and {series.ratio_at(-1)}"
    falling = "unreported" if profile.total["terminations_reported"] is False else None
    return _finding(evidence, test, check, "rising" if rising else falling)


def age_heterogeneity(profile: Profile, check: Check) -> Finding:
    return _heterogeneity(_by_age(profile), check)


def age_trend(profile: Profile, check: Check) -> Finding:
    return _trend(profile, _by_age(profile), check)


def year_heterogeneity(profile: Profile, check: Check) -> Finding:
    return _heterogeneity(_by_year(profile), check)


def year_trend(profile: Profile, check: Check) -> Finding:
    if len(profile.spans) < 3:
        return not_applicable("It needs three or more separate years.")
    return _trend(profile, _by_year(profile), check)


def latest_year(profile: Profile, check: Check) -> Finding:
    series = _by_year(profile)
    if isinstance(series, str):
        return not_applicable(series)
    year_before = series.strata.observed[-2] / (series.strata.expected[-2] or np.inf)
    several = len(series.spans) > 2 and series.strata.scaled[-2] >= SPARSE
    series = series.grouped(np.array([0] * (len(series.spans) - 1) + [1]))
    if series.strata.scaled.min() < SPARSE:
        return not_applicable("There are too few cases to set one year against the others.")
    test, rising = series.strata.trend()
    evidence = f"The ratio is {series.ratio_at(1)}, against {series.ratio_at(0)}"
    # If the year before was already halfway down, the fall did not come with the last year.
    halfway = np.mean(series.strata.observed / series.strata.expected)
    if several and not rising and year_before < halfway:
        return _finding(evidence, test, check, "continuing")
    return _finding(evidence, test, check, "rising" if rising else None)
