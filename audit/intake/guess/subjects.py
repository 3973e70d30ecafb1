"""What a table is of. Cases are of the default condition only if nothing names another subject."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from audit.caveats import MAY_BE_A_GROUP, UNNAMED_SUBJECT
from audit.dataset import DEFAULT_CONDITION
from audit.intake.cells.standing import says_what_is_included, standing_of_sheet, standing_of_title
from audit.intake.cells.strange_words import names_the_subject, strange_group, strange_subject
from audit.intake.cells.subjects import refers_elsewhere, subject_of
from audit.intake.cells.subsets import filter_in, subset_in_title
from audit.intake.findings import Caveat, Finding, Remark, answer
from audit.intake.guess.records.sources import gives_sources_alone
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.headings import OUTCOME_TERMS
from audit.intake.layout.table import Table, is_remark
from audit.intake.log import quoted
from audit.intake.plan.roles import UNREAD
from audit.intake.vocabulary import any_has, fold, marks, squash, terms, words
from audit.questions import Answer, Question
from audit.reference import conditions
from audit.text import listed

_FOOTNOTES_READ = 200


class Named(NamedTuple):
    condition: str | None
    findings: tuple[Finding, ...]


def lines_around(table: Table, constants: Sequence[str] = ()) -> list[str]:
    """From the narrowest, which has the last word on the subject, to the widest."""
    outer = [line for line in table.outer_titles if line not in table.subject_lines]
    lines = [*constants, table.place.sheet or "", *reversed(table.subject_lines), *outer]
    return [line for line in lines if line]


def name_of(key: str) -> str:
    return str(conditions.condition(key).name)


def other_subject(text: str, generic_too: bool) -> str | None:
    """Why these words do not describe the cases of one condition."""
    subject, found = subject_of(text), terms(text)
    if subject.excluded - subject.conditions and not subject.conditions:
        return f"it excludes {listed(map(name_of, sorted(subject.excluded)))}"
    if subject.others:
        return f"it is about {listed(map(quoted, subject.others))}"
    if len(subject.conditions) > 1:
        return f"it takes {listed(map(name_of, sorted(subject.conditions)))} together"
    if subject.deaths:
        return f"it counts {quoted(subject.deaths)}"
    if subject.people and not found.has("births", "cases", *OUTCOME_TERMS):
        return f"it counts {quoted(subject.people)}"
    if subject.generic and generic_too and not subject.conditions:
        return f"it takes {quoted(subject.generic)} together"
    return None


def subject_question(
    table: Table, text: str, why: str, *answers: Answer, column: Column | None = None
) -> Question:
    condition = name_of(table.told.condition or DEFAULT_CONDITION)
    return table.ask(
        f"Going by {quoted(text)}, these are not the cases of one trisomy: {why}.",
        *answers,
        answer(f"If they are all the cases of {condition} after all", table.confirm("subject")),
        column=column,
        otherwise="Otherwise supply each condition's own cases.",
        topic="subject",
    )


def condition_of(
    table: Table, constants: Sequence[str] = (), headings: Sequence[str] = ()
) -> Named:
    """For cases that have no condition of their own in a column or a heading."""
    lines, doubts = lines_around(table, constants), list[Finding]()
    told = table.told.condition
    for line in lines:
        others = subject_of(line).others
        if told and list(map(squash, others)) == [squash(told)]:
            return Named(told, tuple(doubts[:1]))
        if why := other_subject(line, generic_too=False):
            alone = len(others) == 1 and not subject_of(line).conditions and not table.scope
            as_such = [
                answer("To read them as such", ("condition", name)) for name in others if alone
            ]
            doubts.append(subject_question(table, line, why, *as_such))
        if len(named := subject_of(line).conditions) == 1:
            (condition,) = named
            return Named(condition, (*doubts[:1], *_against_plan(table, line, condition)))
    notes = [n for n in _notes(table) if not (_cites_a_source(n) or refers_elsewhere(n))]
    for line in _filters(table):
        if len(named := subject_of(line).conditions) == 1:
            return Named(next(iter(named)), tuple(doubts[:1]))
    for line in lines:
        if why := other_subject(line, generic_too=True):
            doubts.append(subject_question(table, line, why))
    default = table.told.condition or DEFAULT_CONDITION
    for line in notes:
        subject = subject_of(line)
        if default not in subject.conditions and (subject.others or subject.conditions):
            why = other_subject(line, False) or f"it is about {name_of(min(subject.conditions))}"
            doubts.append(subject_question(table, line, why))
    by_name = Named(None, tuple(doubts[:1])) if doubts else _by_file_name(table)
    if by_name.condition or by_name.findings or told:
        return by_name
    keyed = [line for line in (*_notes(table), *_constant_lines(table)) if names_the_subject(line)]
    return Named(None, _strange_subjects(table, [*headings, *table.subject_lines, *keyed]))


def _notes(table: Table) -> list[str]:
    return [*filter(is_remark, table.titles), *table.footnotes[:_FOOTNOTES_READ]]


def _filters(table: Table) -> list[str]:
    """The lines above or below that restrict a table. A pivot table's have two cells."""
    above = [": ".join(line.cells.values()) for line in table.header.titles if len(line.cells) < 3]
    lines = [line.replace("::", ":") for line in above] + _notes(table)
    return [line for line in lines if filter_in(line)]


