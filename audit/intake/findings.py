"""What a step has to tell. Each step returns its findings, and the pipeline sorts them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import polars as pl

from audit.errors import Fault, InputError, Place
from audit.intake.plan.model import Filter
from audit.questions import Answer, Option, Question
from audit.text import listed

_ROWS_NAMED = 6
MOST_UNKNOWN = 1 / 20


class Remark(NamedTuple):
    """A note that is said once, however many files or sheets it holds for."""

    place: Place
    text: str


class Caveat(NamedTuple):
    """A warning that is stored with a file's counts, and comes with every later result.

    A `waiver` is how a user who knows better drops it.
    """

    file: str
    text: str
    waiver: Answer | None = None


class Skipped(NamedTuple):
    """A sheet, or some `rows` from this one on, that were passed over."""

    place: Place
    reason: str
    rows: int = 1


class Filtered(NamedTuple):
    """A `--where` found its column. `values` are those there that a message may show."""

    filter: Filter
    matched: bool
    values: Sequence[str]


class Vouched(NamedTuple):
    """A doubt that the user has settled by saying what a table counts."""

    topic: str


class ListTrees(NamedTuple):
    """The `list_entries` that an export carries."""

    entries: pl.DataFrame


Finding = Fault | Question | Remark | Caveat | Skipped | Filtered | Vouched | ListTrees | str
Kind = TypeVar("Kind")


def only(kind: type[Kind], findings: Iterable[Finding]) -> list[Kind]:
    return [finding for finding in findings if isinstance(finding, kind)]


def stops(findings: Iterable[Finding]) -> bool:
    return any(isinstance(finding, Fault | Question) for finding in findings)


def notes_of(findings: Sequence[Finding]) -> tuple[str, ...]:
    places: dict[str, dict[str, None]] = {}
    for remark in only(Remark, findings):
        places.setdefault(remark.text, {})[str(remark.place)] = None
    remarks = [f"{listed(at, most=3)}: {text}" for text, at in places.items()]
    return tuple(dict.fromkeys([*remarks, *only(str, findings)]))


def error_of(findings: Sequence[Finding]) -> InputError:
    """Every question, then every fault in the order of its sheet and row."""
    questions = list(dict.fromkeys(only(Question, findings)))
    faults = list(dict.fromkeys(only(Fault, findings)))
    sheets = list(dict.fromkeys(fault.place[:2] for fault in faults))
    faults.sort(key=lambda fault: (sheets.index(fault.place[:2]), fault.place.row or 0))
    return InputError([*(question.fault for question in questions), *faults], None, questions)


def findings_in(error: InputError) -> list[Finding]:
    asked = {question.fault for question in error.questions}
    return [*error.questions, *(fault for fault in error.faults if fault not in asked)]


def rows_text(rows: Sequence[int], total: int | None = None) -> str:
    """`row 4`, or `rows 4, 5 and 9 more`. `total` counts those left out of `rows` too."""
    total = total or len(rows)
    shown = [str(row) for row in rows[:_ROWS_NAMED]]
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return f"row {shown[0]}" if total == 1 else f"rows {listed(shown, len(shown))}"


def one_for_all(
    rows: pl.DataFrame, describe: Callable[[dict[str, Any]], Fault | Question]
) -> Iterator[Fault | Question]:
    """The fault of the first of these rows, which names the others that have it too."""
    if rows.is_empty():
        return
    first = describe(rows.sort("row").row(0, named=True))
    others = rows["row"].drop_nulls().unique().sort()[1:]
    if len(others):
        more = rows_text(others.head(_ROWS_NAMED).to_list(), len(others))
        first = first._replace(problem=f"{first.problem} The same fault is in {more}.")
    yield first


def answer(meaning: str, *options: Option) -> Answer:
    return Answer(meaning, options)


def as_role(role: str, handle: str) -> Option:
    return "column", f"{role}={handle}"


def keeping(handle: str, value: str) -> Option:
    return "where", f"{handle}={value}"


def leaving_out(handle: str, value: str) -> Option:
    return "where", f"{handle}!={value}"


def confirming(topic: str, scope: str | None) -> Option:
    return "confirm", f"{topic}={scope}" if scope else topic
