"""Where the rows of a comparison are not like for like."""

import polars as pl

from audit.ages import AgeRange
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.reference.catalogue import catalogue
from audit.reference.conditions import condition
from audit.stats.funnel import LEVELS
from audit.words import Listed, Sentence, say, say_stored


def comparability_notes(sheet: Worksheet, assessed: pl.DataFrame) -> list[str]:
    own, published = assessed.remove("published"), assessed.filter("published")
    notes = [*_years(own), *_terminations(assessed), *_summaries(own)]
    if len(published):
        notes += _published(sheet, len(published))
    elif len(own) == 1:
        alone = say("Only one registry has a ratio.")
        if condition(sheet.study.condition).programmes:
            alone = alone.advising("--benchmark adds the published programmes.")
        notes.append(alone)
    if (sheet.method.interval, sheet.method.confidence) != ("exact", LEVELS["95"]):
        notes.append(
            say(
                "Funnel limits are always exact, at 95% and 99.8%, so a place in the funnel may "
                "differ from the verdict."
            )
        )
    return [note.public() for note in notes]


def _published(sheet: Worksheet, rows: int) -> list[Sentence]:
    known = condition(sheet.study.condition)
    notes = [
        say(
            "The {number} published rows are from {source}, for the years shown beside each, and "
            "do not describe those programmes today.",
            number=rows,
            source=say_stored(catalogue()[known.programmes or ""].source),
        )
    ]
    paper, ages = Method.choose(known.key), AgeRange.parse(known.ages)
    ours = (sheet.ages, sheet.method.rates.name, sheet.method.losses.name)
    if ours != (ages, paper.rates.name, paper.losses.name):
        notes.append(
            say(
                "Not like for like: the published rows are for ages {ages}, with the rates "
                "{rates} and the losses {losses}.",
                ages=str(ages),
                rates=paper.rates.name,
                losses=paper.losses.name,
            )
        )
    return notes


def _years(own: pl.DataFrame) -> list[Sentence]:
    spans = [years or say("undated") for years in own["years"].unique().sort(nulls_last=True)]
    if len(spans) < 2:
        return []
    note = say(
        "Not like for like: the registries cover different years ({years}).", years=Listed(spans, 4)
    )
    return [note.advising("--years selects the same for all.")]


def _terminations(assessed: pl.DataFrame) -> list[Sentence]:
    lacking = ~pl.col("terminations_reported")
    if "before_prenatal_diagnosis" in assessed.columns:
        lacking &= ~pl.col("before_prenatal_diagnosis").fill_null(False)
    without = assessed.filter(lacking)["registry"]
    if len(without) in (0, len(assessed)):
        return []
    note = say(
        "Not like for like: terminations are not reported by {registries}, so a low ratio there "
        "need not mean missed births.",
        registries=Listed(without.to_list(), 8),
    )
    return [note]


def _summaries(own: pl.DataFrame) -> list[Sentence]:
    summarised = own.filter(basis="summaries")["registry"].to_list()
    if not summarised:
        return []
    if len(summarised) == len(own):
        note = say(
            "Summaries are comparable only if they were made by one method. They do not say "
            "whether terminations are reported, and give no standardised prevalence."
        )
    else:
        note = say(
            "Not like for like: the figures for {registries} are summaries, which may have been "
            "made by another method, and give no standardised prevalence.",
            registries=summarised,
        )
    return [note]
