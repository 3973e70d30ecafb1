"""Turns a batch of records' diagnoses into each record's marks, reading each distinct cell once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

import numpy as np
import polars as pl

from audit.errors import Fault
from audit.intake.anomalies.cells import PLAIN_CODE, SEVERAL_PLAIN_CODES, Cell, read_cell
from audit.intake.cells.diagnoses import Diagnosis
from audit.intake.findings import Finding, Remark
from audit.intake.grids.grid import is_error
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.read.records.coding import flagged
from audit.intake.vocabulary import clean
from audit.reference.anomalies.classifier import Classifier, Marks
from audit.reference.anomalies.codes import Code, Codes, System
from audit.reference.anomalies.lists import ConditionList
from audit.text import listed

MARKS = r"^marks \d+$"
# What else a record's cells say, as the bits of one more word.
DOUBTED, UNKNOWN_CODE, UNREAD, MARKED = 1, 2, 4, 8
_OF_ANOMALIES = ("Q", "74", "75", "LA", "LB", "LC", "LD")
_CODES_NAMED = 20


def named_by(plan: TablePlan) -> list[str]:
    """The conditions of a table's columns of yes and no, and any that all its records share."""
    return list(filter(None, (plan.condition, *(column.means for column in plan.having("flag")))))


class Marker:
    """One table's diagnoses. It keeps the codes that it met, to say what it could not place."""

    def __init__(self, plan: TablePlan, register: ConditionList) -> None:
        self._plan, self._register = plan, register
        self._classifier = Classifier(register)
        self.kinds = [self._kind(said) for said in range(2 * MARKED)]
        self.errors: list[str] = []
        self._known: dict[object, dict[str, tuple[int, ...]]] = {}
        self._codes = Counter[Code]()
        self._foreign: dict[str, Fault] = {}

    def read(self, batch: pl.DataFrame) -> tuple[pl.DataFrame, np.ndarray]:
        """The columns `MARKS`, and each record's position in `kinds`."""
        shared = self._words(Cell(named=(self._plan.condition,) if self._plan.condition else ()))
        words = np.repeat(np.array(shared, dtype=np.uint64)[:, None], batch.height, axis=1)
        for column in self._plan.having("diagnosis", "flag"):
            words |= self._of_texts(batch[column.letter], column, partial(_row_of, batch, column))
        *marks, said = words
        return pl.DataFrame({f"marks {at}": word for at, word in enumerate(marks)}), said

    def _kind(self, said: int) -> Diagnosis:
        """Among case records any code may belong to a case, whose other rows come later."""
        may_be_case = said & MARKED or (said & UNKNOWN_CODE and self._plan.kind == "cases")
        name = frozenset([self._register.name])
        return Diagnosis(
            name if may_be_case else frozenset(),
            name if said & DOUBTED else frozenset(),
            other=bool(said & (MARKED | UNKNOWN_CODE)),
            unread=bool(said & UNREAD),
        )

    def _of_texts(
        self, texts: pl.Series, column: ColumnPlan, row_of: Callable[[str], int]
    ) -> Marks:
        distinct = texts.unique().drop_nulls()
        several = distinct.str.contains(SEVERAL_PLAIN_CODES) & (column.role == "diagnosis")
        single, lists = distinct.filter(~several), distinct.filter(several)
        known = self._known.setdefault((column.means, column.unit), {})
        rows = [known.get(text) or self._read(text, column, row_of) for text in single.to_list()]
        tables = [np.array(rows, dtype=np.uint64).reshape(-1, self._classifier.words + 1).T]
        if len(lists):  # a million cells of several codes have only a few thousand codes
            codes = lists.str.extract_all(PLAIN_CODE)
            starts = (codes.list.len().cum_sum() - codes.list.len()).to_numpy().astype(np.intp)
            each = self._of_texts(codes.explode(), column, row_of)
            tables.append(np.bitwise_or.reduceat(each, starts, axis=1))
        table = np.hstack([*tables, np.zeros((len(tables[0]), 1), dtype=np.uint64)])
        positions = texts.cast(pl.Enum(pl.concat([single, lists]))).to_physical().cast(pl.UInt32)
        return table.take(positions.fill_null(len(distinct)).to_numpy(), axis=1)

    def _read(self, raw: str, column: ColumnPlan, row_of: Callable[[str], int]) -> tuple[int, ...]:
        text = clean(raw)
        if column.means and not is_error(text):
            answer = flagged(column.means, self._plan.yes, text)
            cell = Cell(named=tuple(answer.conditions), doubted=bool(answer.doubted))
        elif text.startswith("#") and is_error(text):
            cell = Cell(unread="missing" in self._plan.confirmed)
            self.errors.append(raw)
        else:
            cell = read_cell(text, self._register, cast(System, column.unit or "ICD-9-CM"))
        self._codes.update(cell.codes)
        for code in cell.codes:
            uncovered = code.system not in self._register.systems
            if (
                uncovered
                and code.text.startswith(_OF_ANOMALIES)
                and code.system not in self._foreign
            ):
                self._foreign[code.system] = self._uncovered(code, column, row_of(raw))
        words = self._known[column.means, column.unit][raw] = self._words(cell)
        return words

    def _words(self, cell: Cell) -> tuple[int, ...]:
        classifier, marks = self._classifier, 0
        for its in (
            *map(classifier.marks_of, cell.codes),
            *map(classifier.marks_of_condition, cell.named),
        ):
            marks |= its
        said = {DOUBTED: cell.doubted, UNKNOWN_CODE: cell.codes, UNREAD: cell.unread, MARKED: marks}
        return (*classifier.words_of(marks), sum(bit for bit, holds in said.items() if holds))

    def _uncovered(self, code: Code, column: ColumnPlan, row: int) -> Fault:
        register = self._register
        return Fault(
            self._plan.at(row, column),
            f"{code} is a code of {code.system}, and the list {register.name} covers only "
            f"{listed(sorted(register.systems))}.",
            "Convert the codes, or give --conditions a list that has them. If another column has "
            "the same diagnoses, leave this one out with --column ignore=HEADING.",
        )

    def findings(self) -> Iterator[Finding]:
        yield from self._foreign.values()
        place, register = self._plan.place, self._register
        # Codes of anomalies first, since those are the ones that may be lost.
        met = sorted(self._codes, key=lambda code: (not code.text.startswith(_OF_ANOMALIES), code))
        if unknown := [code for code in met if not self._classifier.knows(code)]:
            codes = listed(dict.fromkeys(map(str, unknown)), _CODES_NAMED)
            yield Remark(place, f"Codes that the list {register.name} does not know: {codes}.")
        conditions = Codes.union(entry.include for entry in register.having("condition"))
        if vague := [c for c in met if len(c.text) <= 3 and conditions.refine(c)]:
            codes = listed(map(str, vague), _CODES_NAMED)
            yield Remark(place, f"Too short to count in the conditions under them: {codes}.")
        dropped = Codes.union(
            [
                *(e.include for e in register.having("minor")),
                *(e.exclude for e in register.entries.values()),
            ]
        )
        undecided = [
            c for c in met if len(c.text) == 4 and dropped.refine(c) and not dropped.hold(c)
        ]
        if undecided and not any(len(code.text) > 4 for code in met):
            yield Remark(
                place,
                "The codes have no fifth character, so the minor anomalies and exclusions that "
                f"need one cannot be dropped. They are counted under "
                f"{listed(map(str, undecided), 8)}.",
            )


def _row_of(batch: pl.DataFrame, column: ColumnPlan, text: str) -> int:
    return int(batch.filter(pl.col(column.letter).str.contains(text, literal=True))["row"][0])
