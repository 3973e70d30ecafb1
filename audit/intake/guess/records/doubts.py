"""Asks about a column of records that is not read, or is read on a guess, and could move counts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from audit.intake.cells.diagnoses import read_diagnosis
from audit.intake.cells.notations import has_code, known_conditions
from audit.intake.cells.numbers import readings
from audit.intake.cells.outcomes import read_outcome
from audit.intake.cells.periods import read_period, says_mothers_birth_year
from audit.intake.cells.subjects import subject_of
from audit.intake.cells.units import gestation_unit, mentions
from audit.intake.findings import answer, keeping
from audit.intake.guess.periods import stated_period
from audit.intake.guess.records.fields import first_cells, holds_diagnoses, year_of
from audit.intake.guess.records.flags import choice_of, shows_terminations
from audit.intake.guess.records.sources import gives_sources_alone
from audit.intake.guess.subjects import other_subject, subject_question
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import Evidence, heading_role
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.plan.roles import UNREAD
from audit.intake.read.records.coding import is_yes
from audit.intake.vocabulary import terms
from audit.questions import Question

_USUAL_AGES = range(13, 56)
_MONTHS_OF_PREGNANCY = range(1, 11)


def doubts_on_fields(table: Table) -> Iterator[Question]:
    unread = [column for column in table.having(OPEN) if column.sample]
    yield from _dates(table, unread)
    if not gives_sources_alone(table):
        yield from _age(table, unread)
    if not table.told.match_on:  # lists with no years are safely pooled
        yield from _year(table, unread)
    for check in (_outcome, _flags, _diagnoses, _counts, _weights):
        yield from check(table, unread)
    yield from _gestation(table)


def _may_be(table: Table, column: Column, problem: str, role: str) -> Question:
    return table.ask(
        problem,
        answer("If so", table.option_for(role, column)),
        answer("If not", table.option_for("ignore", column)),
        column=column,
    )


def _dates(table: Table, _: list[Column]) -> Iterator[Question]:
    """Several dates may fill each other's blanks, but not disagree on the year."""
    for one, other in combinations([c for c in table.having("date") if not c.told], 2):
        years = zip(*(map(year_of, first_cells(c)) for c in (one, other)), strict=True)
        gaps = [first - second for first, second in years if first and second]
        if any(abs(gap) in _USUAL_AGES for gap in gaps):
            earlier = one if sum(gaps) < 0 else other
            problem = "This may be the mother's date of birth."
            yield _may_be(table, earlier, problem, "mother_birth_date")
            return
        if any(gaps):
            answers = (
                answer(
                    f"If {quoted(c.name)} is when the pregnancy ended", table.option_for("date", c)
                )
                for c in (one, other)
            )
            yield table.ask("Two columns of dates give different years.", *answers, column=one)
            return


def _age(table: Table, unread: list[Column]) -> Iterator[Question]:
    ages, born, dates = map(table.having, ("maternal_age", "mother_birth_date", "date"))
    if ages and ages[0].evidence > Evidence.LOOSE:
        yield _may_be(table, ages[0], "This may be the mother's age at delivery.", "maternal_age")
    elif ages and born and dates and ages[0].evidence > Evidence.NAME:
        yield from _compared_with_dates(table, ages[0], born[0], dates[0])
    elif not ages and born and not dates:
        problem = "The mother's date of birth gives no age without a date."
        otherwise = "Add the date of delivery, or name its column, as in --column date=HEADING."
        yield table.ask(problem, column=born[0], otherwise=otherwise)
    elif not ages and not born:
        yield from _no_age(table, unread)


