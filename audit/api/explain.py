"""Explaining a ratio, comparing registries, and the prevalence that they recorded."""

from typing import Unpack

from audit.api.options import (
    AuditOptions,
    Inputs,
    StudyOptions,
    given,
    open_study,
    registry_names,
)
from audit.api.ratio import open_worksheet
from audit.ascertainment import comparison
from audit.ascertainment import sensitivity as other_methods
from audit.ascertainment.checks.run import run_checks
from audit.ascertainment.method import check_confidence
from audit.names import choose_registries
from audit.prevalence.observed import observed_prevalence
from audit.result import Result


def check(*files: Inputs, **options: Unpack[AuditOptions]) -> Result:
    """Data-quality findings for each registry, the most serious first.

    The result's `tables` are `missing_by_band` and `missing_by_year`.
    """
    return run_checks(open_worksheet(files, options))


def sensitivity(*files: Inputs, **options: Unpack[AuditOptions]) -> Result:
    """The ratio under every curve and loss schedule that applies.

    The result's `tables["summary"]` says whether each registry's verdict `survives`.
    """
    return other_methods.sensitivity(open_worksheet(files, options))


def compare(*files: Inputs, benchmark: bool = False, **options: Unpack[AuditOptions]) -> Result:
    """Registries side by side; with `benchmark`, among the 32 published programmes.

    The result's `settings` hold `phi`, `tau2` and, for two registries, the `ratio_of_ratios`: the
    first one named over the second. `tables["funnel_limits"]` has the curves to draw.
    """
    sheet = open_worksheet(files, options)
    order = choose_registries(registry_names(options.get("registry")), sheet.study.registries)
    return comparison.compare(sheet, benchmark=benchmark, order=order)


def prevalence_observed(
    *files: Inputs, confidence: float | None = None, **options: Unpack[StudyOptions]
) -> Result:
    """Recorded prevalence per 10,000 births, by year and `pooled`, over all ages by default.

    The result's `tables["trend"]` has the yearly change, crude and adjusted for age.
    """
    level = 0.95 if confidence is None else confidence
    check_confidence(level)
    return observed_prevalence(open_study(files, given(options, StudyOptions)), level)