def _cites_a_source(line: str) -> bool:
    first = line.split()[0]
    return terms(first).has("remark") and not fold(first).startswith(("not", "footnot", "anm"))


def _against_plan(table: Table, line: str, condition: str) -> Iterator[Question]:
    planned = table.saved and table.saved.told.condition
    if planned and planned != condition:
        problem = f"The plan is for cases of {planned}, but {quoted(line)} names {condition}."
        yield table.ask(problem, otherwise="Correct the plan's condition, or the title.")


def _by_file_name(table: Table) -> Named:
    subject, told = subject_of(table.file_stem), table.told.condition
    if len(subject.conditions) == 1 and not subject.others:
        (named,) = subject.conditions
        if named == (told or DEFAULT_CONDITION) or table.confirms("name"):
            return Named(named, ())
        question = table.ask(
            f"Only the name of the file says that these are cases of {name_of(named)}.",
            answer("If they are", table.confirm("name")),
            answer(
                f"If they are of {name_of(told or DEFAULT_CONDITION)}", table.confirm("subject")
            ),
            topic="subject",
        )
        return Named(None, (question,))
    if (subject.others or subject.conditions) and (why := other_subject(table.file_stem, False)):
        if gives_sources_alone(table):  # such files go by their source, as in heart_clinic.csv
            text = "The name of the file suggests another subject. If so, add --condition NAME."
            return Named(None, () if told else (Remark(table.place, text),))
        return Named(None, (subject_question(table, table.file_stem, why),))
    if told:
        return Named(None, ())
    name = name_of(DEFAULT_CONDITION)
    for line in filter(_cites_a_source, _notes(table)):
        cited = subject_of(line)
        if (cited.others or cited.conditions) and DEFAULT_CONDITION not in cited.conditions:
            text = f"{quoted(line)} names another subject, but the cases are read as {name}."
            return Named(None, (Remark(table.place, text),))
    return Named(None, ())


def _strange_subjects(table: Table, lines: Sequence[str]) -> tuple[Finding, ...]:
    """A net for subjects in words that we do not know. They may be places, or the registry's."""
    strange = {line: its for line in lines if (its := strange_subject(line)).words}
    for line, its in strange.items():
        if its.sure:
            return (subject_question(table, line, f"it seems to be about {quoted(its.words)}"),)
    ours = {word for name in table.told.registries for word in words(name)}
    doubted = [line for line, its in strange.items() if not ours.issuperset(words(its.words))]
    titles = doubted or [line for line in table.subject_lines if terms(line).rest]
    if not titles or table.confirms("subject"):
        return ()
    name = name_of(DEFAULT_CONDITION)
    text = f"{quoted(titles[0])} names no condition, so the cases are read as {name}."
    if not doubted:
        return (Remark(table.place, text),)
    waiver = answer(f"If the cases in {table.place} are {name}", table.confirm("subject"))
    text += f" If they are, {waiver.text} drops the warning."
    return Caveat(table.place.file, UNNAMED_SUBJECT, waiver), Remark(table.place, text)


