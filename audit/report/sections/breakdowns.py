"""Recorded cases by the mother's age, and the three trisomies side by side."""

import polars as pl

from audit.reference.conditions import conditions
from audit.report.document import Column, Paragraph, Section, Table
from audit.report.figures.recorded import ALL_TOGETHER, Recorded
from audit.report.figures.registry import Figures
from audit.report.wording import condition_title, rate_columns, recorded_scope
from audit.words import say, together


def prevalence_by_age(figures: Figures) -> Section | None:
    recorded = figures.recorded
    if recorded is None or recorded.by_age is None:
        return None
    whole = {**recorded.total, "year": None}
    text = say(
        "The chance rises with the mother's age, though a baby with the condition can be born to a "
        "mother of any age."
    )
    note = together(
        say("{scope:capital}.", scope=recorded_scope(whole, recorded.ages)),
        say(
            "Any cases whose mother's age is not known exactly are shared out among the age groups."
        ),
    )
    table = Table(
        say("Prevalence by age"),
        say("Cases and prevalence by the mother's age"),
        recorded.by_age,
        _columns(Column(say("Age"), "maternal_age"), recorded.by_age, recorded, figures),
        note,
    )
    return Section("by-age", say("By the mother's age"), [Paragraph(text), table])


def trisomies(figures: Figures) -> Section | None:
    recorded = figures.recorded
    if recorded is None or recorded.trisomies is None:
        return None
    rows = recorded.trisomies
    names = {key: condition_title(key) for key in conditions()}
    label = Column(say("Condition"), "condition", words={**names, ALL_TOGETHER: say("All three")})
    table = Table(
        say("Trisomies"),
        say("Cases and prevalence of each trisomy"),
        rows,
        _columns(label, rows, recorded, figures),
        say("{scope:capital}.", scope=recorded_scope(recorded.total, recorded.ages, dated=False)),
        total=rows["condition"][-1] == ALL_TOGETHER,
    )
    return Section("trisomies", say("The trisomies together"), [table])


def _columns(
    label: Column, rows: pl.DataFrame, recorded: Recorded, figures: Figures
) -> list[Column]:
    spans = {"": recorded.total["year"]}
    if recorded.pooled and "pooled_cases" in rows.columns:
        spans["pooled_"] = recorded.pooled["year"]
    columns = [label]
    if len(spans) == 1:
        columns.append(Column(say("Births"), "births", ",.0f"))
    for prefix, years in spans.items():
        cases = say("Cases in {years}", years=years) if years else say("Cases")
        columns += [
            Column(cases, f"{prefix}cases", "count"),
            *rate_columns(say("Per 10,000"), f"{prefix}total", figures.footing.confidence),
        ]
    return columns
