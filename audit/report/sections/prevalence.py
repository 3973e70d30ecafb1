"""Recorded cases and their prevalence: by year, and by outcome."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from audit.ascertainment.verdicts import ages_words, cases_words
from audit.report.charts.series import rate_series
from audit.report.document import Block, Chart, Column, LeftOut, Paragraph, Row, Section, Table
from audit.report.figures.recorded import Recorded
from audit.report.figures.registry import Figures
from audit.report.figures.workings import Workings
from audit.report.sections.ratios import LONGEST_IN_AN_AUDIT
from audit.report.sections.summary import name_in_a_sentence
from audit.report.wording import (
    NEEDS_ALL_AGES,
    YEAR,
    bracketed,
    cited,
    has_other_outcomes,
    rate_columns,
    rate_words,
    recorded_scope,
)
from audit.words import Sentence, say, together
from audit.years import YearRange, periods_text

OUTCOMES = {
    "live_cases": say("Live births"),
    "stillborn_cases": say("Stillbirths"),
    "terminations": say("Terminations"),
}
_STANDARDISED = say(
    "Standardised: all cases per 10,000, had every year the mothers' ages of all the years "
    "together."
)


def prevalence_words(figures: Figures, recorded: Recorded) -> Sentence:
    total, pooled, confidence = recorded.total, recorded.pooled, figures.footing.confidence
    if not total["births"]:
        return say("There were no births, so there is no prevalence to give.")
    this = say(
        "{registry} recorded {cases} ({scope}): {rate}.",
        registry=name_in_a_sentence(figures),
        cases=cases_words(total, "cases"),
        scope=recorded_scope(total, recorded.ages),
        rate=rate_words(total, "total", confidence),
    )
    if pooled is None:
        return together(this, *recorded.notes)
    over_the_years = say(
        "Over {years}, counted in the same way, it recorded {cases}: {rate}.",
        years=pooled["year"],
        cases=cases_words(pooled, "cases"),
        rate=rate_words(pooled, "total", confidence),
    )
    return together(this, over_the_years, *recorded.notes)


def prevalence_chart(figures: Figures, recorded: Recorded, height: float) -> Chart | None:
    rows = recorded.by_year.drop_nulls("total_upper")
    if rows["total"].count() < 2:
        return None
    subtitle = say("With {level:level} intervals", level=figures.footing.confidence)
    scope = recorded_scope(recorded.pooled or recorded.total, recorded.ages, dated=False)
    unmarked = say("A year with no point had too few cases to give a number.")
    return Chart(
        say("Cases per 10,000 births, year by year"),
        together(
            say("{label}.", label=bracketed(subtitle, scope)),
            unmarked if rows["total"].null_count() else None,
        ),
        say("The table of prevalence gives every value."),
        partial(rate_series, rows, "year", "total", stress_last=bool(figures.year), height=height),
    )


def prevalence(figures: Figures) -> Section | LeftOut:
    title, recorded, footing = say("Prevalence"), figures.recorded, figures.footing
    if recorded is None:
        return LeftOut(title, NEEDS_ALL_AGES)
    rows = _years_and_sum(recorded)
    columns = [
        YEAR,
        Column(say("Births"), "births", ",.0f"),
        Column(say("Cases"), "cases", "count"),
        *rate_columns(say("Per 10,000"), "total", footing.confidence),
    ]
    if any(map(has_other_outcomes, rows.iter_rows(named=True))):
        columns += rate_columns(say("Born alive, per 10,000"), "live", footing.confidence)
    blocks: list[Block] = []
    notes: list[str] = [
        say(
            "{scope:capital}.",
            scope=recorded_scope(recorded.pooled or recorded.total, recorded.ages, dated=False),
        )
    ]
    if figures.ratios and footing.from_counts:
        notes += _unreported(recorded, figures)
    if not figures.workings:  # else the paragraph above the table has them
        notes += recorded.notes
    cites = []
    is_long = not footing.public and len(rows) > LONGEST_IN_AN_AUDIT
    if figures.workings:  # else it is on page one
        why = why_the_ratio_counts_otherwise(figures)
        blocks.append(Paragraph(together(prevalence_words(figures, recorded), why)))
        if is_long and (chart := prevalence_chart(figures, recorded, 140)):
            blocks.append(chart)
        rows, more = _with_estimates(rows, figures.workings)
        columns += more
        if "standardised_per_10000" in rows.columns:
            notes.append(_STANDARDISED)
        if "natural_per_10000" in rows.columns:
            notes.append(_what_is_modelled(figures))
            cites.append(cited("morris-2002"))
    table = Table(
        say("Prevalence"),
        say("Cases, and prevalence per 10,000 births"),
        rows,
        columns,
        together(*notes),
        total=len(rows) > 1,
        workbook_only=is_long and bool(figures.workings),
    )
    return Section("prevalence", title, [*blocks, table], cites)


def outcomes(figures: Figures) -> Section | None:
    recorded = figures.recorded
    if recorded is None or recorded.ages is None:
        return None
    rows = _years_and_sum(recorded)
    if not any(map(has_other_outcomes, rows.iter_rows(named=True))):
        return None
    reported = [name for name in OUTCOMES if rows[f"{name}_most"].count()]
    if not figures.footing.public and len(rows) > LONGEST_IN_AN_AUDIT:
        rows = rows.tail(1)
    columns = [
        YEAR,
        *(Column(OUTCOMES[name], name, "count") for name in reported),
        Column(say("All cases"), "cases", "count"),
    ]
    scope = together(ages_words(recorded.ages), say("not adjusted"), kind="labels")
    unreported = any(rows[f"{name}_most"].null_count() for name in reported)
    note = together(
        say("{scope:capital}.", scope=scope),
        say("A dash means not reported.") if unreported else None,
        say(
            "The stillbirths of these years together are given only as a bound, since successive "
            "reports could otherwise reveal a small count."
        )
        if recorded.pooled
        and recorded.pooled["stillborn_cases"] is None
        and recorded.pooled["stillborn_cases_most"]
        else None,
    )
    table = Table(
        say("Outcomes"), say("Recorded cases by outcome"), rows, columns, note, total=len(rows) > 1
    )
    shares = _shares(recorded.total, recorded.ages)
    return Section("outcomes", say("Outcomes"), [Paragraph(shares), table] if shares else [table])


def _shares(total: Row, ages: str) -> Sentence | None:
    if not total["cases"] or total["live_cases"] is None or not has_other_outcomes(total):
        return None
    share, scope = min(total["live_cases"] / total["cases"], 1), recorded_scope(total, ages)
    if total["cases_most"] != total["cases"]:
        return say(
            "About {share:.0%} of the cases were born alive ({scope}).", share=share, scope=scope
        )
    return say("Of the cases, {share:percent} were born alive ({scope}).", share=share, scope=scope)


def _years_and_sum(recorded: Recorded) -> pl.DataFrame:
    rows = recorded.by_year
    if len(rows) == 1:
        return rows
    return pl.concat([rows, pl.DataFrame([recorded.pooled or recorded.total], rows.schema)])


def _unreported(recorded: Recorded, figures: Figures) -> Iterator[Sentence]:
    def lacking(outcome: str) -> str | None:
        """The years that do not report it; empty for all of them."""
        years = recorded.by_year.filter(pl.col(f"{outcome}_most").is_null())["year"]
        if len(years) == len(recorded.by_year):
            return ""
        return periods_text(map(YearRange.parse, years)) or None

    if years := lacking("stillborn_cases"):
        yield say("Stillbirths are not reported for {years}, so the total lacks them.", years=years)
    elif years is not None and recorded.by_year["other_outcomes"].any():
        yield say("Stillbirths are not reported, so the total lacks them.")
    if figures.footing.before_prenatal_diagnosis:
        return
    if years := lacking("terminations"):
        yield say(
            "Terminations are not reported for {years}, so the total lacks them.", years=years
        )
    elif years is not None:
        yield say("Terminations are not reported, so the total lacks them.")


def why_the_ratio_counts_otherwise(figures: Figures) -> Sentence | None:
    if not figures.footing.from_counts:
        return None
    ages = ages_words(figures.footing.settings["ages"])
    if figures.footing.adjusts_terminations:
        return say(
            "The ratio counts cases in its own way: it keeps to {ages}, leaves out stillbirths, "
            "and takes off the terminated pregnancies that would have ended in a natural loss.",
            ages=ages,
        )
    return say("The ratio counts live births to {ages}.", ages=ages)


def _what_is_modelled(figures: Figures) -> Sentence:
    if figures.footing.before_prenatal_diagnosis:
        return say(
            "Modelled: the live births per 10,000 that the mothers' ages would lead to, by a curve "
            "that covers every age (Morris and others 2002)."
        )
    return say(
        "Modelled: the live births per 10,000 that the mothers' ages would lead to with no "
        "terminations, by a curve that covers every age (Morris and others 2002)."
    )


def _with_estimates(rows: pl.DataFrame, workings: Workings) -> tuple[pl.DataFrame, list[Column]]:
    """The staff's two further columns, for the years that have them."""
    columns = []
    for estimates, column in (
        (workings.series, Column(say("Standardised"), "standardised_per_10000", ",.1f")),
        (workings.models.births, Column(say("Modelled"), "natural_per_10000", ",.1f")),
    ):
        if estimates is not None and estimates[column.field].count():
            by_year = estimates.select(pl.col("year").cast(pl.String), column.field)
            joined = rows.join(
                by_year, on="year", how="left", nulls_equal=True, maintain_order="left"
            )
            if joined[column.field].count():
                rows = joined
                columns.append(column)
    return rows, columns
