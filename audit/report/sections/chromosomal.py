"""All chromosomal disorders, as a model expects them from the mothers' ages."""

from audit.reference.chromosomal import DISORDER_NAMES, TOTAL
from audit.report.document import Column, LeftOut, Paragraph, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import NEEDS_ALL_AGES, cited
from audit.words import say, together


def chromosomal(figures: Figures) -> Section | LeftOut | None:
    title = say("All chromosomal disorders")
    if figures.workings is None or not figures.footing.from_counts:
        return None
    rows = figures.workings.models.chromosomal
    if rows is None:
        return LeftOut(title, NEEDS_ALL_AGES)
    total = rows.filter(disorder=TOTAL).row(0, named=True)
    years = str(total["year"]) if total["year"] else None
    text = say(
        "With {older:.0%} of mothers aged 35 or more, the model expects {rate:.1f} in 1,000 births "
        "to have a chromosomal disorder ({scope}).",
        older=total["percent_35"] / 100,
        rate=total["baseline_total_per_1000"],
        scope=together(years, say("mothers of all ages"), say("with fetal deaths"), kind="labels"),
    )
    columns = [
        Column(say("Disorder"), "disorder", words=DISORDER_NAMES),
        Column(say("Live births"), "baseline_live", ",.0f"),
        Column(say("Per 1,000"), "baseline_live_per_1000", ".2f"),
        Column(say("With fetal deaths"), "baseline_total", ",.0f"),
        Column(say("Per 1,000"), "baseline_total_per_1000", ".2f"),
    ]
    note = together(
        say(
            "These are a model's estimates, not counts, after Moorthie and others 2018. The model "
            "uses only the share of older mothers, so its figure for Down syndrome differs from "
            "those above."
        ),
        None
        if figures.footing.before_prenatal_diagnosis
        else say("It supposes that no pregnancy is terminated."),
    )
    table = Table(
        say("Chromosomal disorders"),
        say("Births with a chromosomal disorder, modelled"),
        rows.head(len(DISORDER_NAMES)),
        columns,
        note,
        total=True,
    )
    return Section("chromosomal", title, [Paragraph(text), table], [cited("chromosomal-disorders")])
