"""What a registry's own cases say: its share of terminations, and step 5 of Moorthie 2018."""

import numpy as np

from audit.completion.by_age import Flags
from audit.prevalence.inputs.calendar import Figure, covered_by
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.inputs.timeline import Timeline
from audit.reference.chromosomal import DOWN, disorders
from audit.reference.losses import reference_losses
from audit.stats.intervals import Floats
from audit.words import say


def _born(timeline: Timeline, prefix: str = "") -> Floats:
    stillborn = timeline.cases_or_none(f"{prefix}stillborn_cases")
    return timeline.cases(f"{prefix}live_cases") + stillborn


def own_share(timeline: Timeline, prefixes: list[str]) -> Floats:
    """Terminations over all recorded cases, where live births and terminations are both known."""
    terminations = np.sum([timeline.cases(f"{p}terminations") for p in prefixes], axis=0)
    cases = terminations + np.sum([_born(timeline, prefix) for prefix in prefixes], axis=0)
    known = np.isfinite(cases)
    with np.errstate(divide="ignore", invalid="ignore"):
        overall = terminations[known].sum() / cases[known].sum()
        return np.asarray(np.where(cases == 0, overall, terminations / cases))


def potential_live_births(
    timeline: Timeline, periods: list[Figure]
) -> tuple[Floats, Flags, list[Remark]]:
    """The live births that the recorded cases stand for, and the years that have them."""
    fetal_deaths = disorders().filter(disorder=DOWN)["fetal_death_share"].item()
    loss = reference_losses("moorthie-2018", "t21").table["loss_late"][0]
    has_stillbirths = timeline.reports("stillborn_cases")
    potential = _born(timeline) * np.where(has_stillbirths, 1 - fetal_deaths, 1)
    potential += timeline.cases_or_none("terminations") * (1 - loss)
    compared = covered_by([p for p in periods if np.isfinite(potential[p.years]).all()])
    remarks = [
        caution(
            say(
                "Terminations are not reported ({years}), so a shortfall against the estimate "
                "mixes missed births with prevented ones.",
                years=YEARS,
            ).public(),
            compared & ~timeline.reports("terminations"),
        ),
        detail(
            say(
                "Potential live births are recorded cases, less 5% of births and 30% of "
                "terminations."
            ).public(),
            compared,
        ),
        detail(
            say(
                "Stillbirths are not reported ({years}), so nothing is taken off the live births.",
                years=YEARS,
            ).public(),
            compared & ~has_stillbirths,
        ),
    ]
    return potential, compared, remarks
