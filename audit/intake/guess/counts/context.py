"""What columns such as `Value` or `2019` count, going by the words around them."""

from __future__ import annotations

from statistics import median

from audit.intake.cells.numbers import readings
from audit.intake.cells.subjects import subject_of
from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, first_reading
from audit.intake.guess.counts.series import Series
from audit.intake.layout.columns import without_scope
from audit.intake.layout.headings import CASE_TERMS
from audit.intake.layout.table import NoTable, Table
from audit.intake.log import quoted
from audit.intake.plan.roles import ACROSS, MEASURE_NAMES
from audit.intake.vocabulary import Terms, terms
from audit.questions import Question

# At one maternal age, no registry has this many cases, and no rate per 1,000 is this high.
_ONLY_BIRTHS_REACH = 1_000
_USUAL_POPULATION = 100_000
_LIKELY = {
    "births": "all live births",
    "live_cases": "live-born cases",
    "terminations": "terminated cases",
    "population": "inhabitants",
}


def measure_from_context(
    table: Table, unnamed: list[Series], constants: list[str], beside_rates: bool
) -> tuple[str, list[Finding]]:
    """`constants` are the labels that every row shares."""
    if told := measure_told(table):
        return told, []
    titles = table.subject_lines
    if scaled := [text for text in (*titles, *constants) if terms(text).has("thousands")]:
        raise _not_counts(table, unnamed, scaled[0])
    leaf = unnamed[0].column.leaf
    says_counts = beside_rates or (terms(leaf).has("count") and not leaf.lower().endswith("value"))
    for text in [*constants, *titles, *table.outer_titles, table.place.sheet or ""]:
        found = terms(text[:300])
        if found.has("ratio") and (says_counts or found.has("count")):
            found = Terms(found.meanings - {"ratio", "other"}, "")
        measure = first_reading(found)
        if measure in (NOT_A_COUNT, "any stillbirths"):
            raise _not_counts(table, unnamed, text)
        if measure and _is_mixed(found):
            break
        if measure:
            return measure, []
    else:
        if clue := _last_clues(table, unnamed):
            return clue
    return "births", [
        _ask(table, unnamed, "Nothing in the table says for certain what these numbers count.")
    ]


def _is_mixed(found: Terms) -> bool:
    """A title such as "Births and stillbirths" does not say which of them a column holds."""
    others = found.has("still", "termination") and not found.has(*CASE_TERMS)
    return others or (found.has("births") and found.has("cases", "population"))


def _last_clues(table: Table, unnamed: list[Series]) -> tuple[str, list[Finding]] | None:
    """The size of the numbers. A file's name can bear that out, and never decides alone."""
    found, subject = terms(table.file_stem), subject_of(table.file_stem)
    named = first_reading(found)
    if named in (NOT_A_COUNT, "any stillbirths") or _is_mixed(found):
        return None
    if subject.generic or subject.others or subject.deaths or table.having("condition"):
        return None
    by_age = bool(table.having("maternal_age")) or any(series.band for series in unnamed)
    large = any(map(only_births_reach, unnamed))
    by_mother = any(terms(column.heading).has("mother") for column in table.columns)
    # A lone column under a word that we do not know may count anything.
    unknown = (
        len(unnamed) == 1 and not unnamed[0].says("count") and terms(unnamed[0].labels[-1]).rest
    )
    many = large or (by_mother and any(sum(_sizes(s)) >= _ONLY_BIRTHS_REACH for s in unnamed))
    if (many and named in ("births", "live births")) or (
        large and by_mother and not named and not unknown
    ):
        measure = "births"
    elif named == "population" and not by_age and _usual_size(unnamed[0]) >= _USUAL_POPULATION / 10:
        measure = "population"
    else:
        return None
    why = "the name of the file" if named else "the mother's age"
    text = (
        f"Nothing in the table says what it counts. Going by {why} and the size of the numbers, "
        f"they are read as {_LIKELY[measure]}; --measure overrides it."
    )
    return measure, [Remark(table.place, text)]


def measure_told(table: Table) -> str | None:
    """By --measure, or for this file or sheet alone, as in --column births=a.csv:heading."""
    for ours, theirs in table.told.columns:
        if ours in MEASURE_NAMES and without_scope(theirs, table.place) == ACROSS:
            return ours
    # With several files, --measure births is for the one that does not say what it counts.
    titles = table.title_terms
    of_cases = table.setting.several_files and titles.has(*CASE_TERMS) and not titles.has("births")
    return None if of_cases and table.told.measure == "births" else table.told.measure


def _sizes(series: Series) -> list[float]:
    return [min(readings(text).values(), default=0) for text in series.column.sample]


def _usual_size(series: Series) -> float:
    return median(_sizes(series) or [0])


def only_births_reach(series: Series) -> bool:
    return any(size >= _ONLY_BIRTHS_REACH for size in _sizes(series))


def _not_counts(table: Table, unnamed: list[Series], text: str) -> NoTable:
    problem = f"Going by {quoted(text)}, these are not plain counts of live births or of cases."
    return NoTable(_ask(table, unnamed, problem))


def _ask(table: Table, unnamed: list[Series], problem: str) -> Question:
    column = unnamed[0].column
    for_all = not column.heading or len(unnamed) > 1 or bool(unnamed[0].across)
    answers = (
        answer(
            f"If they count {what}",
            table.option_to_tell(name) if for_all else table.option_here(name, column),
        )
        for name, what in _LIKELY.items()
    )
    return table.ask(problem, *answers, column=column)
