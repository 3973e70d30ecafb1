"""Where the rows of a comparison are not like for like."""

import polars as pl

from audit.ages import AUDIT_AGES
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.result import Note
from audit.stats.funnel import LEVELS
from audit.text import listed


def comparability_notes(sheet: Worksheet, assessed: pl.DataFrame) -> list[str]:
    own, published = assessed.remove("published"), assessed.filter("published")
    notes = [*_years(own), *_terminations(assessed), *_summaries(own)]
    if len(published):
        notes.append(
            f"The {len(published)} published rows are from Leoncini and others 2010, for the years "
            "shown beside each, and do not describe those programmes today."
        )
        paper = Method.choose()
        method = (sheet.ages, sheet.method.rates.name, sheet.method.losses.name)
        if method != (AUDIT_AGES, paper.rates.name, paper.losses.name):
            notes.append(
                f"Not like for like: the published rows are for ages {AUDIT_AGES}, with the rates "
                f"{paper.rates.name} and the losses {paper.losses.name}."
            )
    elif len(own) == 1:
        notes.append("Only one registry has a ratio. --benchmark adds 32 published programmes.")
    if (sheet.method.interval, sheet.method.confidence) != ("exact", LEVELS["95"]):
        notes.append(
            "Funnel limits are always exact, at 95% and 99.8%, so a place in the funnel may "
            "differ from the verdict."
        )
    return [Note(note) for note in notes]


def _years(own: pl.DataFrame) -> list[str]:
    spans = own.select(pl.col("years").fill_null("no year")).to_series().unique().sort()
    if len(spans) < 2:
        return []
    return [
        f"Not like for like: the registries cover different years ({listed(spans, 4)}). "
        "--years selects the same for all."
    ]


def _terminations(assessed: pl.DataFrame) -> list[str]:
    without = assessed.filter(~pl.col("terminations_reported"))["registry"]
    if len(without) in (0, len(assessed)):
        return []
    return [
        f"Not like for like: terminations are not reported by {listed(without, 8)}, so a low "
        "ratio there need not mean missed births."
    ]


def _summaries(own: pl.DataFrame) -> list[str]:
    summarised = own.filter(basis="summaries")["registry"]
    if summarised.is_empty():
        return []
    if len(summarised) == len(own):
        return [
            "Summaries are comparable only if they were made by one method. They do not say "
            "whether terminations are reported, and give no standardised prevalence."
        ]
    return [
        f"Not like for like: the figures for {listed(summarised)} are summaries, which may have "
        "been made by another method, and give no standardised prevalence."
    ]
