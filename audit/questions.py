"""What a file leaves in doubt, and the options that settle it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from audit.errors import Fault, Place

# No one way to quote these works in cmd.exe, PowerShell and sh. Options match without them.
UNQUOTABLE = re.compile(r'[$`"“”\\]|!(?!=)')
_REPEATABLE = ("source", "match_on", "sheet", "column", "where", "rename", "outcome", "confirm")

Option = tuple[str, str]  # as in ("date_order", "dmy")


def option_text(name: str, value: str) -> str:
    """An option as it can be pasted into any shell."""
    return f"--{name.replace('_', '-')} {word_text(value)}"


def word_text(word: str) -> str:
    """A value or a file's name, likewise."""
    word = UNQUOTABLE.sub("", word)
    return word if re.fullmatch(r"\w[\w.=+:/-]*", word) else f'"{word}"'


def keywords_of(options: Iterable[Option]) -> dict[str, Any]:
    """Options as the keyword arguments of the Python API."""
    keywords: dict[str, Any] = {}
    for name, value in options:
        keywords[name] = [*keywords.get(name, ()), value] if name in _REPEATABLE else value
    return keywords


class Answer(NamedTuple):
    """`meaning` says when the answer is right, as in "If these are all live births"."""

    meaning: str
    options: tuple[Option, ...]

    @property
    def text(self) -> str:
        return " ".join(option_text(*option) for option in self.options)

    @property
    def keywords(self) -> dict[str, Any]:
        return keywords_of(self.options)


class Question(NamedTuple):
    """`otherwise` is what to do if no answer fits. `--confirm` of its `topic` settles it too."""

    place: Place
    problem: str
    answers: tuple[Answer, ...]
    otherwise: str = ""
    topic: str = ""

    @property
    def fault(self) -> Fault:
        remedies = [f"{answer.meaning}, add {answer.text}." for answer in self.answers]
        return Fault(self.place, self.problem, " ".join([*remedies, self.otherwise]).strip())
