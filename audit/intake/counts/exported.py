"""The file that `export` writes: our own columns, with `kind` to say which table a row is from."""

from __future__ import annotations

import polars as pl

from audit.dataset import CAVEAT_SEPARATOR, MEASURES
from audit.intake.cells.numbers import BLANK
from audit.intake.counts.labels import Labels
from audit.intake.counts.values import read_values
from audit.intake.entries import Entries, Origin, stored_name
from audit.intake.layout.table import Table
from audit.intake.vocabulary import squash


def is_export(table: Table) -> bool:
    return any(
        column.sample and set(column.sample) <= set(MEASURES) for column in table.having("kind")
    )


def add_export(labels: Labels, keys: pl.DataFrame, entries: Entries) -> None:
    """Here a blank is always "not reported", as a missing cell is written `..`."""
    table = labels.table
    kind_column = table.having("kind")[0]
    kinds = labels.distinct(kind_column)
    for row in labels.rows.filter(kinds.where(lambda text: text not in MEASURES))["row"][:1]:
        problem = f"The kind is not one of {', '.join(MEASURES)}."
        table.log.fault(table.at(row, kind_column), problem, "Correct it.")
    by_name = {squash(column.heading): column for column in table.columns}
    for text in by_name["caveats"].sample if "caveats" in by_name else ():
        for caveat in text.split(CAVEAT_SEPARATOR):
            table.log.caveat(table.grid.place.file, caveat)
    number = len(entries.origins)
    read_as = {column: column.role for column in table.columns if column.role}
    for kind, measures in MEASURES.items():
        mine = kinds.where(kind.__eq__)
        columns = {name: by_name[squash(name)] for name in measures if squash(name) in by_name}
        rows = labels.rows.filter(mine)
        values = read_values(table, [(c, name, rows) for name, c in columns.items()], exported=True)
        frame = keys.filter(mine).with_columns(
            numbers.replace(BLANK, None).alias(stored_name(kind, name))
            for name, numbers in zip(columns, values, strict=True)
        )
        names = {stored_name(kind, name): column.name for name, column in columns.items()}
        entries.add(frame, Origin(table.grid.place, number, names))
        read_as |= {column: name for name, column in columns.items()}
    table.report(read_as)
