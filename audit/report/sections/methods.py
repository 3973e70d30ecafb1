"""The closing sections of every report: notes, methods with their sources, and provenance."""

from collections.abc import Sequence
from pathlib import PurePath

from audit.dataset import Source
from audit.reference.catalogue import catalogue
from audit.reference.losses import NO_LOSSES
from audit.reference.rates import POOLED
from audit.report.document import Block, Item, Items, Paragraph, Section
from audit.report.figures.footing import Footing
from audit.report.figures.registry import Figures
from audit.report.wording import cited, source_of
from audit.version import __version__
from audit.words import Sentence, say, say_counted, together

_LEONCINI = (
    "Leoncini E et al. How valid are the rates of Down syndrome internationally? "
    "Am J Med Genet A 2010;152A:1670-1680."
)
_FAY_FEUER = "Fay MP, Feuer EJ. Stat Med 1997;16:791-801."
_RIZZI = "Rizzi S, Gampe J, Eilers PHC. Am J Epidemiol 2015;182:138-147."
_INTERVALS = {
    "exact": say("Intervals are exact Poisson intervals for the observed count."),
    "byar": say("The ratio's intervals are Byar's approximation to the Poisson interval."),
    "gamma": say("The ratio's intervals are those of Fay and Feuer for a weighted count."),
}
_LIMITS = (
    say("The published curves come mostly from populations of European origin."),
    say(
        "The ratio is a net figure: duplicates or referrals from outside the area can hide missed "
        "cases."
    ),
    say(
        "It speaks for this condition alone. Others, which are harder to recognise, may be "
        "recorded less completely."
    ),
)


def notes(figures: Figures) -> Section | None:
    beside_the_prevalence = figures.recorded.notes if figures.recorded else ()
    items = [Item(note) for note in figures.footing.notes if note not in beside_the_prevalence]
    return Section("notes", say("Notes on the data"), [Items(items)]) if items else None


def methods(footing: Footing, more_sources: Sequence[str]) -> Section:
    blocks: list[Block] = []
    citations: list[str] = []
    if footing.from_counts or footing.from_summaries:
        text, citations = _of_the_ratio(footing)
        blocks += [Paragraph(text), Paragraph(together(*_LIMITS))]
    elif footing.has_births:
        blocks.append(Paragraph(_INTERVALS["exact"]))
    if footing.public:
        rounding = say(
            "Every prevalence, share and ratio is worked out from the rounded counts, and every "
            "interval is widened to cover all that they could stand for. So the rounding can "
            "soften a verdict, but never make one."
        )
        made = say("Made with registry-audit {version}.", version=__version__)
        blocks.append(Paragraph(together(rounding, made)))
    if sources := [Item(citation) for citation in dict.fromkeys([*citations, *more_sources])]:
        blocks.append(Items(sources, "sources", say("Sources")))
    return Section("methods", say("Methods and limits"), blocks)


def _of_the_ratio(footing: Footing) -> tuple[Sentence, list[str]]:
    method, interval = footing.method, footing.method.interval
    # Neither a summary nor a rounded count has the cases' weights.
    if interval == "gamma" and (footing.public or not footing.from_counts):
        interval = "exact"
    sentences = [say("The ratio of observed to expected cases follows Leoncini and others 2010.")]
    tables = []
    if method.rates.name == POOLED:
        sentences.append(
            say(
                "Here it is a check against peers: expected cases are the births times the "
                "selected registries' pooled rates by five-year band, and all recorded cases count "
                "in full."
            )
        )
    elif footing.from_counts:
        tables.append(method.rates.name)
        sentences.append(
            say(
                "Expected cases are the births at each maternal age times the chance of a live "
                "birth with the condition at that age ({curve}).",
                curve=source_of(method.rates.name),
            )
        )
        if footing.adjusts_terminations:
            tables.append(method.losses.name)
            sentences.append(
                say(
                    "Observed cases are live births, plus terminations less the share that would "
                    "have ended in a natural loss ({losses}).",
                    losses=source_of(method.losses.name),
                )
            )
    sentences += [
        _INTERVALS[interval],
        say(
            "A registry has fewer cases than expected if the whole interval lies below 1, and more "
            "if it lies above. That verdict is firm if it holds under every published method."
        ),
    ]
    citations = [_LEONCINI, *(cited(t) for t in tables if t in catalogue() and t != NO_LOSSES)]
    if interval == "gamma":
        citations.append(_FAY_FEUER)
    if footing.births_banded:
        citations.append(_RIZZI)
    return together(*sentences), citations


def provenance(footing: Footing) -> Section | None:
    made = footing.provenance
    if made is None:
        return None
    settings = (f"{name}={value}" for name, value in footing.settings.items() if value is not None)
    facts = [
        *(Item(_file(source, named=not made.hides_names), say("File")) for source in made.sources),
        Item(f"registry-audit {__version__}", say("Made with")),
        Item("; ".join(settings), say("Settings")),
        Item(made.command, say("Command")),
    ]
    return Section("provenance", say("How this report was made"), [Items(facts, "facts")])


def _file(source: Source, *, named: bool) -> Sentence:
    rows = say_counted("{count:amount} row", "{count:amount} rows", source.rows)
    name = PurePath(source.file).name if named else None
    return together(name, rows, f"SHA-256 {source.sha256}", kind="labels")
