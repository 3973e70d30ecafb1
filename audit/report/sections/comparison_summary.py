"""Page one of a comparison of registries."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import (
    CURVES_UNTRIED,
    ages_words,
    cases_words,
    interval_words,
    misses_cases,
    mixes_prevented_births,
    ratio_basis,
)
from audit.report.charts.registries import PLACED, funnel
from audit.report.document import Block, Chart, Item, Items, Paragraph, Section, rounded_up
from audit.report.figures.comparison import Comparison
from audit.report.sections.anomaly_grid import on_page_one
from audit.report.sections.public_summary import rounding
from audit.report.sections.summary import warnings
from audit.report.wording import AND_ROUNDING, VERDICTS
from audit.words import Listed, Sentence, say, say_counted, together

_FUNNEL_HEIGHT, _USUAL_LETTERS, _POINTS_A_LETTER = 320, 480, 0.22
_DOUBTED = pl.col("firm").cast(pl.Boolean).eq_missing(False)
_SPIEGELHALTER = "Spiegelhalter DJ. Stat Med 2005;24:1185-1202."


def summary(comparison: Comparison) -> Section:
    own, footing = comparison.assessed.remove("published"), comparison.footing
    counts = {verdict: len(own.filter(verdict=verdict)) for verdict in VERDICTS}
    tiles = [
        Item(say("with a ratio"), str(len(own)), say("Registries")),
        Item(_side(own, "under"), str(counts["under"]), VERDICTS["under"]),
        Item(say("interval includes 1"), str(counts["consistent"]), VERDICTS["consistent"]),
        Item(_side(own, "over"), str(counts["over"]), VERDICTS["over"]),
    ]
    lead = together(
        _range(comparison),
        *_firmness(own, public=footing.public),
        _pair(comparison),
        _others(comparison),
        on_page_one(comparison),
    )
    reading = together(
        say(
            "Chance moves a small registry's ratio more than a large one's, so the limits narrow "
            "to the right. This is not a league table: registries differ in their years, their "
            "sources and what they record."
        ),
        say("The widened limits also allow for the spread between registries.")
        if comparison.funnel_limits["widened_upper"].count()
        else None,
        rounding(footing),
    )
    blocks: list[Block] = [
        Paragraph(lead, "lead"),
        *warnings(footing),
        Items(tiles, "figures"),
        _funnel(comparison, height=_FUNNEL_HEIGHT - _room_for(lead, reading, *footing.caveats)),
        Paragraph(reading, "aside"),
    ]
    return Section("summary", _headline(own), blocks, [_SPIEGELHALTER])


def _side(own: pl.DataFrame, verdict: str) -> Sentence:
    side = say("interval below 1") if verdict == "under" else say("interval above 1")
    doubted = len(own.filter(_DOUBTED, verdict=verdict))
    note = say_counted("{count:amount} not firm", "{count:amount} not firm", doubted)
    return together(side, note if doubted else None, kind="clauses")


def scope(comparison: Comparison) -> Sentence:
    """The years, ages and adjustment of the registries' ratios."""
    rows, settings = comparison.assessed.remove("published"), comparison.footing.settings
    ages = ages_words(settings["ages"]) if comparison.footing.from_counts else None
    bases = dict.fromkeys(ratio_basis(row, settings) for row in rows.iter_rows(named=True))
    basis = say("{bases}", bases=Listed(sorted(bases), joiner="or"))
    return together(comparison.years, ages, basis, kind="labels")


def marks_key(rows: pl.DataFrame) -> Sentence:
    return together(
        say("Hollow marks are published figures.") if rows["published"].any() else None,
        say_counted(
            "The large mark is the highlighted registry.",
            "Large marks are the highlighted registries.",
            highlighted,
        )
        if (highlighted := len(rows.filter("highlight")))
        else None,
    )


def _headline(own: pl.DataFrame) -> Sentence:
    """A shortfall that is not firm is not counted, and the lead then names it."""
    low = own.filter(verdict="under")
    under, among = len(low.remove(_DOUBTED)), len(own)
    if not under:
        return say("No registry recorded clearly fewer cases than expected")
    if under < len(low):
        return say_counted(
            "{count:amount} of {all:amount} registries recorded fewer cases than expected, leaving "
            "aside any shortfall that is not firm",
            "{count:amount} of {all:amount} registries recorded fewer cases than expected, leaving "
            "aside any shortfall that is not firm",
            under,
            all=among,
        )
    if among == 1:
        return say("The one registry with a ratio recorded fewer cases than expected")
    return say_counted(
        "{count:amount} of {all:amount} registries recorded fewer cases than expected",
        "{count:amount} of {all:amount} registries recorded fewer cases than expected",
        under,
        all=among,
    )


