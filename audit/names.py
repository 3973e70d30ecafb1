"""Registry names: when two spellings are one registry, and which one a user means."""

import difflib
import unicodedata
from collections.abc import Iterable

from audit.errors import DataError
from audit.text import listed

UNNAMED_REGISTRY = "Unnamed registry"


def tidy_name(name: str) -> str:
    """A name as it is shown: one Unicode form, single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def name_key(name: str) -> str:
    """Equal for names that differ only by case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_simulated(name: str) -> bool:
    """Simulated data says so in its registry's name, so the mark survives any export."""
    return "simulated" in name_key(name)


def choose_registries(wanted: Iterable[str], known: Iterable[str]) -> list[str]:
    """The known spellings of the wanted names. An unknown name is refused, with the nearest."""
    by_key = {name_key(name): name for name in known}
    chosen = []
    for name in wanted:
        key = name_key(name)
        if key not in by_key:
            raise DataError(f'There is no registry "{name}". {_suggestion(key, by_key)}')
        chosen.append(by_key[key])
    return list(dict.fromkeys(chosen))


def _suggestion(key: str, by_key: dict[str, str]) -> str:
    nearest = difflib.get_close_matches(key, by_key, n=1, cutoff=0.7)
    nearest = nearest or [other for other in by_key if key and key in other]
    if nearest:
        options = (f'--registry "{by_key[other]}"' for other in nearest[:3])
        return f"Did you mean {listed(options, joiner='or')}?"
    if not by_key:
        return "The data holds no registries."
    return f"The data has {listed(sorted(by_key.values()), most=8)}."
