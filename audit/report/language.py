"""A report's language: its catalogue of sentences, and its way with numbers, dates and lists."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from gettext import c2py
from pathlib import Path
from string import Formatter
from typing import Any, Literal

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.lists import format_list
from babel.messages import Catalog, Message
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from audit.errors import Fault, InputError, OptionError, Place
from audit.files import PathLike
from audit.report.scripts import runs_from_the_right
from audit.resources import TRANSLATIONS
from audit.text import amount, listed
from audit.words import English, Sentence, Wording

SOURCE_LANGUAGE = "en"
_BRITISH = Locale("en", "GB")
_SPANS = re.compile(r"\d+(-\d+)?(, \d+(-\d+)?)*")  # of years or ages
_NO_BREAK, _LEFT_TO_RIGHT = "\u00a0", "\u200e"


class Language(English):
    """With no arguments, English as print sets it. `lacking` gathers what had no translation."""

    def __init__(
        self,
        locale: Locale = _BRITISH,
        forms: Mapping[str, tuple[str, ...]] | None = None,
        plural_rule: str = "n != 1",
    ) -> None:
        self.locale, self._forms, self._plural_rule = locale, forms, plural_rule
        self.lacking: set[str] = set()
        # Our font has no narrow space, which French puts between thousands.
        group = get_group_symbol(locale).replace("\u202f", _NO_BREAK)
        percent = f"{_NO_BREAK}%" if _NO_BREAK in locale.percent_formats[None].pattern else "%"
        self._symbols = str.maketrans(
            {",": group, ".": get_decimal_symbol(locale), "%": percent, "-": "−"}
        )

    @property
    def tag(self) -> str:
        return str(self.locale).replace("_", "-")

    def text(self, words: str) -> str:
        """A sentence in this language, less its advice to the operator. Other text stays itself."""
        if isinstance(words, Sentence):
            return self.vformat(self._template(words.wording), (), words.wording.values)
        return words.replace("-", "–") if _SPANS.fullmatch(words) else str(words)

    def format_field(self, value: Any, format_spec: str) -> str:
        text = super().format_field(value, format_spec)
        # Or an Arabic name would draw the comma and the next name into its own direction.
        if type(value) is str and runs_from_the_right(text) and self.locale.text_direction == "ltr":
            return text + _LEFT_TO_RIGHT
        return text

    def digits(self, number: str) -> str:
        return number.translate(self._symbols)

    def list_of(self, items: list[str], joiner: Literal["and", "or"]) -> str:
        return format_list(items, "standard" if joiner == "and" else "or", self.locale)

    def day(self, moment: date) -> str:
        return format_date(moment, "long", self.locale)

    def _template(self, wording: Wording) -> str:
        forms = (self._forms or {}).get(wording.template)
        if forms is None and self._forms is not None and has_words(wording.template):
            self.lacking.add(wording.template)
        if wording.plural is None:
            return forms[0] if forms else wording.template
        count = Decimal(amount(wording.values["count"]).replace(",", ""))
        if forms is None:
            return wording.template if count == 1 else wording.plural
        if count % 1:  # gettext knows whole numbers only, and 1.5 is singular in French
            count = Decimal(1 if self.locale.plural_form(count) == "one" else 2)
        return forms[min(_plural_form(self._plural_rule)(int(count)), len(forms) - 1)]


ENGLISH = Language()


def bundled_languages() -> list[str]:
    return [SOURCE_LANGUAGE, *sorted(file.stem for file in TRANSLATIONS.glob("*.po"))]


def choose_language(choice: PathLike | None) -> Language:
    """A code of ours, or a user's own `.po` file."""
    code = str(choice or SOURCE_LANGUAGE).lower()
    if code == SOURCE_LANGUAGE:
        return ENGLISH
    if code in bundled_languages():
        return Language(*_bundled(code))
    if not code.endswith(".po"):
        raise OptionError(
            f'--language "{choice}" is not {listed([*bundled_languages(), "a .po file"], 9, "or")}.'
        )
    return Language(*_read(Path(str(choice))))


def has_words(template: str) -> bool:
    """False for a template that only holds values. A colon counts: French sets it apart."""
    return any(c.isalpha() or c == ":" for text, *_ in Formatter().parse(template) for c in text)


def placeholder_faults(catalog: Catalog) -> Iterator[tuple[Message, str]]:
    """Each translation that would drop, add or reformat a value, with what it should hold."""
    for message in catalog:
        if message.id and not message.fuzzy:
            allowed = [_placeholders(english) for english in _each(message.id)]
            if any(text and _placeholders(text) not in allowed for text in _each(message.string)):
                yield message, " ".join(sorted(allowed[-1] or ()))


def _placeholders(template: str) -> set[str] | None:
    try:
        fields = list(Formatter().parse(template))
    except ValueError:
        return None
    return {
        "{" + name + (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "") + "}"
        for _, name, spec, conversion in fields
        if name is not None
    }


def _each(forms: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (forms,) if isinstance(forms, str) else tuple(forms or ("",))


@cache
def _plural_form(rule: str) -> Callable[[int], int]:
    return c2py(rule)


@cache
def _bundled(code: str) -> tuple[Locale, dict[str, tuple[str, ...]], str]:
    return _read(TRANSLATIONS / f"{code}.po")


def _read(path: Path) -> tuple[Locale, dict[str, tuple[str, ...]], str]:
    catalog = _catalog(path)
    faults = [
        Fault(
            Place(str(path), row=message.lineno),
            "The translation's values in braces differ from the English.",
            f"Use exactly these: {wanted}" if wanted else "Use no braces.",
        )
        for message, wanted in placeholder_faults(catalog)
    ]
    if faults:
        raise InputError(faults)
    forms = {
        _each(message.id)[0]: _each(message.string)
        for message in catalog
        if message.id and not message.fuzzy and all(_each(message.string))
    }
    return catalog.locale or _locale_named(path.stem), forms, catalog.plural_expr


def _catalog(path: Path) -> Catalog:
    try:
        content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        catalog = read_po(io.BytesIO(content), abort_invalid=True)
        _plural_form(catalog.plural_expr)(2)
    except OSError as error:
        problem = f"It cannot be read: {error.strerror}."
        raise InputError(Fault(Place(str(path)), problem, "Check --language.")) from error
    except (PoFileError, ValueError, LookupError, ArithmeticError) as error:
        place = Place(str(path), row=error.lineno + 1 if isinstance(error, PoFileError) else None)
        remedy = "Save it as UTF-8 from an editor of .po files, such as Poedit."
        raise InputError(Fault(place, "It is not a gettext catalogue.", remedy)) from error
    return catalog


def _locale_named(name: str) -> Locale:
    """Where a catalogue does not say its language, its file name may."""
    try:
        return Locale.parse(name.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        return _BRITISH
