"""A study: the counts that an analysis works on, and the selection asked of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from audit.ages import ALL_AGES, AgeRange
from audit.dataset import DEFAULT_CONDITION, PERIOD, Dataset, Source
from audit.names import is_simulated
from audit.store.selection import InMemory, Selection
from audit.words import Sentence, say
from audit.years import YearRange, periods_text

Reasons = dict[str, Sentence]  # why each of these registries cannot be assessed


@dataclass(frozen=True, eq=False)
class Study:
    """`stored` reaches every year, age and condition of the selected registries.

    `years` and `ages` are None where the user chose none, so each analysis applies its own default.
    A study can be narrowed with `replace`. Sent to another process, it takes its rows along.
    """

    stored: Selection
    years: YearRange | None = None
    ages: AgeRange | None = None
    condition: str = DEFAULT_CONDITION

    @classmethod
    def of(
        cls,
        data: Dataset,
        years: YearRange | None = None,
        ages: AgeRange | None = None,
        condition: str = DEFAULT_CONDITION,
    ) -> Study:
        return cls(InMemory.of(data), years, ages, condition)

    def with_data(self, data: Dataset) -> Study:
        """The same selection, asked of other counts."""
        return replace(self, stored=InMemory.of(data))

    def in_memory(self) -> Study:
        """For work that takes long: a study that lasts when the database is closed."""
        return self if isinstance(self.stored, InMemory) else self.with_data(self.data)

    def only(self, registries: Iterable[str]) -> Study:
        return replace(self, stored=self.stored.only(registries))

    def without_reading_notes(self) -> Study:
        return replace(self, stored=replace(self.stored, notes=()))

    def query(
        self,
        name: str,
        frames: Mapping[str, pl.DataFrame] | None = None,
        views: Sequence[str] = (),
        **parameters: object,
    ) -> pl.DataFrame:
        """`sql/<name>.sql`, which can read `selected`, `frames`, `views` and the `current_` views.

        It has the variables `condition`, `first_age` and `last_age`.
        """
        first, last = self.ages or ALL_AGES
        variables = {"condition": self.condition, "first_age": first, "last_age": last}
        return self.stored.query(name, variables, frames or {}, views, **parameters)

    def table(self, name: str) -> pl.DataFrame:
        """One of a `Dataset`'s frames, such as `births` or `gaps`, for the study's condition."""
        return self.stored.table(name, self.condition)

    @cached_property
    def data(self) -> Dataset:
        """Every row, fetched. Where a sum will do, `query` is far cheaper."""
        return self.stored.dataset()

    @property
    def registries(self) -> list[str]:
        return self.stored.registries

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.stored.sources

    @property
    def caveats(self) -> list[str]:
        return [caveat for source in self.sources for caveat in source.caveats]

    @property
    def settings(self) -> dict[str, object]:
        return {"condition": self.condition, "years": self.years and str(self.years)}

    def in_years(self) -> pl.Expr:
        """True for periods that lie wholly inside the selected years."""
        if self.years is None:
            return pl.lit(True)
        inside = (pl.col("year_from") >= self.years.first) & (pl.col("year_to") <= self.years.last)
        return inside.fill_null(False)

    @property
    def notes(self) -> list[str]:
        """What reading the files brought up. Every result starts with these."""
        return list(dict.fromkeys([*self.simulation_notes, *self.caveats, *self.stored.notes]))

    @property
    def simulation_notes(self) -> list[str]:
        simulated = pl.DataFrame({"registry": list(filter(is_simulated, self.registries))})
        return self.note(simulated, say("These data are simulated, not real.").public())

    def note(self, affected: pl.DataFrame, sentence: Sentence) -> list[str]:
        """One note about all the rows of `affected`, or none if it has no rows.

        With several registries in the study, the note names those affected, so a thousand
        registries do not give a thousand notes.
        """
        if affected.is_empty():
            return []
        if len(self.registries) == 1:
            return [sentence]
        names = affected["registry"].unique().sort().to_list()
        named = say("{registries}: {note}", registries=names, note=sentence.advising(""))
        own = sentence.wording
        return [Sentence(replace(named.wording, audience=own.audience, advice=own.advice))]

    @staticmethod
    def years_of(affected: pl.DataFrame) -> str:
        """The periods of `affected`, as a value for a note about it."""
        if affected.is_empty():
            return ""
        periods = affected.select("year_from", "year_to").unique()
        dated = periods.drop_nulls()
        years: str = periods_text(dated.iter_rows())
        if dated.is_empty():
            years = say("counts with no year")
        elif len(dated) < len(periods):
            years = say("{years} and counts with no year", years=years)
        if affected.select(PERIOD).n_unique() < affected["registry"].n_unique() * len(periods):
            return say("years within {years}", years=years)  # they differ by registry
        return years


def registries_in(names: Iterable[str]) -> pl.Expr:
    return pl.col("registry").is_in(pl.Series(list(names), dtype=pl.String).implode())


def reasons_frame(reasons: Reasons) -> pl.DataFrame:
    schema = {"registry": pl.String, "reason": pl.String}
    return pl.DataFrame([list(reasons), list(map(str, reasons.values()))], schema, orient="col")


def by_reason(reasons: Reasons) -> list[tuple[Sentence, pl.DataFrame]]:
    """Each reason once, with the registries that it holds for."""
    names: dict[Sentence, list[str]] = {}
    for registry in sorted(reasons):
        names.setdefault(reasons[registry], []).append(registry)
    return [(reason, pl.DataFrame({"registry": group})) for reason, group in names.items()]