def _no_age(table: Table, unread: list[Column]) -> Iterator[Question]:
    births = [c for c in unread if terms(c.leaf).has("mother") and terms(c.leaf).has("year")]
    for columns, problem in (
        (table.having("father"), "The only ages here are the father's."),
        (
            births + table.having("mother's year"),
            "The mother's year of birth leaves her age in doubt by a year.",
        ),
    ):
        for column in columns:
            unknown = answer("To read every age as unknown", table.option_for("ignore", column))
            yield table.ask(problem, unknown, column=column, otherwise="Or add the mother's age.")
    for column in unread:
        ages = [text for text in column.sample if text.isdecimal() and int(text) in _USUAL_AGES]
        if len(ages) > 0.8 * len(column.sample):
            yield _may_be(table, column, "This column may hold the mother's age.", "maternal_age")
        elif (
            column not in births
            and terms(column.leaf).has("mother")
            and all(map(year_of, column.sample))
        ):
            problem = "This may be the mother's date of birth."
            yield _may_be(table, column, problem, "mother_birth_date")


def _compared_with_dates(
    table: Table, age: Column, born: Column, delivered: Column
) -> Iterator[Question]:
    agree = [
        abs(year_of(end) - year_of(start) - int(text)) <= 1
        for text, start, end in zip(*map(first_cells, (age, born, delivered)), strict=True)
        if text.isdecimal() and text != "99" and year_of(start) and year_of(end)
    ]
    if 2 * sum(agree) < len(agree):
        yield table.ask(
            "Most of these ages disagree with the mother's date of birth.",
            answer("If they are right", table.option_for("maternal_age", age)),
            answer("If the dates are", table.option_for("ignore", age)),
            column=age,
        )


def _year(table: Table, unread: list[Column]) -> Iterator[Question]:
    if table.having("year", "date") or stated_period(table).period:
        return
    for column in unread:
        years = all(map(read_period, column.sample))
        if says_mothers_birth_year(column.heading) or terms(column.heading).has("mother"):
            continue
        if years or all(year_of(text) and not text.isdecimal() for text in column.sample):
            problem = "This column may say when each pregnancy ended."
            yield _may_be(table, column, problem, "year" if years else "date")


def _outcome(table: Table, unread: list[Column]) -> Iterator[Question]:
    outcomes = table.having("outcome")
    if any(column.told or shows_terminations(column) for column in outcomes):
        return
    telling = {"termination"} if outcomes else {"termination", "still"}
    for column in (*unread, *table.having("second outcome")):
        if outcomes and terms(column.heading).has("part", "doubt"):
            continue
        if telling & {read_outcome(text) for text in column.sample if len(text) > 1}:
            yield _may_be(table, column, "This column may hold the outcome.", "outcome")


def _flags(table: Table, unread: list[Column]) -> Iterator[Question]:
    if table.having("diagnosis", "flag"):
        return
    boxes = [
        column
        for column in unread
        if (choice := choice_of(table, column))
        and (role := heading_role(choice[0]))
        and role.name in ("diagnosis", "condition")
    ]
    if boxes:
        yield table.ask(
            "These checkboxes seem to hold the diagnoses, but their headings name none.",
            *(
                answer(f"If {quoted(c.name)} marks {name}", table.option_for(name, c))
                for c in boxes[:6]
                for name in known_conditions()[:1]
            ),
            column=boxes[0],
            otherwise="Or export the data again, with labels.",
        )
    for column in unread:
        named = terms(column.leaf)
        forms = any(terms(text).has("subtype") for text in column.sample)
        if named.has(*known_conditions()) and not named.rest and not forms:
            values = sorted({text for text in column.variety if len(text) < 4})[:4]
            leave = table.option_for("ignore", column)
            yield table.ask(
                "This column seems to mark the cases, but not by yes or no.",
                *(
                    answer(f"If {v} marks a case", keeping(table.handle(column), v), leave)
                    for v in values
                ),
                column=column,
                otherwise="" if values else "Keep the rows that are cases, with --where.",
            )


def _diagnoses(table: Table, unread: list[Column]) -> Iterator[Question]:
    diagnoses = table.having("diagnosis")
    if not diagnoses and not table.having("flag"):
        yield from _unread_diagnoses(table, unread)
    if not diagnoses or any(column.told for column in diagnoses):
        return
    rows = zip(*map(first_cells, diagnoses), strict=True)
    unmatched = {
        at: cells
        for at, cells in enumerate(rows)
        if not any(read_diagnosis(text).conditions for text in cells)
    }
    if len(diagnoses) == 1:
        yield from _unnamed_trisomies(table, diagnoses[0], [c[0] for c in unmatched.values()])
    for column in unread:
        cells = tuple(first_cells(column)) if holds_diagnoses(column, 0) else ()
        if cells and any(read_diagnosis(cells[at]).conditions for at in unmatched):
            every = (table.option_for("diagnosis", c) for c in (*diagnoses, column))
            yield table.ask(
                "This column names a trisomy in records whose diagnosis does not.",
                answer("If it is a diagnosis too", *every),
                answer("If not", table.option_for("ignore", column)),
                column=column,
            )


