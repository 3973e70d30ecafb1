"""What the actual live births of some years assume."""

import numpy as np

from audit.completion.by_age import Flags
from audit.dataset import BROAD_OUTCOMES
from audit.prevalence.births.live_counts import mixed_years
from audit.prevalence.births.reductions import BEFORE_DIAGNOSIS, NO_SOURCE, Reductions, lagged
from audit.prevalence.inputs.calendar import DATED
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.words import say

_MEASURES = ("live_cases", "prevented", "prenatal_diagnoses", "postnatal_diagnoses", "reduction")


def reduction_remarks(found: Reductions, used: Flags) -> list[Remark]:
    shared_out = (*BROAD_OUTCOMES, "unknown_outcomes") if found.settings.share_unknown else ()
    return [
        *found.timeline.unusable_remarks((*_MEASURES, *shared_out), used),
        *_sources(found, used),
        *_corrections(found, used),
        *_unknown_outcomes(found, used),
        *found.timeline.births_remarks(used),
        *_steps(found, used),
    ]


def _sources(found: Reductions, used: Flags) -> list[Remark]:
    timeline = found.timeline
    estimated = found.rests_on("terminations", "prenatal_diagnoses")
    passed_over = estimated & np.isfinite(timeline.cases("live_cases"))
    assumed = used & found.rests_on("interpolated") & ~BEFORE_DIAGNOSIS
    postnatal_alone = np.isfinite(timeline.cases("postnatal_diagnoses")) & ~BEFORE_DIAGNOSIS
    postnatal_alone &= np.isnan(timeline.cases("prenatal_diagnoses"))
    return [
        caution(
            say(
                "Nothing is known about terminations ({years}), so whatever depends on them is "
                "left blank.",
                years=YEARS,
            )
            .public()
            .advising(
                "Supply terminations, live_cases or a yearly reduction (0 if there are none)."
            ),
            used & found.rests_on(NO_SOURCE),
        ),
        caution(
            say(
                "Terminations or diagnoses stand for more births than the model expects ({years}), "
                "as can happen by chance in a small registry, so counted births are used instead.",
                years=YEARS,
            ),
            used & found.set_aside,
        ),
        caution(
            say(
                "Postnatal diagnoses ({years}) are not used without that year's "
                "prenatal_diagnoses.",
                years=YEARS,
            ).for_operator(),
            used & postnatal_alone,
        ),
        detail(
            say("Counted live births ({years}) are taken as complete.", years=YEARS).advising(
                "Check with aoe; see --undercount."
            ),
            used & found.rests_on("live_cases"),
        ),
        detail(
            say(
                "Terminations ({years}) are taken as complete: if not, actual births are too high.",
                years=YEARS,
            ),
            used & found.rests_on("terminations"),
        ),
        detail(
            say(
                "Actual births ({years}) are estimated. For your counts, add --actual-from "
                "live_cases.",
                years=YEARS,
            ).for_operator(),
            used & passed_over & (found.settings.actual_from is None),
        ),
        detail(
            say(
                "Live births ({years}) are taken as 95% of postnatal and 5.8% of prenatal "
                "diagnoses.",
                years=YEARS,
            ),
            used & found.rests_on("postnatal_diagnoses"),
        ),
        detail(
            say(
                "Of prenatal diagnoses ({years}), 92% are taken to end in termination.", years=YEARS
            ),
            used & found.rests_on("prenatal_diagnoses"),
        ),
        detail(
            say(
                "The reduction is assumed for {years}: zero through 1967, a straight line between "
                "known years, and the last known value after them.",
                years=YEARS,
            ).public(),
            assumed,
        ),
        detail(
            say("The reduction is taken as zero through 1967, before prenatal diagnosis.").public(),
            used & found.rests_on("interpolated") & (not assumed.any()),
        ),
    ]


def _steps(found: Reductions, used: Flags) -> list[Remark]:
    timeline = found.timeline
    yearly = used & found.rests_on("terminations") & DATED
    yearly &= timeline.period_length("prevented") == 1
    return [
        detail(
            say("A termination stands for 0.73 of a live birth, or for a share by age and timing."),
            used & found.rests_on("terminations", "prenatal_diagnoses"),
        ),
        detail(
            say("Half of a year's terminations are set against the next year's births."),
            yearly & lagged(timeline),
        ),
        detail(
            say(
                "The terminations of the year before {years} are not known, so the year's own are "
                "used alone.",
                years=YEARS,
            ),
            yearly & ~lagged(timeline),
        ),
    ]


def _corrections(found: Reductions, used: Flags) -> list[Remark]:
    settings = found.settings
    counted = used & found.rests_on("live_cases")
    own_counts = counted & np.isfinite(found.timeline.cases("live_cases"))
    mixed = mixed_years(found.timeline, settings)
    return [
        caution(
            say(
                "--undercount, --live-share, --running-mean and --pool-regions act on counted live "
                "births, and no year here uses those. See --actual-from live_cases."
            ).for_operator(),
            used & (settings.corrects_counts and not counted.any()),
        ),
        caution(
            say(
                "--live-share changes nothing: it needs a year of live cases with no count of "
                "stillbirths."
            ).for_operator(),
            own_counts & (settings.live_share is not None and not (counted & mixed).any()),
        ),
        detail(
            say(
                "Live cases ({years}) are taken to include stillbirths, which are taken off.",
                years=YEARS,
            ).for_operator(),
            counted & mixed,
        ),
        detail(
            say(
                "Counted live births ({years}) were multiplied by {factor:g} for a known "
                "undercount.",
                years=YEARS,
                factor=settings.undercount,
            ).for_operator(),
            counted & (found.raised_by > 1),
        ),
        detail(
            say(
                "Counted live births ({years}) are a running mean over {span} years, fewer at each "
                "end.",
                years=YEARS,
                span=settings.running_mean,
            ).for_operator(),
            counted & DATED & (settings.running_mean > 1),
        ),
        detail(
            say(
                "Live births ({years}) follow the pooled prevalence of the registries with counts.",
                years=YEARS,
            ).for_operator(),
            counted & settings.pool_regions,
        ),
    ]


def _unknown_outcomes(found: Reductions, used: Flags) -> list[Remark]:
    affected = used & (found.timeline.cases("unknown_outcomes") > 0)
    affected &= found.rests_on("live_cases", "terminations")
    if not found.settings.share_unknown:
        left_out = say("Cases of unknown outcome ({years}) are left out.", years=YEARS)
        return [detail(left_out.advising("See --share-unknown."), affected)]
    if affected.any():
        shared = say(
            "Cases of unknown outcome ({years}) are shared out like the known ones.", years=YEARS
        )
        return [detail(shared.for_operator(), affected)]
    unused = say("--share-unknown changes nothing: no year that uses counts has unknown_outcomes.")
    return [caution(unused.for_operator())]
