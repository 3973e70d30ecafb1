"""A user's own rates or loss schedule, from a file or a frame."""

import polars as pl

from audit.ages import OLDEST, YOUNGEST, AgeRange
from audit.ascertainment.given_tables import OwnTable, name_of, read_given
from audit.errors import Fault, InputError, OptionError, Place
from audit.intake.small_tables import SmallTable
from audit.reference.losses import Losses
from audit.reference.rates import Rates

# Each heading states its unit, as the number of births or pregnancies that it is per.
_RATE_UNITS = {
    "rate": 1,
    "live_births_per_1000": 1_000,
    "rate_per_1000": 1_000,
    "live_births_per_10000": 10_000,
    "rate_per_10000": 10_000,
}
_ONE_IN = "one_in"
_LOSS_UNITS = {
    "loss_early": {"loss_early": 1, "loss_from_cvs_percent": 100},
    "loss_late": {"loss_late": 1, "loss_from_amniocentesis_percent": 100},
    "loss_after_24w": {"loss_after_24w": 1, "loss_after_24w_percent": 100},
}


def read_rates(own: OwnTable, condition: str) -> Rates:
    table = read_given(own, [["maternal_age"], [*_RATE_UNITS, _ONE_IN]], ["condition"])
    table = table.only("condition", condition)
    rates = _shares(table, _RATE_UNITS) or [1 / value for value in table.numbers(_ONE_IN, lowest=1)]
    return Rates(name_of(own), condition, _by_age(table, {"rate": rates}))


def read_losses(own: OwnTable, condition: str) -> Losses:
    early, late, after = (list(units) for units in _LOSS_UNITS.values())
    table = read_given(own, [["maternal_age"], early, late], [*after, "condition"])
    table = table.only("condition", condition)
    none = [0.0] * len(table.rows)
    by_age = _by_age(table, {n: _shares(table, units) or none for n, units in _LOSS_UNITS.items()})
    ages = by_age["age"].to_list()
    if missing := sorted(set(range(ages[0], ages[-1])) - set(ages)):
        place = Place(table.file, column="maternal_age")
        raise InputError(Fault(place, f"Age {missing[0]} is missing.", "Add a row for it."))
    return Losses(name_of(own), by_age)


def _shares(table: SmallTable, units: dict[str, int]) -> list[float] | None:
    for heading, per in units.items():
        if heading in table.cells:
            return [value / per for value in table.numbers(heading, highest=per)]
    return None


def _by_age(table: SmallTable, columns: dict[str, list[float]]) -> pl.DataFrame:
    """One row per single age; a band's value holds for each of its ages."""
    index_of: dict[int, int] = {}
    faults = []
    for index, text in enumerate(table.cells["maternal_age"]):
        place = table.place(index, "maternal_age")
        try:
            first, last = AgeRange.parse(text.removesuffix(".0"))
        except OptionError:
            remedy = f"Write an age or a band, such as 35 or 35-39, within {YOUNGEST}-{OLDEST}."
            faults.append(Fault(place, f'"{text}" is not a maternal age.', remedy))
            continue
        if index_of.keys() & range(first, last + 1):
            faults.append(Fault(place, f'"{text}" repeats an earlier age.', "Give each age once."))
        index_of |= dict.fromkeys(range(first, last + 1), index)
    if faults:
        raise InputError(faults)
    rows = pl.DataFrame(columns)[list(index_of.values())]
    return rows.select(pl.Series("age", list(index_of), pl.Int16), pl.all()).sort("age")
