"""Asks about numbers that may be rates or percentages, or be counted in thousands."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.caveats import FRACTIONS_OF_CASES, MAY_BE_RATES
from audit.dataset import OUTCOMES
from audit.intake.cells.periods import periods_in_title
from audit.intake.cells.subjects import refers_elsewhere
from audit.intake.cells.units import mentions, rate_in, states, states_a_rate
from audit.intake.findings import Finding, Vouched, answer
from audit.intake.guess.counts.context import measure_told
from audit.intake.guess.counts.estimates import estimates, warning
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, Measures
from audit.intake.guess.counts.numbers import Numbers
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import MEASURE_NAMES
from audit.intake.vocabulary import terms

_HIGHEST_RATE = 400  # births per 1,000 women of one age
_LONGEST_UNIT_NOTE = 50
_COUNTED = ("births", "cases", *OUTCOMES)


def unit_doubts(
    table: Table, rows: pl.DataFrame, measures: Measures, numbers: Numbers, constants: list[str]
) -> Iterator[Finding]:
    values: dict[Column, pl.Series] = {}
    for column in table.columns:
        if column in numbers and numbers[column][0] in _COUNTED:
            values[column] = numbers[column][1].values(column.decimal).drop_nulls()
    births = {column: its for column, its in values.items() if numbers[column][0] == "births"}
    cases = {column: its for column, its in values.items() if column not in births}
    has_rates = any(
        measure == NOT_A_COUNT and cells.terms.has("ratio") for cells, measure in measures.items()
    ) or any(rate_in(column.heading) for column in table.columns if column not in values)
    # The words speak of the cases, where there are any.
    said = _rates_by_words(table, cases or births, constants, has_rates, are_births=not cases)
    # Beside rates, or with both cases and births, a title may speak of rates and mean no harm.
    if not (said or has_rates or (cases and births)):
        said = list(_rates_by_title(table, values))
    yield from said or _births_as_rates(table, measures, births)
    yield from () if said else _fractions_of_cases(table, cases)
    yield from _worked_out(table, values, has_rates)
    yield from _thousands(table, numbers, [] if has_rates else list(cases))
    yield from estimates(table, rows, list(values), list(cases.values()))
    yield from _thousands_read_as_decimals(table, births)


def _vouched_for(table: Table, column: Column) -> bool:
    """Whoever says that a table counts births has said that these are counts."""
    return bool(measure_told(table)) or (column.told and not table.is_planned)


def _ask(table: Table, column: Column, problem: str, measure: str | None = None) -> Finding:
    """With a `measure`, the answer is the option that has always vouched for such a table."""
    if measure and _vouched_for(table, column):
        return Vouched("counts")
    option = ("measure", measure) if measure and not table.scope else table.confirm("counts")
    return table.ask(
        problem,
        answer("If they are plain counts after all", option),
        column=column,
        otherwise="Otherwise supply the counts.",
        topic="counts",
    )


def _rates_by_words(
    table: Table,
    values: dict[Column, pl.Series],
    constants: list[str],
    has_rates: bool,
    are_births: bool,
) -> list[Finding]:
    if not values:
        return []
    headings = [column.heading for column in values]
    near = [*headings, *constants, *table.subject_lines, table.place.sheet or ""]
    lines = [line for line in (*near, *table.lines_around(200)) if line]
    lines = [line for line in lines if line not in MEASURE_NAMES and rate_in(line)]
    if not lines:
        return []
    numbers = pl.concat(values.values())
    fractional = bool((numbers % 1 != 0).any())
    small = not (numbers >= (_HIGHEST_RATE if fractional else 1_000)).any()
    for line in lines:
        stated = states_a_rate(line) and (fractional or not has_rates) and (small or not are_births)
        hinted = fractional and (small or line in near) and not has_rates
        if stated or hinted:
            problem = f"Going by {quoted(line)}, these are rates or percentages, not counts."
            lenient = are_births and not (stated and fractional)
            return [_ask(table, next(iter(values)), problem, "births" if lenient else None)]
    return []


def _rates_by_title(table: Table, values: dict[Column, pl.Series]) -> Iterator[Finding]:
    """Whole numbers under a title that names a rate, but not its scale."""
    worded = [*table.subject_lines, *(column.heading for column in values)]
    if not values or any(terms(text).has("count") for text in worded):
        return
    if any((numbers >= _HIGHEST_RATE).any() for numbers in values.values()):
        return
    column = next(iter(values))
    for line in table.subject_lines[-1:]:  # those above it name the publication
        if states_a_rate(line, by=("unit",)):
            problem = f"Going by {quoted(line)}, these are rates, not counts."
            yield Vouched("counts") if _vouched_for(table, column) else _ask(table, column, problem)
        elif states_a_rate(line, by=("topic",)):
            yield from warning(table, MAY_BE_RATES, f"{quoted(line)} may mean rates.")


def _births_as_rates(
    table: Table, measures: Measures, births: dict[Column, pl.Series]
) -> Iterator[Finding]:
    """Small fractions under headings that do not say births."""
    named = {cells.series.column for cells in measures if cells.terms.has("births")}
    if unnamed := [numbers for column, numbers in births.items() if column not in named]:
        numbers = pl.concat(unnamed).to_frame("n").filter(pl.col("n") > 0)
        small, fractional = pl.max("n") < _HIGHEST_RATE, (pl.col("n") % 1 != 0).mean() > 0.5
        if numbers.select(small & fractional).item():
            problem = "These small fractions look like rates, shares or thousands."
            yield _ask(table, next(iter(births)), problem, "births")


def _fractions_of_cases(table: Table, cases: dict[Column, pl.Series]) -> Iterator[Finding]:
    """Counts that were shared out over ages have fractions too, so this only warns."""
    broken = [column for column, numbers in cases.items() if (numbers % 1 != 0).any()]
    if broken:
        yield from warning(table, FRACTIONS_OF_CASES, f"{quoted(broken[0].name)} has fractions.")


def _worked_out(
    table: Table, values: dict[Column, pl.Series], has_rates: bool
) -> Iterator[Finding]:
    """Averages, indices and running totals. Where a column holds such figures, a title means it."""
    notes = [line for line in table.footnotes[:200] if not refers_elsewhere(line)]
    for line in (*table.subject_lines, *notes) if values else ():
        pooled = any(a < b for a, b in periods_in_title(line)) and not table.having("year")
        # "Cumulative cases, 2010-2019" may only mean that the years are pooled.
        may_run = not pooled or any(numbers.is_sorted() for numbers in values.values())
        if pooled and states(line, "average"):
            what = "averages, not the counts of those years"
        elif not has_rates and (states(line, "derived") or (may_run and states(line, "running"))):
            what = "worked out from the counts, and are not the counts themselves"
        else:
            continue
        yield _ask(table, next(iter(values)), f"Going by {quoted(line)}, these are {what}.")


def _thousands(table: Table, numbers: Numbers, cases: list[Column]) -> Iterator[Finding]:
    scalable = [c for c, (measure, _) in numbers.items() if measure in ("births", "population")]
    notes = [text for text in table.footnotes if len(text) < _LONGEST_UNIT_NOTE]
    clues = [quoted(text) for text in notes if _says_thousands(text)]
    if table.title_terms.has("thousands"):
        clues.append("the title")
    clues += [
        quoted(column.name)
        for column in table.having("multiplier")
        if "0" not in column.variety and any(map(str.isdecimal, column.variety))
    ]
    if clues and (scalable or cases):
        problem = f"Going by {clues[0]}, these are in hundreds, thousands or more."
        measure = numbers[scalable[0]][0] if scalable else None
        yield _ask(table, (scalable or cases)[0], problem, measure)


def _says_thousands(note: str) -> bool:
    found = terms(note)
    is_rounding = mentions(note, "rounded") or "nearest" in found.rest
    return found.has("thousands") and not found.has("ratio") and not is_rounding


def _thousands_read_as_decimals(table: Table, births: dict[Column, pl.Series]) -> Iterator[Finding]:
    """A spreadsheet that is given 1.500 and 950 births may keep 1.5 and 950."""
    if not births or table.told.decimal:
        return
    numbers = pl.concat(births.values())
    if not (numbers < 1_000).all():
        return
    whole, broken = (numbers.filter((numbers % 1 == 0) == is_whole) for is_whole in (True, False))
    decimals = {len(f"{number:.6f}".rstrip("0").partition(".")[2]) for number in broken.unique()}
    if len(broken) < 3 or max(decimals) != 3 or not (whole >= 100).any():
        return
    if broken.is_between(1, max(whole)).all():
        yield table.ask(
            "Only the small numbers have decimals, as if thousands such as 1.500 had become 1.5.",
            answer("If they are fractions", ("decimal", "point")),
            column=next(iter(births)),
            otherwise="Otherwise take the table again from its source.",
        )
