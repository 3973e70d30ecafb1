"""The steps from a table of counts, summaries or yearly figures to its plan."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.dataset import MEASURES
from audit.intake.cells.ages import ALL
from audit.intake.cells.outcomes import EUROCAT_OUTCOMES
from audit.intake.cells.periods import says_mothers_birth_year
from audit.intake.findings import Filtered, Finding, Remark, answer, only
from audit.intake.guess import moments, periods
from audit.intake.guess.counts import ages, body, breakdown, numbers
from audit.intake.guess.counts.assembly import no_counts, plan_counts, unread_numbers, with_roles
from audit.intake.guess.counts.doubts import subject_of_counts
from audit.intake.guess.counts.export import export_plan, is_export
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, Cells
from audit.intake.guess.counts.measures import assign_measures, row_measures
from audit.intake.guess.counts.series import Series, find_series, wanted_series
from audit.intake.guess.counts.stub import with_one_column_per_key, with_roles_from_content
from audit.intake.guess.counts.units import unit_doubts
from audit.intake.guess.guessed import Guessed, guessed
from audit.intake.layout.columns import OPEN, Column, without_scope
from audit.intake.layout.edits import bound_filters, with_options
from audit.intake.layout.table import NoTable, Table
from audit.intake.plan.roles import ACROSS, BY_ROW, COUNT_ROLES, SECTION, SHEET, UNREAD
from audit.intake.read.counts.rows import RowLabels, data_rows
from audit.intake.read.filters import filtered
from audit.intake.read.unsplit import rows_in_another_delimiter
from audit.intake.vocabulary import is_total
from audit.questions import Question


def guess_counts(table: Table) -> Guessed:
    table = ages.with_block_by_age(with_roles_from_content(ages.with_ends_joined(table)))
    table = _without_mothers_birth_years(table)
    all_series, questions = find_series(table)
    ages.refuse_fathers_ages(table, any(series.band for series in all_series))
    if not all_series:
        raise NoTable(questions[0] if questions else no_counts(table))
    table = table.changed((s.column for s in all_series if not s.column.role), role=BY_ROW)
    table, rows = _with_rows(table)
    filters = bound_filters(table, table.having(*COUNT_ROLES))
    if is_export(table):
        return export_plan(table, filters)
    wanted, across = wanted_series(table, all_series)
    rows, _ = filtered(table.plan("counts", filters=filters), rows)
    found = [*questions, *across, *body.numbers_under_no_heading(table), *_unsplit(table)]
    if rows.is_empty() or not wanted:
        return guessed(table, table.plan("counts", filters=filters), found, periods.Years())
    table, rivals = with_one_column_per_key(table, rows)
    labels = RowLabels(table.plan("counts", filters=filters), rows)
    return _planned(ages.with_groups_of_five(table), labels, wanted, [*found, *rivals])


def _without_mothers_birth_years(table: Table) -> Table:
    """Beside their ages, the mothers' years of birth only split each age in two."""
    cohorts = [c for c in table.having("year", OPEN) if periods.holds_mothers_birth_years(table, c)]
    if not table.having("maternal_age") and (
        cohorts or any(map(says_mothers_birth_year, table.subject_lines))
    ):
        problem = "The table is by the mother's year of birth, which leaves her age in doubt."
        answers = (
            answer("If these are years of delivery", table.option_for("year", column))
            for column in cohorts or table.having("year")
        )
        if not any(column.told for column in table.having("year")):
            raise NoTable(table.ask(problem, *answers, otherwise="Otherwise use a table by age."))
    return table.changed(cohorts, role="part")


def _with_rows(table: Table) -> tuple[Table, pl.DataFrame]:
    """The table with each row's place settled, and its rows of counts."""
    table = body.with_rows_sorted(table)
    table = ages.with_ages_only(table, data_rows(table.plan("counts"), table.body))
    table = with_options(body.with_sheet_column(table))
    rows = data_rows(table.plan("counts"), table.body)
    if rows.is_empty():
        problem = "There are no rows of counts under the headings."
        raise NoTable(table.ask(problem, otherwise="Fill the table in.").fault)
    return (table, rows) if is_export(table) else body.with_labels_filled(table, rows)


def _unsplit(table: Table) -> Iterator[Finding]:
    others = [row for row, reason in table.passed_over if reason != body.BLANK_ROW]
    first = table.columns[[c.letter.isupper() for c in table.columns].index(True)].letter
    lines = table.body.filter(pl.col("row").is_in(others)).select("row", first).drop_nulls().rows()
    return rows_in_another_delimiter(table.place, len(table.keys), lines)