def whatever_the_condition(table: Table, counted: set[str | None]) -> Iterator[Question]:
    """What narrows a table of cases even where each has its own condition."""
    for line in (*table.subject_lines, *_filters(table)):
        if deaths := subject_of(line).deaths:
            yield subject_question(table, line, f"it counts {quoted(deaths)}")
            return
    for line in _notes(table):
        if subject_of(line).excluded & counted:
            yield subject_question(table, line, "it excludes the condition")
    chosen = {line: ": ".join(filter_in(line) or ()) for line in _filters(table)}
    narrowing = [line for line, its in chosen.items() if not subject_of(its).conditions]
    for line in (*narrowing, *_titled_subsets(table)):
        yield subject_question(table, line, "it keeps only some of them")


def _titled_subsets(table: Table) -> list[str]:
    """A table that is broken down, or is one of several sheets, may be one part of a whole."""
    is_whole = not (table.having("part") or table.outer_titles or table.setting.several_sheets)
    return [line for line in table.subject_lines if is_whole and subset_in_title(line)]


def strange_groups(table: Table) -> Iterator[Finding]:
    """A net for titles that narrow a table in words that we do not know."""
    for line in () if table.confirms("subject") else table.subject_lines:
        if word := strange_group(line):
            meaning = f"If {table.place} leaves out none of the births or cases"
            waiver = answer(meaning, table.confirm("subject"))
            text = f"{quoted(word)} may narrow the table. If not, {waiver.text} drops the warning."
            yield Caveat(table.place.file, MAY_BE_A_GROUP, waiver)
            yield Remark(table.place, text)


def births_of_a_subject(
    table: Table, column: Column, constants: Sequence[str], alone: bool, many: bool
) -> Iterator[Question]:
    """Births with an anomaly, or under a footer's filter, are not all births.

    Unless the births stand `alone`, the titles speak of the cases beside them.
    """
    lines = [column.heading, *(lines_around(table, constants) if alone else ())]
    clues = [line for line in lines if _narrows_births(line, many or column.leaf == "births")]
    chosen = [*_filters(table), *_constant_filters(table), *_titled_subsets(table)] if alone else []
    for line in (*chosen, *clues):
        subject = subject_of(line)
        answers = [answer("If they are all live births after all", table.confirm("subject"))]
        if len(subject.conditions) == 1 and not subject.others:
            as_cases = table.option_to_tell("live_cases")
            answers.insert(0, answer("If they are the live-born cases", as_cases))
        yield table.ask(
            f"Going by {quoted(line)}, these are only some of the births.",
            *answers,
            column=column,
            otherwise="Otherwise supply all births.",
            topic="subject",
        )
        return


def _constant_lines(table: Table) -> list[str]:
    """Each column that says the same in every row, as a footer would put it."""
    alike = [column for column in table.having(OPEN, UNREAD) if len(set(column.variety)) == 1]
    return [f"{column.heading}: {column.sample[0]}" for column in alike if not column.told]


def _constant_filters(table: Table) -> list[str]:
    """A column such as "Down syndrome" that says "Confirmed" in every row."""
    return [
        line for line in _constant_lines(table) if any(subject_of(line)[:4]) and filter_in(line)
    ]


def _narrows_births(line: str, surely_many: bool) -> bool:
    subject = subject_of(line)
    if not (subject.generic or subject.others or subject.conditions):
        return not surely_many and strange_subject(line).sure
    linked = terms(line).has("births") and any_has(marks(line, "phrasing"), "with")
    # A few births under a trisomy's name are asked about as births or cases.
    return linked or (not surely_many and not subject.conditions)


def standing_in_titles(table: Table) -> Iterator[Question]:
    notes = [line for line in _notes(table) if says_what_is_included(line)]
    sheet = table.place.sheet or ""
    for line in (sheet, *table.subject_lines, *notes, table.file_stem):
        if standing := standing_of_sheet(line) if line == sheet else standing_of_title(line):
            yield table.ask(
                f"Going by {quoted(line)}, some or all of these are {standing}.",
                answer("If they are to be counted all the same", table.confirm("standing")),
                otherwise="Otherwise leave them out.",
                topic="standing",
            )
            return
