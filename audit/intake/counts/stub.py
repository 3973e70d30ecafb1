"""Settles which of the label columns give the age, the year, the registry and the condition."""

from __future__ import annotations

from collections.abc import Callable

import polars as pl

from audit.errors import Fault
from audit.intake.cells.ages import ALL, read_age
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.log import NoTable, quoted
from audit.intake.vocabulary import is_total, terms
from audit.names import name_key
from audit.text import listed


def guess_roles_from_content(table: Table) -> None:
    """A first column often has no heading. Its labels may leave no doubt."""
    for column in table.having("diagnosis"):
        column.role = "condition"
    for column in table.having("maternal_age", "year"):
        if not column.chosen and column.rank > 0 and column.sample:
            read = _is_age if column.role == "maternal_age" else read_period
            if column.rank > 1 and not any(map(read, column.variety)):
                column.role = None
    _ignore_repeated_stubs(table)
    filled = [column for column in table.columns if column.sample]
    for column in filled[:4]:
        labels = [text for text in column.sample if not is_total(text) and len(text) < 40]
        if column.role not in (None, "measure") or not labels:
            continue
        spelled_ages = _share(labels, _is_age) > 0.6 and not column.is_numeric
        says_age = any("age" in terms(text).meanings for text in [column.heading, *labels[:5]])
        untitled = not column.heading and column is not filled[-1]
        if (
            not table.having("year")
            and (untitled or column.role)
            and _share(labels, read_period) > 0.6
        ):
            column.role, column.rank = "year", 9
        elif not table.having("maternal_age") and (
            (untitled and _share(labels, _is_age) > 0.6)
            or (spelled_ages and (says_age or title_terms(table).has("age")))
        ):
            column.role, column.rank = "maternal_age", 9
        elif column.role is None and not column.is_numeric and all(map(read_condition, labels)):
            column.role, column.rank = "condition", 9


def _ignore_repeated_stubs(table: Table) -> None:
    """A wide table prints its ages again for the reader's eye, under any heading or none."""
    for ages in table.best("maternal_age")[:1]:
        stub = [text for text in ages.sample if read_age(text)]
        for column in table.columns[table.columns.index(ages) + 2 :]:
            same = sum(one == other for one, other in zip(stub, column.sample, strict=False))
            if len(set(stub)) > 3 and not column.chosen and same > 0.9 * len(stub):
                column.role = "ignore"


def _is_age(text: str) -> bool:
    band = read_age(text)
    return band is not None and band[0] not in (None, ALL)


def _share(labels: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in labels) / len(labels)


def refuse_fathers_ages(table: Table, ages_across: bool) -> None:
    titles = title_terms(table)
    ages = table.best("maternal_age")
    headings = terms(" ".join(column.heading for column in table.columns)[:2000])
    if any(column.chosen or terms(column.heading).has("mother") for column in ages):
        return
    if ages or ages_across:
        if not titles.has("father") or titles.has("mother") or headings.has("mother"):
            return
    elif not (headings.has("father") and headings.has("age")):
        return
    column = next(iter(table.having("father") or ages), None)
    remedy = "Use a table by the mother's age"
    remedy += (
        f", or if this is hers, add {table.option_for('maternal_age', column)}." if column else "."
    )
    problem = "The only ages here are the father's."
    raise NoTable(Fault(table.at(table.header.last_row, column), problem, remedy))


def key_column(table: Table, role: str, rows: pl.DataFrame) -> Column | None:
    """The one column for a role. A code and its label are the same column twice."""
    claims = table.best(role)
    if len(claims) > 1:
        counts = {column: rows[column.letter].n_unique() for column in claims}
        together = rows.select(column.letter for column in claims).n_unique()
        finest = [column for column in claims if counts[column] == together]
        if not finest or (role != "registry" and not _agree(role, claims, rows)):
            options = [table.option_for(role, column) for column in claims]
            problem = (
                f"{listed(quoted(column.name) for column in claims)} could each be the {role}."
            )
            raise table.refuse(problem, f"Choose with {listed(options, joiner='or')}.")
        claims = [max(finest, key=wordiness)]
        if role == "registry":
            claims = [max(finest, key=lambda column: _fit_as_names(table, column, rows))]
    for column in table.having(role):
        if column not in claims:
            column.role = None
    return claims[0] if claims else None


def _fit_as_names(table: Table, column: Column, rows: pl.DataFrame) -> tuple[bool, float]:
    """Names before codes, unless the user's options speak of the codes."""
    wanted = {name_key(name) for name in table.choices.registries_named}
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
    return any(map(is_total, column.sample)), sum(map(len, column.sample)) / (
        len(column.sample) or 1
    )
