"""A user's counts of people with Down syndrome, or of their deaths, read from a file."""

import re
from dataclasses import replace

import polars as pl

from audit.errors import Fault, InputError, Place
from audit.files import PathLike
from audit.intake.small_tables import SmallTable, read_small_table
from audit.names import name_key
from audit.prevalence.own_survival import OLDEST_AGE, year_ranges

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
_ALL_AGES = (0, OLDEST_AGE)


def read_counts(path: PathLike) -> pl.DataFrame:
    """Rows of `COUNTS`. `registry` is null if the file names none; a blank count is left out."""
    table = read_small_table(path, ["year", "age", MEASURES], optional=["registry"])
    registries = table.cells.get("registry", [""] * len(table.rows))
    years, bands = year_ranges(table, "year"), _bands(table)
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


def _bands(table: SmallTable) -> list[tuple[int, int]]:
    bands = [_band(text) for text in table.cells["age"]]
    if faults := [
        Fault(
            table.place(index, "age"),
            f'"{table.cells["age"][index]}" is not an age.',
            "Write it like 7, 5-9, <5, 65+ or all. If a spreadsheet turned a band into a date, "
            "format the column as text.",
        )
        for index, (first, last) in enumerate(bands)
        if not 0 <= first <= last <= OLDEST_AGE
    ]:
        raise InputError(faults)
    return bands


def _band(text: str) -> tuple[int, int]:
    """Both ends included; in the wrong order if the text is no age."""
    spelled = "".join(text.casefold().split()).removesuffix(".0").removesuffix("years")
    if spelled in ("all", "total"):
        return _ALL_AGES
    if match := re.fullmatch(r"(\d{1,3})(?:(?:[-–—]|to)(\d{1,3}))?", spelled):
        return int(match[1]), int(match[2] or match[1])
    if match := re.fullmatch(r"(\d{1,3})\+", spelled):
        return int(match[1]), OLDEST_AGE
    if match := re.fullmatch(r"(?:<|under)(\d{1,3})", spelled):
        return 0, int(match[1]) - 1
    return 1, 0


def band_text(first: int, last: int) -> str:
    if last == OLDEST_AGE:
        return f"{first}+" if first else "all"
    return str(first) if first == last else f"{first}-{last}"
