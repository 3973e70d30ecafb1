"""Watches the unread columns of the cases for marks such as "suspected" or "non-resident"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from audit.dataset import DEFAULT_CONDITION
from audit.intake.cells.diagnoses import read_diagnosis
from audit.intake.cells.distinct import Distinct
from audit.intake.cells.standing import NORMAL_KARYOTYPE, standing_of, standing_of_title
from audit.intake.findings import (
    Finding,
    Remark,
    answer,
    as_role,
    confirming,
    leaving_out,
    rows_text,
)
from audit.intake.layout.header import Line
from audit.intake.log import quoted
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import UNREAD
from audit.intake.vocabulary import clean
from audit.questions import Question
from audit.text import counted, listed

_FEW_CLASSES = range(2, 7)
_MOST_TEXTS = 20_000
_LONGEST_CLASS = 40
_MORE_THAN_CODES = r"\p{L}{2}|\d ?A\b"


def watched(plan: TablePlan) -> list[ColumnPlan]:
    """To keep rows by a column's values is to have decided about it."""
    decided = {letter for letter, wanted in plan.filters if wanted.keep}
    # One diagnosis may say that the karyotype is normal, while another names a trisomy.
    several = len(plan.having("diagnosis", "flag")) > 1 or plan.conditions
    diagnoses = plan.having("diagnosis") if several else []
    columns = [*plan.having(UNREAD, "ignore"), *diagnoses]
    return [c for c in columns if c.letter.isupper() and c.letter not in decided]


def standing_of_cases(plan: TablePlan, cases: pl.DataFrame) -> Iterator[Finding]:
    """`cases` has the watched columns of the records that are cases."""
    sorting = []
    for column in watched(plan):
        texts = cases[column.letter]
        if column.role == "diagnosis":
            texts = texts.filter(texts.str.contains(_MORE_THAN_CODES))
        counts = texts.value_counts(name="n", sort=True).head(_MOST_TEXTS)
        classes = Counter[str]()
        for text, count in counts.iter_rows():
            classes[clean(text)] += count
        marked = _marked(plan, column, cases, classes)
        if marked.height:
            question = _question(plan, column, marked, classes)
            decided = column.role == "ignore" or "standing" in plan.confirmed
            yield Remark(question.place, f"{question.problem} All count.") if decided else question
        elif column.role == UNREAD and len(classes) in _FEW_CLASSES and len(classes) < cases.height:
            sorting.append(quoted(column.name))
    if sorting and plan.kind == "cases":
        yield Remark(
            plan.place,
            f"Not read, but sorting the cases into a few classes: {listed(sorting, 12)}. If one "
            "marks cases that should not count, leave them out with --where.",
        )


def _marked(
    plan: TablePlan, column: ColumnPlan, cases: pl.DataFrame, texts: Iterable[str]
) -> pl.DataFrame:
    """The `row`, `text` and `standing` of each case that this column puts in doubt."""
    marks = {text: its for text in texts if text and (its := standing_of(column.heading, text))}
    if column.role == "diagnosis":
        marks = {text: its for text, its in marks.items() if _refutes(text, its)}
    if not marks:
        return pl.DataFrame()
    cells = Distinct(cases[column.letter])
    marked = cases.with_columns(
        text=cells.map(str, pl.String), standing=cells.map(marks.get, pl.String)
    ).drop_nulls("standing")
    if not plan.conditions:
        return marked
    # Most other anomalies come with a normal karyotype.
    kept = (marked["standing"] != NORMAL_KARYOTYPE) & (column.role != "diagnosis")
    for letter in {c.letter for c in plan.having("diagnosis")} & {*marked.columns}:
        kept |= Distinct(marked[letter]).where(lambda text: read_diagnosis(text).conditions)
    return marked.filter(kept)


def _refutes(diagnosis: str, standing: str) -> bool:
    doubted = read_diagnosis(diagnosis).doubted
    return standing == NORMAL_KARYOTYPE or (standing == "excluded" and DEFAULT_CONDITION in doubted)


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
    # --where drops whole rows: a birth that is no case, or another anomaly, would go with them.
    keeps_more = plan.kind == "births" or (plan.conditions and NORMAL_KARYOTYPE in marks.values())
    if keeps_more and not {*marks.values()} <= {"non-resident", "duplicate"}:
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
    return len(text) > 1 and any(map(str.isdecimal, text.removeprefix("46")))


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
