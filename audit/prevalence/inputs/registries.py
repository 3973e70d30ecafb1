"""Running a model for each registry: one that fails is left out, and like notes are merged."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

import polars as pl

from audit.completion.study import Study
from audit.errors import DataError
from audit.prevalence.inputs.notes import Notes, Remark, Weight, with_years
from audit.prevalence.inputs.timeline import Timeline
from audit.text import listed
from audit.words import Sentence, say

_FAILURES_LISTED = 5

Outcome = TypeVar("Outcome")


def for_each_registry(
    study: Study,
    registries: Iterable[Timeline],
    run: Callable[[Timeline], tuple[Outcome, list[Remark]]],
) -> tuple[list[Outcome], Notes]:
    """What `run` gives for each registry, and notes. Raises only if it fails for all of them."""
    outcomes = []
    remarks: dict[tuple[Weight, Sentence], list[tuple[str, int | None]]] = defaultdict(list)
    failures: dict[str, list[str]] = defaultdict(list)
    several = len(study.registries) > 1
    for timeline in registries:
        try:
            outcome, made = run(timeline)
        except DataError as error:
            failures[str(error)].append(timeline.registry)
            continue
        outcomes.append(outcome)
        for weight, sentence, years, general in made:
            wording = general if several and general else sentence
            remarks[weight, wording] += [(timeline.registry, year or None) for year in years]

    if not outcomes:
        reasons = [f"{listed(names)}: {reason}" for reason, names in failures.items()]
        raise DataError("\n".join(reasons[:_FAILURES_LISTED]) or "The data holds no registries.")
    notes = Notes()
    for reason, names in failures.items():
        one_line = " ".join(reason.splitlines())
        notes.cautions.append(
            say("Left out {registries}: {reason}", registries=names, reason=one_line).for_operator()
        )
    for (weight, sentence), affected in remarks.items():
        if affected:
            schema = {"registry": pl.String, "year_from": pl.Int16}
            rows = pl.DataFrame(affected, schema, orient="row").with_columns(year_to="year_from")
            notes.add(weight, *study.note(rows, with_years(sentence, study.years_of(rows))))
    return outcomes, notes
