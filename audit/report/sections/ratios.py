"""The ratio by age and by year, what changed in a year, and the outcomes of the cases."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import ratio_text
from audit.report.charts.series import ratio_series
from audit.report.document import (
    Block,
    Chart,
    Column,
    LeftOut,
    Paragraph,
    Row,
    Section,
    Table,
)
from audit.report.results import AuditResults
from audit.report.wording import HIDDEN_FOR_PRIVACY, ratio_table, span
from audit.text import counted, level, listed, rounded
from audit.years import periods_text

NEEDS_COUNTS = "Load births and cases by the mother's age, in place of summaries."
_POOLING = "Neighbouring groups are pooled where a count would be small."
_OUTCOMES = {
    "live": "Live births",
    "stillborn": "Stillbirths",
    "terminated": "Terminations",
    "all": "All cases",
}


def by_age(results: AuditResults) -> Section | LeftOut:
    title, rows = "By the mother's age", results.by_band
    if rows.is_empty():
        return LeftOut(title, HIDDEN_FOR_PRIVACY if results.has_counts else NEEDS_COUNTS)
    confidence = results.sheet.method.confidence
    rows = rows.with_columns(pl.col("maternal_age").str.replace("-", "–"))
    text = (
        "The chance rises steeply with age, and older mothers are offered more prenatal tests, so "
        "a ratio that falls with age can point to missed terminations."
    )
    blocks: list[Block] = [Paragraph(text)]
    if rows["aoe"].count() > 1:
        message = _message(rows, "maternal_age", "at ages", "age group")
        blocks.append(_chart(message, rows, "maternal_age", "Mother's age", confidence))
    label = [Column("Age", "maternal_age")]
    note = _POOLING * bool(results.disclosure)
    blocks.append(
        ratio_table("By age", "The ratio by the mother's age", rows, label, confidence, note)
    )
    return Section("by-age", title, blocks)


def by_year(results: AuditResults) -> Section | LeftOut | None:
    title, rows = "By year", results.by_year
    if results.annual:
        return None
    if len(rows) < 2:
        pooled = results.disclosure and len(results.sheet.periods) > 1
        needs = "Include births and cases for two or more separate years."
        return LeftOut(title, HIDDEN_FOR_PRIVACY if pooled else needs)
    text = (
        "Among several years, now and then one interval will miss 1 by chance. A run of low years "
        "says more than any one of them."
    )
    on_page_one = results.by_age.is_empty()
    chart = [] if on_page_one else [year_chart(results)]
    return Section("by-year", title, [Paragraph(text), *chart, _year_table(results)])


def what_changed(results: AuditResults) -> Section | LeftOut | None:
    annual, title = results.annual, "What changed"
    if annual is None:
        return None
    if annual.years == str(annual.year):
        return LeftOut(
            title, "Load births and cases for the four years before this one, year by year."
        )
    if len(results.by_year) < 2:
        return LeftOut(title, HIDDEN_FOR_PRIVACY)
    confidence = results.sheet.method.confidence
    blocks: list[Block] = []
    if annual.change is not None:
        earlier, this = annual.change.iter_rows(named=True)
        blocks += [
            Paragraph(_change_text(results, earlier, this)),
            _change_table(annual.year, earlier, this),
        ]
    pooled = (
        annual.pooled
        and f"Pooled over {span(annual.years)}: {ratio_text(annual.pooled, confidence)}."
    )
    return Section("what-changed", title, [*blocks, _year_table(results, pooled or "")])


def outcomes(results: AuditResults) -> Section | LeftOut:
    title, rows = "Outcomes", results.outcomes
    if rows is None:
        return LeftOut(title, HIDDEN_FOR_PRIVACY if results.has_counts else NEEDS_COUNTS)
    cases = dict(rows.select("outcome", "cases").iter_rows())
    if cases["all"] == 0:
        return LeftOut(title, "No cases were recorded in these years.")
    hidden = rows["hidden"] if "hidden" in rows.columns else [False] * len(rows)
    unreported = [
        _OUTCOMES[o].lower()
        for o, h in zip(cases, hidden, strict=True)
        if cases[o] is None and not h
    ]
    text = (
        "Live births count in full towards the ratio. Terminations count less those that would "
        "have ended in a natural loss. Stillbirths do not count, since the expected cases are "
        "live births."
    )
    if unreported:
        text = f"The data does not report {listed(unreported, joiner='or')}. {text}"
    shown = rows.filter(pl.col("cases").is_not_null() | pl.Series(hidden))
    columns = [
        Column("Outcome", "outcome"),
        Column("Cases", "cases", "count", hidden_by="hidden"),
        Column("Share", "share", ".0%", hidden_by="hidden"),
    ]
    named = shown.with_columns(pl.col("outcome").replace(_OUTCOMES))
    return Section(
        "outcomes",
        title,
        [
            Paragraph(text),
            Table("Outcomes", "Recorded cases by outcome", named, columns, total=True),
        ],
    )


def year_chart(results: AuditResults) -> Chart:
    rows = _with_year_text(results.by_year)
    message = _message(rows, "year", "in", "year")
    confidence = results.sheet.method.confidence
    return _chart(message, rows, "year", "Year", confidence, stress_last=bool(results.annual))


def _with_year_text(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(
        pl.col("year").cast(pl.String).str.replace("-", "–").fill_null("No year")
    )


def _year_table(results: AuditResults, note: str = "") -> Table:
    rows, confidence = _with_year_text(results.by_year), results.sheet.method.confidence
    note = f"{note} {_POOLING * bool(results.disclosure)}".strip()
    return ratio_table(
        "By year", "The ratio by year", rows, [Column("Year", "year")], confidence, note
    )


def _chart(
    message: str,
    rows: pl.DataFrame,
    label: str,
    axis: str,
    confidence: float,
    *,
    stress_last: bool = False,
) -> Chart:
    known = rows.drop_nulls("aoe").iter_rows(named=True)
    values = "; ".join(f"{row[label]}: {rounded(row['aoe'], '.2f')}" for row in known)
    return Chart(
        message,
        f"Ratio of observed to expected cases, with {level(confidence)} intervals",
        f"Points show each ratio against a line at 1. {values}.",
        partial(ratio_series, rows, label, axis, stress_last=stress_last),
    )


def _message(rows: pl.DataFrame, label: str, where: str, noun: str) -> str:
    parts, rows = [], rows.drop_nulls("aoe")
    for verdict, side in (("under", "below"), ("over", "above")):
        labels = rows.filter(verdict=verdict)[label].to_list()
        if labels and len(labels) == len(rows):
            parts.append(f"clearly {side} 1 in every {noun}")
        elif len(labels) > 3:
            parts.append(f"clearly {side} 1 in {len(labels)} of {len(rows)} {noun}s")
        elif labels:
            parts.append(f"clearly {side} 1 {where} {listed(labels)}")
    return (
        f"The ratio is {', and '.join(parts)}"
        if parts
        else f"No {noun} differs from 1 by more than chance"
    )


def _change_text(results: AuditResults, earlier: Row, this: Row) -> str:
    confidence = results.sheet.method.confidence
    before = f"the {counted(earlier['years'], 'year')} before it".replace("the 1 ", "the ")
    if earlier["first"] + earlier["years"] != this["first"]:
        before = span(periods_text(results.by_year.head(-1)["year_from", "year_to"].rows()))
    if earlier["aoe"] is None:
        return f"No cases were expected in {before}, so there is no ratio to compare."
    text = (
        f"The year's ratio is {ratio_text(this, confidence)}, against "
        f"{ratio_text(earlier, confidence)} in {before}."
    )
    if this["reporting"] != earlier["reporting"]:
        return f"{text} The two cannot be compared, as only some years report terminations."
    if this["differs"] is None:
        return text
    if not this["differs"]:
        return f"{text} The difference is within chance."
    if this["aoe"] > earlier["aoe"]:
        return f"{text} The rise is more than chance explains."
    return (
        f"{text} The fall is more than chance explains; notifications that are still to come "
        "could be one reason."
    )


def _change_table(year: int, earlier: Row, this: Row) -> Table:
    measures = [
        ("Births", "births_a_year", ",.0f"),
        ("Mothers aged 35 or more, percent", "older_percent", ".1f"),
        ("Expected cases", "expected_a_year", ",.1f"),
        ("Observed cases", "observed_a_year", ",.1f"),
        ("Terminations, percent of cases", "terminated_percent", ".1f"),
        ("Ratio", "aoe", ".2f"),
    ]
    rows = [
        (name, earlier[field], this[field], this[field] - earlier[field], style)
        for name, field, style in measures
        if None not in (earlier[field], this[field])
    ]
    frame = pl.DataFrame(rows, ["measure", "earlier", "this", "change", "style"], orient="row")
    columns = [
        Column("Measure", "measure"),
        Column("Earlier years, mean", "earlier", "by_row"),
        Column(str(year), "this", "by_row"),
        Column("Change", "change", "by_row"),
    ]
    return Table("What changed", f"{year} against the years before it", frame, columns)