def _unread_diagnoses(table: Table, unread: list[Column]) -> Iterator[Question]:
    """With no column of diagnoses every record is a case, unless one says what each has."""
    titled = any(subject_of(t).conditions for t in (*table.subject_lines, table.place.sheet or ""))
    for column in unread:
        subjects = [subject_of(text) for text in column.sample if len(text) > 3]
        others = sum(bool(subject.others) for subject in subjects)
        mixed = others and any(subject.conditions for subject in subjects)
        filled = len(column.sample) >= min(table.body.height, 100)
        if (
            not titled
            and filled
            and all(map(is_yes, column.variety))
            and subject_of(column.heading).others
        ):
            why = other_subject(column.heading, generic_too=False)
            yield subject_question(table, column.heading, str(why), column=column)
        elif mixed or (not titled and filled and others > 0.8 * len(column.sample)):
            yield _may_be(table, column, "This column may hold the diagnosis.", "diagnosis")


def _unnamed_trisomies(table: Table, column: Column, unmatched: list[str]) -> Iterator[Question]:
    """A register of one condition may give only its form, or a karyotype where one was done."""
    forms = any(text and all(terms(w).has("subtype") for w in text.split()) for text in unmatched)
    titled = table.title_terms.has(*known_conditions()) and table.told.records != "births"
    if forms or (titled and "" in unmatched and not any(map(has_code, column.sample))):
        yield table.ask(
            "Some records name no trisomy here, and may be cases all the same.",
            answer("If every record is a case", table.option_for("ignore", column)),
            answer("To leave those out", table.option_for("diagnosis", column)),
            column=column,
        )


def _counts(table: Table, unread: list[Column]) -> Iterator[Question]:
    """With no identifier or date, a row may stand for several cases."""
    if table.having("id", "date", "mother_birth_date") or table.told.records:
        return
    numbers = [column for column in unread if column.is_numeric]
    if len(numbers) == 1 and terms(numbers[0].heading).has("count", "cases", "total"):
        yield _may_be(table, numbers[0], "This column may count the cases in each row.", "cases")


def _weights(table: Table, _: list[Column]) -> Iterator[Question]:
    for column in table.having(OPEN, UNREAD):
        if mentions(column.heading, "sampling_weight"):
            weights = {value for text in column.variety for value in readings(text).values()}
            if any(weight >= 0 and weight != 1 for weight in weights):
                yield table.ask(
                    "These are weights, so a record may stand for more or less than one pregnancy.",
                    answer("To count each record once", table.option_for("ignore", column)),
                    column=column,
                    otherwise="Otherwise add up the weights by year and age, as a table of counts.",
                )


def _gestation(table: Table) -> Iterator[Question]:
    """Months and trimesters straddle the 16th and the 24th week."""
    if not (table.having("mark") or any(map(shows_terminations, table.having("outcome")))):
        return
    for column in table.having("gestation_weeks"):
        notes = [line for line in table.lines_around() if terms(line).has("gestation")]
        units = {gestation_unit(text) for text in (column.heading, *notes)} - {None, "days"}
        numbers = [int(text) for text in column.variety if text.isdecimal() and text != "99"]
        if len(numbers) > 3 and all(number in _MONTHS_OF_PREGNANCY for number in numbers):
            units = units or {"months"}
        if units:
            yield table.ask(
                f"The length of pregnancy is in {units.pop()}, which cannot be turned into weeks.",
                answer("To read the timing as unknown", table.option_for("ignore", column)),
                column=column,
                otherwise="Or give it in completed weeks.",
            )
