"""The steps from a table of records to its plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from audit.caveats import NO_OUTCOMES, NON_RESIDENT_BIRTHS
from audit.dataset import DEFAULT_CONDITION
from audit.intake.anomalies.guessing import by_its_list, for_its_list
from audit.intake.cells.diagnoses import read_diagnosis
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.outcomes import read_outcome
from audit.intake.cells.standing import NON_RESIDENT, standings_in
from audit.intake.findings import Caveat, Finding, Remark, answer
from audit.intake.guess import moments, periods
from audit.intake.guess.guessed import Guessed, guessed
from audit.intake.guess.records.doubts import doubts_on_fields
from audit.intake.guess.records.fields import SINGLE_ROLES, with_fields
from audit.intake.guess.records.recognition import counts_among_records
from audit.intake.guess.records.sources import (
    gives_sources_alone,
    key_columns,
    source_letters,
    with_sources,
)
from audit.intake.guess.subjects import (
    Named,
    condition_of,
    name_of,
    standing_in_titles,
    strange_groups,
    whatever_the_condition,
)
from audit.intake.layout.edits import bound_filters
from audit.intake.layout.header import lines_of
from audit.intake.layout.table import NoTable, Table
from audit.intake.log import quoted
from audit.intake.plan.roles import OUTCOME_NAMES, PRIVATE_ROLES, UNREAD
from audit.intake.read.records.coding import is_yes
from audit.intake.vocabulary import terms

_FIELD_ROLES = (
    *SINGLE_ROLES,
    *PRIVATE_ROLES,
    "month",
    "diagnosis",
    "flag",
    "mark",
    "ignore",
    "source",
    "count",
)
_OUTCOME_NAMES = {ours: name for name, ours in OUTCOME_NAMES.items()}
_LINES_AT_FOOT = 60
_ROWS_SAMPLED = 5_000


def guess_records(table: Table) -> Guessed:
    """The plan's kind is `cases` until all the tables are known; see `as_cases` and `as_births`."""
    found: list[Finding] = list(counts_among_records(table)) if table.told.records else []
    table, on_sources = with_sources(_with_footnotes(table))
    table, rivals = with_fields(table)
    table, on_codes = for_its_list(table)
    telling = ("maternal_age", "year", "source", *PRIVATE_ROLES)
    if table.setting.several_sheets and not table.having(*telling):
        problem = "With no age, year or identifier, this is a list of codes and not of records."
        raise NoTable(table.ask(problem, otherwise="Add them, if it is not.").fault)
    if not any(column.sample for column in table.columns):
        problem = "There are no records under the headings."
        raise NoTable(table.ask(problem, otherwise="Fill the table in.").fault)
    dated = any(column.sample or column.filled_down for column in table.having("year", "date"))
    stated = periods.Stated() if dated else periods.stated_period(table)
    ages = [column.heading for column in table.having("maternal_age")]
    found += [
        *on_sources,
        *rivals,
        *on_codes,
        *doubts_on_fields(table),
        *stated.findings,
        *periods.part_year_doubts(table, stated),
        *periods.age_definition_doubts(table, ages),
        *moments.earlier_ages(table),
        *_remarks(table),
    ]
    filters = bound_filters(table, [])
    for column in table.columns:
        if column.role not in _FIELD_ROLES:
            reason = column.reason or ("no field that is needed" if column.sample else "empty")
            table = table.changed([column], role=UNREAD, reason=reason)
    plan = table.plan(
        "cases",
        filters=filters,
        period=stated.period,
        period_from=stated.source,
        outcome_codes=table.told.outcomes if table.having("outcome") else (),
        yes=table.saved.yes if table.saved else (),
        date_order=_date_order(table),
        sources=source_letters(table),
        match_on=tuple(column.letter for column in key_columns(table)),
        sources_alone=gives_sources_alone(table),
    )
    labels = periods.distinct_labels(table.body.head(_ROWS_SAMPLED), table.having("year"))
    years = periods.years_of(table, labels, [stated.period])
    all_cases = plan.sources_alone and not plan.has_diagnoses
    affected = 1.0 if all_cases else _affected(table)
    return guessed(table, plan, found, years)._replace(affected=affected)


def _with_footnotes(table: Table) -> Table:
    lines = lines_of(table.body.tail(_LINES_AT_FOOT))
    records = [at for at, line in enumerate(lines) if len(line.cells) > 2]
    foot = lines[records[-1] + 1 :] if records else []
    return replace(table, footnotes=tuple(" = ".join(line.cells.values()) for line in foot))


def _date_order(table: Table) -> str | None:
    dates = table.having("date", "mother_birth_date")
    if not dates or table.told.date_order:
        return table.told.date_order if dates else None
    digits = all(text.removesuffix(".0").isdecimal() for column in dates for text in column.sample)
    return table.saved.digit_dates if table.saved and digits else None


