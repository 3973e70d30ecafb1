"""The ratio under the other published curves and loss schedules."""

from dataclasses import replace

import polars as pl

from audit.ascertainment.sensitivity import UNADJUSTED
from audit.ascertainment.verdicts import ratio_scope
from audit.report.document import Block, Column, Paragraph, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import VERDICTS, interval_heading, source_of
from audit.words import say, together


def sensitivity(figures: Figures) -> Section | None:
    footing = figures.footing
    if figures.workings is None or figures.ratios is None or not footing.from_counts:
        return None
    result, total = figures.workings.sensitivity, figures.ratios.total
    rows = result.sort("is_chosen", descending=True, maintain_order=True)
    rows = rows.with_columns(highlight="is_chosen")
    sources = {name: source_of(name) for name in (*rows["rates"], *rows["losses"])}
    curve = Column(say("Curve"), "rates", words=sources)
    columns = [
        Column(say("Expected"), "expected", ",.1f"),
        Column(say("Ratio"), "aoe", ".2f"),
        Column(interval_heading(footing.confidence), "lower", "limits", "upper"),
        Column(say("Verdict"), "verdict", words=VERDICTS),
    ]
    note = together(
        say("{scope:capital}.", scope=ratio_scope(total, footing.settings)),
        say("The first row is the method of this report."),
    )
    by_curve = Table(
        say("Curves"),
        say("The ratio under each published curve"),
        rows.filter(pl.col("losses") == footing.method.losses.name),
        [curve, *columns],
        note,
    )
    blocks: list[Block] = [Paragraph(result.sentences[figures.registry])]
    if not total["any_terminations"]:  # then the loss schedules change nothing
        blocks.append(replace(by_curve, name=say("Sensitivity")))
    else:
        more = say("The workbook sets each curve with each published schedule of natural losses.")
        every_method = Table(
            say("Sensitivity"),
            say("The ratio under each published method"),
            rows,
            [curve, Column(say("Natural losses"), "losses", words=sources), *columns],
            together(note, UNADJUSTED if UNADJUSTED in result.notes else None),
            workbook_only=True,
        )
        blocks += [replace(by_curve, note=together(note, more)), every_method]
    return Section("sensitivity", say("Does the verdict depend on the method?"), blocks)
