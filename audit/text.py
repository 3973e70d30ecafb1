"""Small helpers for the sentences in notes and messages."""

import re
from collections.abc import Iterable

# Control characters, and those that reverse the direction of the text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def listed(items: Iterable[object], most: int = 5, joiner: str = "and") -> str:
    """`A, B and C`, or `A, B and 7 more` past `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def rounded(value: float, style: str) -> str:
    """`value` in a format such as `,.1f`, with halves rounded up as readers and papers do."""
    return format(value * (1 + 1e-12), "z" + style)


def limit_text(limit: float) -> str:
    """A ratio's limit: two decimals, or more where 1.00 would seem to contradict the verdict."""
    texts = (rounded(limit, f".{digits}f") for digits in (2, 3, 4))
    return next((text for text in texts if float(text) != 1), "1.00")


def level(confidence: float) -> str:
    return f"{confidence * 100:g}%"


def p_text(p_value: float) -> str:
    return "P < 0.001" if p_value < 0.001 else f"P = {p_value:.2g}"


def amount(value: float) -> str:
    """A count with thousands separators, and one decimal only if it is fractional."""
    return rounded(value, ",.1f").removesuffix(".0")


def cases_text(value: float) -> str:
    """Whole numbers, as a reader would say them; a decimal where that would mislead."""
    if 0 < value < 0.05:
        return f"{value:.1g}"
    return rounded(value, ",.0f") if value >= 10 else amount(value)


def counted(value: float, singular: str, plural: str | None = None) -> str:
    """`1 case`, `1,204 cases`."""
    number = amount(value)
    return f"{number} {singular if number == '1' else plural or singular + 's'}"


def printable(text: str) -> str:
    """Users' text with whatever could steer a terminal or a page made visible instead."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
