"""Asks where a table's counts may be of another subject, or of cases that do not all stand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from audit.caveats import NON_RESIDENT_BIRTHS
from audit.dataset import DEFAULT_CONDITION, OUTCOMES
from audit.intake.anomalies.guessing import by_its_list
from audit.intake.cells.standing import NON_RESIDENT, standing_of, standing_of_title, standings_in
from audit.intake.cells.subjects import subject_of
from audit.intake.findings import (
    Caveat,
    Finding,
    Vouched,
    answer,
    as_role,
    leaving_out,
    only,
)
from audit.intake.guess.counts.context import measure_told, only_births_reach
from audit.intake.guess.counts.measure_words import Cells, Measures
from audit.intake.guess.subjects import (
    Named,
    births_of_a_subject,
    condition_of,
    other_subject,
    standing_in_titles,
    strange_groups,
    subject_question,
    whatever_the_condition,
)
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import ACROSS, UNREAD
from audit.intake.read.counts.rows import RowLabels
from audit.intake.vocabulary import is_total, terms
from audit.questions import Option, Question
from audit.text import listed

_OF_CASES = (*OUTCOMES, "cases", "observed")
_MOST_CLASSES = 60


def subject_of_counts(
    table: Table, measures: Measures, labels: RowLabels, constants: list[str]
) -> Named:
    """The condition of the cases that have none of their own, and what puts any count in doubt."""
    cases = [cells for cells, measure in measures.items() if measure in _OF_CASES]
    found: list[Finding] = list(_doubts_on_births(table, measures, constants, alone=not cases))
    found += [*_non_resident_births(table, measures, labels), *strange_groups(table)]
    if not cases:
        return Named(None, tuple(found))
    by_column = any(column.sample for column in table.having("condition"))
    unnamed = not by_column and any(cells.condition is None for cells in cases)
    headings = [cells.series.column.leaf for cells in cases if not cells.series.column.told]
    condition, doubts = condition_of(table, constants, headings) if unnamed else (None, ())
    if unnamed and table.told.conditions:
        condition, doubts = by_its_list(
            table, table.told.conditions, Named(condition, doubts), constants
        )
    in_labels = [*_subjects_in_headings(table, cases, condition), *_subjects_in_rows(table, labels)]
    conditions = {cells.condition or condition or DEFAULT_CONDITION for cells in cases}
    around = list(dict.fromkeys([*doubts, *whatever_the_condition(table, {*conditions})]))
    later = only(Question, around)[1:]  # they have the same answer as the first
    found += [*in_labels, *(its for its in around if its not in later), *standing_in_titles(table)]
    found += [*_standing_in_rows(table, labels), *_standing_across(table, cases)]
    found += _still_included(table, labels)
    return Named(condition, tuple(found))


def _doubts_on_births(
    table: Table, measures: Measures, constants: list[str], alone: bool
) -> Iterator[Finding]:
    births = [cells.series for cells, measure in measures.items() if measure == "births"]
    if not births:
        return
    many = any(map(only_births_reach, births))
    # Beside a column of all births, one of those with an anomaly is only a part.
    column = min((series.column for series in births), key=lambda c: len(terms(c.heading).rest))
    vouched = measure_told(table) == "births" or (column.told and not table.is_planned)
    for question in births_of_a_subject(table, column, constants, alone, many):
        yield Vouched(question.topic) if vouched else question


def _non_resident_births(table: Table, measures: Measures, labels: RowLabels) -> Iterator[Caveat]:
    """They are right for a registry of all who are born in its area, so this only warns."""
    if "births" not in measures.values():
        return
    marks: list[str | None] = []
    for column, texts in _classes(table, labels):
        marks += standings_in(column.heading, texts).values()
    read = {cells.series.column for cells, measure in measures.items() if measure == "births"}
    # A column of non-residents does no harm beside one of residents, if only that is read.
    if not all(standing_of(column.heading, "no") == NON_RESIDENT for column in read):
        marks += [standing_of_title(c.leaf) for c in table.columns if c.sample and c.is_numeric]
    if NON_RESIDENT in marks:
        yield Caveat(table.place.file, NON_RESIDENT_BIRTHS)


def _subjects_in_headings(
    table: Table, cases: list[Cells], condition: str | None
) -> Iterator[Question]:
    for column in dict.fromkeys(cells.series.column for cells in cases if not cells.series.listed):
        if why := other_subject(column.heading, generic_too=not (condition or column.told)):
            leave_out = answer("To leave the column out", *_without(table, [column], cases))
            yield subject_question(table, column.heading, why, leave_out, column=column)


def _without(table: Table, columns: list[Column], cases: list[Cells]) -> list[Option]:
    """What is left out is still in its total, so that goes too."""
    totals = [cells.series.column for cells in cases if _is_plain_total(cells.series.column)]
    return [table.option_for("ignore", column) for column in dict.fromkeys([*columns, *totals])]


def _is_plain_total(column: Column) -> bool:
    return terms(column.leaf).has("total") and not subject_of(column.heading).conditions


def _without_rows(
    table: Table, column: Column, labels: Iterable[str], among: list[str]
) -> list[Option]:
    unwanted = dict.fromkeys([*labels, *filter(is_total, among)])
    return [leaving_out(table.handle(column), label) for label in unwanted]


def _classes(table: Table, labels: RowLabels) -> Iterator[tuple[Column, list[str]]]:
    """The columns of a few labels that the user has not yet chosen among."""
    kept = {letter for letter, wanted in labels.plan.filters if wanted.keep}
    for column in table.having(OPEN, UNREAD, "label", "part", "measure", "outcome", "notes"):
        decided = column.letter in kept or (column.told and not table.is_planned)
        if not decided and column.sample and len(set(column.variety)) <= _MOST_CLASSES:
            yield column, labels.of(column).filled[:_MOST_CLASSES]


def _subjects_in_rows(table: Table, labels: RowLabels) -> Iterator[Question]:
    for column, texts in _classes(table, labels):
        if (
            len(texts) > 1
            and column.role != "notes"
            and not _groups_conditions(table, labels, column)
        ):
            reasons = {text: why for text in texts if (why := other_subject(text, False))}
            if reasons:
                options = _without_rows(table, column, reasons, texts)
                leave_out = answer("To leave those rows out", *options)
                text, why = next(iter(reasons.items()))
                yield subject_question(table, text, why, leave_out, column=column)


def _groups_conditions(table: Table, labels: RowLabels, column: Column) -> bool:
    """A column such as "Body system", which each row's condition decides."""
    named = [its.letter for its in table.having("condition")]
    if not (table.told.conditions and named):
        return False
    return labels.rows.n_unique([named[0], column.letter]) == labels.rows[named[0]].n_unique()


