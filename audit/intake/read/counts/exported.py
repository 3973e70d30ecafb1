"""Reads the file that `export` writes. A blank is "not reported", as a missing cell is `..`."""

from __future__ import annotations

import polars as pl

from audit.dataset import CAVEAT_SEPARATOR, MEASURES
from audit.errors import Fault
from audit.intake.cells.numbers import BLANK
from audit.intake.entries import Origin, Piece, stored_name
from audit.intake.findings import Caveat, Finding, one_for_all
from audit.intake.read.counts.rows import RowLabels
from audit.intake.read.counts.values import read_values


def read_export(labels: RowLabels, keys: pl.DataFrame) -> tuple[list[Piece], list[Finding]]:
    plan, kind_column = labels.plan, labels.plan.having("kind")[0]
    kinds, problem = labels.of(kind_column), f"The kind is not one of {', '.join(MEASURES)}."
    found: list[Finding] = list(
        one_for_all(
            labels.rows.filter(kinds.where(lambda text: text not in MEASURES)),
            lambda row: Fault(plan.at(row["row"], kind_column), problem, "Correct it."),
        )
    )
    for column in plan.having("caveats"):
        caveats = (
            part for text in labels.of(column).filled for part in text.split(CAVEAT_SEPARATOR)
        )
        found += [Caveat(plan.place.file, caveat) for caveat in caveats]
    pieces = []
    for kind, measures in MEASURES.items():
        mine = kinds.where(kind.__eq__)
        frame, rows, names = keys.filter(mine), labels.rows.filter(mine), {}
        for column in plan.having(*measures):
            no_totals, name = (
                pl.repeat(False, rows.height, eager=True),
                stored_name(kind, column.role),
            )
            values, faults = read_values(plan, column, column.role, rows, no_totals)
            frame = frame.with_columns(values.replace(BLANK, None).alias(name))
            found, names[name] = found + faults, column.name
        pieces.append((frame, Origin(plan.place, names)))
    return pieces, found
