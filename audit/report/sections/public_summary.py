"""Page one of a public report: how many cases, how common, and how complete the count is."""

import math

from audit.ages import ALL_AGES
from audit.ascertainment.verdicts import ages_words, cases_words, headline
from audit.reference.conditions import condition
from audit.report.document import Block, Item, Items, Paragraph, Section
from audit.report.figures.anomalies import Anomalies
from audit.report.figures.footing import Footing
from audit.report.figures.recorded import Recorded
from audit.report.figures.registry import Figures, Ratios
from audit.report.sections.anomalies import on_page_one, overview
from audit.report.sections.prevalence import (
    prevalence_chart,
    prevalence_words,
    why_the_ratio_counts_otherwise,
)
from audit.report.sections.recapture import if_dependent, recapture_finding, second_opinion
from audit.report.sections.summary import (
    ratio_tile,
    tile_figure,
    verdict,
    warnings,
    what_the_ratio_is,
)
from audit.report.wording import bracketed, has_other_outcomes, heading
from audit.words import Sentence, say, together

_NO_RATIO = say(
    "The report does not judge how complete the count is, which needs births by the mother's age "
    "and a published curve."
)
_NO_PREVALENCE = say(
    "The report gives no prevalence, which needs births and a full count of cases at all ages."
)


def cases_first(figures: Figures, recorded: Recorded) -> Section:
    """Also an audit's page one, where there is no ratio to give."""
    total, footing = recorded.total, figures.footing
    values = {
        "condition": condition(footing.settings["condition"]).name,
        "cases": cases_words(total, "cases"),
    }
    title = say("{condition:capital}: {cases} recorded", **values)
    if total["year"]:
        title = say("{condition:capital}: {cases} in {years}", years=total["year"], **values)
    if recorded.ages not in (None, str(ALL_AGES)):
        title = bracketed(title, ages_words(str(recorded.ages)))
    blocks: list[Block] = [
        Paragraph(prevalence_words(figures, recorded), "lead"),
        *warnings(footing),
        Items(_tiles(figures, recorded), "figures"),
    ]
    crowded = footing.caveats or figures.recaptured
    height = 110 if crowded or figures.anomalies else 150
    if not (crowded and figures.anomalies) and (
        chart := prevalence_chart(figures, recorded, height)
    ):
        blocks.append(chart)
    asides = [together(_what_a_case_is(recorded), rounding(footing))]
    if figures.ratios:
        blocks += [
            heading(headline(figures.ratios.total)),
            Paragraph(verdict(figures, figures.ratios)),
        ]
        asides.insert(0, together(what_the_ratio_is(), why_the_ratio_counts_otherwise(figures)))
    elif not figures.recaptured:
        asides.insert(0, _NO_RATIO)
    blocks += [*second_opinion(figures), *on_page_one(figures)]
    return Section(
        "summary", title, [*blocks, *(Paragraph(text, "aside") for text in asides if text)]
    )


def ratio_alone(figures: Figures, ratios: Ratios) -> Section:
    """Where the data gives no prevalence."""
    footing = figures.footing
    blocks = [
        Paragraph(verdict(figures, ratios), "lead"),
        *warnings(footing),
        *second_opinion(figures),
        Paragraph(together(what_the_ratio_is(), _NO_PREVALENCE, rounding(footing)), "aside"),
    ]
    return Section("summary", headline(ratios.total), blocks)


def sources_alone(figures: Figures) -> Section:
    """Where there are no births, and so neither a ratio nor a prevalence."""
    footing = figures.footing
    assert figures.recaptured is not None
    aside = together(say("With no births, there is no ratio to set beside it."), rounding(footing))
    found = recapture_finding(figures.recaptured, footing.confidence)
    blocks = [
        Paragraph(together(found, if_dependent(figures.recaptured)), "lead"),
        *warnings(footing),
        Paragraph(aside, "aside"),
    ]
    return Section("summary", say("Completeness by capture-recapture"), blocks)


def anomalies_alone(figures: Figures, found: Anomalies) -> Section:
    """Where the report's own condition is not among those counted."""
    blocks = [
        Paragraph(overview(found, figures.footing.confidence), "lead"),
        *warnings(figures.footing),
    ]
    if note := rounding(figures.footing):
        blocks.append(Paragraph(note, "aside"))
    return Section("summary", say("Congenital anomalies"), blocks)


def rounding(footing: Footing) -> Sentence | None:
    if footing.multiple is None:
        return None
    return say(
        "So that no family can be recognised, each count is rounded to the nearest "
        "{multiple:,.0f}, and the smallest, zero included, are given only as fewer than {few:,.0f} "
        "(<{few:,.0f}). Parts may not add up to totals.",
        multiple=footing.multiple,
        few=math.ceil(footing.multiple * 1.5),
    )


def _what_a_case_is(recorded: Recorded) -> Sentence | None:
    if recorded.ages is None:
        return None
    if has_other_outcomes(recorded.total):
        return say("A case is one baby or one pregnancy with the diagnosis.")
    return say("A case is one baby born alive with the diagnosis.")


def _tiles(figures: Figures, recorded: Recorded) -> list[Item]:
    total, confidence = recorded.total, figures.footing.confidence
    births = say("in {births:,.0f} births", births=total["births"])
    tiles = [Item(births, tile_figure(total, "cases", "count"), say("Cases"))]
    rates = {"total": say("Cases per 10,000")}
    if has_other_outcomes(total):
        rates["live"] = say("Born alive, per 10,000")
    for rate, name in rates.items():
        if total[f"{rate}_upper"] is not None:
            interval = say(
                "{level:level} CI {lower:,.1f} to {upper:,.1f}",
                level=confidence,
                lower=total[f"{rate}_lower"],
                upper=total[f"{rate}_upper"],
            )
            tiles.append(Item(interval, tile_figure(total, rate, ".1f"), name))
    if figures.ratios:
        tiles.append(ratio_tile(figures.ratios.total, figures.footing))
    return tiles