def _standing_in_rows(table: Table, labels: RowLabels) -> Iterator[Question]:
    for column, texts in _classes(table, labels):
        if column.role == "part" and column.told:
            continue
        said = standings_in(column.heading, texts)
        marks = {text: its for text in texts if (its := said.get(text) or standing_of_title(text))}
        if marks and not (column.role == "notes" and len(texts) > 3):
            options = _without_rows(table, column, marks, texts)
            yield table.ask(
                f"{listed(map(quoted, marks))} marks some cases as "
                f"{listed(dict.fromkeys(marks.values()), joiner='or')}.",
                answer("To leave them out", *options),
                answer("If they are to be counted too", table.option_for("part", column)),
                column=column,
                topic="standing",
            )


def _standing_across(table: Table, cases: list[Cells]) -> Iterator[Question]:
    if ("part", ACROSS) in table.told.columns:
        return
    columns = dict.fromkeys(cells.series.column for cells in cases)
    marked = [c for c in columns if not c.told and standing_of_title(c.heading)]
    marked = [column for column in marked if not terms(column.heading).has("subset")]
    if marked:
        options = _without(table, marked, cases)
        yield table.ask(
            f"These cases are {standing_of_title(marked[0].heading)}.",
            answer("To leave them out", *options),
            answer("If they are to be counted too", as_role("part", ACROSS)),
            column=marked[0],
            topic="standing",
        )


def _still_included(table: Table, labels: RowLabels) -> Iterator[Question]:
    """Leaving out a column "of which suspected", or a row, does not take it out of its total."""
    counted_too = answer("If they are to be counted too", table.confirm("standing"))
    for column in table.columns:
        subset = column.is_numeric and terms(column.heading).has("subset")
        if subset and (standing := standing_of_title(column.heading)):
            problem = f"Some of the cases are {standing}."
            otherwise = "Otherwise subtract them."
            yield table.ask(
                problem, counted_too, column=column, otherwise=otherwise, topic="standing"
            )
    for column, texts in _classes(table, labels):
        gone = [f.value for letter, f in labels.plan.filters if letter == column.letter]
        if any(map(standing_of_title, gone)) and any(map(is_total, texts)):
            leave_out = answer("To leave it out", *_without_rows(table, column, [], texts))
            problem = "The total still holds the cases that --where leaves out."
            yield table.ask(problem, leave_out, counted_too, column=column, topic="standing")
