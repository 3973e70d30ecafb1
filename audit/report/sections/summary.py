"""Page one of an audit: the verdict and the leads. It has to stand alone."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import (
    finding,
    headline,
    interval_words,
    misses_cases,
    ratio_basis,
    ratio_scope,
    ratio_words,
)
from audit.names import UNNAMED_REGISTRY
from audit.report.charts.series import observed_against_expected
from audit.report.document import Block, Chart, Item, Items, Paragraph, Row, Section, rounded_up
from audit.report.figures.footing import Footing
from audit.report.figures.registry import Figures, Ratios
from audit.report.sections.anomalies import on_page_one
from audit.report.sections.checks import leads
from audit.report.sections.ratios import year_chart
from audit.report.sections.recapture import second_opinion
from audit.report.wording import undated_ratio_scope
from audit.words import Sentence, say, together

_LONG_NAME, _LONG_OPINION = 50, 240  # letters


def summary(figures: Figures, ratios: Ratios) -> Section:
    footing = figures.footing
    second = second_opinion(figures)
    blocks: list[Block] = [
        Paragraph(verdict(figures, ratios), "lead"),
        *warnings(footing),
        Items(_tiles(ratios.total, footing), "figures"),
        *second,
    ]
    # The chart gives way to more text, so that the page still holds the leads.
    crowded = len(figures.registry) > _LONG_NAME or bool(footing.caveats)
    is_long = second and len(second[-1].text) > _LONG_OPINION
    more_text = sum(map(bool, (crowded, second, is_long, figures.anomalies)))
    if more_text < 2 and (chart := _chart(figures, ratios, 120 if more_text else 165)):
        blocks.append(chart)
    blocks += [*on_page_one(figures), *leads(figures), Paragraph(what_the_ratio_is(), "aside")]
    return Section("summary", headline(ratios.total), blocks)


def name_in_a_sentence(figures: Figures) -> str:
    """The masthead has the name, which may be very long, or only stand for a name."""
    if len(figures.registry) > _LONG_NAME or figures.registry == UNNAMED_REGISTRY:
        return say("The registry")
    return figures.registry


def verdict(figures: Figures, ratios: Ratios) -> Sentence:
    settings = figures.footing.settings
    pooled = ratios.pooled and say(
        "Pooled over {years} ({scope}), the ratio is {ratio}.",
        years=ratios.pooled["years"],
        ratio=ratio_words(ratios.pooled, figures.footing.confidence),
        scope=undated_ratio_scope(ratios.pooled, figures.footing),
    )
    total = {**ratios.total, "registry": name_in_a_sentence(figures)}
    doubt = None
    if ratios.pooled and ratios.pooled["firm"] is False:
        doubt = say("Under another published curve, that pooled interval would include 1.")
    return together(finding(total, settings), pooled or None, doubt)


def warnings(footing: Footing) -> list[Paragraph]:
    """The files' caveats bear on every figure, so no option takes them off page one."""
    return [Paragraph(together(*footing.caveats), "warning")] if footing.caveats else []


def what_the_ratio_is() -> Sentence:
    return say(
        "The ratio sets the cases that the registry recorded against those expected from the "
        "mothers' ages, by a published curve of the chance at each age. A ratio of 1 is complete "
        "registration; the interval (CI) shows how far chance alone could move it."
    )


def tile_figure(row: Row, name: str, style: str) -> Sentence:
    """A figure to stand alone, as a table would show it. `style` is `.2f`, `.1f` or `count`."""
    value, sign = row[name], ""
    if value is None:
        value, sign = rounded_up(row[f"{name}_most"], style), "<"
    if style == ".2f":
        return say("{sign}{value:.2f}", sign=sign, value=value)
    if style == ".1f":
        return say("{sign}{value:,.1f}", sign=sign, value=value)
    return say("{sign}{value:cases}", sign=sign, value=value)


def ratio_tile(total: Row, footing: Footing) -> Item:
    figure = tile_figure(total, "aoe", ".2f")
    return Item(interval_words(total, footing.confidence), figure, say("Ratio"))


def _tiles(total: Row, footing: Footing) -> list[Item]:
    births = say("as summarised")
    if total["births"]:
        births = say("in {births:,.0f} births", births=total["births"])
    basis = ratio_basis(total, footing.settings)
    tiles = [
        ratio_tile(total, footing),
        Item(basis, tile_figure(total, "observed", "count"), say("Observed cases")),
        Item(births, tile_figure(total, "expected", "count"), say("Expected cases")),
    ]
    if misses_cases(total) and total["missing_records"] is not None:
        limits = say(
            "{lower:cases} to {upper:cases}, at all ages",
            lower=total["missing_records_lower"],
            upper=total["missing_records_upper"],
        )
        figure = tile_figure(total, "missing_records", "count")
        tiles.append(Item(limits, figure, say("Records to look for")))
    elif total["range_lower"] is not None:
        figure = say(
            "{low:limit}–{high:limit}", low=total["range_lower"], high=total["range_upper"]
        )
        tiles.append(Item(say("over every published curve"), figure, say("Widest interval")))
    return tiles


def _chart(figures: Figures, ratios: Ratios, height: float) -> Chart | None:
    workings, total = figures.workings, ratios.total
    by_age = pl.DataFrame() if workings is None else workings.by_age
    if len(ratios.by_year) > 1 and (figures.year or by_age.is_empty()):
        return year_chart(figures, ratios, height)
    if workings is None or by_age.is_empty():
        return None
    values = (
        say(
            "{ages}: {observed:cases} observed, {expected:cases} expected",
            ages=row["maternal_age"],
            observed=row["observed"],
            expected=row["expected"],
        )
        for row in workings.by_band.iter_rows(named=True)
    )
    scope = ratio_scope(total, figures.footing.settings)
    return Chart(
        say("Observed and expected cases, by the mother's age"),
        say("{scope:capital}", scope=scope),
        together(*values, kind="clauses"),
        partial(observed_against_expected, by_age, "maternal_age", say("Mother's age"), height),
    )
