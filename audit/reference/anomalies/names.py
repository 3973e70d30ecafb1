"""The bundled lists' names for their conditions, which reports can translate."""

import csv
from functools import cache

from audit.resources import REFERENCE
from audit.words import say_stored

BUNDLED_LISTS = ("eurocat", "nbdpn")


def bundled_rows(name: str) -> list[dict[str, str]]:
    with (REFERENCE / "anomalies" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def bundled_names() -> dict[str, str]:
    """Each name's key, the first list's before the second's."""
    rows = (row for name in BUNDLED_LISTS for row in bundled_rows(name))
    return {row["name"]: row["condition"] for row in rows if not row["role"].startswith("minor")}


def in_words(name: str) -> str:
    """A user's own name for a condition stays as it is."""
    return say_stored(name).public() if name in bundled_names() else name


def name_of(key: str) -> str:
    return next((in_words(name) for name, its in bundled_names().items() if its == key), key)
