"""Checks on the ratio as a whole: its verdict, and how firm that is."""

from audit.ascertainment.checks.catalogue import (
    FAIL,
    PASS,
    WARN,
    Check,
    Finding,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.profile import Profile
from audit.ascertainment.verdicts import (
    cases_text,
    mixes_prevented_births,
    percent,
    ratio_text,
)
from audit.stats.intervals import detectable_ratio
from audit.text import rounded


def _ratio(profile: Profile) -> str:
    total = profile.total
    return (
        f"Observed cases are {cases_text(total['observed'])} against "
        f"{cases_text(total['expected'])} expected: a ratio of "
        f"{ratio_text(total, profile.sheet.method.confidence)}."
    )


def shortfall(profile: Profile, check: Check) -> Finding:
    total = profile.total
    mixed = mixes_prevented_births(total)
    status = FAIL if total["upper"] < check.fail_at else warn_if(total["upper"] < check.warn_at)
    return Finding(status, _ratio(profile), total["aoe"], variant="unreported" if mixed else None)


def excess(profile: Profile, check: Check) -> Finding:
    total = profile.total
    if total["lower"] > check.warn_at:
        return Finding(WARN, _ratio(profile), total["aoe"])
    return Finding(PASS, "The ratio is not above 1 by more than chance.", total["aoe"])


def precision(profile: Profile, check: Check) -> Finding:
    total = profile.total
    ratio = detectable_ratio(total["expected"], profile.sheet.method.confidence)
    weak = ratio < check.warn_at
    expected = f"With expected cases of {cases_text(total['expected'])}"
    if ratio == 0:
        evidence = f"{expected}, the data could not have shown a shortfall of any size."
    elif weak:
        evidence = (
            f"{expected}, the data could not have shown a shortfall reliably unless it was "
            f"{percent(1 - ratio)} or more (a ratio of {rounded(ratio, '.2f')})."
        )
    else:
        evidence = (
            f"{expected}, a shortfall of {percent(1 - ratio)} or more would be found four times "
            "in five."
        )
    return Finding(warn_if(weak and total["verdict"] == "consistent"), evidence, ratio)


def reference_sensitivity(profile: Profile, _: Check) -> Finding:
    methods = profile.methods
    if methods["survives"] is None:
        return not_applicable(methods["sentence"])
    only_over = methods["verdict"] == "consistent" and methods["other_verdicts"] == "over"
    evidence = methods["sentence"] + " No method finds a shortfall." * only_over
    spread = methods["highest"] - methods["lowest"]
    return Finding(warn_if(not methods["survives"] and not only_over), evidence, spread)
