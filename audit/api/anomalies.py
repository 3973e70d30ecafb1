"""Every condition of a list."""

from typing import Unpack

from audit.api.options import Inputs, LoadOptions, given, opened_study
from audit.every_anomaly.condition_notes import notes_on_one_condition, rule_notes
from audit.every_anomaly.table import AnomalySettings, anomaly_table
from audit.files import PathLike
from audit.result import Result


class AnomalyOptions(LoadOptions, total=False):
    """Which counts to show. Prevalence is at all maternal ages."""

    years: str | int | tuple[int, int] | None


def anomalies(
    *files: Inputs,
    by: str | None = None,
    against: PathLike | None = None,
    exclude_genetic: bool = False,
    confidence: float | None = None,
    **options: Unpack[AnomalyOptions],
) -> Result:
    """Each condition's cases, prevalence, trend, and ratio to a benchmark; `by="year"` splits them.

    `against` is a bundled benchmark, a table of `condition` and `per_10000`, or "pooled". The
    default is the one that goes with the list. The table `tree` has the list's headings too.
    """
    chosen = given(options, AnomalyOptions)
    settings = AnomalySettings(
        by, against, exclude_genetic, 0.95 if confidence is None else confidence
    )
    with opened_study(files, chosen) as study:
        if "condition" not in chosen:
            return anomaly_table(study, settings)
        result = anomaly_table(study, settings, only=study.condition)
        moot = set(notes_on_one_condition(study)) - set(rule_notes(result))
        result.notes = [note for note in result.notes if note not in moot]
        return result
