"""Watches the unread columns of the cases for marks such as "suspected" or "non-resident"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import partial

import polars as pl

from audit.dataset import DEFAULT_CONDITION
from audit.intake.cells.diagnoses import read_diagnosis
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.notations import known_conditions
from audit.intake.cells.standing import (
    NON_RESIDENT,
    NORMAL_KARYOTYPE,
    OTHER_KARYOTYPE,
    are_status_codes,
    standing_of_title,
    standings_in,
    trisomies_shown,
)
from audit.intake.findings import (
    Finding,
    Remark,
    answer,
    as_role,
    confirming,
    keeping,
    leaving_out,
    rows_text,
)
from audit.intake.layout.header import Line
from audit.intake.log import quoted
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import UNREAD
from audit.intake.read.records.coding import flagged
from audit.intake.vocabulary import clean
from audit.questions import Question
from audit.text import counted, listed

_FEW_CLASSES = range(2, 7)
_MOST_TEXTS = 20_000
_LONGEST_CLASS = 40
_MORE_THAN_CODES = r"\p{L}{2}|\d ?A\b|\d[, ]*[Xx]"
_KARYOTYPES = {NORMAL_KARYOTYPE, OTHER_KARYOTYPE}


def watched(plan: TablePlan) -> list[ColumnPlan]:
    """The unread columns, and the diagnoses that they may contradict."""
    return [c for c in plan.having(UNREAD, "ignore", "diagnosis", "flag") if c.letter.isupper()]


def _undecided(plan: TablePlan) -> list[ColumnPlan]:
    """To keep rows by a column's values is to have decided about it."""
    decided = {letter for letter, wanted in plan.filters if wanted.keep}
    # One diagnosis may say that the karyotype is normal, while another names a trisomy.
    several = len(plan.having("diagnosis", "flag")) > 1 or plan.conditions
    roles = (UNREAD, "ignore", "diagnosis") if several else (UNREAD, "ignore")
    return [c for c in watched(plan) if c.role in roles and c.letter not in decided]


def standing_of_cases(plan: TablePlan, cases: pl.DataFrame) -> Iterator[Finding]:
    """`cases` has the watched columns of the records that are cases."""
    sorting = []
    for column in _undecided(plan):
        texts = cases[column.letter]
        if column.role == "diagnosis":
            texts = texts.filter(texts.str.contains(_MORE_THAN_CODES))
        counts = texts.value_counts(name="n", sort=True).head(_MOST_TEXTS)
        classes = Counter[str]()
        for text, count in counts.iter_rows():
            classes[clean(text)] += count
        marked = _marked(plan, column, cases, classes)
        decided = column.role == "ignore" or "standing" in plan.confirmed
        if marked.height:
            question = _question(plan, column, marked, classes)
            yield Remark(question.place, f"{question.problem} All count.") if decided else question
        elif column.role == UNREAD and len(classes) in _FEW_CLASSES:
            is_filtered = column.letter in dict(plan.filters)
            if not (decided or is_filtered) and are_status_codes(column.heading, set(classes)):
                yield _question_on_codes(plan, column, sorted(filter(None, classes)))
            elif len(classes) < cases.height:
                sorting.append(quoted(column.name))
    if sorting and plan.kind == "cases":
        yield Remark(
            plan.place,
            f"Not read, but sorting the cases into a few classes: {listed(sorting, 12)}. If one "
            "marks cases that should not count, leave them out with --where.",
        )


def _marked(
    plan: TablePlan, column: ColumnPlan, cases: pl.DataFrame, texts: Collection[str]
) -> pl.DataFrame:
    """The `row`, `text` and `standing` of each case that this column puts in doubt."""
    shown, marks = dict[str, frozenset[str]](), standings_in(column.heading, texts)
    for text in filter(None, texts):
        if (trisomies := trisomies_shown(column.heading, text)) is not None:
            shown[text] = trisomies
    if column.role == "diagnosis":
        marks = {text: its for text, its in marks.items() if _refutes(text, its)}
    marks = dict.fromkeys(shown, OTHER_KARYOTYPE) | marks
    if not marks:
        return pl.DataFrame()
    cells = Distinct(cases[column.letter])
    standing = cells.map(marks.get, pl.String)
    # Most other anomalies come with a normal karyotype, so only a trisomy can be contradicted.
    kept = ~standing.is_in(_KARYOTYPES) & (column.role != "diagnosis")
    for condition in known_conditions():
        others = {text for text in marks if condition not in shown.get(text, ())}
        kept |= cells.where(others.__contains__) & _recorded_as(condition, plan, cases)
    return cases.select("row", text=cells.map(str, pl.String), standing=standing).filter(kept)


