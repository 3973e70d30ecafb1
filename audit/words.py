"""Whole sentences with named values, which become text once, in the reader's language.

    say("{registry} recorded {cases:,.0f} cases in {years}.", registry=name, cases=n, years=span)

A template is a literal, so that Babel can collect it. A value is a number, with its format in the
template; text, which is never translated; another `Sentence`; or a list of those.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from string import Formatter
from typing import Any, Literal

from audit.text import amount, limit_text, listed, rounded

# "public" may stand in a published report: it tells nothing of any count of cases.
# "staff" may stand in the audit. "operator" speaks of options and files, and stays in English.
Audience = Literal["public", "staff", "operator"]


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
        text = English().vformat(template, (), wording.values)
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


class English(Formatter):
    """Beside Python's formats: `amount` has a decimal only if needed; `limit` is a ratio's."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            return listed(self.format_field(item, format_spec) for item in value)
        if isinstance(value, str) or not format_spec:
            return str(value)
        if format_spec == "amount":
            return amount(value)
        return limit_text(value) if format_spec == "limit" else rounded(value, format_spec)


def say(template: str, /, **values: Any) -> Sentence:
    return Sentence(Wording(template, values))


def say_counted(singular: str, plural: str, /, count: float, **values: Any) -> Sentence:
    """`say_counted("{count:amount} case is late.", "{count:amount} cases are late.", n)`."""
    return Sentence(Wording(singular, {**values, "count": count}, plural))
