"""Warns of names that may be one registry spelt in two ways, which would split its counts."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator

from audit.caveats import NEAR_NAMES
from audit.dataset import OUTCOMES
from audit.intake.findings import Caveat, Finding
from audit.intake.log import quoted
from audit.intake.registry_names import Named
from audit.intake.vocabulary import words
from audit.questions import option_text

_ALIKE = 0.8
_MOST_COMPARED = 50


def near_names(names: Named) -> Iterator[Finding]:
    for stray, usual in dict([*_misspelt(names), *_punctuated(names)]).items():
        yield (
            f"{quoted(stray)} is counted apart from {quoted(usual)}. If they are one registry, add "
            f"{option_text('rename', f'{stray}={usual}')}."
        )
        for origin, fed in zip(names.entries.origins, names.by_origin, strict=True):
            files = (origin.files or [origin.place.file]) if stray in fed else []
            yield from (Caveat(file, NEAR_NAMES) for file in files)


def _punctuated(names: Named) -> Iterator[tuple[str, str]]:
    """Such as `Zurich` and `Zürich`. One that has births is taken for the usual spelling."""
    first: dict[tuple[str, ...], str] = {}
    for name in (*names.having(["births"]), *names.having(OUTCOMES)):
        if words(name) and (usual := first.setdefault(words(name), name)) != name:
            yield name, usual


def _misspelt(names: Named) -> Iterator[tuple[str, str]]:
    """Cases with no births, under a name much like one that has them. `Area 1` is not `Area 2`."""
    births = names.having(["births"])
    strays = sorted({*names.having(OUTCOMES)} - {*births})
    for stray in strays[:_MOST_COMPARED]:
        numbered_alike = (name for name in births if _numbers(name) == _numbers(stray))
        spelled = {name.casefold(): name for name in numbered_alike}
        for near in difflib.get_close_matches(stray.casefold(), spelled, 1, _ALIKE):
            yield stray, spelled[near]


def _numbers(name: str) -> list[str]:
    return re.findall(r"\d+|\b\w\b", name)
