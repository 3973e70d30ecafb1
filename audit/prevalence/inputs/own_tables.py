"""What a user's life table, survival factors and counts have in common: headings, ages, years."""

import re
from collections.abc import Sequence
from dataclasses import replace

from audit.ascertainment.given_tables import OwnTable, read_given
from audit.errors import Fault, InputError, OptionError
from audit.intake.small_tables import SmallTable
from audit.years import YearRange

OLDEST_AGE = 120
_OTHER_HEADINGS = {
    "age": ("age group", "age band", "age (years)", "x"),
    "people": ("persons",),
    "survival": ("lx",),
    "cohort": ("year of birth", "birth year"),
}


def read_table(
    source: OwnTable, columns: Sequence[Sequence[str]], optional: Sequence[str] = ()
) -> SmallTable:
    """The cells under our own headings. The table needs one heading of each item of `columns`."""
    ours = [name for choice in (*columns, optional) for name in choice]
    spellings = {other: name for name in ours for other in (*_OTHER_HEADINGS.get(name, ()), name)}
    needed = [
        [other for name in choice for other in (name, *_OTHER_HEADINGS.get(name, ()))]
        for choice in columns
    ]
    table = read_given(source, needed, list(spellings))
    # Our own spelling comes last, so it wins where a table has two.
    cells = {name: table.cells[other] for other, name in spellings.items() if other in table.cells}
    return replace(table, cells=cells)


def age_bands(table: SmallTable) -> list[tuple[int, int]]:
    """The column `age`, with both ends of each band included."""
    bands = [_band(text) for text in table.cells["age"]]
    if faults := [
        Fault(
            table.place(index, "age"),
            f'"{table.cells["age"][index]}" is not an age.',
            "Write a whole number or a band, like 7, 5-9, <5 or 65+. If a spreadsheet turned a "
            "band into a date, format the column as text.",
        )
        for index, (first, last) in enumerate(bands)
        if not 0 <= first <= last <= OLDEST_AGE
    ]:
        raise InputError(faults)
    return bands


def _band(text: str) -> tuple[int, int]:
    """In the wrong order if the text is no age."""
    spelled = re.sub(r"\s|years?|yrs?|^aged?|[.,]0+$", "", text.casefold())
    if spelled in ("all", "allages", "total"):
        return 0, OLDEST_AGE
    if match := re.fullmatch(r"(\d{1,3})(?:(?:[-–—]|to)(\d{1,3}))?", spelled):
        return int(match[1]), int(match[2] or match[1])
    if match := re.fullmatch(
        r"(\d{1,3})(?:\+|plus|(?:and|or|&)(?:over|older|above|more))|(?:>=|≥)(\d{1,3})", spelled
    ):
        return int(match[1] or match[2]), OLDEST_AGE
    if match := re.fullmatch(r"(?:<|under|lessthan)(\d{1,3})", spelled):
        return 0, int(match[1]) - 1
    return 1, 0


def whole_numbers(table: SmallTable, column: str, lowest: int, highest: int) -> list[int]:
    values = table.numbers(column, lowest, highest)
    if faults := [
        Fault(table.place(index, column), f"{value:g} is not a whole number.", "Use whole years.")
        for index, value in enumerate(values)
        if value != int(value)
    ]:
        raise InputError(faults)
    return [int(value) for value in values]


def year_ranges(table: SmallTable, column: str) -> list[YearRange]:
    ranges, faults = [], []
    for index, text in enumerate(table.cells[column]):
        try:
            ranges.append(YearRange.parse(text.removesuffix(".0")))
        except OptionError:
            remedy = "Write it like 2020 or 1920-1949."
            faults.append(Fault(table.place(index, column), f'"{text}" is not a year.', remedy))
    if faults:
        raise InputError(faults)
    return ranges