def _remarks(table: Table) -> Iterator[Remark]:
    if not table.having("maternal_age", "mother_birth_date") and not gives_sources_alone(table):
        text = "No column gives the mother's age. If one does, add --column maternal_age=HEADING."
        yield Remark(table.place, text)
    for column in table.having("year"):
        if column.filled_down and column.letter.isupper():
            yield Remark(table.place, f'Blank cells in "{column.name}" take the year above them.')
    if table.saved and table.saved.note and table.having("flag"):
        yield Remark(table.place, table.saved.note)


def _affected(table: Table) -> float:
    """The share of records, all through the first batch, with a diagnosis or no live birth."""
    rows = table.body.gather_every(max(1, table.body.height // _ROWS_SAMPLED))
    affected = pl.repeat(False, rows.height, eager=True)
    for column in table.having("diagnosis", "flag", "mark", "outcome"):
        texts = Distinct(rows[column.letter])
        if column.role == "diagnosis":
            affected |= texts.where(lambda text: any(read_diagnosis(text)[:3]))
        elif column.role == "outcome":
            affected |= texts.where(lambda text: read_outcome(text) not in ("live", None))
        elif column.means != "live":
            affected |= texts.where(is_yes)
    return float(affected.sum()) / rows.height


def as_births(records: Guessed) -> Guessed:
    findings = (*records.findings, *_non_residents(records))
    return records._replace(plan=replace(records.plan, kind="births"), findings=findings)


def _non_residents(records: Guessed) -> Iterator[Finding]:
    """Those among the cases are asked about. The others only swell the births."""
    filtered = {letter for letter, _ in records.plan.filters}
    for column in records.table.having(UNREAD):
        marks = standings_in(column.heading, column.variety).values()
        if NON_RESIDENT in marks and column.letter not in filtered:
            yield Caveat(records.plan.place.file, NON_RESIDENT_BIRTHS)
            yield Remark(
                records.plan.place,
                f"{quoted(column.name)} marks some births as non-resident. If the registry covers "
                "residents only, leave them out with --where.",
            )


def as_cases(records: Guessed) -> Guessed:
    """Case records may have no column for a diagnosis or an outcome that they all share."""
    table, plan = records.table, records.plan
    has_outcomes = bool(plan.having("outcome")) or any(c.means for c in plan.having("mark", "date"))
    lacks_outcomes = not has_outcomes and not plan.sources_alone
    found: list[Finding] = [*standing_in_titles(table), *moments.years_of_recording(table)]
    condition = outcome = None
    if not plan.has_diagnoses:
        named, doubts = condition_of(table)
        if register := table.told.conditions:
            named, doubts = by_its_list(table, register, Named(named, doubts))
        condition = named or table.told.condition or DEFAULT_CONDITION
        text = f"There is no diagnosis column, so every record is a case of {name_of(condition)}."
        found += [*doubts, Remark(table.place, text)]
        if lacks_outcomes and not (table.told.records or table.is_planned or plan.sources):
            problem = "Each row seems to be one pregnancy, but nothing says whether it is a case."
            cases, births = (("records", kind) for kind in ("cases", "births"))
            found.append(
                table.ask(
                    problem, answer("If it is", cases), answer("If they are all births", births)
                )
            )
    if not plan.match_on:  # one source's list is meant to hold only some of the cases
        found += [*whatever_the_condition(table, {condition}), *strange_groups(table)]
    if lacks_outcomes:
        outcome, said = _shared_outcome(table)
        found += said
    plan = replace(plan, condition=condition, outcome=outcome)
    settled = guessed(table, plan, [*records.findings, *found], records.years)
    return settled._replace(findings=tuple(dict.fromkeys(settled.findings)))


def _shared_outcome(table: Table) -> tuple[str | None, list[Finding]]:
    outcome = _outcome_in(table.place.sheet or "") or _outcome_in(" ".join(table.subject_lines))
    outcome = outcome or (table.saved.every_outcome if table.saved else None)
    by_name = _outcome_in(table.file_stem)
    if not outcome and by_name and by_name != "live" and not table.confirms("name"):
        question = table.ask(
            f"Only the name of the file says that each record is a {_OUTCOME_NAMES[by_name]}.",
            answer("If each is", table.confirm("name")),
            otherwise="Otherwise add a column of outcomes.",
        )
        return by_name, [question]
    outcome = outcome or by_name
    if outcome is None:
        return None, [Caveat(table.place.file, NO_OUTCOMES)]
    name = _OUTCOME_NAMES[outcome]
    text = f"There is no outcome column. By its name or title, each record is a {name}."
    return outcome, [] if outcome == "live" else [Remark(table.place, text)]


def _outcome_in(text: str) -> str | None:
    """From `Terminations 2020`, but not from `Cases, excluding terminations`."""
    found = terms(text[:1000])
    named = [name for name in ("live", "still", "termination") if found.has(name)]
    more = any(map(str.isalpha, found.rest)) or (found.has("births") and named != ["live"])
    return named[0] if len(named) == 1 and not more else None
