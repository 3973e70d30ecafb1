"""What is known of a condition by its key, in whichever list it stands."""

from functools import cache
from typing import NamedTuple

from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.lists import CHROMOSOMAL
from audit.reference.anomalies.names import bundled_rows


class Traits(NamedTuple):
    """`often_found` is "before birth" or "late". The simulated figures are made up."""

    often_found: str | None = None
    simulated_per_10000: float | None = None
    simulated_share_of_t21: float | None = None


@cache
def _traits() -> dict[str, Traits]:
    def number(text: str) -> float | None:
        return float(text) if text else None

    return {
        row["condition"]: Traits(
            row["often_found"] or None,
            number(row["simulated_per_10000"]),
            number(row["simulated_share_of_t21"]),
        )
        for row in bundled_rows("traits")
    }


def traits(key: str) -> Traits:
    return _traits().get(key, Traits())


@cache
def chromosomal_conditions() -> list[str]:
    """Those whose cases are all genetic, even where nothing else is known of the cases."""
    return [entry.key for entry in bundled_list("eurocat").children(CHROMOSOMAL)]
