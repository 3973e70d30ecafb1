"""Refusing a file, and quoting from it."""

from __future__ import annotations

from audit.errors import Fault, InputError, Place
from audit.text import printable

_LONGEST_QUOTE = 60


def refusal(place: Place, problem: str, remedy: str) -> InputError:
    return InputError(Fault(place, problem, remedy))


def quoted(text: object) -> str:
    """A user's text, safe and short enough for a message."""
    shown = printable(" ".join(str(text).split()))
    return f'"{shown}"' if len(shown) <= _LONGEST_QUOTE else f'"{shown[:_LONGEST_QUOTE]}..."'
