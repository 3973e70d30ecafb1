"""Every condition of a registry: what stands out, the chart, and the table that it publishes."""

from functools import partial

import polars as pl

from audit.ascertainment.verdicts import cases_words
from audit.every_anomaly.age_curves import BY_AGE, scope_words
from audit.every_anomaly.leads import lead_for
from audit.every_anomaly.verdicts import NOT_FIRM, STANDS_OUT
from audit.reference.anomalies.benchmarks import BENCHMARK_OF_LIST, EXCLUDED, NO_CHROMOSOMAL
from audit.report.charts.anomalies import against_benchmark
from audit.report.document import Block, Chart, Item, Items, Paragraph, Row, Section, rounded_up
from audit.report.figures.anomalies import Anomalies
from audit.report.figures.footing import Footing
from audit.report.figures.registry import Figures
from audit.report.sections.anomaly_tables import names_in, published_table, workbook_tables
from audit.report.wording import AND_ROUNDING, NO_POINT, VERDICTS, cited, heading, rate_words
from audit.words import Listed, Sentence, say, say_counted, together

_NAMED_ON_PAGE_ONE = 3
# The widest gaps first, and a group only where its parts do not explain it.
_IN_ORDER = ("lies_below", "p_adjusted")
_LEFT_OUT = {
    NO_CHROMOSOMAL: say("Chromosomal cases are left out, as in the benchmark."),
    EXCLUDED: say("Genetic cases are left out, as in the benchmark."),
}


def every_anomaly(figures: Figures) -> Section | None:
    found, footing = figures.anomalies, figures.footing
    if found is None:
        return None
    blocks: list[Block] = []
    standing_out = what_stands_out(found, most=12)
    if opening := together(
        _in_all(found, footing.confidence), standing_out, *_not_named(found, footing)
    ):
        blocks.append(Paragraph(opening))
    if chart := _chart(found, footing.confidence):
        blocks.append(chart)
    if not footing.public and (leads := _leads(found, footing.confidence)):
        blocks.append(Items(leads, "findings"))
    blocks += [published_table(found, footing), *workbook_tables(found, footing)]
    blocks.append(Paragraph(together(*found.notes), "aside"))
    name = found.tree["list"][0]
    cites = [cited(name), cited(BENCHMARK_OF_LIST[name])] if name in BENCHMARK_OF_LIST else []
    return Section("anomalies", say("Every anomaly"), blocks, cites)


def on_page_one(figures: Figures) -> list[Paragraph]:
    found = figures.anomalies
    if found is None:
        return []
    in_all = _in_all(found, figures.footing.confidence) if figures.footing.public else None
    text = together(in_all, what_stands_out(found, _NAMED_ON_PAGE_ONE))
    return [heading(say("Every anomaly")), Paragraph(text)] if text else []


def overview(found: Anomalies, confidence: float) -> Sentence:
    counted = say_counted(
        "The report covers {count:amount} condition.",
        "The report covers {count:amount} conditions.",
        len(found.rows),
    )
    return together(counted, _in_all(found, confidence), what_stands_out(found, most=12))


def what_stands_out(found: Anomalies, most: int) -> Sentence | None:
    compared = found.rows.drop_nulls("p_adjusted")
    if compared.is_empty():
        return None
    names, years = names_in(found.tree), _years(compared)
    own = compared.filter(STANDS_OUT, ~pl.col("lies_below")).sort(_IN_ORDER, maintain_order=True)
    low, high = (
        _with_ratios(names, own.filter(verdict=side), years, most) for side in ("under", "over")
    )
    if own.is_empty() and not compared.filter(NOT_FIRM).is_empty():
        return say(
            "No condition that has a benchmark differs firmly from it ({years}).", years=years
        )
    if own.is_empty():
        return say(
            "No condition that has a benchmark differs from it beyond chance, allowing for the "
            "number of conditions ({years}).",
            years=years,
        )
    return together(
        say("Less common than the benchmark ({years}): {names}.", years=years, names=low)
        if low.items
        else None,
        say("More common than the benchmark ({years}): {names}.", years=years, names=high)
        if high.items
        else None,
    )


