"""The names of the sources that a registry draws its cases from."""

from collections.abc import Sequence

from audit.dataset import MOST_SOURCES, SOURCE_SEPARATOR
from audit.errors import OptionError
from audit.names import name_key, tidy_name


def source_name(text: str) -> str:
    """A name as it is stored, without the mark that stands between stored names."""
    return tidy_name(text.replace(SOURCE_SEPARATOR.strip(), "/"))


def checked_sources(given: Sequence[str], option: str) -> tuple[str, ...]:
    """The names given to `option`, if there are enough, not too many, and no two alike."""
    names = tuple(map(source_name, given))
    if len(names) < 2:
        raise OptionError(f"Capture-recapture needs at least two sources, and {option} gives one.")
    if len(names) > MOST_SOURCES:
        raise OptionError(
            f"{option} gives {len(names)} sources, and capture-recapture takes {MOST_SOURCES} at "
            "most. Join those of one kind, such as the hospitals, into one."
        )
    keys = list(map(name_key, names))
    for name, key in zip(names, keys, strict=True):
        if not key or keys.count(key) > 1:
            raise OptionError(f'{option} "{name}": each source needs a name of its own.')
    return names
