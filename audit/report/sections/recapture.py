"""The second opinion: how the sources overlap, and the cases that none of them found."""

from functools import partial

import polars as pl

from audit.ascertainment.checks.catalogue import NOT_APPLICABLE
from audit.ascertainment.verdicts import cases_words
from audit.capture_recapture.model_names import CHAPMAN
from audit.capture_recapture.wording import finding, no_estimate, range_words, total_words
from audit.report.charts.overlaps import overlap_bars
from audit.report.document import Block, Chart, Column, LeftOut, Paragraph, Row, Section, Table
from audit.report.figures.recapture import Exact, Recaptured
from audit.report.figures.registry import Figures
from audit.report.wording import bracketed, heading, interval_heading
from audit.words import Listed, Sentence, say, together

_MOST_BARS, _MODELS_SHOWN = 20, 5
_TITLE = say("A second opinion: capture-recapture")
_CHECK = "second_opinion"
_CHAPMAN = "Chapman DG. Univ Calif Publ Stat 1951;1:131-160."
_FIENBERG = "Fienberg SE. Biometrika 1972;59:591-603."


def second_opinion(figures: Figures) -> list[Paragraph]:
    """For page one, under the ratio's verdict."""
    found, confidence = figures.recaptured, figures.footing.confidence
    if found is None:
        return []
    checks = figures.workings.findings if figures.workings else ()
    compared = [c.evidence for c in checks if c.check == _CHECK and c.status != NOT_APPLICABLE]
    text = recapture_finding(found, confidence)
    if compared and found.exact:  # the evidence leads with any doubt, and has both figures
        total = found.exact.total
        text = together(*compared[0], total_words(total, confidence), range_words(total))
    return [heading(_TITLE), Paragraph(together(text, if_dependent(found)))]


def if_dependent(found: Recaptured) -> Sentence | None:
    """For page one. No interval allows for this, and nothing in two sources' counts shows it."""
    has_estimate = found.released or (found.exact and found.exact.total["total"] is not None)
    if len(found.sources) != 2 or not has_estimate:
        return None
    return say("That completeness is too high if the two sources tend to find the same cases.")


def recapture(figures: Figures) -> Section | LeftOut:
    found, confidence = figures.recaptured, figures.footing.confidence
    if found is None:
        return LeftOut(_TITLE, say("Load the sources that knew each case."))
    exact = found.exact
    blocks: list[Block] = [Paragraph(recapture_finding(found, confidence))]
    if len(found.sources) > 1:
        blocks += [_chart(found), _combinations(found)]
    if exact and exact.total["total"] is not None:
        blocks.append(_sources(exact, confidence))
        if exact.total["model"] != CHAPMAN:
            blocks += _models(exact, confidence)
    assumed = say(
        "Capture-recapture estimates the cases that no source found from how the sources overlap. "
        "It assumes that all of them cover the same births, that every case is a true one, and "
        "that cases were matched correctly. It cannot see cases that no source could ever find."
    )
    blocks.append(Paragraph(together(assumed, *found.notes), "aside"))
    return Section(
        "recapture", _TITLE, blocks, [_CHAPMAN if len(found.sources) <= 2 else _FIENBERG]
    )


def recapture_finding(found: Recaptured, confidence: float) -> Sentence:
    if found.exact:
        return together(*finding(found.exact.total, confidence))
    if found.released is None:
        return together(no_estimate(), say("The rounded counts are too small."))
    sentence = say(
        "The sources saw {cases}. By capture-recapture, that is about {share:percent} of all "
        "({level:level} CI {lower:percent} to {upper:percent}, allowing for rounding).",
        cases=cases_words(found.seen, "cases"),
        level=confidence,
        **found.released._asdict(),
    )
    doubt = say("From the rounded counts, the capture-recapture estimate is not reliable.")
    return together(None if found.released.reliable else doubt, sentence)


def _names(found: Recaptured, cell: int) -> Sentence:
    names = [name for bit, name in enumerate(found.sources) if cell >> bit & 1]
    return say("{names}", names=Listed(names, most=len(names)))


def _chart(found: Recaptured) -> Chart:
    counts = found.combinations.filter(pl.col("cases_most") > 0)
    bars = counts.sort("cases_most", descending=True, maintain_order=True).head(_MOST_BARS)
    values = [
        say(
            "{sources}: {cases}",
            sources=_names(found, row["cell"]),
            cases=cases_words(row, "cases"),
        )
        for row in bars.iter_rows(named=True)
    ]
    keys = [say("Each bar counts the cases known to just the sources marked below it")]
    if len(bars) < len(counts):
        keys.append(say("the {number} largest are shown", number=len(bars)))
    if found.exact and (missed := found.exact.total["missed"]) is not None:
        keys.append(say("the open bar is the estimate of those that none found"))
        bars = pl.concat([bars, pl.DataFrame({"cell": 0, "cases": missed})], how="diagonal_relaxed")
    key = together(*keys, kind="clauses")
    return Chart(
        say("How the sources overlap"),
        bracketed(key, found.years) if found.years else key,
        together(*values, kind="clauses"),
        partial(overlap_bars, found.sources, bars),
    )


def _combinations(found: Recaptured) -> Table:
    names = {cell: _names(found, cell) for cell in found.combinations["cell"]}
    columns = [Column(say("Known to"), "cell", words=names), Column(say("Cases"), "cases", "count")]
    title = say("How the sources overlap")
    return Table(say("Overlaps"), title, found.combinations, columns, workbook_only=True)


def _sources(exact: Exact, confidence: float) -> Table:
    columns = [
        Column(say("Source"), "source"),
        Column(say("Cases"), "cases", "count"),
        Column(say("In no other source"), "only_here", "count"),
        Column(say("Completeness"), "completeness", ".0%"),
        Column(interval_heading(confidence), "completeness_lower", ".0%", "completeness_upper"),
    ]
    return Table(
        say("Completeness"), say("The completeness of each source"), exact.sources, columns
    )


def _models(exact: Exact, confidence: float) -> list[Table]:
    models = [model for model in exact.models if model["reason"] is None]
    fields = ("name", "total", "lower", "upper", "aic")
    rows = pl.DataFrame({name: [model[name] for model in models] for name in fields})
    rows = rows.with_columns(highlight=pl.Series([model["chosen"] for model in models]))
    columns = [
        Column(say("Sources that depend on each other"), "name", words=dict(map(_pairs, models))),
        Column(say("Total"), "total", ",.0f"),
        Column(interval_heading(confidence), "lower", ",.0f", "upper"),
        Column("AIC", "aic", ",.1f"),
    ]
    note = say("The lower the AIC, the better the fit. The first row is the model of this report.")
    if len(rows) > _MODELS_SHOWN:
        more = say("The best {some} of {all} are shown.", some=_MODELS_SHOWN, all=len(rows))
        note = together(note, more)
    caption = say("The models that fit about as well")
    return [Table(say("Models of the sources"), caption, rows.head(_MODELS_SHOWN), columns, note)]


def _pairs(model: Row) -> tuple[str, Sentence]:
    pairs = [say("{names}", names=pair) for pair in model["pairs"]]
    return model["name"], together(*pairs, kind="clauses") if pairs else say("None")