def _not_named(found: Anomalies, footing: Footing) -> list[Sentence]:
    """Why a row that the chart marks is not among those that stand out."""
    compared = found.rows.drop_nulls("p_adjusted")
    if compared.is_empty():
        return []
    groups, doubted = (
        _with_ratios(names_in(found.tree), compared.filter(rows), _years(compared), 12)
        for rows in (pl.col("lies_below"), NOT_FIRM)
    )
    sentences = []
    if groups.items:
        sentences.append(say("Also different, mostly for that reason: {names}.", names=groups))
    if doubted.items:
        sentences.append(
            say(
                "For {names}, the difference is not firm: the published curves disagree by as "
                "much.",
                names=doubted,
            )
        )
        sentences += [AND_ROUNDING] if footing.public else []
    return sentences


def _years(rows: pl.DataFrame) -> str:
    return rows["years"][0] or say("counts with no year")


def _with_ratios(names: dict[str, str], rows: pl.DataFrame, years: str, most: int) -> Listed:
    return Listed([_with_ratio(names, row, years) for row in rows.iter_rows(named=True)], most)


def _with_ratio(names: dict[str, str], row: Row, years: str) -> Sentence:
    """`years` are those that the sentence gives; a condition with others gives its own."""
    own_years = row["compared_years"] or row["years"]
    name = together(
        names[row["condition"]], None if own_years == years else own_years, kind="labels"
    )
    if row["ratio"] is None:
        bound = rounded_up(row["ratio_most"], ".2f")
        return say("{name} (ratio under {ratio:.2f})", name=name, ratio=bound)
    return say("{name} (ratio {ratio:.2f})", name=name, ratio=row["ratio"])


def _in_all(found: Anomalies, confidence: float) -> Sentence | None:
    """Only a list with one condition above all the others has a total."""
    rows = found.rows if found.year is None else found.year
    top = rows.filter(pl.col("depth") == 0, "has_prevalence")
    if len(found.tree.filter(depth=0)) != 1 or len(found.tree) == 1 or top.is_empty():
        return None
    row = top.row(0, named=True)
    return say(
        "With any anomaly, the registry recorded {cases} ({years}): {rate}.",
        cases=cases_words(row, "cases"),
        years=_years(top),
        rate=rate_words(row, "total", confidence),
    )


def _chart(found: Anomalies, confidence: float) -> Chart | None:
    rows = found.rows.drop_nulls("p_adjusted")
    if rows.is_empty():
        return None
    return Chart(
        say("Each condition against its benchmark"),
        together(
            say(
                "Cases recorded over cases expected, with exact {level:level} intervals ({years}). "
                "Orange marks a difference beyond chance. Among so many conditions a few "
                "intervals miss 1 by chance, so one that only just does counts as consistent.",
                level=confidence,
                years=_years(rows),
            ),
            NO_POINT if rows["ratio"].has_nulls() else None,
        ),
        what_stands_out(found, most=12) or "",
        partial(against_benchmark, rows, names_in(found.tree)),
    )


def _leads(found: Anomalies, confidence: float) -> list[Item]:
    names = names_in(found.tree)
    own = found.rows.filter(STANDS_OUT, ~pl.col("lies_below")).sort(_IN_ORDER, maintain_order=True)
    return [
        Item(
            together(
                say(
                    "{cases} against {expected:cases} expected: a ratio of {ratio:.2f} "
                    "({level:level} CI {lower:limit} to {upper:limit}).",
                    cases=say("{words:capital}", words=cases_words(row, "compared_cases")),
                    expected=row["expected"],
                    ratio=row["ratio"],
                    level=confidence,
                    lower=row["ratio_lower"],
                    upper=row["ratio_upper"],
                ),
                _what_is_compared(row),
                lead_for(row),
            ),
            names[row["condition"]],
            VERDICTS[row["verdict"]],
        )
        for row in own.iter_rows(named=True)
    ]


def _what_is_compared(row: Row) -> Sentence | None:
    """Where the ratio counts other cases than the table does."""
    if row["benchmark"] != BY_AGE:
        return _LEFT_OUT.get(row["footing"])
    scope = scope_words(row["compared_ages"], row["compared_as"])
    return say("{scope:capital}.", scope=together(row["compared_years"], scope, kind="labels"))
