"""Completeness by capture-recapture, and the cases that one source lacks."""

from collections.abc import Mapping
from typing import Any, Unpack

import polars as pl

from audit.api.lists import ListOptions, paths_among
from audit.api.options import (
    Input,
    Inputs,
    LoadOptions,
    flattened,
    given,
    opened_study,
    reading_of,
    study_of,
)
from audit.ascertainment.method import check_confidence
from audit.capture_recapture.results import HOW_TO_GIVE_SOURCES, recapture_result
from audit.errors import DataError, Fault, InputError, OptionError
from audit.files import PathLike
from audit.intake.pipeline import Reading
from audit.intake.read.sources import missed
from audit.result import Result
from audit.text import counted


class RecaptureOptions(LoadOptions, ListOptions, total=False):
    """Overlaps are counted over all ages, so there is no `ages`."""

    years: str | int | tuple[int, int] | None


def recapture(
    *files: Inputs,
    model: str | None = None,
    confidence: float | None = None,
    missed_by: str | None = None,
    output: PathLike | None = None,
    **options: Unpack[RecaptureOptions],
) -> Result:
    """Each registry's total cases and completeness, from how its sources overlap.

    `model` fixes the pairs of sources that depend on each other, as in `"a*b a*c"`. Where there is
    no `total`, or it is not `reliable`, `reason` says why. The result's `tables` are `sources`,
    `models` and `overlaps`. The cases that the source `missed_by` lacks are written to `output`,
    as `.xlsx` or `.csv`: that file alone holds identifiers.
    """
    chosen, inputs = given(options, RecaptureOptions), flattened(files)
    level = 0.95 if confidence is None else confidence
    check_confidence(level)
    if (missed_by is None) != (output is None):
        raise OptionError("--missed-by NAME and -o FILE go together.")
    if output is not None:
        missed.check_ending(output)
    if not inputs and not {"list", "match_on"} & chosen.keys():
        if missed_by is not None:
            raise OptionError("--missed-by needs the files, as the database holds no identifiers.")
        with opened_study((), chosen) as study:
            return recapture_result(study, level, model)

    reading = _reading(inputs, chosen)
    study = study_of(reading.data(), chosen)
    result = recapture_result(study, level, model)
    if missed_by is not None and output is not None:
        if reading.sourced is None:
            raise DataError("--missed-by needs a row for each case, and these files have counts.")
        selected = study.in_years() & (pl.col("condition") == study.condition)
        source, cases = missed.missed_by(reading.sourced, missed_by, selected)
        missed.write_missed(cases, output, paths_among(inputs, chosen))
        written = (
            f"Wrote the {counted(cases.height, 'case')} that {source} lacks to {output}. That file "
            "holds identifiers, and nothing else written does: guard it as you do the register."
        )
        result.notes = [*result.notes, written]
    return result


def _reading(inputs: list[Input], options: Mapping[str, Any]) -> Reading:
    """A table of sources makes no sense until its columns are named, so that is said first."""
    reading = reading_of(inputs, options)
    if reading.dataset is None and not {"source", "list", "plan"} & options.keys():
        try:
            reading.data()
        except InputError as error:
            hint = Fault(
                error.faults[0].place._replace(row=None, column=None), *HOW_TO_GIVE_SOURCES
            )
            raise InputError([hint, *error.faults], error.total + 1, error.questions) from None
    return reading
