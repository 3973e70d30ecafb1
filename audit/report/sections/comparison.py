"""The sections of a comparison of registries, after page one."""

import math
from functools import partial

import polars as pl

from audit.report.charts.registries import PLACED, forest, name_lines, ratio_axis_end
from audit.report.document import Chart, Column, Item, Items, Section, Table
from audit.report.figures.comparison import Comparison
from audit.report.sections.comparison_summary import marks_key, scope
from audit.report.wording import (
    NO_POINT,
    firmness_note,
    interval_heading,
    ratio_columns,
    with_firmness,
)
from audit.words import Sentence, say, together

_LINES_IN_A_FOREST = 56
_FUNNEL = {
    "low_99.8": say("Below {level:level}", level=0.998),
    "low_95": say("Below {level:level}", level=0.95),
    "within": say("Within"),
    "high_95": say("Above {level:level}", level=0.95),
    "high_99.8": say("Above {level:level}", level=0.998),
}


def forest_plots(comparison: Comparison) -> Section:
    rows = comparison.assessed.sort(PLACED, descending=True, maintain_order=True)
    lines = pl.Series([len(name_lines(label)) for label in rows["label"]]).cum_sum()
    # Parts of equal length, each fitting a page, on one scale.
    count = math.ceil(lines[-1] / _LINES_IN_A_FOREST)
    parts = rows.with_columns(part=(lines - 1) * count // lines[-1]).partition_by("part")
    halved = len(parts) == 1 and len(rows) > 20 and rows["label"].str.len_chars().le(24).all()
    charts = [
        Chart(
            say(
                "From the highest ratio to the lowest (part {some} of {all})",
                some=number,
                all=len(parts),
            )
            if len(parts) > 1
            else say("From the highest ratio to the lowest"),
            together(
                say(
                    "With {level:level} intervals. Where two overlap widely, the order may be "
                    "chance.",
                    level=comparison.footing.confidence,
                ),
                marks_key(part),
                NO_POINT if part["aoe"].has_nulls() else None,
            ),
            say("The table of registries gives every value."),
            partial(forest, part, ratio_axis_end(rows), halved=halved),
        )
        for number, part in enumerate(parts, start=1)
    ]
    return Section("forest", say("Each registry's ratio"), charts)


def tables(comparison: Comparison) -> Section:
    rows, footing = with_firmness(comparison.rows), comparison.footing
    published = rows.filter("published")["registry", "label"].rows()
    marked = {name: say("{registry} (published)", registry=label) for name, label in published}
    name = Column(say("Registry"), "registry", words=marked)
    years = [Column(say("Years"), "years")] if rows["years"].drop_nulls().n_unique() > 1 else []
    main = Table(
        say("Registries"),
        say("Observed and expected cases"),
        rows,
        ratio_columns(rows, [name, *years], footing),
        together(say("{scope:capital}.", scope=scope(comparison)), firmness_note(rows)),
    )
    return Section("registries", say("The registries"), [main, _places(comparison, name)])


def _places(comparison: Comparison, name: Column) -> Table:
    rows, standardised = comparison.rows, comparison.standardised
    columns = [name, Column(say("Funnel limits"), "funnel", words=_FUNNEL)]
    sheet = say("Funnel and prevalence")
    if standardised is None or standardised.is_empty():
        return Table(sheet, say("Place in the funnel"), rows, columns, workbook_only=True)
    interval = interval_heading(comparison.footing.confidence)
    return Table(
        sheet,
        say("Place in the funnel, and age-standardised prevalence"),
        rows.join(standardised, on="registry", how="left", maintain_order="left"),
        [
            *columns,
            Column(say("Standardised per 10,000"), "standardised_per_10000", ".1f"),
            Column(interval, "standardised_lower", ".1f", "standardised_upper"),
        ],
        say(
            "The observed cases above per 10,000 births, had each registry the same mothers' ages "
            "as all together."
        ),
        workbook_only=len(rows) > 20,
    )


def limits(comparison: Comparison) -> Section:
    causes = say(
        "A low ratio has several possible causes: missed live births, terminations that are not "
        "reported or take place elsewhere, or births counted over a wider area than the cases."
    )
    notes = [*comparison.footing.notes, _spread(comparison)]
    if not comparison.footing.before_prenatal_diagnosis:
        notes.append(causes)
    items = Items([Item(note) for note in notes if note])
    return Section("limits", say("What limits the comparison"), [items])


def _spread(comparison: Comparison) -> Sentence | None:
    spread = comparison.spread
    if spread is None or not spread.tau2:
        return None
    return say(
        "The ratios lie further from 1 than chance alone would put them (overdispersion {phi:.2f}, "
        "where chance gives 1). Only a registry outside the widened limits stands out even so.",
        phi=spread.phi,
    )
