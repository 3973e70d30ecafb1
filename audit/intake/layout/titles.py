"""What a table's titles, and the name of its sheet, say of its year and its ages."""

from __future__ import annotations

from pathlib import PurePath

from audit.intake.cells.periods import Period, periods_in_title, split_off_period
from audit.intake.layout.table import Table
from audit.intake.vocabulary import Terms, terms
from audit.text import listed
from audit.years import period_text


def title_terms(table: Table) -> Terms:
    titles = table.titles or table.outer_titles
    return terms(" ".join(line for line in titles if not is_remark(line))[:1000])


def is_remark(line: str) -> bool:
    return terms(" ".join(line.split()[:2])).has("remark") or line.startswith(("©", "*"))


def stated_period(table: Table) -> Period | None:
    """The period of a table that has no years in it."""
    sheet = periods_in_title(table.grid.place.sheet or "")
    titled = [found for line in table.titles if (found := periods_in_title(line))]
    year, one_sheet_each = (
        table.choices.year,
        table.grid.place.file in table.choices.files_with_sheets,
    )
    if year and len(sheet) == 1 and one_sheet_each:
        return sheet.pop()  # one --year cannot be meant for every year's sheet
    if year:
        table.choices.used.add("year")
        if titled and not any(a <= year.first <= b for found in titled for a, b in found):
            table.remark("--year is used, though the title names another year.")
        return year.first, year.last
    periods = set().union(*titled)
    if not periods and table.outer_titles and any(map(periods_in_title, table.outer_titles)):
        problem = "An earlier table has a year in its title, and this one has none."
        raise table.refuse(problem, "Write the year above it.")
    # A title may give the whole span, and the sheet or a subtitle the one year within it.
    narrowest = sheet or (titled[-1] if titled else set())
    if len(narrowest) == 1:
        first, last = next(iter(narrowest))
        periods = {(a, b) for a, b in periods if not a <= first <= last <= b} | narrowest
    periods |= sheet
    if len(periods) > 1:
        named = [period_text(*period) for period in sorted(periods)]
        problem = f"The table has no years in it, and its titles name {listed(named)}."
        raise table.refuse(problem, f"Say which is meant, as in --year {named[-1]}.")
    if not periods:
        if period := table.choices.years_in_names.get(table.grid.place.file):
            table.remark("The year is taken from the name of the file.")
        return period
    period = periods.pop()
    if sheet:
        table.remark("The year is taken from the name of the sheet.")
    else:
        table.remark(
            f"The year, {period_text(*period)}, is taken from the title; --year overrides it."
        )
    return period


def years_in_names(files: list[str]) -> dict[str, Period]:
    """Of files whose names differ by a year and nothing else, such as births_2019.csv."""
    families: dict[str, dict[str, Period]] = {}
    for file in files:
        period, rest = split_off_period(PurePath(file).name.partition(".")[0])
        if period:
            families.setdefault(rest, {})[file] = period
    series = [family for family in families.values() if len(set(family.values())) > 1]
    return {file: period for family in series for file, period in family.items()}


def check_age_definition(table: Table, headings: list[str]) -> None:
    found = terms(" ".join([*table.titles, *headings])[:2000])
    if found.has("reached") and table.choices.age_definition is None:
        raise table.refuse(
            "The ages seem to be those reached during the year, which run half a year older "
            "than completed years.",
            "Add --age-definition reached to convert them, or --age-definition completed.",
        )
