"""A user's counts of people with Down syndrome, or of their deaths."""

from dataclasses import replace

import polars as pl

from audit.ascertainment.given_tables import OwnTable
from audit.errors import Fault, InputError, Place
from audit.names import name_key
from audit.prevalence.inputs.own_tables import (
    OLDEST_AGE,
    age_bands,
    read_table,
    year_ranges,
)

MEASURES = ("people", "deaths")
COUNTS = pl.Schema(
    {
        "registry": pl.String(),
        "measure": pl.String(),
        "year_from": pl.Int16(),
        "year_to": pl.Int16(),
        "age_from": pl.Int16(),
        "age_to": pl.Int16(),
        "counted": pl.Float64(),
    }
)


def read_counts(source: OwnTable) -> pl.DataFrame:
    """Rows of `COUNTS`. `registry` is null if the file names none; a blank count is left out."""
    table = read_table(source, [["year"], ["age"], MEASURES], optional=["registry"])
    registries = table.cells.get("registry", [""] * len(table.rows))
    years, bands = year_ranges(table, "year"), age_bands(table)
    rows, faults = [], []
    taken: dict[tuple[object, ...], list[tuple[int, int]]] = {}
    for measure in (name for name in MEASURES if name in table.cells):
        filled = [index for index, text in enumerate(table.cells[measure]) if text]
        cells = {measure: [table.cells[measure][index] for index in filled]}
        given = replace(table, rows=[table.rows[index] for index in filled], cells=cells)
        for index, count in zip(filled, given.numbers(measure), strict=True):
            first, last = bands[index]
            earlier = taken.setdefault((name_key(registries[index]), measure, years[index]), [])
            if any(first <= high and low <= last for low, high in earlier):
                problem = f'"{table.cells["age"][index]}" overlaps an earlier row of that year.'
                remedy = "Give each age once: add up the sexes, and take out the totals."
                faults.append(Fault(table.place(index, "age"), problem, remedy))
            earlier.append((first, last))
            rows.append((registries[index] or None, measure, *years[index], first, last, count))
    if not rows:
        faults.append(Fault(Place(table.file), "It holds no counts.", "Fill in people or deaths."))
    if faults:
        raise InputError(faults)
    return pl.DataFrame(rows, COUNTS, orient="row")


def band_text(first: int, last: int) -> str:
    if last == OLDEST_AGE:
        return f"{first}+" if first else "all"
    return str(first) if first == last else f"{first}-{last}"
