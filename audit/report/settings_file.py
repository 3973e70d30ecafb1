"""A report's settings in a small TOML file, so that next year's report is the same command."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any

from audit.errors import Fault, InputError, Place
from audit.files import PathLike
from audit.report.appearance import names_a_file
from audit.text import listed

_TEXT, _NUMBER = ((str,), 'text in quotes, like "Wales"'), ((int, float), "a number")
_NAMES = ((str, list), 'a name, or a list like ["Wales", "Malta"]')
_SWITCH = ((bool,), "true or false")
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(("title", "organisation", "logo", "foreword", "templates", "paper"), _TEXT),
    **dict.fromkeys(("language", "pdf_engine"), _TEXT),
    **dict.fromkeys(("db", "ages", "condition", "rates", "losses", "interval"), _TEXT),
    **dict.fromkeys(("confidence", "general_expectancy", "suppressed_as"), _NUMBER),
    **dict.fromkeys(("registry", "highlight", "without"), _NAMES),
    **dict.fromkeys(("anonymise", "benchmark"), _SWITCH),
    "suppress": ((int,), "a whole number"),
    "assume_reduction": ((int, float, str), 'a share, a range like "0.3-0.4", or "yearly"'),
    "text": ((dict,), 'a table [text], with lines like methods = "Our own words"'),
    "years": ((int, str), 'a year, or a period like "2020-2024"'),
}


def read_settings(path: PathLike) -> dict[str, Any]:
    """Options by their Python names. A file named inside is found beside the settings file."""
    file = Path(path)
    try:
        text = file.read_text(encoding="utf-8-sig")
        written = tomllib.loads(text)
    except OSError as error:
        problem = f"It cannot be read: {error.strerror}."
        raise InputError(Fault(Place(str(path)), problem, "Check --config.")) from error
    except (UnicodeError, tomllib.TOMLDecodeError) as error:
        remedy = 'Write lines like title = "Annual report", and save the file as UTF-8.'
        raise InputError(Fault(Place(str(path)), f"It is not TOML: {error}.", remedy)) from error

    if set(written) <= {"report", "text"} and isinstance(written.get("report"), dict):
        written = {**written.pop("report"), **written}
    settings = {key.replace("-", "_"): value for key, value in written.items()}
    faults = [
        Fault(Place(str(path), row=_line_of(key, text)), *fault)
        for key, value in written.items()
        if (fault := _fault(key.replace("-", "_"), value))
    ]
    if faults:
        raise InputError(faults)
    return {key: _found_beside(file, key, value) for key, value in settings.items()}


def _found_beside(file: Path, key: str, value: Any) -> Any:
    if key == "text":
        return {section: _found_beside(file, "foreword", text) for section, text in value.items()}
    return str(file.parent / value) if _is_path(key, value) else value


def _fault(key: str, value: object) -> tuple[str, str] | None:
    if key not in _KINDS:
        nearest = difflib.get_close_matches(key, _KINDS, n=1)
        remedy = f"Did you mean {nearest[0]}?" if nearest else f"Use {listed(_KINDS, 99, 'or')}."
        return f'There is no setting "{key}".', remedy
    types, wanted = _KINDS[key]
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if type(value) not in types or not all(isinstance(item, str) for item in items):
        return f"{key} has the wrong kind of value.", f"Give {wanted}."
    return None


def _line_of(key: str, text: str) -> int | None:
    starts = re.compile(rf"\s*\[?{re.escape(key)}\s*[=\]]").match
    return next((n for n, line in enumerate(text.splitlines(), start=1) if starts(line)), None)


def _is_path(key: str, value: Any) -> bool:
    if key in ("rates", "losses", "language"):
        return bool(Path(value).suffix)
    return key in ("logo", "templates", "db") or (key == "foreword" and names_a_file(value))
