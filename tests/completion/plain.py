"""Random untidy registries, and their sums by plain arithmetic on lists."""

import random
from collections import defaultdict
from typing import NamedTuple

import polars as pl

AGES = range(20, 45)
BANDS = [range(first, first + 5) for first in AGES[::5]]
TIMED = ["terminations_early", "terminations_late", "terminations_after_24w"]
OUTCOMES = ["live_cases", "stillborn_cases", *TIMED, "terminations"]


class Count(NamedTuple):
    """`ages` is empty where the age is unknown. A `number` of None is suppressed."""

    years: range
    ages: range
    measure: str
    number: int | None


def random_registry(rng: random.Random, banded_births: bool) -> list[Count]:
    def strata(banded):
        unknown = [range(0)] if rng.random() < 0.4 else []
        return (BANDS if banded else [range(age, age + 1) for age in AGES]) + unknown

    counts = []
    years = [range(year, year + 1) for year in range(2001, 2006)]
    for period in years:
        for ages in strata(banded_births and rng.random() < 0.6):
            counts.append(Count(period, ages, "births", rng.randint(200, 900)))
    if rng.random() < 0.4:
        years = [range(2001, 2003), *years[2:]]
    outcomes = rng.choice([OUTCOMES, OUTCOMES[:1], OUTCOMES[:4], [OUTCOMES[0], OUTCOMES[-1]]])
    ageless = rng.random() < 0.15
    for period in [*rng.sample(years[:-1], k=len(years) - 2), years[-1]]:  # one has no case data
        for ages in [range(0)] if ageless else strata(rng.random() < 0.3):
            counts += [Count(period, ages, name, rng.choice([0, 0, 1, 4])) for name in outcomes]
    if rng.random() < 0.2:
        counts[-1] = counts[-1]._replace(number=None)
    return counts


def as_tables(registries: dict[str, list[Count]]) -> list[pl.DataFrame]:
    def label(span):
        return f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) if span else "unknown"

    tables = {True: defaultdict(dict), False: defaultdict(dict)}
    for registry, counts in registries.items():
        for years, ages, measure, number in counts:
            row = tables[measure == "births"][registry, label(years), label(ages)]
            row[measure] = "suppressed" if number is None else str(number)
    return [
        pl.DataFrame(
            [
                {"registry": registry, "year": year, "maternal_age": age, **cells}
                for (registry, year, age), cells in table.items()
            ],
            infer_schema_length=None,
        )
        for table in tables.values()
    ]


def spread(number, weights):
    return {age: number * weight / sum(weights.values()) for age, weight in weights.items()}


def completed(counts: list[Count], rate: dict, years: range):
    """{(period, age): {measure: number}}. A band of births is split evenly."""
    periods = {c.years for c in counts if c.measure == "live_cases" and set(c.years) <= set(years)}
    cells = {(period, age): defaultdict(float) for period in periods for age in AGES}
    for period in periods:
        for year in period:
            own = [c for c in counts if c.measure == "births" and c.years[0] == year]
            known = {age: c.number / len(c.ages) for c in own for age in c.ages}
            for age, births in spread(sum(c.number for c in own), known).items():
                cells[period, age]["births"] += births
    expected = {(period, age): cell["births"] * rate[age] for (period, age), cell in cells.items()}

    cases = [c for c in counts if c.measure != "births" and c.years in periods]
    for period, ages, measure, number in cases:
        for age, share in spread(number, {age: expected[period, age] for age in ages}).items():
            cells[period, age][measure] += share

    def by_age(measures):
        return {age: sum(cells[p, age][m] for p in periods for m in measures) for age in AGES}

    fallbacks = by_age(OUTCOMES), {age: sum(expected[p, age] for p in periods) for age in AGES}
    patterns = {
        name: next(pattern for pattern in (by_age([name]), *fallbacks) if any(pattern.values()))
        for name in OUTCOMES
    }
    for period, ages, measure, number in cases:
        for age, share in spread(0 if ages else number, patterns[measure]).items():
            cells[period, age][measure] += share

    timings = {name: sum(by_age([name]).values()) for name in TIMED}
    if not any(timings.values()):
        timings = dict(zip(TIMED, (1, 1, 0), strict=True))
    for cell in cells.values():
        for name, share in spread(cell.pop("terminations", 0), timings).items():
            cell[name] += share
    return cells


def sums(cells, rate: dict, losses: dict, ages: range, key=lambda period, age: None):
    """{key: (births, cases, observed, expected)}. `losses` has three for each age."""
    found = defaultdict(lambda: [0, 0, 0, 0])
    for (period, age), cell in cells.items():
        if age in ages:
            kept = (cell[name] * (1 - loss) for name, loss in zip(TIMED, losses[age], strict=True))
            parts = (
                cell["births"],
                sum(cell[name] for name in OUTCOMES),
                cell["live_cases"] + sum(kept),
                cell["births"] * rate[age],
            )
            total = found[key(period, age)]
            total[:] = map(sum, zip(total, parts, strict=True))
    return dict(found)
