"""Settles which of the label columns give the age, the year, the registry and the condition."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import polars as pl

from audit.intake.anomalies.guessing import holds_cohorts, names_conditions
from audit.intake.cells.ages import ALL, read_age
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.findings import answer
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import MEASURE_TERMS, Evidence
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import KEY_ROLES
from audit.intake.vocabulary import is_total, terms
from audit.names import name_key
from audit.questions import Question
from audit.text import listed

_MOST_LABEL_COLUMNS = 60
RUN_OF_AGES = 4


def with_roles_from_content(table: Table) -> Table:
    """A first column often has no heading. Its labels may leave no doubt."""
    table = table.changed(table.having("diagnosis"), role="condition")
    if not table.having("year"):
        dates = [c for c in table.having("date") if c.sample and all(map(read_period, c.variety))]
        table = table.changed(dates, role="year")
    for column in table.having("maternal_age", "year"):
        read = is_age if column.role == "maternal_age" else read_period
        has_rival = len(table.having(column.role)) > 1
        weak = column.evidence > (Evidence.NAME if has_rival else Evidence.WORDS)
        if weak and column.sample and not any(map(read, column.variety)):
            table = table.changed([column], role=OPEN)
    table = _without_repeated_stubs(table)
    filled = [column for column in table.columns if column.sample]
    for column in filled[:-1][:_MOST_LABEL_COLUMNS]:
        labels = [text for text in column.variety if not is_total(text) and len(text) < 40]
        if column.role not in (OPEN, "measure") or column.told or not labels:
            continue
        untitled = not column.heading and column in filled[:4]
        if not table.having("year") and (
            _holds_years(column, labels, untitled) or holds_cohorts(table, column)
        ):
            table = table.guessed(column, "year")
        elif not table.having("maternal_age") and _holds_ages(table, column, labels, untitled):
            table = table.guessed(column, "maternal_age")
        elif not column.role and _holds_conditions(table, column, labels):
            table = table.guessed(column, "condition")
    return table


def _holds_conditions(table: Table, column: Column, labels: list[str]) -> bool:
    if not column.is_numeric and all(map(read_condition, labels)):
        return True
    return not table.having("condition") and names_conditions(table, column)


def _holds_years(column: Column, labels: list[str], untitled: bool) -> bool:
    if untitled or column.role:
        return _share(labels, read_period) > 0.6
    # Counts near 2,000 look like years, but do not come again and again.
    repeats = len(column.sample) >= 5 * len(set(column.sample))
    is_count = terms(column.heading).has(*MEASURE_TERMS, "count") or read_age(column.leaf)
    return (
        repeats and not is_count and not read_period(column.leaf) and all(map(read_period, labels))
    )


def _holds_ages(table: Table, column: Column, labels: list[str], untitled: bool) -> bool:
    if _share(labels, is_age) <= 0.6:
        return False
    if untitled:
        return True
    if column.is_numeric or terms(column.heading).has("gestation"):
        return False
    said = any(terms(text).has("age") for text in (column.heading, *labels[:5]))
    return said or table.title_terms.has("age") or len(set(filter(is_age, labels))) >= RUN_OF_AGES


def _without_repeated_stubs(table: Table) -> Table:
    """A wide table prints its ages again for the reader's eye, under any heading or none."""
    for ages in table.best("maternal_age")[:1]:
        stub = [text for text in ages.sample if read_age(text)]
        for column in table.columns[table.columns.index(ages) + 2 :]:
            same = sum(one == other for one, other in zip(stub, column.sample, strict=False))
            if len(set(stub)) > 3 and not column.told and same > 0.9 * len(stub):
                table = table.changed([column], role="ignore", reason="the ages again")
    return table


def is_age(text: str) -> bool:
    band = read_age(text)
    return band is not None and band[0] not in (None, ALL)


def _share(labels: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in labels) / len(labels)


def with_one_column_per_key(table: Table, rows: pl.DataFrame) -> tuple[Table, list[Question]]:
    """A code and its label are the same column twice. Other rivals are asked about."""
    questions = []
    for role in KEY_ROLES:
        claims = table.best(role)
        if len(claims) > 1:
            together = rows.select(column.letter for column in claims).n_unique()
            finest = [column for column in claims if rows[column.letter].n_unique() == together]
            if not finest or (role != "registry" and not _agree(role, claims, rows)):
                questions.append(rivals(table, role, claims))
            claims = [max(finest or claims, key=lambda c: _fitness(table, c, rows))]
        others = [column for column in table.having(role) if column not in claims]
        table = table.changed(others, role=OPEN, reason=f"another column gives the {role}")
    return table, questions


def rivals(table: Table, role: str, claims: Sequence[Column]) -> Question:
    return table.ask(
        f"{listed(quoted(column.name) for column in claims)} could each be the {role}.",
        *(answer(f"If it is {quoted(c.name)}", table.option_for(role, c)) for c in claims),
    )


def _fitness(table: Table, column: Column, rows: pl.DataFrame) -> tuple[bool, float]:
    """Names before codes, unless the user's options speak of the codes."""
    if column.role != "registry":
        return wordiness(column)
    told = table.told
    wanted = {name_key(name) for name in (*told.registries, *(old for old, _ in told.renames))}
    labels = rows[column.letter].unique().drop_nulls()
    return any(name_key(label) in wanted for label in labels), wordiness(column)[1]


def _agree(role: str, claims: list[Column], rows: pl.DataFrame) -> bool:
    """Two columns of plain numbers that differ are two things, even if they move in step."""
    plain = [column for column in claims if all(map(is_number, column.sample))]
    if role == "condition" or len(plain) < len(claims):
        return True
    labels = [Distinct(rows[column.letter]).map(str, pl.String) for column in plain]
    return all(labels[0].equals(other) for other in labels)


def wordiness(column: Column) -> tuple[bool, float]:
    """Larger for labels than for their codes."""
    length = sum(map(len, column.sample)) / (len(column.sample) or 1)
    return any(map(is_total, column.sample)), length
