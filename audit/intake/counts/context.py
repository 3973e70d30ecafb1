"""What columns such as `Value` or `2019` count, going by the words around them."""

from pathlib import PurePath

from audit.errors import Fault
from audit.intake.cells.numbers import readings
from audit.intake.choices import MEASURE_NAMES, option
from audit.intake.counts.measure_words import NOT_A_COUNT, first_reading
from audit.intake.counts.series import ACROSS, Series
from audit.intake.layout.columns import without_scope
from audit.intake.layout.headings import CASE_TERMS
from audit.intake.layout.table import Table
from audit.intake.layout.titles import is_remark, title_terms
from audit.intake.log import NoTable, quoted
from audit.intake.vocabulary import Terms, terms

# At one maternal age, no registry has this many cases, and no rate per 1,000 is this high.
_ONLY_BIRTHS_REACH = 1_000


def measure_from_context(
    table: Table, unnamed: list[Series], constants: list[str], *, beside_rates: bool
) -> str:
    """`constants` are the labels that every row shares."""
    titles = [line for line in table.titles or table.outer_titles if not is_remark(line)]
    if scaled := [text for text in (*titles, *constants) if terms(text).has("thousands")]:
        raise _not_counts(table, unnamed, scaled[0])
    leaf = unnamed[0].column.leaf
    says_counts = beside_rates or (terms(leaf).has("count") and not leaf.lower().endswith("value"))
    for text in [*constants, *titles, *table.outer_titles, table.grid.place.sheet or ""]:
        found = terms(text[:300])
        if found.has("ratio") and (says_counts or found.has("count")):
            found = Terms(found.meanings - {"ratio", "other"}, "")
        measure = first_reading(found)
        if measure in (NOT_A_COUNT, "any stillbirths"):
            raise _not_counts(table, unnamed, text)
        if measure and _is_mixed(found):
            break
        if measure:
            return measure
    else:
        if measure := _last_clues(table, unnamed):
            return measure
    fault = _ask(table, unnamed, "Nothing says for certain what these numbers count.")
    raise table.refuse(fault.problem, fault.remedy, unnamed[0].column)


def _is_mixed(found: Terms) -> bool:
    """A title such as "Births and stillbirths" does not say which of them a column holds."""
    others = found.has("still", "termination") and not found.has(*CASE_TERMS)
    return others or (found.has("births") and found.has("cases", "population"))


def _last_clues(table: Table, unnamed: list[Series]) -> str | None:
    found = terms(PurePath(table.grid.place.file).name.split(".")[0])
    measure = first_reading(found)
    if measure in (NOT_A_COUNT, "any stillbirths") or _is_mixed(found):
        return None
    large = any(map(only_births_reach, unnamed))
    if measure == "births" and table.having("condition"):
        measure = None
    if measure:
        if large and measure not in ("births", "live births", "population"):
            return None
        table.remark(
            f"Nothing in the table says what it counts, so its file name decides: {measure}. "
            "--measure overrides it."
        )
        return measure
    by_mother = any(terms(column.heading).has("mother") for column in table.columns)
    # A lone column under a word that we do not know may count anything.
    unknown = (
        len(unnamed) == 1 and not unnamed[0].says("count") and terms(unnamed[0].labels[-1]).rest
    )
    if by_mother and large and not unknown:
        table.remark(
            "Nothing says what the table counts. By the mother's age, numbers this large are "
            "read as live births; --measure overrides it."
        )
        return "births"
    return None


def measure_told(table: Table) -> str | None:
    """By --measure, or for this file or sheet alone, as in --column births=a.csv:heading."""
    for ours, theirs in table.choices.columns:
        if ours in MEASURE_NAMES and without_scope(theirs, table.grid.place) == ACROSS:
            table.choices.used.add(("column", ours, theirs))
            return ours
    # With several files, --measure births is for the one that does not say what it counts.
    titles = title_terms(table)
    of_cases = table.choices.several_files and titles.has(*CASE_TERMS) and not titles.has("births")
    return None if of_cases and table.choices.measure == "births" else table.choices.measure


def only_births_reach(series: Series) -> bool:
    values = (min(readings(text).values(), default=0) for text in series.column.sample)
    return any(value >= _ONLY_BIRTHS_REACH for value in values)


def _not_counts(table: Table, unnamed: list[Series], text: str) -> NoTable:
    problem = f"Going by {quoted(text)}, these are not counts of live births or of cases."
    return NoTable(_ask(table, unnamed, problem))


def option_to_tell(table: Table, measure: str) -> str:
    if table.scope:
        return option("--column", f"{measure}={table.scope}:{ACROSS}")
    return f"--measure {measure}"


def _ask(table: Table, unnamed: list[Series], problem: str) -> Fault:
    column = unnamed[0].column
    told = table.option_here("births", column)
    if not column.heading or any(series.across for series in unnamed):
        told = option_to_tell(table, "births")
    remedy = (
        f"If they are plain counts of births, add {told}; in place of births, write live_cases, "
        "terminations or population for those."
    )
    return Fault(table.at(table.header.last_row, column), problem, remedy)
