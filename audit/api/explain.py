"""Explaining a ratio, comparing registries, and the prevalence that they recorded."""

from typing import Unpack

from audit.api.options import (
    AuditOptions,
    Inputs,
    StudyOptions,
    given,
    opened_study,
    registry_names,
)
from audit.api.ratio import opened_worksheet
from audit.ascertainment import comparison
from audit.ascertainment import sensitivity as other_methods
from audit.ascertainment.checks.catalogue import NOT_APPLICABLE
from audit.ascertainment.checks.run import run_checks
from audit.ascertainment.method import check_confidence
from audit.completion.counts import refuse_if_alone
from audit.names import choose_registries
from audit.prevalence.observed import observed_prevalence
from audit.result import Result


def check(*files: Inputs, **options: Unpack[AuditOptions]) -> Result:
    """Data-quality findings for each registry, the most serious first.

    The result's `tables` are `missing_by_band` and `missing_by_year`.
    """
    with opened_worksheet(files, options) as sheet:
        result = run_checks(sheet)
        if (result["status"] == NOT_APPLICABLE).all():
            refuse_if_alone(sheet.counts)
        return result


def sensitivity(*files: Inputs, **options: Unpack[AuditOptions]) -> Result:
    """The ratio under every curve and loss schedule that applies.

    The result's `tables["summary"]` says whether each registry's verdict `survives`.
    """
    with opened_worksheet(files, options, needs_curve=True) as sheet:
        refuse_if_alone(sheet.counts)
        return other_methods.sensitivity(sheet)


def compare(*files: Inputs, benchmark: bool = False, **options: Unpack[AuditOptions]) -> Result:
    """Registries side by side; with `benchmark`, among the 32 published programmes.

    The result's `settings` hold `phi`, `tau2` and, for two registries, the `ratio_of_ratios`: the
    first one named over the second. `tables["funnel_limits"]` has the curves to draw.
    """
    with opened_worksheet(files, options) as sheet:
        refuse_if_alone(sheet.counts)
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
    with opened_study(files, given(options, StudyOptions)) as study:
        return observed_prevalence(study, level)
