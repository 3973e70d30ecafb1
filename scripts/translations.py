"""Brings the catalogues in translations/ up to date with the code, and lists what they lack.

    python scripts/translations.py        # every language
    python scripts/translations.py de     # also starts translations/de.po

Entries are sorted and have no line numbers, so that a change to the code changes few lines.
"""

import ast
import io
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from audit.reference.anomalies.names import bundled_names
from audit.reference.catalogue import catalogue
from audit.reference.conditions import conditions
from audit.report.language import has_words, placeholder_faults
from audit.resources import REFERENCE, TRANSLATIONS

Key = str | tuple[str, str]  # the English; with its plural, if it has one

_CODE = Path(__file__).resolve().parent.parent / "audit"
_NEVER_IN_A_REPORT = (
    "cli/*.py",
    "web/**/*.py",
    "prevalence/*/**/*.py",
)  # the last: the models' notes
_STORED_WORDS = {
    "checks.toml": ("name", "title", "meaning", "advice"),
    "conditions.toml": ("name",),
}
_HEADER = """msgid ""
msgstr ""
"Project-Id-Version: registry-audit\\n"
"Language: {language}\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"MIME-Version: 1.0\\n"
"Plural-Forms: {plural_forms}\\n"

"""


def english() -> list[Key]:
    """Every sentence and label that a report can print."""
    unprinted = {file for pattern in _NEVER_IN_A_REPORT for file in _CODE.glob(pattern)}
    files = set(_CODE.rglob("*.py")) - unprinted
    keys = {*_in_reference(), *(key for file in files for key in _in_code(file))}
    return sorted((key for key in keys if has_words(_first(key))), key=_first)


def refreshed(language: str, keys: list[Key]) -> Catalog:
    """The language's catalogue with just these entries, and whatever translations it had."""
    file = TRANSLATIONS / f"{language}.po"
    old = read_po(io.BytesIO(file.read_bytes())) if file.exists() else Catalog(header_comment="")
    new = Catalog(language, header_comment=old.header_comment)
    for key in keys:
        known = old.get(_first(key))
        if known is not None and known.pluralizable == isinstance(key, tuple):
            new.add(key, known.string, flags=known.flags & {"fuzzy"})
        else:
            new.add(key, ("",) * new.num_plurals if isinstance(key, tuple) else "")
    return new


def as_text(catalog: Catalog) -> str:
    for message in catalog:
        message.flags &= {"fuzzy"}  # Babel would take "95% CI" for a format of Python's
    body = io.BytesIO()
    write_po(body, catalog, width=0, omit_header=True, no_location=True)
    header = _HEADER.format(language=catalog.locale, plural_forms=catalog.plural_forms)
    return f"{catalog.header_comment}\n{header}{body.getvalue().decode()}".strip() + "\n"


def faults(catalog: Catalog) -> list[str]:
    untranslated = (
        message.id
        for message in catalog
        if message.id
        and (message.fuzzy or not all(message.string if message.pluralizable else [message.string]))
    )
    return [
        *(f"not translated: {_first(key)}" for key in untranslated),
        *(f"must hold {wanted}: {_first(m.id)}" for m, wanted in placeholder_faults(catalog)),
    ]


def _first(key: Key) -> str:
    return key if isinstance(key, str) else key[0]


def _in_code(file: Path) -> Iterator[Key]:
    source = file.read_text(encoding="utf-8")
    if "say" not in source and "cited(" not in source:
        return
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    stay_english = {_start_of(c) for c in calls if getattr(c.func, "attr", "") == "for_operator"}
    for call in calls:
        name = getattr(call.func, "id", "")
        texts = [
            getattr(given, "value", None) for given in call.args[: 2 if "counted" in name else 1]
        ]
        literal = all(isinstance(text, str) for text in texts)
        if name == "cited" and literal:
            yield catalogue()[texts[0]].citation
        elif name in ("say", "say_counted") and call not in stay_english:
            if not literal:
                sys.exit(f"{file}, line {call.lineno}: {name} needs its words as a plain literal.")
            yield texts[0] if name == "say" else (texts[0], texts[1])


def _start_of(call: ast.Call) -> ast.Call:
    """In `say(...).advising(...).for_operator()`, the first call."""
    while isinstance(call.func, ast.Attribute) and isinstance(call.func.value, ast.Call):
        call = call.func.value
    return call


def _in_reference() -> Iterator[str]:
    for entry in catalogue().values():
        if entry.kind in ("rates", "losses"):
            yield from (entry.source, entry.citation)
        elif entry.kind in ("list", "benchmark"):
            yield entry.citation
        elif entry.name in (known.programmes for known in conditions().values()):
            yield entry.source
    yield from bundled_names()
    for name, fields in _STORED_WORDS.items():
        yield from _in_table(tomllib.loads((REFERENCE / name).read_text("utf-8")), fields)


def _in_table(table: dict[str, object], fields: tuple[str, ...]) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _in_table(value, fields)
        elif key in fields:
            yield from [value] if isinstance(value, str) else value


def main(new_languages: list[str]) -> int:
    keys, found = english(), 0
    for language in sorted({*new_languages, *(file.stem for file in TRANSLATIONS.glob("*.po"))}):
        catalog = refreshed(language, keys)
        (TRANSLATIONS / f"{language}.po").write_bytes(as_text(catalog).encode())
        for fault in faults(catalog):
            print(f"translations/{language}.po: {fault}")
            found += 1
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
