"""A study: the counts that an analysis works on, and the selection asked of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from audit.ages import AgeRange
from audit.dataset import DEFAULT_CONDITION, Dataset, Source
from audit.names import is_simulated
from audit.result import Note
from audit.text import listed
from audit.words import Sentence, say
from audit.years import YearRange, periods_text

PERIOD = ["registry", "year_from", "year_to"]

# Rows mostly come in runs of one period, and a run is far cheaper to find than a key is to hash.
STARTS_RUN = pl.any_horizontal(pl.col(PERIOD).ne_missing(pl.col(PERIOD).shift()))


def with_unit(rows: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    """The rows of the periods in `members`, each with its period's `unit`."""
    starts = rows.select(STARTS_RUN).to_series()
    runs = rows.select(PERIOD).filter(starts)
    units = runs.join(members, on=PERIOD, how="left", nulls_equal=True, maintain_order="left")
    return rows.with_columns(units["unit"].gather(starts.cum_sum() - 1)).drop_nulls("unit")


@dataclass(frozen=True, eq=False)
class Study:
    """`data` holds the selected registries, with every year, age and condition that they have.

    `years` and `ages` are None where the user chose none, so each analysis applies its own default.
    A study holds no connection: it can be kept, narrowed with `replace`, or sent to a process.
    """

    data: Dataset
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
        return cls(data, years, ages, condition)

    def with_data(self, data: Dataset) -> Study:
        """The same selection, asked of other counts."""
        return replace(self, data=data)

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.data.sources

    @cached_property
    def registries(self) -> list[str]:
        return self.data.registries()

    def table(self, name: str) -> pl.DataFrame:
        """`births`, `cases`, `summaries`, `figures` or `gaps`, for the study's condition."""
        frame = self.data.frames[name]
        if "condition" not in frame.columns:
            return frame
        wanted = (frame["condition"] == self.condition).fill_null(True)
        return frame if wanted.all() else frame.filter(wanted)

    def in_years(self) -> pl.Expr:
        """True for periods that lie wholly inside the selected years."""
        if self.years is None:
            return pl.lit(True)
        inside = (pl.col("year_from") >= self.years.first) & (pl.col("year_to") <= self.years.last)
        return inside.fill_null(False)

    def only(self, registries: Iterable[str]) -> Study:
        names = set(registries)
        data = self.data.mapped(lambda frame: frame.filter(pl.col("registry").is_in(list(names))))
        sources = tuple(s for s in data.sources if names.intersection(s.registries))
        return replace(self, data=replace(data, sources=sources))

    @property
    def notes(self) -> list[str]:
        """What reading the files brought up. Every result starts with these."""
        caveats = map(Note, self.data.caveats)
        return list(dict.fromkeys([*self.simulation_notes, *caveats, *self.data.notes]))

    @property
    def settings(self) -> dict[str, object]:
        return {"condition": self.condition, "years": self.years and str(self.years)}

    @property
    def simulation_notes(self) -> list[str]:
        simulated = pl.DataFrame({"registry": list(filter(is_simulated, self.registries))})
        return self.note(simulated, "These data are simulated, not real.")

    def note(
        self, affected: pl.DataFrame, text: str, without_counts: str | None = None
    ) -> list[str]:
        """One note about all the rows of `affected`, or none if it has no rows.

        `{years}` in the text stands for their periods. With several registries in the study, the
        note names those affected, so a thousand registries do not give a thousand notes.
        """
        if affected.is_empty():
            return []
        names = affected["registry"].unique().sort()
        if isinstance(text, Sentence):
            return [text if len(self.registries) == 1 else _about(names.to_list(), text)]
        who = f"{listed(names)}: " if len(self.registries) > 1 else ""
        years = ""
        if "{years}" in text:
            periods = affected.select("year_from", "year_to").unique()
            years = periods_text(periods.iter_rows()).replace("no year", "counts with no year")
            if affected.select(PERIOD).n_unique() < len(names) * len(periods):
                years = f"years within {years}"  # they differ by registry
        wordings = (text, without_counts or text)
        return [Note(*(who + wording.replace("{years}", years) for wording in wordings))]

    @staticmethod
    def years_of(affected: pl.DataFrame) -> str:
        """The periods of `affected`, as a value for a note about it."""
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


def _about(registries: list[str], note: Sentence) -> Sentence:
    """The note under the registries' names, for the same audience and with the same advice."""
    named = say("{registries}: {note}", registries=registries, note=note.advising(""))
    wording = note.wording
    return Sentence(replace(named.wording, audience=wording.audience, advice=wording.advice))