def _range(comparison: Comparison) -> Sentence:
    rows = comparison.assessed.remove("published")
    lowest, highest = rows.select(low=pl.min("aoe"), high=pl.max("aoe")).row(0)
    sentences = []
    if lowest is not None and f"{lowest:.2f}" == f"{highest:.2f}":
        sentences.append(
            say(
                "The ratio of observed to expected cases is {ratio:.2f} ({scope}), where 1 is "
                "complete registration.",
                ratio=lowest,
                scope=scope(comparison),
            )
        )
    elif lowest is not None:
        sentences.append(
            say(
                "The ratio of observed to expected cases runs from {low:.2f} to {high:.2f} "
                "({scope}), where 1 is complete registration.",
                low=lowest,
                high=highest,
                scope=scope(comparison),
            )
        )
    bounded = rows.filter(pl.col("aoe").is_null())
    if len(rows) == 1 and len(bounded):
        sentences.append(
            say(
                "The cases are too few to give a number, so the table gives the most that the "
                "ratio can be."
            )
        )
    elif len(bounded) == 1 and sentences:
        row = bounded.row(0, named=True)
        sentences.append(
            say(
                "Apart from that, {registry} recorded {cases} where {expected:mean} were expected: "
                "a ratio of less than {ratio:.2f}.",
                registry=row["registry"],
                cases=cases_words(row, "observed"),
                expected=row["expected"],
                ratio=rounded_up(row["aoe_most"], ".2f"),
            )
        )
    elif len(bounded):
        sentences.append(
            say(
                "In {some} of the {all} registries the cases are too few to give a number, so the "
                "table gives the most that the ratio can be.",
                some=len(bounded),
                all=len(rows),
            )
        )
    return together(*sentences)


def _firmness(own: pl.DataFrame, *, public: bool) -> list[Sentence]:
    """Each registry with a shortfall is in one of the groups."""
    groups: dict[str, list[str]] = {"firm": [], "doubted": [], "mixed": [], "untried": []}
    for row in own.filter(verdict="under").sort(PLACED, maintain_order=True).iter_rows(named=True):
        if misses_cases(row):
            group = "firm"
        elif row["firm"] is False:
            group = "doubted"
        else:
            group = "mixed" if mixes_prevented_births(row) else "untried"
        groups[group].append(row["registry"])
    names = {group: Listed(found, 3) for group, found in groups.items()}
    sentences = {
        "firm": say(
            "Cases are probably being missed in {names}: the shortfall remains under every "
            "published curve.",
            names=names["firm"],
        ),
        "doubted": say(
            "For {names}, the published curves disagree by as much, so the shortfall does not show "
            "that cases are missed.",
            names=names["doubted"],
        ),
        "mixed": say(
            "In {names}, terminations are not all reported, so the shortfall may be births that "
            "they prevented.",
            names=names["mixed"],
        ),
        "untried": CURVES_UNTRIED,
    }
    if public:
        sentences["doubted"] = together(sentences["doubted"], AND_ROUNDING)
    if groups["untried"] and sum(map(len, groups.values())) > len(groups["untried"]):
        sentences["untried"] = say(
            "For {names}, the other published curves could not be tried.", names=names["untried"]
        )
    return [sentences[group] for group, found in groups.items() if found]


def _pair(comparison: Comparison) -> Sentence | None:
    pair = comparison.pair
    if pair is None:
        return None
    values = {**pair, "interval": interval_words(pair, comparison.footing.confidence)}
    if pair["upper"] < 1 or pair["lower"] > 1:
        return say(
            "The ratio of {first} is {ratio:.2f} times that of {second} ({interval}), a difference "
            "beyond chance.",
            **values,
        )
    return say(
        "The ratio of {first} is {ratio:.2f} times that of {second} ({interval}), a difference "
        "within chance.",
        **values,
    )


def _others(comparison: Comparison) -> Sentence | None:
    others = len(comparison.rows) - len(comparison.assessed)
    if not others:
        return None
    return say_counted(
        "{count:amount} other registry cannot be assessed.",
        "{count:amount} other registries cannot be assessed.",
        others,
    )


def _room_for(*texts: str) -> float:
    """The points that page one needs for more text than usual, in the wordiest language."""
    return min(
        max(sum(map(len, texts)) - _USUAL_LETTERS, 0) * _POINTS_A_LETTER, _FUNNEL_HEIGHT - 190
    )


def _funnel(comparison: Comparison, height: float) -> Chart:
    rows = comparison.assessed
    own = rows.remove("published")
    low, high = (len(own.filter(funnel=side)) for side in ("low_99.8", "high_99.8"))
    message = say("No registry lies outside the 99.8% limits of chance")
    if low or high:
        message = say(
            "Outside the 99.8% limits of chance: {low} below and {high} above", low=low, high=high
        )
    subtitle = together(
        say("Observed over expected cases, by the size of the registry."),
        marks_key(rows),
        say("A ratio with too few cases to give a number is drawn at the most that it can be.")
        if rows["aoe"].null_count()
        else None,
    )
    alternative = say("The table of registries gives every value.")
    draw = partial(funnel, rows, comparison.funnel_limits, height=height)
    return Chart(message, subtitle, alternative, draw)
