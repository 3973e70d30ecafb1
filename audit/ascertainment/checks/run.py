"""Runs every check on every registry, and ranks what they find."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from audit.ascertainment.checks import outcomes, overall, patterns, recording
from audit.ascertainment.checks.catalogue import (
    FAIL,
    NOT_APPLICABLE,
    STATUSES,
    WARN,
    Check,
    Finding,
    checks,
    not_applicable,
)
from audit.ascertainment.checks.profile import Profile, profiles
from audit.ascertainment.ratio import ratios
from audit.ascertainment.sensitivity import sensitivity
from audit.ascertainment.worksheet import Worksheet
from audit.result import Result
from audit.stats.strata import holm

_FUNCTIONS: dict[str, Callable[[Profile, Check], Finding]] = {
    name: function
    for module in (outcomes, overall, patterns, recording)
    for name, function in vars(module).items()
    if name in checks()
}
_STRONG = 0.05
_MAY_BE_CHANCE = "Among so many tests, this one could be chance."
_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("registry", "check", "status"), pl.String()),
        **dict.fromkeys(("statistic", "p_value", "p_adjusted"), pl.Float64()),
        **dict.fromkeys(("message", "title", "evidence", "meaning", "advice"), pl.String()),
    }
)


def run_checks(
    sheet: Worksheet, methods: Result | None = None, with_earlier: Worksheet | None = None
) -> Result:
    """A row for each registry and check, the most serious first.

    `tables` has the missing cases by band and by year. `methods` is the sheet's `sensitivity`.
    For an annual report, `with_earlier` serves all checks but those on the year's own ratio.
    """
    wider, totals = with_earlier or sheet, ratios(sheet)
    by_band, by_year = (ratios(wider, by) for by in ("band", "year"))
    summary = (sensitivity(sheet) if methods is None else methods).tables["summary"]
    found = profiles(wider, ratios(wider) if with_earlier else totals, by_band, by_year)
    rows = [
        row
        for profile, total, tried in zip(found, totals.to_dicts(), summary.to_dicts(), strict=True)
        for row in _rows(profile, replace(profile, total=total, methods=tried))
    ]
    tables = {
        "missing_by_band": _missing(by_band, "maternal_age"),
        "missing_by_year": _missing(by_year, "year"),
    }
    return Result.of(pl.DataFrame(rows, _SCHEMA), totals.notes, sheet.settings, tables)


def _rows(profile: Profile, of_ratio: Profile) -> list[dict[str, Any]]:
    def finding(check: Check) -> Finding:
        if of_ratio.total["aoe"] is None:
            return not_applicable(of_ratio.total["reason"])
        return _FUNCTIONS[check.name](of_ratio if hasattr(overall, check.name) else profile, check)

    findings = {name: finding(check) for name, check in checks().items()}
    tested = {name: found.p_value for name, found in findings.items() if found.p_value is not None}
    adjusted = dict(zip(tested, holm(np.array([*tested.values()])).tolist(), strict=True))
    rows = [
        {"registry": profile.total["registry"], **_row(checks()[name], found, adjusted.get(name))}
        for name, found in findings.items()
    ]
    return sorted(rows, key=_rank)


def _rank(row: dict[str, Any]) -> tuple[int, float]:
    """Within a status: facts, then tests from the strongest."""
    return STATUSES.index(row["status"]), row["status"] == WARN and (row["p_adjusted"] or 0)


def _row(check: Check, found: Finding, adjusted: float | None) -> dict[str, Any]:
    evidence: str | None = found.evidence
    meaning = advice = None
    if found.status == NOT_APPLICABLE:
        evidence, meaning = None, found.evidence
    elif found.status in (FAIL, WARN):
        wording = check.variants.get(found.variant or "", vars(check))
        meaning, advice = wording["meaning"], wording["advice"]
        if adjusted is not None and adjusted >= _STRONG:
            meaning += f" {_MAY_BE_CHANCE}"
    return {
        "check": check.name,
        "status": found.status,
        "statistic": None if found.statistic is None else float(found.statistic),
        "p_value": found.p_value,
        "p_adjusted": adjusted,
        "message": " ".join(filter(None, (evidence, meaning, advice))),
        "title": check.title,
        "evidence": evidence,
        "meaning": meaning,
        "advice": advice,
    }


def _missing(rows: pl.DataFrame, label: str) -> pl.DataFrame:
    expected = pl.col("expected")
    return rows.drop_nulls("aoe").select(
        "registry",
        label,
        "observed",
        "expected",
        "aoe",
        "missing_cases",
        missing_lower=expected * (1 - pl.col("upper")),
        missing_upper=expected * (1 - pl.col("lower")),
    )
