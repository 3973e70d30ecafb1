"""Turns a batch of records into their coded fields."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from audit.intake.anomalies.marks import Marker
from audit.intake.cells.ages import is_unknown
from audit.intake.cells.dates import TIME_OF_DAY, read_date
from audit.intake.cells.diagnoses import Diagnosis, merged, read_diagnosis
from audit.intake.cells.numbering import Numbering
from audit.intake.cells.outcomes import read_outcome, read_weeks
from audit.intake.cells.spans import numbered_months
from audit.intake.grids.grid import ERROR_PATTERN, is_error
from audit.intake.plan.model import ColumnPlan, TablePlan
from audit.intake.plan.roles import PACKED, PRIVATE_ROLES, UNREAD
from audit.intake.read.records import coding
from audit.intake.read.records.coding import BAD, ENDINGS, NONE, TIMINGS, is_yes
from audit.intake.registry_names import registry_name
from audit.intake.vocabulary import clean, squash

_STILL, _TERMINATION, _MISCARRIAGE = map(ENDINGS.index, ("still", "termination", "miscarriage"))
_FETAL_DEATH_FROM, _TERM_FROM = 20, 37  # completed weeks


class Coder:
    """A registry or a diagnosis is coded as its position in `registries` or `diagnoses`."""

    def __init__(self, plan: TablePlan, order: str, epoch_1904: bool) -> None:
        self.plan, self.order, self._epoch_1904 = plan, order, epoch_1904
        self.registries: dict[str, int] = {}
        shared = frozenset([plan.condition] if plan.condition else [])
        self.diagnoses = {Diagnosis(conditions=shared): 0}
        self.dates_met: set[str] = set()
        self.marker = Marker(plan, plan.conditions) if plan.conditions else None
        self.has_late_losses = False
        self._codes: dict[str, _Codes] = {}
        self._told = {squash(theirs): ours for ours, theirs in plan.outcome_codes}

    @property
    def is_case(self) -> pl.Expr:
        codes = [code for diagnosis, code in self.diagnoses.items() if diagnosis.conditions]
        return pl.col("diagnosis").is_in(codes)

    @property
    def is_unread(self) -> pl.Expr:
        """No case, for all that could be understood of its diagnosis."""
        codes = [code for its, code in self.diagnoses.items() if its.unread and not its.conditions]
        return pl.col("diagnosis").is_in(codes)

    def error_texts(self, column: ColumnPlan) -> list[str]:
        """The error cells met so far."""
        if self.marker and column.role in ("diagnosis", "flag"):
            return self.marker.errors
        return self._codes[column.letter].errors if column.letter in self._codes else []

    def read(self, batch: pl.DataFrame) -> pl.DataFrame:
        plan = self.plan
        records = self.dates(batch).with_columns(
            *self._listed(batch) if self.marker else [self._diagnoses(batch).alias("diagnosis")],
            registry=self._coded(batch, plan.one("registry"), self._registry),
            year=self._coded(
                batch, plan.one("year"), partial(coding.year_code, plan.twelve_months)
            ),
            age=self._coded(batch, plan.one("maternal_age"), coding.age_code),
            outcome=self._outcomes(batch),
        )
        records = self._by_length(batch, records)
        reached = plan.age_definition == "reached" and bool(plan.one("maternal_age"))
        return records.with_columns(*coding.derived(reached), timing=self._timings(batch, records))

    def dates(self, batch: pl.DataFrame) -> pl.DataFrame:
        """The `date` of delivery, and when the mother was `born`."""
        date = self._coded(batch, self.plan.one("date"), self._date)
        for column in self.plan.having("date")[1:]:
            date = (
                pl.when(date == NONE).then(self._coded(batch, column, self._date)).otherwise(date)
            )
        born = self._coded(batch, self.plan.one("mother_birth_date"), self._date)
        return batch.select("row", date=date, born=born)

    def likeness(self, batch: pl.DataFrame, dates: pl.DataFrame) -> list[pl.Series]:
        """Live births that are no cases, and alike in these columns, have the same fields."""
        plan, date = self.plan, pl.col("date")
        apart = (UNREAD, "ignore", "month", "gestation_weeks", *PRIVATE_ROLES)
        texts = [batch[column.letter] for column in plan.columns if column.role not in apart]
        from_dates = [
            (self._coded(batch, column, self._date) == NONE).alias(column.letter)
            for column in plan.having("date")
            if column.means
        ]
        if plan.one("mother_birth_date"):
            dates = dates.with_columns(year=NONE, age=NONE)
            from_dates += [*coding.derived(ages_are_reached=False), pl.col("born") == BAD]
        elif plan.one("date") or not texts:
            from_dates.append(pl.min_horizontal(date, date // 10_000))  # the year, NONE or BAD
        return [*texts, *dates.select(from_dates)]

    def dates_or_months(self, batch: pl.DataFrame) -> pl.Expr | None:
        """A month stands as a date whose day is 0."""
        if month := self.plan.one("month"):
            number = self._coded(
                batch, month, lambda text: min(numbered_months("month", text) or [0])
            )
            return pl.col("year") // 10_000 * 10_000 + number * 100
        return pl.col("date") if self.plan.one("date") else None

    def _coded(
        self,
        batch: pl.DataFrame,
        column: ColumnPlan | None,
        read: Callable[[str], int],
        absent: int = NONE,
    ) -> pl.Expr:
        if column is None:
            return pl.lit(absent, pl.Int32)
        texts = batch[column.letter]
        if column.role in ("date", "mother_birth_date") and texts.head(200).str.contains(":").any():
            texts = texts.str.replace(TIME_OF_DAY, "")
        if column.unit == PACKED:
            texts = texts.str.replace(r"^(\d{5})$", "0${1}")
        return pl.lit(self._codes_of(column, lambda text: read(_unless_error(text))).of(texts))

    def _codes_of(self, column: ColumnPlan, read: Callable[[str], int]) -> _Codes:
        if column.letter not in self._codes:
            self._codes[column.letter] = _Codes(read)
        return self._codes[column.letter]

    def _outcomes(self, batch: pl.DataFrame) -> pl.Expr:
        marks = [column for column in self.plan.having("mark", "date") if column.means]
        unmarked = (
            "unknown" if any(c.means == "live" for c in marks) else self.plan.outcome or "live"
        )
        outcome = self._coded(
            batch, self.plan.one("outcome"), self._outcome, ENDINGS.index(unmarked)
        )
        for mark in sorted(marks, key=lambda column: ENDINGS.index(str(column.means))):
            if mark.role == "date":
                is_marked = self._coded(batch, mark, self._date) != NONE
            else:
                is_marked = self._coded(batch, mark, lambda text: int(is_yes(text))) == 1
            outcome = pl.when(is_marked).then(ENDINGS.index(str(mark.means))).otherwise(outcome)
        return outcome

    def _timings(self, batch: pl.DataFrame, records: pl.DataFrame) -> pl.Expr:
        """Only a termination's length matters, and births have none."""
        column, untimed = self.plan.one("gestation_weeks"), TIMINGS.index("untimed")
        terminated = records["outcome"] == _TERMINATION
        if column is None or not terminated.any():
            return pl.lit(untimed, pl.Int32)
        read = coding.timing_code_from_days if column.unit == "days" else coding.timing_code
        return pl.when(terminated).then(self._coded(batch, column, read)).otherwise(untimed)

    def _by_length(self, batch: pl.DataFrame, records: pl.DataFrame) -> pl.DataFrame:
        """A loss from 20 weeks is a fetal death. By a list, an earlier one is not, whatever it is
        called, and some anomalies are minor in a preterm birth."""
        column, outcome = self.plan.one("gestation_weeks"), pl.col("outcome")
        if not self.marker and not (column and (records["outcome"] == _MISCARRIAGE).any()):
            return records
        weeks = pl.lit(None, pl.Int32)
        if column:
            read = _Codes(partial(_weeks, column.unit == "days"))
            codes = self._codes.setdefault("weeks", read).of(batch[column.letter])
            weeks = pl.lit(codes.replace(NONE, None))
        late = (outcome == _MISCARRIAGE) & (weeks >= _FETAL_DEATH_FROM)
        early = (outcome == _STILL) & (weeks < _FETAL_DEATH_FROM) & pl.lit(bool(self.marker))
        self.has_late_losses |= records.select(late.any()).item()
        outcome = pl.when(late).then(_STILL).when(early).then(_MISCARRIAGE).otherwise(outcome)
        records = records.with_columns(outcome=outcome)
        return records.with_columns(preterm=weeks < _TERM_FROM) if self.marker else records

    def _listed(self, batch: pl.DataFrame) -> list[pl.Series]:
        """The `diagnosis` says only whether a record may be a case. Its marks say of what."""
        assert self.marker is not None
        marks, kinds = self.marker.read(batch)
        codes = pl.Series([self._code_of(kind) for kind in self.marker.kinds], dtype=pl.Int32)
        return [*marks, codes.gather(kinds).alias("diagnosis")]

    def _diagnoses(self, batch: pl.DataFrame) -> pl.Expr:
        """Few records differ in what matters here, so each pair of codes is merged once."""
        codes: pl.Series | None = None
        for column in self.plan.having("diagnosis", "flag"):
            own = self._codes_of(column, partial(self._diagnosis, column)).of(batch[column.letter])
            if codes is not None:
                known = list(self.diagnoses)
                pairs = codes.cast(pl.Int64) * len(known) + own
                both = {
                    pair: self._code_of(merged(*(known[at] for at in divmod(pair, len(known)))))
                    for pair in pairs.unique()
                }
                own = pairs.replace_strict(both, return_dtype=pl.Int32) if both else own
            codes = own
        return pl.lit(0 if codes is None else codes, pl.Int32)

    def _diagnosis(self, column: ColumnPlan, text: str) -> int:
        if _unless_error(text) != text:
            return self._code_of(Diagnosis(unread="missing" in self.plan.confirmed))
        if column.means:
            return self._code_of(coding.flagged(column.means, self.plan.yes, text))
        return self._code_of(read_diagnosis(text))

    def _code_of(self, diagnosis: Diagnosis) -> int:
        return self.diagnoses.setdefault(diagnosis, len(self.diagnoses))

    def _registry(self, text: str) -> int:
        if not text:
            return NONE
        return self.registries.setdefault(registry_name(text), len(self.registries))

    def _date(self, text: str) -> int:
        if not text.strip("9x?/.- ") or (
            not text[0].isdecimal() and (is_unknown(text) or is_error(text))
        ):
            return NONE
        self.dates_met.add(text)
        return read_date(text, self.order, self._epoch_1904) or BAD

    def _outcome(self, text: str) -> int:
        outcome = self._told.get(squash(text)) or read_outcome(_unless_error(text))
        return ENDINGS.index(outcome) if outcome else BAD


def _weeks(in_days: bool, text: str) -> int:
    return read_weeks(str(int(text) // 7) if in_days and text.isdecimal() else text) or NONE


def _unless_error(text: str) -> str:
    """An error cell is asked about apart."""
    return "" if text.startswith("#") and is_error(text) else text


class _Codes:
    """The code of each text of one column. Later batches mostly repeat the texts of the first."""

    def __init__(self, read: Callable[[str], int]) -> None:
        self._read, self._numbering = read, Numbering()
        self._codes = np.empty(0, np.int32)
        self.errors: list[str] = []

    def of(self, texts: pl.Series) -> pl.Series:
        numbers, firsts = self._numbering.of(texts)
        if len(firsts):
            new = texts.gather(firsts).fill_null("")
            codes = np.array([self._read(clean(text)) for text in new.to_list()], np.int32)
            self._codes = np.concatenate([self._codes, codes])
            self.errors += new.filter(new.str.contains(ERROR_PATTERN)).to_list()
        return pl.Series(self._codes.take(numbers))
