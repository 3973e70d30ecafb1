"""Whole sentences with named values, which become text once, in the reader's language.

    say("{registry} recorded {cases:,.0f} cases in {years}.", registry=name, cases=n, years=span)

A template is a literal, so that Babel can collect it. A value is a number, with its format in the
template; text, which is never translated; another `Sentence`; or a list of those.

| Format, beside Python's | Gives |
|---|---|
| `amount` | 1,204 or 3.5: a decimal only if there is one |
| `cases` | 238 or 3.5: whole from 10 up |
| `mean` | 238 or 1.0: the same, but never a bare 1, so that a plural can follow |
| `limit` | 0.87, or 0.996 where 1.00 would hide the side |
| `percent` | 13%, "under 1%" or "over 99%" |
| `level` | 95% or 99.8% |
| `p` | P = 0.026 or P < 0.001 |
| `capital` | Words as they start a line |
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from string import Formatter
from typing import Any, Literal

from audit.text import amount, cases_text, level, limit_text, listed, p_text, rounded

# "public" may stand in a published report: it tells nothing of any count of cases.
# "staff" may stand in the audit. "operator" speaks of options and files, and stays in English.
Audience = Literal["public", "staff", "operator"]
_WIDEST_FIRST: tuple[Audience, ...] = ("public", "staff", "operator")
_NUMBER_FORMATS: dict[str, Callable[[float], str]] = {
    "amount": amount,
    "cases": cases_text,
    "mean": lambda value: "1.0" if cases_text(value) == "1" else cases_text(value),
    "limit": limit_text,
    "level": level,
    "p": p_text,
}
_SEPARATORS = {"sentences": " ", "labels": ", ", "clauses": "; ", "headings": " · "}


@dataclass(frozen=True)
class Wording:
    template: str
    values: Mapping[str, Any] = field(default_factory=dict)
    plural: str | None = None  # chosen by the value named `count`
    audience: Audience = "staff"
    advice: str = ""  # for the operator alone: it follows the English text, and no report has it


class Sentence(str):
    """The English text, which keeps the `wording` that it was made from."""

    wording: Wording

    def __new__(cls, wording: Wording) -> Sentence:
        many = wording.plural is not None and amount(wording.values["count"]) != "1"
        template = wording.plural if many and wording.plural else wording.template
        text = "".join(
            literal + (_ENGLISH.format_field(wording.values[name], style or "") if name else "")
            for literal, name, style, _ in _pieces(template)
        )
        sentence = super().__new__(cls, f"{text} {wording.advice}" if wording.advice else text)
        sentence.wording = wording
        return sentence

    def __reduce__(self) -> tuple[type[Sentence], tuple[Wording]]:
        return Sentence, (self.wording,)

    def public(self) -> Sentence:
        return Sentence(replace(self.wording, audience="public"))

    def for_operator(self) -> Sentence:
        return Sentence(replace(self.wording, audience="operator"))

    def advising(self, advice: str) -> Sentence:
        return Sentence(replace(self.wording, advice=advice))


@dataclass(frozen=True)
class Listed:
    """A list as a value, where a plain one will not do: that has "and", and names five at most."""

    items: Sequence[Any]
    most: int = 5
    joiner: Literal["and", "or"] = "and"


class English(Formatter):
    """Fills in a template. A report's language overrides the last three methods."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if not format_spec and isinstance(value, str):
            return self.text(value)
        if format_spec in _SEPARATORS:
            return _SEPARATORS[format_spec].join(map(self.text, value))
        if isinstance(value, list | tuple):
            value = Listed(value)
        if isinstance(value, Listed):
            items = list(value.items)
            if len(items) > value.most:
                rest = say("{number:,.0f} more", number=len(items) - value.most + 1)
                items = [*items[: value.most - 1], rest]
            return self.list_of([self.format_field(i, format_spec) for i in items], value.joiner)
        if format_spec == "capital":
            text = self.text(value)
            return text[:1].upper() + text[1:]
        if isinstance(value, str) or not format_spec:
            return self.text(value if isinstance(value, str) else str(value))
        if format_spec == "percent":
            if 0.995 <= value < 1:
                return self.text(say("over {share:.0%}", share=0.99))
            if 0 < value < 0.005:
                return self.text(say("under {share:.0%}", share=0.01))
            format_spec = ".0%"
        named = _NUMBER_FORMATS.get(format_spec)
        return self.digits(named(value) if named else rounded(value, format_spec))

    def text(self, words: str) -> str:
        return str(words)

    def digits(self, number: str) -> str:
        return number

    def list_of(self, items: list[str], joiner: Literal["and", "or"]) -> str:
        return listed(items, len(items), joiner)


_ENGLISH = English()


@lru_cache(maxsize=2_000)
def _pieces(template: str) -> tuple[tuple[str, str | None, str | None, str | None], ...]:
    """A run over many registries says the same few sentences thousands of times."""
    return tuple(_ENGLISH.parse(template))


def say(template: str, /, **values: Any) -> Sentence:
    return Sentence(Wording(template, values))


def say_counted(singular: str, plural: str, /, count: float, **values: Any) -> Sentence:
    """`say_counted("{count:amount} case is late.", "{count:amount} cases are late.", n)`."""
    return Sentence(Wording(singular, {**values, "count": count}, plural))


def say_stored(template: str, /, **values: Any) -> Sentence:
    """For words kept in `reference/`. scripts/translations.py must know where to collect them."""
    return Sentence(Wording(template, values))


def together(
    *parts: str | None, kind: Literal["sentences", "labels", "clauses", "headings"] = "sentences"
) -> Sentence:
    """Whole sentences or labels in a row, less any None, for the narrowest of their audiences."""
    kept = tuple(filter(None, parts))
    narrowest = max(map(audience_of, kept), key=_WIDEST_FIRST.index, default=_WIDEST_FIRST[0])
    return Sentence(Wording(f"{{parts:{kind}}}", {"parts": kept}, audience=narrowest))


def audience_of(note: str) -> Audience:
    """A plain string cannot be translated, and nothing is known of what it holds."""
    return note.wording.audience if isinstance(note, Sentence) else "operator"


def for_audience(notes: Iterable[str], audience: Audience) -> list[str]:
    """The notes that this audience may read, each once."""
    allowed = _WIDEST_FIRST[: _WIDEST_FIRST.index(audience) + 1]
    return list(dict.fromkeys(note for note in notes if audience_of(note) in allowed))
