"""The warnings stored with a file, worded for a report's reader.

They are stored as English text, and an export can bring in any text at all. So those that we know
are recognised whole and said afresh. Any other stands as it is in an audit; a public report says
only that there is one, since it might hold a count.
"""

import re
from collections.abc import Sequence

from audit import caveats as stored
from audit.dataset import Source
from audit.words import say

_WITHHELD = say("The source carries a warning that may bear on these figures. Ask the registry.")
_KNOWN = {
    stored.LONE_CASES: say(
        "The source gave no outcomes, so every case was read as a live birth. Any terminations "
        "among them go unadjusted, which overstates the ratio and the live births."
    ),
    stored.NO_OUTCOMES: say(
        "Case records with no outcome were read as live births. Any terminations among them go "
        "unadjusted, which overstates the ratio and the live births."
    ),
    stored.UNKNOWN_OUTCOMES: say(
        "Some cases had an unknown outcome and were not counted, so the figures are too low."
    ),
    stored.UNREAD_DIAGNOSES: say(
        "Some diagnoses could not be understood, and those records were not counted."
    ),
    stored.UNNAMED_SUBJECT: say(
        "The source names no condition that we know, and its cases were read as Down syndrome."
    ),
    stored.MAY_BE_A_GROUP: say(
        "By its title, the source may hold only some of the births or cases. They were read as all."
    ),
    stored.PART_OF_THE_BIRTHS: say(
        "The births are those of one sex or other group. Unless the cases are too, the ratio and "
        "the prevalence are too high."
    ),
    stored.NON_RESIDENT_BIRTHS: say(
        "The births include some to non-residents. If the cases do not, the ratio and the "
        "prevalence are too low."
    ),
    stored.FRACTIONS_OF_CASES: say(
        "Some numbers of cases are fractions. If they are rates, or are already adjusted for fetal "
        "loss, the figures are wrong."
    ),
    stored.MAY_BE_RATES: say(
        "The source's title speaks of prevalence, and its numbers were read as counts. If they are "
        "rates, the figures are wrong."
    ),
    stored.NOT_COUNTED: say(
        "Some numbers in the source are projected, estimated or rounded, and were read as exact "
        "counts."
    ),
    stored.EARLIER_AGES: say(
        "The mothers' ages are from before delivery, and up to nine months too young, so the cases "
        "expected may be wrong."
    ),
    stored.YEARS_OF_RECORDING: say(
        "Cases are filed by the year of their notification or diagnosis, which may not be the year "
        "of birth."
    ),
    stored.PART_OF_A_YEAR: say(
        "The dates cover only part of a year, so some months may be set against a whole year."
    ),
    stored.REPEATED_IDENTIFIER: say(
        "Some records repeat an identifier, so a case may be counted twice."
    ),
    stored.REPEATED_DATES: say(
        "Some records repeat both dates, so they are twins or a case counted twice."
    ),
    stored.HIDDEN_ROWS: say(
        "Some rows were hidden in the source, and were counted like the others."
    ),
    stored.STRUCK_ROWS: say(
        "Some rows were struck through in the source, and were counted like the others."
    ),
    stored.REGION_AND_PARTS: say(
        "One registry in the source is the sum of others, so they are not independent."
    ),
    stored.NEAR_NAMES: say(
        "Two names in the source may be one registry, and each was counted apart."
    ),
}
_FILLED = re.compile(r"Suppressed or missing cells were taken as ([\d.]+) \(--suppressed-as\)\.")
_APPENDED = re.compile(
    r"(?P<registry>.+?), (?P<years>\d{4}[-\d, ]*|no year): cases were appended where none were "
    r"stored \(.*\), and are taken as the whole count\. If they are only the late ones, results "
    r"are too low\."
)


def caveats_for_readers(
    sources: Sequence[Source], registries: Sequence[str], *, public: bool
) -> list[str]:
    """Each warning once, with its registries where it is not about them all."""
    affected: dict[str, set[str]] = {}
    for source in sources:
        for caveat in source.caveats:
            appended = _APPENDED.fullmatch(caveat)
            about = [appended["registry"]] if appended else source.registries or registries
            if names := set(about) & set(registries):
                affected.setdefault(_worded(caveat, public=public), set()).update(names)
    return [
        words
        if len(names) == len(registries)
        else say("{registries}: {note}", registries=sorted(names), note=words)
        for words, names in sorted(affected.items())
    ]


def naming_nobody(caveat: str, names: Sequence[str]) -> str:
    """The caveat or, if it may hold one of these names, word that there is one."""
    known = caveat in _KNOWN or _FILLED.fullmatch(caveat)
    return caveat if known or not any(name in caveat for name in names) else _WITHHELD


def _worded(caveat: str, *, public: bool) -> str:
    if filled := _FILLED.fullmatch(caveat):
        if public:
            return say("Some counts were hidden in the source, and a number was assumed for each.")
        return say(
            "Counts that were hidden in the source were each taken as {number:g}.",
            number=float(filled[1]),
        )
    if appended := _APPENDED.fullmatch(caveat):
        return say(
            "For {years}, cases were added where none were stored, and are taken as the whole "
            "count. If they are only the late ones, the figures are too low.",
            years=appended["years"]
            if appended["years"][0].isdigit()
            else say("counts with no year"),
        )
    return _KNOWN.get(caveat, _WITHHELD if public else caveat)
