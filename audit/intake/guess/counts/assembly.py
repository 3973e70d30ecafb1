"""Puts what was settled of a table of counts into its plan, with a reason for each column left."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from audit.intake.cells.subjects import subject_of
from audit.intake.findings import Finding, Remark, answer
from audit.intake.guess.counts.breakdown import heading_parts, registries_across
from audit.intake.guess.counts.measure_words import NOT_A_COUNT, Cells, Measures
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import CASE_TERMS, NOT_COUNT_TERMS
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.model import Count, Part
from audit.intake.plan.roles import BY_ROW, COUNT_ROLES, KEY_ROLES, TOTALS, UNREAD
from audit.intake.vocabulary import terms
from audit.questions import Question
from audit.text import listed

_KEPT_ROLES = (*KEY_ROLES, "ignore", "upper_end", "id")


def plan_counts(
    table: Table, counted: Measures, by_row: list[Column]
) -> tuple[tuple[Count, ...], list[Question]]:
    parts = heading_parts(table, list(counted), [table.handle(column) for column in by_row])
    named = registries_across(table, parts)
    has_years = any(column.sample for column in table.having("year"))
    counts: dict[Count, Count] = {}
    rivals: dict[tuple[str, str], Question] = {}
    for cells, measure in counted.items():
        series = cells.series
        count = Count(
            series.column.letter,
            str(measure),
            cells.row_labels,
            None if has_years else series.period,
            series.band,
            cells.condition,
            parts[named][cells] if named else None,
            tuple((part, rests[cells]) for part, rests in parts.items() if part != named),
        )
        first = counts.setdefault(count._replace(letter=""), count)
        if first != count and measure not in TOTALS:
            rivals[first.letter, count.letter] = _both_give(table, first, series.column)
    return tuple(counts.values()), [*rivals.values(), *_half_a_summary(table, counted)]


def _both_give(table: Table, first: Count, other: Column) -> Question:
    one = next(column for column in table.columns if column.letter == first.letter)
    return table.ask(
        f"Columns {one.letter} ({quoted(one.name)}) and {other.letter} both give {first.measure}.",
        answer(f"If {other.letter} is right", table.option_for("ignore", one)),
        answer(f"If {one.letter} is right", table.option_for("ignore", other)),
        column=other,
    )


def _half_a_summary(table: Table, counted: Measures) -> Iterator[Question]:
    missing = {"observed", "expected"} - {*counted.values()}
    if len(missing) == 1:
        (name,) = missing
        yield table.ask(
            f"A summary needs observed and expected, and there is no column {name}.",
            otherwise=f"Add it, or name it, as in --column {name}=HEADING.",
        )


def with_roles(
    table: Table, measures: Measures, by_row: list[Column], parts: Mapping[Column, Part]
) -> Table:
    own: dict[Column, set[str | None]] = {}
    for cells, measure in measures.items():
        own.setdefault(cells.series.column, set()).add(measure)
    for column in table.columns:
        role, reason, part = column.role, column.reason, parts.get(column)
        if own.get(column) == {NOT_A_COUNT}:
            role, reason = UNREAD, NOT_A_COUNT
        elif column in own:
            role = BY_ROW if by_row else str(own[column].pop())
        elif column in by_row:
            role = role or "measure"
        elif role in COUNT_ROLES:
            role, reason = BY_ROW, "left out by --where"
        elif part and role not in KEY_ROLES:
            role = "part" if part.sure else "label"
        elif role not in _KEPT_ROLES:
            role, reason = UNREAD, reason or _why_unread(column)
        table = table.changed([column], role=role, reason=reason, part=part)
    return table


def _why_unread(column: Column) -> str:
    if not column.sample:
        return "empty"
    if column.role == "notes":
        return "notes"
    if len(set(column.variety)) == 1:
        return "the same in every row"
    return "no measure is named" if column.is_numeric else "not needed to tell the rows apart"


def unread_numbers(table: Table, measures: Measures) -> Iterator[Finding]:
    unread = [
        quoted(column.name)
        for column in table.having(UNREAD)
        if column.heading and column.is_numeric and not column.told
        if column.reason in (NOT_A_COUNT, "no measure is named")
    ]
    if unread:
        text = f"Not read: {listed(dict.fromkeys(unread))}. --column OURS=THEIRS reads one."
        yield Remark(table.place, text)
    used = {cells.said for cells, measure in measures.items() if measure != NOT_A_COUNT}
    if unused := dict.fromkeys(cells.said for cells in measures if cells.said not in used):
        names = listed(quoted(", ".join(filter(None, texts))) for texts in unused)
        text = f"The rows for {names} are not counts of live births or cases, and are left out."
        yield Remark(table.place, text)


def no_counts(table: Table, all_cells: Sequence[Cells] = ()) -> Question:
    headed = [column for column in table.columns if column.heading]
    labels = [label for cells in all_cells for label in cells.said if terms(label).has("ratio")]
    scaled = [column.name for column in headed if terms(column.heading).has("thousands")]
    if labels:
        units = [column for column in table.columns if labels[0] in column.variety]
        return table.ask(
            f"Going by {quoted(labels[0])}, these are rates or percentages, not counts.",
            *(answer("If they are counts after all", table.option_for("ignore", c)) for c in units),
            otherwise="Otherwise supply the counts.",
        )
    rates = [
        c for c in headed if terms(c.heading).has("ratio") and terms(c.heading).has(*CASE_TERMS)
    ]
    if rates:
        problem = f"{quoted(rates[0].name)} is a rate or a percentage, not a count."
        return table.ask(problem, column=rates[0], otherwise="Supply the counts.")
    if scaled:
        problem = f"{quoted(scaled[0])} is in thousands."
        return table.ask(problem, otherwise="Supply the plain counts.")
    spare = [
        column
        for column in headed
        if column.role in (OPEN, BY_ROW) and column.sample and column.is_numeric
        if not terms(column.heading).has("ratio") and not subject_of(column.heading).deaths
    ]
    spare.sort(key=lambda column: terms(column.heading).has(*NOT_COUNT_TERMS))
    answers = [
        answer(f"If {quoted(column.name)} counts {what}", table.option_here(measure, column))
        for column in spare[:3]
        for measure, what in (("births", "all live births"), ("live_cases", "live-born cases"))
        if measure == "births" or not terms(column.heading).has(*NOT_COUNT_TERMS)
    ]
    names = listed((quoted(column.name) for column in headed), 8)
    if not table.told.records:
        answers += [
            answer("If each row is one birth", ("records", "births")),
            answer("If each row is one case", ("records", "cases")),
        ]
    return table.ask(
        f"There is no column of births or cases among {names}.",
        *answers,
        otherwise="--column OURS=THEIRS names any other.",
    )
