"""Ages that take two columns, share theirs with other labels, or are not the mother's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import polars as pl

from audit.ages import OLDEST
from audit.intake.cells.ages import ALL_AGES_TOTAL, is_unknown, read_age
from audit.intake.cells.periods import read_period
from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.counts.stub import RUN_OF_AGES, is_age
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.header import Line, lines_of
from audit.intake.layout.headings import Evidence
from audit.intake.layout.table import NoTable, Table
from audit.intake.plan.roles import FIVE_YEARS, SECTION
from audit.intake.vocabulary import clean, fold, says, terms, words

_LONGEST_MIXED_TABLE = 500
_LONGEST_PIVOT = 20_000


def with_ends_joined(table: Table) -> Table:
    """`Age from` and `Age to` are one column of bands; likewise the years."""
    for role in ("maternal_age", "year"):
        claims = [c for c in table.having(role, "upper_end") if table.is_planned or not c.told]
        lows, highs = (
            [column for column in claims if any(says(word, end) for word in words(column.leaf))]
            for end in ("lower_end", "upper_end")
        )
        highs = [
            high
            for high in highs
            if lows and table.columns.index(high) > table.columns.index(lows[0])
        ]
        if len(lows) == 1 and highs and (len(highs) == 1 or table.is_planned):
            evidence = min(lows[0].evidence, Evidence.NAME)
            table = table.changed(lows, until=highs[0].letter, evidence=evidence)
            table = table.changed(highs[:1], role="upper_end")
    return table


def with_block_by_age(table: Table) -> Table:
    """A table of many characteristics may have one block of rows under "Age of mother"."""
    stub = next((column for column in table.columns if column.sample), None)
    if stub is None or table.body.height > _LONGEST_MIXED_TABLE:
        return table
    guessed = stub.evidence == Evidence.CONTENT or table.is_planned
    if not (stub.role == "maternal_age" and guessed) and (
        stub.role not in (OPEN, "measure") or table.having("maternal_age")
    ):
        return table
    lines, at = lines_of(table.body), table.columns.index(stub)

    def has_age(number: int) -> bool:
        label = lines[number].cells.get(at, "")
        return is_age(label) or is_unknown(label)

    runs = [list(run) for are_ages, run in groupby(range(len(lines)), has_age) if are_ages]
    blocks = [
        lines[run[0] : run[-1] + 1]
        for run in runs
        if run[0] and len(run) >= RUN_OF_AGES and terms(lines[run[0] - 1].text).has("mother")
    ]
    if len(blocks) != 1 or (stub.role == "maternal_age" and not _has_others(lines, at, runs)):
        return table
    others = [(line.row, "not by the mother's age") for line in lines if line not in blocks[0]]
    body = table.body.filter(pl.col("row").is_between(blocks[0][0].row, blocks[0][-1].row))
    if stub.role != "maternal_age":
        table = table.guessed(stub, "maternal_age")
    return replace(table, body=body, passed_over=(*table.passed_over, *others))


def _has_others(lines: list[Line], at: int, runs: list[list[int]]) -> bool:
    """One run of ages, and counts under labels that are no ages."""
    labels = [line.cells.get(at, "") for line in lines if len(line.cells) > 1]
    return len(runs) == 1 and sum(read_age(label) is None for label in labels) > 1


def with_ages_only(table: Table, rows: pl.DataFrame) -> Table:
    """Passes over means among the ages, and sets apart years that head them."""
    ages = table.best("maternal_age")
    if len(ages) != 1 or rows.height > _LONGEST_PIVOT:
        return table
    labels = {row: clean(text) for row, text in rows.select("row", ages[0].letter).iter_rows()}
    statistics = {text for text in set(labels.values()) if _is_statistic(text)}
    means = [(row, "not a count") for row, text in labels.items() if text in statistics]
    table = replace(table, passed_over=(*table.passed_over, *means))
    labels = {row: text for row, text in labels.items() if text not in statistics}
    if not labels or not read_period(labels[min(labels)]) or table.having("year"):
        return table
    # As in a pivot table: each year heads its ages, and has their total beside it.
    years = [(row, text) for row, text in labels.items() if read_period(text)]
    table = table.changed(ages, total_rows=tuple(row for row, _ in years))
    if read_age(labels[max(labels)]) == ALL_AGES_TOTAL:
        years.append((max(labels), labels[max(labels)]))
    return replace(table, columns=(section_column("year", years), *table.columns))


def section_column(role: str, sections: list[tuple[int, str]]) -> Column:
    return Column(
        f"{SECTION} {role or 'label'}",
        SECTION,
        role,
        sections=tuple(sections),
        evidence=Evidence.SECTION,
        labels=(SECTION,),
        sample=tuple(label for _, label in sections),
    )


def _is_statistic(text: str) -> bool:
    return terms(text).has("ratio") and not any(map(str.isdecimal, text))


def in_steps_of_five(column: Column) -> bool:
    ages = sorted(
        {int(text) for text in column.variety if text.isdecimal() and int(text) <= OLDEST}
    )
    return len(ages) > 3 and ages == list(range(ages[0], ages[-1] + 1, 5)) and not ages[0] % 5


def with_groups_of_five(table: Table) -> Table:
    """Under "Age group", 15, 20, 25 and so on stand for 15-19, 20-24, 25-29."""
    grouped = [
        column
        for column in table.having("maternal_age")
        if re.search(r"gr[ou]*p|band|class|klasse", fold(column.heading))
        and in_steps_of_five(column)
    ]
    return table.changed(grouped, unit=FIVE_YEARS)


def remarks_on_ages(table: Table) -> Iterator[Finding]:
    if any(reason == "not by the mother's age" for _, reason in table.passed_over):
        first, last = table.body["row"][0], table.body["row"][-1]
        yield Remark(table.place, f"Only the rows by the mother's age are read: {first} to {last}.")
    for column in table.having("maternal_age"):
        if column.unit == FIVE_YEARS:
            text = "Each age is read as the first of a group of five, so 20 is 20-24."
            yield Remark(table.place, text)
        elif column.heading != "maternal_age" and in_steps_of_five(column):
            yield Remark(
                table.place,
                "The ages run in steps of five, and are read as single years. If they are groups, "
                "write them like 20-24.",
            )


def refuse_fathers_ages(table: Table, ages_across: bool) -> None:
    ages = table.best("maternal_age")
    # A flat file may name what a column holds in the cells of the one before it.
    constants = [c.sample[0] for c in table.columns if len(set(c.sample)) == 1]
    around = terms(" ".join([*table.subject_lines, table.place.sheet or "", *constants])[:3000])
    headings = terms(" ".join(column.heading for column in table.columns)[:2000])
    if any(column.told or terms(column.heading).has("mother") for column in ages):
        return
    if ages or ages_across:
        if not around.has("father") or around.has("mother") or headings.has("mother"):
            return
    elif not (headings.has("father") and headings.has("age")):
        return
    columns = (table.having("father") or ages)[:1]
    raise NoTable(
        table.ask(
            "The only ages here are the father's.",
            *(answer("If they are hers", table.option_for("maternal_age", c)) for c in columns),
            column=next(iter(columns), None),
            otherwise="Otherwise use a table by the mother's age.",
        )
    )
