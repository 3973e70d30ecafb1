"""Page one of an audit or an annual report. It has to stand alone."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import (
    cases_text,
    finding,
    interval_text,
    mixes_prevented_births,
    ratio_text,
    unreported_text,
)
from audit.report.charts.series import observed_against_expected
from audit.report.document import Block, Chart, Item, Items, Paragraph, Section
from audit.report.results import AuditResults
from audit.report.sections.checks import leads
from audit.report.sections.ratios import year_chart
from audit.report.wording import headline, span
from audit.text import level, rounded

_LONG_NAME = 50


def summary(results: AuditResults) -> Section:
    total = results.total
    title = headline(total)
    if results.annual and not total["hidden"]:
        title += f" in {results.annual.year}"
    blocks: list[Block] = [Paragraph(_finding(results), "lead"), _figures(results)]
    to_follow = leads(results)
    # The chart gives way to a long name or a full list of leads, so that the page holds them all.
    crowded = len(total["registry"]) > _LONG_NAME or any(
        isinstance(block, Items) and len(block.items) > 2 for block in to_follow
    )
    if chart := _chart(results, height=150 if crowded else 200):
        blocks.append(chart)
    explanation = (
        "The ratio sets the cases that the registry recorded against those expected from the "
        "mothers' ages. A ratio of 1 is complete registration; the interval (CI) shows how far "
        "chance alone could move it."
    )
    return Section("summary", title, [*blocks, *to_follow, Paragraph(explanation, "aside")])


def _finding(results: AuditResults) -> str:
    total, settings = results.total, results.sheet.settings
    if total["hidden"]:
        sentences = [
            "The registry recorded so few cases that a ratio could point to a family, so it is "
            "withheld. A report over more years may be able to show it."
        ]
    else:
        # The masthead has the name, which may be very long.
        name = total["registry"] if len(total["registry"]) <= _LONG_NAME else "The registry"
        sentences = list(finding({**total, "registry": name}, settings))
        if total["terminations_reported"] is False and total["verdict"] != "under":
            sentences.append(f"{unreported_text(total)}.")
    if total["reduction_applied"]:
        sentences.append(
            f"This assumes that terminations prevented {settings['assume_reduction']:.0%} of "
            "births."
        )
    if results.annual and results.annual.pooled:
        pooled = ratio_text(results.annual.pooled, settings["confidence"])
        sentences.append(f"Pooled over {span(results.annual.years)}, the ratio is {pooled}.")
    return " ".join(sentences)


def _figures(results: AuditResults) -> Items:
    total, settings = results.total, results.sheet.settings
    births = f"in {rounded(total['births'], ',.0f')} births" if total["births"] else "as given"
    expected = Item(births, cases_text(total["expected"]), "Expected cases")
    if total["hidden"]:
        return Items([Item("too few cases to show", "Withheld", "Ratio"), expected], "figures")

    adjusted = "live births only" if total["any_terminations"] is False else "adjusted for losses"
    ratio = Item(
        interval_text(total, settings["confidence"]), rounded(total["aoe"], ".2f"), "Ratio"
    )
    observed = Item(adjusted, cases_text(total["observed"]), "Observed cases")
    # The difference of the two figures as printed, so that the reader's own subtraction agrees.
    gap = float(expected.title.replace(",", "")) - float(observed.title.replace(",", ""))
    name = "Cases missing" if gap >= 0 else "Cases above expected"
    if gap > 0 and mixes_prevented_births(total):
        name = "Missed or prevented"
    chance = "within" if total["verdict"] == "consistent" else "beyond"
    missing = Item(f"{chance} the play of chance", cases_text(abs(gap)), name)
    return Items([ratio, observed, expected, missing], "figures")


def _chart(results: AuditResults, height: float) -> Chart | None:
    if results.total["hidden"]:
        return None
    if len(results.by_year) > 1 and (results.annual or results.by_age.is_empty()):
        return year_chart(results)
    rows, label, axis = results.by_age, "maternal_age", "Mother's age"
    if rows.is_empty():
        label, axis = "years", ""
        rows = pl.DataFrame([{**results.total, "years": results.total["years"] or "All years"}])
    values = "; ".join(
        f"{row[label]}: {cases_text(row['observed'])} observed, {cases_text(row['expected'])} "
        "expected"
        for row in (results.by_band if axis else rows).iter_rows(named=True)
    )
    return Chart(
        _age_message(results),
        "Observed and expected cases" + ", by the mother's age" * bool(axis),
        f"Bars show observed cases, and a line shows expected cases. {values}.",
        partial(observed_against_expected, rows, label, axis, height),
    )


def _age_message(results: AuditResults) -> str:
    bands, verdict = results.by_band, results.total["verdict"]
    if results.total["observed"] == 0:
        return (
            "No cases count towards the ratio at any age"
            if len(bands)
            else "No cases were observed"
        )
    if verdict == "consistent":
        chance = level(results.sheet.method.confidence)
        return f"In total, observed cases lie within chance of expected, at the {chance} level"
    direction = "short of" if verdict == "under" else "above"
    if len(bands) < 2:
        return f"Observed cases are {direction} expected"
    widest = bands.sort("missing_cases", descending=verdict == "under").row(0, named=True)
    return (
        f"Observed cases are furthest {direction} expected at ages {span(widest['maternal_age'])}"
    )
