"""The command that would do what a page does."""

import re
from collections.abc import Iterable, Mapping

from markupsafe import Markup, escape

from audit.questions import Option, option_text, word_text
from audit.web.site import site

_FLAGS = ("--replace", "--append", "--benchmark", "--anonymise")


def command(name: str, options: Iterable[Option] = (), *words: str, db: bool = True) -> str:
    """`words` are files, numbers and flags with no value."""
    named = [("db", path)] if db and (path := site().db_option) else []
    return " ".join(
        [
            f"registry-audit {name}",
            *(word if word in _FLAGS else word_text(word) for word in words),
            *(_option_text(*option) for option in (*options, *named)),
        ]
    )


def _option_text(name: str, value: str) -> str:
    return f"-o {word_text(value)}" if name == "output" else option_text(name, value)


def options_of(keywords: Mapping[str, object]) -> list[Option]:
    return [
        (name, str(one))
        for name, value in keywords.items()
        for one in (value if isinstance(value, list) else [value])
        if one is not None and not isinstance(one, bool)
    ]


def flags_of(keywords: Mapping[str, object]) -> list[str]:
    return ["--" + name.replace("_", "-") for name, value in keywords.items() if value is True]


def with_flags(message: str) -> Markup:
    """A message, with the options that it names set as code."""
    return Markup(re.sub(r"(?<![\w-])--[a-z][a-z-]+", r"<code>\g<0></code>", str(escape(message))))