def _recorded_as(condition: str, plan: TablePlan, cases: pl.DataFrame) -> pl.Series:
    recorded = pl.repeat(plan.condition == condition, cases.height, eager=True)
    for column in plan.having("diagnosis", "flag"):
        if column.letter in cases.columns:
            read = partial(flagged, column.means, plan.yes) if column.means else read_diagnosis
            cells = Distinct(cases[column.letter])
            recorded |= cells.spread(
                [condition in read(t).conditions for t in cells.texts], pl.Boolean
            )
    return recorded


def _refutes(diagnosis: str, standing: str) -> bool:
    doubted = read_diagnosis(diagnosis).doubted
    return standing == NORMAL_KARYOTYPE or (standing == "excluded" and DEFAULT_CONDITION in doubted)


def _question_on_codes(plan: TablePlan, column: ColumnPlan, codes: list[str]) -> Question:
    answers = [answer("If they are all to be counted", as_role("ignore", column.handle))]
    otherwise = "Otherwise correct their diagnosis, or remove the births of non-residents."
    if plan.kind == "cases":  # --where would drop a birth with its diagnosis
        answers[:0] = (answer(f"If only {c} counts", keeping(column.handle, c)) for c in codes)
        otherwise = "Or give --where for each code that counts."
    problem = f"These codes may mark cases that should not count: {listed(codes, len(codes))}."
    return Question(
        plan.at(plan.header_rows[-1], column), problem, tuple(answers), otherwise, "standing"
    )


def _question(
    plan: TablePlan, column: ColumnPlan, marked: pl.DataFrame, classes: Mapping[str, int]
) -> Question:
    rows, marks = marked["row"].to_list(), dict(marked.select("text", "standing").rows())
    # Free text may hold a name or an identifier, which no message shows.
    are_classes = len(marks) <= 8 and all(
        len(text) <= _LONGEST_CLASS
        and (classes[text] > 1 or len(text.split()) < 3)
        and ((len(classes) in (1, *_FEW_CLASSES) and classes[text] > 1) or not _has_numbers(text))
        for text in marks
    )
    standings = listed(dict.fromkeys(marks.values()), joiner="or")
    problem = f"This column marks {counted(len(rows), 'case')} as {standings}: {rows_text(rows)}."
    is_read = column.role == "diagnosis"
    count = confirming("standing", plan.scope) if is_read else as_role("ignore", column.handle)
    answers = [answer("If they are to be counted too", count)]
    # --where drops whole rows: a birth that is no case, or another condition, would go with them.
    keeps_more = (
        plan.kind == "births"
        or (plan.conditions and _KARYOTYPES & {*marks.values()})
        or any(trisomies_shown(column.heading, text) for text in marks)
    )
    if keeps_more and not {*marks.values()} <= {NON_RESIDENT, "duplicate"}:
        otherwise = "Otherwise correct their diagnosis."
        return Question(plan.at(rows[0], column), problem, tuple(answers), otherwise, "standing")
    if are_classes:
        answers.insert(
            0, answer("To leave them out", *(leaving_out(column.handle, t) for t in marks))
        )
    otherwise = "" if are_classes else "Otherwise remove those rows."
    return Question(plan.at(rows[0], column), problem, tuple(answers), otherwise, "standing")


def _has_numbers(text: str) -> bool:
    """Other than a karyotype's, or a lone 0 or 1."""
    return len(text) > 1 and any(map(str.isdecimal, re.sub(r"^\d\d(?=\W?[Xx])", "", text)))


def sections_set_apart(plan: TablePlan, notes: list[Line], last_case: int) -> Iterator[Question]:
    """A line such as "Excluded cases" may stand above more records."""
    for line in notes if "standing" not in plan.confirmed else ():
        if line.row < last_case and (standing := standing_of_title(line.text)):
            yield Question(
                plan.at(line.row),
                f"This line marks the records below it as {standing}.",
                (answer("If they are to be counted too", confirming("standing", plan.scope)),),
                "Otherwise remove them.",
                "standing",
            )
            return
