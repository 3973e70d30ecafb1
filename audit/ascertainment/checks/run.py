"""Runs each check on all the registries at once, and ranks what they find."""

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

import polars as pl

from audit.ages import with_age_text
from audit.ascertainment.checks.catalogue import (
    FAIL,
    NOT_APPLICABLE,
    STATUSES,
    WARN,
    Check,
    Finding,
    Findings,
    checks,
)
from audit.ascertainment.checks.evidence import Sums
from audit.ascertainment.checks.needs import sorted_out
from audit.ascertainment.ratio import with_ratio
from audit.ascertainment.sensitivity import Sensitivity
from audit.ascertainment.worksheet import Worksheet
from audit.completion.sums import BY_BAND
from audit.result import Result
from audit.words import Sentence, say
from audit.years import with_year

_STRONG = 0.05
_MAY_BE_CHANCE = say("Among so many tests, this one could be chance.")
_FIGURES = pl.Schema(
    {
        **dict.fromkeys(("registry", "check", "status"), pl.String()),
        **dict.fromkeys(("statistic", "p_value"), pl.Float64()),
    }
)


class Worded(NamedTuple):
    """A row's words, fit to translate. `name` is its subject; `title` heads a raised one."""

    registry: str
    check: str
    status: str
    name: Sentence
    title: Sentence
    evidence: tuple[Sentence, ...]
    meaning: tuple[Sentence, ...]
    advice: tuple[Sentence, ...]
    moot: bool


class Checked(Result):
    """`worded` has an item for each row, in the same order."""

    worded: Sequence[Worded]


def run_checks(
    sheet: Worksheet, methods: Sensitivity | None = None, with_earlier: Worksheet | None = None
) -> Checked:
    """A row for each registry and check, the most serious first.

    `tables` has the missing cases by band and by year. `methods` is the sheet's `sensitivity`.
    For an annual report, `with_earlier` serves all checks but those on the year's own ratio.
    """
    own = Sums(sheet, methods)
    wider = Sums(with_earlier) if with_earlier else own
    found = [
        (registry, check, finding)
        for check in checks().values()
        for registry, finding in _findings(own if check.own_year else wider, check).items()
    ]
    figures = [(name, c.key, f.status, f.statistic, f.p_value) for name, c, f in found]
    rows = _ranked(pl.DataFrame(figures, _FIGURES, orient="row").with_row_index("place"))
    in_order = (found[place] for place in rows["place"].to_list())
    worded = [
        _worded(registry, check, finding, p_adjusted)
        for (registry, check, finding), p_adjusted in zip(in_order, rows["p_adjusted"], strict=True)
    ]

    result = Checked(Result.of(rows.drop("place").hstack(_as_text(worded))))
    result.notes, result.settings = own.ratios.notes, sheet.settings
    result.tables, result.worded = _missing_cases(wider), worded
    return result


def _findings(sums: Sums, check: Check) -> Findings:
    evidence, findings = sorted_out(sums, check)
    if evidence.registries:
        findings |= getattr(import_module(check.module), check.key)(evidence, check)
    return findings


def _ranked(rows: pl.DataFrame) -> pl.DataFrame:
    """Add P values that allow for a registry's number of tests (Holm 1979), and sort: by status,
    then facts before tests, and tests from the strongest."""
    p_value = pl.col("p_value")
    holm = (p_value * p_value.cum_count(reverse=True)).cum_max().clip(upper_bound=1)
    rows = rows.sort("registry", "p_value").with_columns(p_adjusted=holm.over("registry"))
    strength = pl.when(status=WARN).then("p_adjusted").fill_null(0)
    return rows.sort("registry", pl.col("status").cast(pl.Enum(STATUSES)), strength, "place")


def _worded(registry: str, check: Check, found: Finding, p_adjusted: float | None) -> Worded:
    head = registry, check.key, found.status, check.name, check.title
    if found.status == NOT_APPLICABLE:
        return Worded(*head, (), (found.evidence,), (), found.moot)
    if found.status not in (FAIL, WARN):
        return Worded(*head, (found.evidence,), (), (), found.moot)
    lead = check.variants.get(found.variant or "", check.lead)
    doubt = (_MAY_BE_CHANCE,) if p_adjusted is not None and p_adjusted >= _STRONG else ()
    return Worded(*head, (found.evidence,), (lead.meaning, *doubt), (lead.advice,), found.moot)


def _as_text(worded: list[Worded]) -> pl.DataFrame:
    columns = {
        "message": [" ".join((*row.evidence, *row.meaning, *row.advice)) for row in worded],
        "title": [row.title for row in worded],
        "evidence": [" ".join(row.evidence) or None for row in worded],
        "meaning": [" ".join(row.meaning) or None for row in worded],
        "advice": [" ".join(row.advice) or None for row in worded],
        "name": [row.name for row in worded],
    }
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))


def _missing_cases(sums: Sums) -> dict[str, pl.DataFrame]:
    def missing(rows: pl.DataFrame, label: str) -> pl.DataFrame:
        expected = pl.col("expected")
        assessed = rows.join(sums.ratios.drop_nulls("aoe"), on="registry", how="semi")
        return (
            with_ratio(assessed, sums.sheet.method)
            .drop_nulls("aoe")
            .select(
                "registry",
                label,
                "observed",
                "expected",
                "aoe",
                "missing_cases",
                missing_lower=expected * (1 - pl.col("upper")),
                missing_upper=expected * (1 - pl.col("lower")),
            )
        )

    return {
        "missing_by_band": missing(with_age_text(sums.sheet.sums(BY_BAND).under()), "maternal_age"),
        "missing_by_year": missing(with_year(sums.years), "year"),
    }
