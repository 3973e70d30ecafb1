"""The warnings stored with a file, worded for a report's reader.

They are stored as English text, and an export can bring in any text at all. So those that we know
are recognised whole and said afresh. Any other stands as it is in an audit; a public report says
only that there is one, since it might hold a count.
"""

import re
from collections.abc import Sequence

from audit.dataset import Source
from audit.words import say

_WITHHELD = say("The source carries a warning that may bear on these figures. Ask the registry.")
_READ_AS_LIVE = say(
    "The source gave no outcomes, so every case was read as a live birth. Any terminations among "
    "them go unadjusted, which overstates the ratio and the live births."
)
_KNOWN = {
    "A lone column of cases was read as live cases. Any terminations among them go unadjusted, "
    "which overstates the ratio.": _READ_AS_LIVE,
    "Case records with no outcome were read as live cases. Any terminations among them go "
    "unadjusted, which overstates the ratio.": say(
        "Case records with no outcome were read as live births. Any terminations among them go "
        "unadjusted, which overstates the ratio and the live births."
    ),
    "Some records repeat an identifier, and each was counted.": say(
        "Some records repeat an identifier, so a case may be counted twice."
    ),
    "Some records repeat both dates and the outcome, as twins or duplicates do, and each was "
    "counted.": say("Some records repeat both dates, so they are twins or a case counted twice."),
    "Some rows are hidden in the workbook, and each was counted.": say(
        "Some rows were hidden in the source, and were counted like the others."
    ),
    "The dates cover only part of a year, so counts for some months may be set against those for "
    "a whole year.": say(
        "The dates cover only part of a year, so some months may be set against a whole year."
    ),
    "Some diagnoses could not be understood, and those records were not counted.": say(
        "Some diagnoses could not be understood, and those records were not counted."
    ),
    "One registry is the sum of others in this file, so they must not be pooled.": say(
        "One registry in the source is the sum of others, so they are not independent."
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
