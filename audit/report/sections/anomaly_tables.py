"""The tables of every condition, by organ system."""

import polars as pl

from audit.every_anomaly.verdicts import NO_BENCHMARK
from audit.reference.anomalies.names import in_words
from audit.report.document import Column, Table
from audit.report.figures.anomalies import Anomalies
from audit.report.figures.footing import Footing
from audit.report.wording import (
    READINGS,
    firmness_note,
    interval_heading,
    rate_columns,
    with_firmness,
)
from audit.words import Sentence, say, together

_INDENT = "\N{NO-BREAK SPACE}" * 3
_VERDICTS = {**READINGS, NO_BENCHMARK: say("No benchmark")}
MANY_TESTS = say(
    "Verdicts allow for the number of conditions, so an interval that only just misses 1 counts as "
    "consistent."
)
IS_SYSTEM = pl.col("condition") == pl.col("system")


def names_in(tree: pl.DataFrame) -> dict[str, str]:
    return {key: in_words(name) for key, name in tree.select("condition", "name").iter_rows()}


def in_tree(found: Anomalies, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` under the list's headings, less any heading with nothing under it."""
    wanted = set(rows["condition"])
    for key, parent in reversed(found.tree.select("condition", "parent").rows()):
        if key in wanted and parent:
            wanted.add(parent)
    entries = found.tree.filter(pl.col("condition").is_in(wanted))
    has_parts = pl.col("condition").is_in(pl.col("parent").implode())
    return entries.select(
        "condition",
        highlight=IS_SYSTEM & has_parts,
        heading=~pl.col("condition").is_in(rows["condition"].implode()),
        tree_level=pl.col("depth") - pl.col("depth").min().over("system"),
    ).join(rows, on="condition", how="left", maintain_order="left")


def published_table(found: Anomalies, footing: Footing) -> Table:
    rows, interval = in_tree(found, found.rows), interval_heading(footing.confidence)
    has_genetic = bool(rows["other_cases_most"].count())
    per, other = say("Per 10,000"), say("Not genetic")

    def span(prefix: str, years: str | None) -> list[Column]:
        heading = say("Cases, {years}", years=years) if years else say("Cases")
        columns = [
            Column(heading, f"{prefix}cases", "count"),
            Column(per, f"{prefix}total", ",.1f"),
        ]
        if not prefix:
            columns.append(Column(interval, "total_lower", ",.1f", "total_upper"))
        if has_genetic:
            columns.append(Column(other, f"{prefix}other_cases", "count"))
            columns.append(Column(per, f"{prefix}other", ",.1f"))
        return columns

    columns = span("", found.rows["years"][0])
    if found.year is not None:
        year = found.year.select("condition", pl.exclude("condition").name.prefix("year_"))
        rows = rows.join(year, on="condition", how="left", maintain_order="left")
        columns = [*span("year_", found.year["years"][0]), *columns]
    note = together(
        _outcomes(found.rows),
        say("Not genetic: the cases with no chromosomal or other genetic condition.")
        if has_genetic
        else None,
        *_own_births(found),
        say("Some conditions are counted for other years than the rest.")
        if found.rows["years"].n_unique() > 1
        else None,
    )
    marks = dict.fromkeys(_by_one_sex(found.year), "**")
    marks |= dict.fromkeys(_by_one_sex(found.rows), "*")
    caption = say("Cases and prevalence per 10,000 births, by organ system")
    return Table(
        say("Anomalies"), caption, rows, [_name_column(found, rows, marks), *columns], note
    )


def _outcomes(rows: pl.DataFrame) -> Sentence:
    if rows["stillborn_cases_most"].count() and rows["terminations_most"].count():
        return say(
            "Live births, fetal deaths from 20 weeks and terminations, at all maternal ages."
        )
    return say("All reported outcomes, at all maternal ages.")


def _by_one_sex(rows: pl.DataFrame | None) -> list[str]:
    return [] if rows is None else rows.drop_nulls("own_births")["condition"].to_list()


def _own_births(found: Anomalies) -> list[Sentence]:
    """The last year may have births of one sex where the five years have not."""
    always = _by_one_sex(found.rows)
    lately = set(_by_one_sex(found.year)) - set(always)
    notes = [say("* Per 10,000 births of one sex.")] if always else []
    if lately and found.years:
        notes.append(
            say(
                "** Per 10,000 births of one sex in {year}, but of both sexes in the longer "
                "period, so the two cannot be compared.",
                year=found.years,
            )
        )
    return notes


def workbook_tables(found: Anomalies, footing: Footing) -> list[Table]:
    rows = in_tree(found, with_firmness(found.rows))
    columns = [
        _name_column(found, rows, {}),
        Column(say("Years"), "years"),
        Column(say("Births"), "births", ",.0f"),
        Column(say("Live births"), "live_cases", "count"),
        Column(say("Fetal deaths"), "stillborn_cases", "count"),
        Column(say("Terminations"), "terminations", "count"),
        Column(say("Cases"), "cases", "count"),
        *rate_columns(say("Per 10,000"), "total", footing.confidence),
        *ratio_columns(footing),
    ]
    if "trend_percent" in rows.columns:
        columns.append(Column(say("Change a year, %"), "trend_percent", ".1f"))
        columns.append(
            Column(interval_heading(footing.confidence), "trend_lower", ".1f", "trend_upper")
        )
    caption = say("Each condition by outcome, and against its benchmark")
    note = together(MANY_TESTS, firmness_note(rows), *found.notes)
    return [Table(say("Anomalies in full"), caption, rows, columns, note, workbook_only=True)]


def ratio_columns(footing: Footing) -> list[Column]:
    """For rows that have passed `with_firmness`."""
    return [
        Column(say("Cases compared"), "compared_cases", "count"),
        Column(say("Expected"), "expected", ",.1f"),
        Column(say("Ratio"), "ratio", ".2f"),
        Column(interval_heading(footing.confidence), "ratio_lower", "limits", "ratio_upper"),
        Column(say("Verdict"), "reading", words=_VERDICTS),
    ]


def _name_column(found: Anomalies, rows: pl.DataFrame, marks: dict[str, str]) -> Column:
    names = names_in(found.tree)
    indented = {
        key: say(
            "{indent}{name}{mark}", indent=_INDENT * level, name=names[key], mark=marks.get(key, "")
        )
        for key, level in rows.select("condition", "tree_level").iter_rows()
    }
    return Column(say("Anomaly"), "condition", words=indented)
