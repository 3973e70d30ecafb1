"""The notes of a model's run: every caution, and as many details as fit in five lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Literal, NamedTuple

from audit.completion.by_age import Flags
from audit.prevalence.inputs.calendar import NO_YEAR, years_where
from audit.words import Sentence

# The value to give `{years}`. The years themselves are put in once like remarks are merged.
YEARS = "(years)"
MOST_LINES = 5
_LINE = 100 - len("Note: ")
_MORE = "More: --all-notes."

Weight = Literal["foremost", "cautions", "details"]


class Remark(NamedTuple):
    """A note on one registry, which is made if it has any `years`.

    `general` is the wording without that registry's figures, for a run over several.
    """

    weight: Weight
    sentence: Sentence
    years: tuple[int, ...] = (NO_YEAR,)
    general: Sentence | None = None


def caution(
    sentence: Sentence, when: Flags | None = None, general: Sentence | None = None
) -> Remark:
    """Something without which the result would mislead."""
    return Remark("cautions", sentence, _years(when), general)


def detail(
    sentence: Sentence, when: Flags | None = None, general: Sentence | None = None
) -> Remark:
    """A step of the documented method, or a hint."""
    return Remark("details", sentence, _years(when), general)


def _years(when: Flags | None) -> tuple[int, ...]:
    return (NO_YEAR,) if when is None else years_where(when)


def with_years(sentence: Sentence, years: str) -> Sentence:
    wording = sentence.wording
    if wording.values.get("years") != YEARS:
        return sentence
    return Sentence(replace(wording, values={**wording.values, "years": years}))


@dataclass(frozen=True)
class Notes:
    """The details stand in order of importance."""

    foremost: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)

    def add(self, weight: Weight, *notes: str) -> None:
        getattr(self, weight).extend(notes)

    def __add__(self, other: Notes) -> Notes:
        return Notes(
            self.foremost + other.foremost,
            self.cautions + other.cautions,
            self.details + other.details,
        )

    def shown(
        self, of_data: Sequence[str], of_model: Sequence[Sentence], *, everything: bool
    ) -> list[str]:
        """These notes around those of the data and of the model. A caution is never left out."""

        def arranged(model: Sequence[str], details: Sequence[str]) -> list[str]:
            return list(dict.fromkeys([*self.foremost, *of_data, *model, *self.cautions, *details]))

        whole = arranged(of_model, self.details)
        if everything or not self.details or lines(whole) <= MOST_LINES:
            return whole
        pointing = [*of_model[:-1], of_model[-1].advising(_MORE)]
        kept: list[str] = []
        for note in self.details:
            if lines(arranged(pointing, [*kept, note])) <= MOST_LINES:
                kept.append(note)
        return arranged(pointing, kept)


def lines(notes: Iterable[str]) -> int:
    """How many lines they take on a terminal of 100 columns."""
    return sum(ceil(len(note) / _LINE) for note in notes)
