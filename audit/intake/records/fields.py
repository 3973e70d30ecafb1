"""Tells a file of records from a table of counts, and finds the columns of a record."""

from __future__ import annotations

from dataclasses import dataclass

from audit.dataset import CONDITIONS
from audit.intake.cells.ages import read_age
from audit.intake.cells.diagnoses import has_code, read_condition, read_outcome
from audit.intake.cells.periods import split_off_period
from audit.intake.choices import MEASURE_NAMES
from audit.intake.layout.columns import Column
from audit.intake.layout.headings import MEASURE_TERMS
from audit.intake.layout.table import Table
from audit.intake.log import quoted
from audit.intake.vocabulary import says, squash, terms
from audit.text import listed

_PRIVATE = ("id", "date", "mother_birth_date")


def holds_records(table: Table) -> bool:
    """One row per pregnancy: there is something that only a record has, and no column of counts."""
    private = bool(table.having(*_PRIVATE))
    if any(_counts_something(column, private) for column in table.columns):
        return False
    if table.having("outcome", "diagnosis", "gestation_weeks", "mother_birth_date"):
        return True
    unexplained = [c for c in table.columns if c.role is None and c.is_numeric and not _is_flag(c)]
    if table.choices.records:
        return bool(table.having("maternal_age")) and (
            private or not unexplained or _ages_repeat(table)
        )
    return (
        bool(table.having("maternal_age"))
        and not unexplained
        and (private or (bool(table.having("condition")) and _ages_repeat(table)))
    )


def _ages_repeat(table: Table) -> bool:
    ages = table.best("maternal_age")[0].sample
    return len(set(ages)) < len(ages) and not table.titles


def _counts_something(column: Column, private: bool) -> bool:
    if column.role is not None or not column.heading:
        return column.role in MEASURE_NAMES
    if any(squash(column.leaf) == squash(name) for name in MEASURE_NAMES):
        return True
    if not column.is_numeric or (private and _is_flag(column)):
        return False
    found = terms(column.heading)
    if found.has(*MEASURE_TERMS) and not found.rest and not found.has("other", "ratio"):
        return True
    is_serial = private and len(set(column.sample)) == len(column.sample)
    in_order = all(text.isdecimal() for text in column.sample) and [
        int(t) for t in column.sample
    ] == list(range(1, len(column.sample) + 1))
    if found.has("count", "total") and not found.rest:
        return not (in_order and len(column.sample) > 4) and not (
            is_serial and squash(column.leaf) in ("nr", "number")
        )
    period, rest = split_off_period(column.leaf)
    return bool(period and not terms(rest).rest) or read_age(column.leaf) is not None


def _is_flag(column: Column) -> bool:
    """A column such as `Down syndrome` that says yes or no."""
    return read_condition(column.leaf) is not None and all(
        says(text, "yes") or says(text, "no") or says(text, "unknown") for text in column.sample
    )


@dataclass
class Fields:
    registry: Column | None
    year: Column | None
    age: Column | None
    mother_born: Column | None
    outcome: Column | None
    gestation: Column | None
    identifier: Column | None
    dates: list[Column]
    diagnoses: list[Column]
    flags: list[Column]

    @classmethod
    def of(cls, table: Table) -> Fields:
        for column in table.having("outcome"):
            unread = column.sample and not any(read_outcome(text) for text in column.sample)
            if column.rank > 0 and unread and len(table.having("outcome")) > 1:
                column.role = None
        spare = [column for column in table.columns if column.role is None]
        fields = cls(
            registry=_one(table, "registry"),
            year=_one(table, "year"),
            age=_one(table, "maternal_age"),
            mother_born=_one(table, "mother_birth_date"),
            outcome=_one(table, "outcome"),
            gestation=_one(table, "gestation_weeks"),
            identifier=next(iter(table.having("id")), None),
            dates=table.best("date"),
            diagnoses=table.having("diagnosis", "condition")
            or [c for c in spare if _holds_diagnoses(c)],
            flags=[column for column in spare if _is_flag(column)],
        )
        # A column headed "code" may hold a country or a diagnosis.
        code = fields.registry if fields.registry and fields.registry.rank > 2 else None
        if code and (not code.sample or _holds_diagnoses(code, 0)):
            fields.diagnoses, fields.registry = [*fields.diagnoses, code], None
        fields._refuse_doubts(table, spare)
        return fields

    def _refuse_doubts(self, table: Table, spare: list[Column]) -> None:
        """A column that we would pass over must not be the one that decides the counts."""
        if self.age and self.age.rank > 2:
            remedy = (
                f"If so, add {table.option_for('maternal_age', self.age)}; if not, "
                f"{table.option_for('ignore', self.age)}."
            )
            raise table.refuse("This may not be the mother's age at delivery.", remedy, self.age)
        if self.age is None and table.having("father") and not self.mother_born:
            father = table.having("father")[0]
            remedy = (
                "Add the mother's age, or read every age as unknown with "
                f"{table.option_for('ignore', father)}."
            )
            raise table.refuse("The only ages here are the father's.", remedy, father)
        if self.age is None and self.mother_born and not self.dates:
            remedy = "Add the date of delivery, or name its column, as in --column date=C."
            raise table.refuse(
                "The mother's date of birth gives no age without a date.", remedy, self.mother_born
            )
        for column in spare if self.outcome is None else ():
            outcomes = {read_outcome(text) for text in column.sample if len(text) > 1}
            if outcomes & {"termination", "still"}:
                remedy = (
                    f"If so, add {table.option_for('outcome', column)}; if not, "
                    f"{table.option_for('ignore', column)}."
                )
                raise table.refuse("This column may hold the outcome.", remedy, column)

    @property
    def read_as(self) -> dict[Column, str]:
        single = (
            self.registry,
            self.year,
            self.age,
            self.mother_born,
            self.outcome,
            self.gestation,
        )
        names = {column: str(column.role) for column in (*single, *self.dates) if column}
        names |= dict.fromkeys([*self.diagnoses, *self.flags], "diagnosis")
        return names | ({self.identifier: "id, to find repeats"} if self.identifier else {})


def _one(table: Table, role: str) -> Column | None:
    claims = table.best(role)
    if len(claims) > 1 and any(column.sample != claims[0].sample for column in claims):
        options = listed((table.option_for(role, column) for column in claims), joiner="or")
        problem = f"{listed(quoted(column.name) for column in claims)} could each be the {role}."
        raise table.refuse(problem, f"Choose with {options}.")
    return claims[0] if claims else None


def _holds_diagnoses(column: Column, share: float = 0.3) -> bool:
    if terms(column.heading).has("mother", "father", "part", "other", *CONDITIONS):
        return False
    coded = sum(
        (has_code(text) and not text.isdecimal())
        or (len(text) > 2 and not text.isdecimal() and read_condition(text) is not None)
        for text in column.sample
    )
    return coded > share * len(column.sample)
