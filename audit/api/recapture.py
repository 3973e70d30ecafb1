"""Completeness by capture-recapture."""

from typing import Unpack

from audit.api.options import Inputs, StudyOptions, given, opened_study
from audit.ascertainment.method import check_confidence
from audit.capture_recapture.results import recapture_result
from audit.errors import OptionError
from audit.result import Result


def recapture(
    *files: Inputs,
    model: str | None = None,
    confidence: float | None = None,
    **options: Unpack[StudyOptions],
) -> Result:
    """Each registry's total cases and completeness, from how its sources overlap.

    `model` fixes the pairs of sources that depend on each other, as in `"a*b a*c"`. Where there is
    no `total`, or it is not `reliable`, `reason` says why. The result's `tables` are `sources`,
    `models` and `overlaps`.
    """
    chosen = given(options, StudyOptions)
    if "ages" in chosen:
        raise OptionError("Overlaps are counted over all ages, so --ages does not apply.")
    level = 0.95 if confidence is None else confidence
    check_confidence(level)
    with opened_study(files, chosen) as study:
        return recapture_result(study, level, model)
