"""The closing sections of every report: notes, methods with their sources, and provenance."""

from collections.abc import Sequence
from pathlib import PurePath

from audit.ascertainment.worksheet import Worksheet
from audit.dataset import Source
from audit.reference.catalogue import catalogue
from audit.reference.losses import NO_LOSSES
from audit.reference.rates import POOLED
from audit.report.document import Block, Item, Items, Paragraph, Section
from audit.text import counted, level
from audit.version import __version__

_INTERVALS = {
    "exact": "exact Poisson intervals for the observed count",
    "byar": "Byar's approximation to the Poisson interval for the observed count",
    "gamma": "the gamma intervals of Fay and Feuer for a weighted count",
}
LEONCINI = (
    "Leoncini E et al. How valid are the rates of Down syndrome internationally? "
    "Am J Med Genet A 2010;152A:1670-1680."
)
FAY_FEUER = "Fay MP, Feuer EJ. Stat Med 1997;16:791-801."
SPIEGELHALTER = "Spiegelhalter DJ. Stat Med 2005;24:1185-1202."
_RIZZI = "Rizzi S, Gampe J, Eilers PHC. Am J Epidemiol 2015;182:138-147."
_LIMITS = [
    "The published chances come mostly from populations of European origin, and are taken to hold "
    "everywhere. The intervals allow for chance in the registry's count, not for error in them.",
    "The ratio is a net figure: duplicates or referrals from outside the area can hide missed "
    "cases.",
    "It speaks for this condition alone. Others, which are harder to recognise, may be recorded "
    "less completely.",
]


def notes_section(notes: Sequence[str]) -> Section | None:
    return (
        Section("notes", "Notes on the data", [Items([Item(n) for n in notes])]) if notes else None
    )


def methods(sheet: Worksheet, suppress: int | None, more_sources: Sequence[str] = ()) -> Section:
    method = sheet.method
    text = "The adjusted observed/expected ratio follows Leoncini and others 2010. "
    citations = [LEONCINI]
    interval = method.interval
    if method.rates.name == POOLED:
        text += (
            "Here it is a check against peers: expected cases are the births times the selected "
            "registries' pooled rates by five-year band, and all recorded cases count in full. "
        )
    elif sheet.periods.is_empty():
        interval = interval.replace("gamma", "exact")  # a summary has no case weights
    else:
        tables = [catalogue().get(name) for name in (method.rates.name, method.losses.name)]
        rates, losses = (entry.source if entry else "the registry's own table" for entry in tables)
        text += (
            "Expected cases are the births at each maternal age times the chance of a live birth "
            f"with the condition at that age ({rates}). Observed cases are live births, plus "
            f"terminations less the share that would have ended in a natural loss ({losses}). "
        )
        citations += [entry.citation for entry in tables if entry and entry.name != NO_LOSSES]
    if not sheet.summaries.is_empty():
        text += "Where the data is a summary, observed and expected cases are taken as given. "
    text += (
        f"The {level(method.confidence)} intervals are {_INTERVALS[interval]}. A registry "
        "has fewer cases than expected if the whole interval lies below 1, and more if it lies "
        "above."
    )
    citations += [FAY_FEUER] * (interval == "gamma")
    citations += [_RIZZI] * bool(sheet.periods["births_banded"].any())
    blocks: list[Block] = [Paragraph(text)]
    if suppress:
        blocks.append(Paragraph(_hiding(suppress)))
    sources = [Item(citation) for citation in dict.fromkeys([*citations, *more_sources])]
    blocks += [
        Items([Item(limit) for limit in _LIMITS], heading="Limits"),
        Items(sources, "sources", "Sources"),
    ]
    return Section("methods", "Methods and limits", blocks)


def _hiding(threshold: int) -> str:
    return (
        f"To protect families, counts above zero and below {threshold} are withheld, along with "
        "whatever would reveal them. Where a fraction of a case could do so, observed cases are "
        "rounded to whole numbers before the ratio is worked out, so parts may not add to totals."
    )


def provenance(
    sources: Sequence[Source],
    settings: dict[str, object],
    command: str,
    *,
    hide_rows: bool,
    hide_names: bool,
) -> Section:
    """A file's rows may be a count of cases, and its name may be a registry's."""
    files = [
        Item(
            ", ".join(
                [PurePath(source.file).name] * (not hide_names)
                + [counted(source.rows, "row")] * (not hide_rows)
                + [f"SHA-256 {source.sha256}"]
            ),
            f"File {number}" if len(sources) > 1 else "File",
        )
        for number, source in enumerate(sources, start=1)
    ]
    chosen = "; ".join(f"{k.replace('_', ' ')} {v}" for k, v in settings.items() if v is not None)
    facts = [
        *files,
        Item(f"registry-audit {__version__}", "Made with"),
        Item(chosen, "Settings"),
        Item(command, "Command"),
    ]
    return Section("provenance", "How this report was made", [Items(facts, "facts")])
