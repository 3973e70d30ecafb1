"""Settles which of the label columns give the age, the year, the registry and the condition."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

import polars as pl

from audit.errors import Fault
from audit.intake.cells.ages import ALL, is_unknown, read_age
from audit.intake.cells.diagnoses import read_condition
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.numbers import is_number
from audit.intake.cells.periods import read_period
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import title_terms
from audit.intake.log import NoTable, quoted
from audit.intake.vocabulary import Terms, clean, is_total, terms
from audit.names import name_key
from audit.text import listed

_MOST_LABEL_COLUMNS = 60
_RUN_OF_AGES = 4
_LONGEST_MIXED_TABLE = 500


def guess_roles_from_content(table: Table) -> None:
    """A first column often has no heading. Its labels may leave no doubt."""
    for column in table.having("diagnosis"):
        column.role = "condition"
    for column in () if table.having("year") else table.having("date"):
        if column.sample and all(map(read_period, column.variety)):
            column.role = "year"
    for column in table.having("maternal_age", "year"):
        if not column.chosen and column.rank > 0 and column.sample:
            read = _is_age if column.role == "maternal_age" else read_period
            has_rival = len(table.having(str(column.role))) > 1
            if (column.rank > 1 or has_rival) and not any(map(read, column.variety)):
                column.role = None
    _ignore_repeated_stubs(table)
    filled = [column for column in table.columns if column.sample]
    for column in filled[:-1][:_MOST_LABEL_COLUMNS]:
        labels = [text for text in column.variety if not is_total(text) and len(text) < 40]
        if column.role not in (None, "measure") or not labels:
            continue
        untitled = not column.heading and column in filled[:4]
        if not table.having("year") and _holds_years(column, labels, untitled=untitled):
            column.role, column.rank = "year", 9
        elif not table.having("maternal_age") and _holds_ages(
            table, column, labels, untitled=untitled
        ):
            column.role, column.rank = "maternal_age", 9
        elif column.role is None and not column.is_numeric and all(map(read_condition, labels)):
            column.role, column.rank = "condition", 9


def _holds_years(column: Column, labels: list[str], *, untitled: bool) -> bool:
    if untitled or column.role:
        return _share(labels, read_period) > 0.6
    # Counts near 2,000 look like years, but do not come again and again.
    repeats = len(column.sample) >= 5 * len(set(column.sample))
    is_count = terms(column.heading).has(*MEASURE_TERMS, "count") or read_age(column.leaf)
    return (
        repeats and not is_count and not read_period(column.leaf) and all(map(read_period, labels))
    )


def _holds_ages(table: Table, column: Column, labels: list[str], *, untitled: bool) -> bool:
    if _share(labels, _is_age) <= 0.6:
        return False
    if untitled:
        return True
    if column.is_numeric or terms(column.heading).has("gestation"):
        return False
    said = any(terms(text).has("age") for text in (column.heading, *labels[:5]))
    return (
        said or title_terms(table).has("age") or len(set(filter(_is_age, labels))) >= _RUN_OF_AGES
    )


def only_rows_by_age(table: Table, body: pl.DataFrame) -> pl.DataFrame:
    """A table of many characteristics may have one block of rows under "Age of mother"."""
    stub = next((column for column in table.columns if column.sample), None)
    if stub is None or stub.role not in (None, "measure") or table.having("maternal_age"):
        return body
    texts = [clean(text) for text in body[stub.letter].head(_LONGEST_MIXED_TABLE)]
    blocks = []
    for are_ages, run in groupby(
        range(len(texts)), lambda at: _is_age(texts[at]) or is_unknown(texts[at])
    ):
        first, *rest = run
        above = terms(texts[first - 1])
        if are_ages and first and len(rest) + 1 >= _RUN_OF_AGES and above.has("mother"):
            blocks.append(body.slice(first, len(rest) + 1))
    if len(blocks) != 1 or body.height > _LONGEST_MIXED_TABLE:
        return body
    stub.role, stub.rank = "maternal_age", 9
    rows = blocks[0]["row"]
    table.remark(f"Only the rows by the mother's age are read: {rows[0]} to {rows[-1]}.")
    return blocks[0]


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
    # A flat file may name what a column holds in the cells of the one before it.
    constants = [c.sample[0] for c in table.columns if len(set(c.sample)) == 1]
    constants.append(table.grid.place.sheet or "")
    titles = Terms(titles.meanings | terms(" ".join(constants)[:2000]).meanings, "")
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
