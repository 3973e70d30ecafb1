"""A user's life table, or factors on child survival."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from audit.ascertainment.given_tables import OwnTable
from audit.errors import Fault, InputError, Place
from audit.intake.small_tables import SmallTable
from audit.prevalence.inputs.own_tables import (
    age_bands,
    read_table,
    whole_numbers,
    year_ranges,
)
from audit.reference.survival import COHORTS, Survival, for_every_cohort
from audit.stats.intervals import Floats
from audit.text import listed
from audit.years import FIRST_YEAR, LAST_YEAR, YearRange

SEXES = ("male", "female")
_SEX_WORDS = {
    **dict.fromkeys(("male", "males", "m", "men"), "male"),
    **dict.fromkeys(("female", "females", "f", "women"), "female"),
    **dict.fromkeys(("both", "all", "total", ""), "both"),
}


def read_life_table(source: OwnTable) -> dict[str, Survival]:
    """Survival for `male`, `female` and `both`, from `age`, `survival`, and `sex` or `cohort`."""
    table = read_table(source, [["age"], ["survival"]], optional=["sex", "cohort"])
    # An abridged life table gives those alive at the start of each band.
    ages, values = [first for first, _ in age_bands(table)], table.numbers("survival")
    cohorts = [FIRST_YEAR] * len(ages)
    if "cohort" in table.cells:
        cohorts = whole_numbers(table, "cohort", FIRST_YEAR, LAST_YEAR)
    groups: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, sex in enumerate(_sexes(table)):
        groups[sex][cohorts[index]].append(index)

    birthdays = np.arange(max(ages) + 1)
    alive = {}
    for sex, by_cohort in groups.items():
        curves = [
            np.interp(birthdays, *_points(table, rows, ages, values))
            for _, rows in sorted(by_cohort.items())
        ]
        alive[sex] = for_every_cohort(sorted(by_cohort), np.array(curves))
    if "both" not in alive:
        if lacking := [sex for sex in SEXES if sex not in alive]:
            place = Place(table.file, column="sex")
            raise InputError(Fault(place, f"No row is {lacking[0]}.", "Give both sexes."))
        alive["both"] = (alive["male"] + alive["female"]) / 2
    return {sex: Survival(table.file, alive.get(sex, alive["both"])) for sex in (*SEXES, "both")}


def _sexes(table: SmallTable) -> list[str]:
    words = table.cells.get("sex", [""] * len(table.rows))
    if faults := [
        Fault(table.place(index, "sex"), f'"{word}" is not a sex.', "Write male, female or both.")
        for index, word in enumerate(words)
        if word.casefold() not in _SEX_WORDS
    ]:
        raise InputError(faults)
    return [_SEX_WORDS[word.casefold()] for word in words]


def _points(
    table: SmallTable, rows: list[int], ages: list[int], values: list[float]
) -> tuple[list[int], Floats]:
    """One curve's ages and shares alive, checked."""
    rows = sorted(rows, key=ages.__getitem__)
    first, last, column = rows[0], rows[-1], "survival"
    faults = []

    def fault(index: int, heading: str, problem: str, remedy: str) -> None:
        faults.append(Fault(table.place(index, heading), problem, remedy))

    if ages[first] != 0 or values[first] == 0:
        remedy = "Start at age 0 with everyone alive: 1, 100 or 100000."
        fault(first, column, "The table does not start with those born.", remedy)
    elif not np.isclose(np.log10(values[first]) % 1, 0):
        remedy = "Give those alive at each birthday, starting at age 0 from 1, 100 or 100000."
        fault(first, column, f"{values[first]:g} at age 0 is not everyone born.", remedy)
    for younger, older in pairwise(rows):
        if ages[older] == ages[younger]:
            remedy = "Give each age once, or tell the rows apart in a sex or cohort column."
            fault(older, "age", f"Age {ages[older]} is there twice.", remedy)
        elif values[older] > values[younger]:
            problem = (
                f"Survival rises from {values[younger]:g} at age {ages[younger]} "
                f"to {values[older]:g} at age {ages[older]}."
            )
            fault(older, column, problem, "Give the share of those born who are still alive.")
    if values[last] > 0:
        remedy = "Add a last row with the age at which survival is 0."
        fault(last, column, f"The table ends at age {ages[last]} with people alive.", remedy)
    if faults:
        raise InputError(faults)
    return [ages[row] for row in rows], np.array([values[row] for row in rows]) / values[first]


@dataclass(frozen=True, eq=False)
class Factors:
    """A factor on survival from the first birthday on, for some years of birth (de Graaf 2011)."""

    table: SmallTable
    rows: list[tuple[YearRange, float]]

    def check(self, survival: Survival) -> None:
        if faults := [
            Fault(
                self.table.place(index, "factor"),
                f"A factor of {factor:g} leaves more children alive than were born.",
                "Write 60% as 0.6.",
            )
            for index, (years, factor) in enumerate(self.rows)
            if survival.alive[_born_in(years), 1:].max() * factor > 1
        ]:
            raise InputError(faults)

    def applied(self, survival: Survival) -> Survival:
        alive = survival.alive.copy()
        for years, factor in self.rows:
            alive[_born_in(years), 1:] *= factor
        each = listed(f"{factor:g} for births in {years}" for years, factor in self.rows)
        # Only the chosen curve is checked, and a factor above 1 may be too much for the other.
        return Survival(f"{survival.name}, times {each}", np.minimum(alive, 1))


def _born_in(years: YearRange) -> slice:
    return slice(years.first - FIRST_YEAR, years.last - FIRST_YEAR + 1)


def read_factors(source: OwnTable) -> Factors:
    """From the columns `cohort` and `factor`."""
    table = read_table(source, [["cohort", "year"], ["factor"]])
    column = "cohort" if "cohort" in table.cells else "year"
    rows = list(zip(year_ranges(table, column), table.numbers("factor"), strict=True))
    taken, faults = np.zeros(len(COHORTS), dtype=bool), []
    for index, (years, _) in enumerate(rows):
        if taken[_born_in(years)].any():
            problem, remedy = "These years are in an earlier row too.", "Give each year once."
            faults.append(Fault(table.place(index, column), problem, remedy))
        taken[_born_in(years)] = True
    if faults:
        raise InputError(faults)
    return Factors(table, rows)