def _planned(
    table: Table, labels: RowLabels, all_series: list[Series], found: list[Finding]
) -> Guessed:
    by_row = breakdown.measure_labels(table, labels)
    all_cells = _cells(all_series, by_row, labels)
    constants = [
        labels.of(column).texts[0]
        for column in table.having(OPEN, UNREAD, "measure")
        if len(set(column.variety)) == 1 and len(labels.of(column).texts) == 1
    ]
    by_age = any(series.band for series in all_series) or bool(table.having("maternal_age"))
    measures, doubts = assign_measures(table, all_cells, constants, by_age)
    counted = {cells: its for cells, its in measures.items() if its != NOT_A_COUNT}
    if not counted:
        raise NoTable(next(iter(only(Question, doubts)), None) or no_counts(table, all_cells))
    parsed = numbers.parsed(labels, list(by_row), counted)
    table = numbers.with_marks(table, parsed)
    condition, on_subject = subject_of_counts(table, counted, labels, constants)
    stated = _period(table, all_series, labels)
    headings = [column.heading for column in table.columns]
    counted_headings = {cells.series.column.heading for cells in counted}
    year_labels = periods.distinct_labels(labels.rows, table.having("year"))
    year_labels += [label for series in all_series for label in series.across]
    found = [
        *found,
        *doubts,
        *on_subject,
        *stated.findings,
        *unit_doubts(table, labels.rows, measures, parsed, constants),
        *numbers.unknown_outcomes(table, labels, list(by_row), measures),
        *numbers.codes_in_doubt(table, parsed),
        *numbers.marks_in_doubt(table, labels.rows, parsed),
        *periods.part_year_doubts(table, stated, [*constants, *year_labels, *counted_headings]),
        *periods.age_definition_doubts(table, [*headings, *constants]),
        *moments.earlier_ages(table),
        *ages.remarks_on_ages(table),
        *_remarks(table, by_row),
    ]
    counts, rivals = plan_counts(table, counted, list(by_row))
    years = periods.years_of(table, year_labels, [stated.period, *(c.period for c in counts)])
    parts = breakdown.row_parts(table, labels, list(by_row))
    table = with_roles(table, measures, list(by_row), parts)
    of_cases = any(count.measure not in ("births", *MEASURES["figures"]) for count in counts)
    found += moments.years_of_recording(table) if of_cases else ()
    plan = table.plan(
        "counts",
        filters=(*labels.plan.filters, *((ACROSS, it.filter) for it in only(Filtered, found))),
        last_row=table.body["row"][-1],
        counts=counts,
        period=stated.period,
        period_from=stated.source,
        condition=(condition or table.told.condition) if of_cases else None,
        measure_columns=tuple(column.letter for column in by_row),
        row_measures=row_measures(table, measures),
        told_of_labels=_told_of_labels(table),
        outcome_codes=table.told.outcomes if by_row else (),
        dash_hides=numbers.dash_hides(table),
    )
    return guessed(table, plan, [*found, *rivals, *unread_numbers(table, measures)], years)


def _cells(
    all_series: list[Series], by_row: dict[Column, breakdown.Wording], labels: RowLabels
) -> list[Cells]:
    texts = {column.letter: labels.of(column).map(str, pl.String) for column in by_row}
    row_labels = pl.DataFrame(texts).unique(maintain_order=True).rows() or [()]
    said = [
        tuple(wording.get(text, text) for wording, text in zip(by_row.values(), row, strict=True))
        for row in row_labels
    ]
    return [
        Cells(series, row, words)
        for series in all_series
        for row, words in zip(row_labels, said, strict=True)
    ]


def _period(table: Table, all_series: list[Series], labels: RowLabels) -> periods.Stated:
    across = {series.period for series in all_series} - {None}
    for column in table.having("year"):
        if labels.rows[column.letter].count() and len(across) > 1:
            as_part = answer("If it is something else", table.option_for("part", column))
            problem = "There are years both here and across the top."
            return periods.Stated(findings=(table.ask(problem, as_part, column=column),))
        if labels.rows[column.letter].str.contains(r"\S").any():
            return periods.Stated()
    if across:
        return periods.Stated()
    if is_total(table.place.sheet or ""):
        stated = periods.stated_period(table)
        return stated if stated.period or stated.findings else periods.Stated((ALL, ALL))
    return periods.stated_period(table)


def _remarks(table: Table, by_row: dict[Column, breakdown.Wording]) -> Iterator[Remark]:
    told = {theirs for _, theirs in table.told.outcomes}
    for column, wording in by_row.items():
        if column.role == "outcome" and any(t.isdecimal() and t not in told for t in wording):
            yield Remark(table.place, EUROCAT_OUTCOMES)
    for column in table.columns:
        if column.filled_down and column.role not in (OPEN, UNREAD):
            yield Remark(table.place, f'Blank cells in "{column.name}" take the label above them.')


def _told_of_labels(table: Table) -> tuple[tuple[str, str], ...]:
    scoped = ((ours, without_scope(theirs, table.place)) for ours, theirs in table.told.columns)
    return tuple(
        (ours, theirs)
        for ours, theirs in scoped
        if theirs in (ACROSS, SECTION, SHEET) and ours not in COUNT_ROLES
    )
