"""The options that say how to read a file which does not say so itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypedDict

Pairs = Mapping[str, str] | Sequence[str] | str


class ReadingOptions(TypedDict, total=False):
    """Pairs are a mapping, or texts such as `"OURS=THEIRS"`. None means not given."""

    year: int | str | None
    sheet: str | Sequence[str] | None
    encoding: str | None
    column: Pairs | None
    where: Pairs | None
    rename: Pairs | None
    age_definition: str | None
    records: str | None
    date_order: str | None
    decimal: str | None
    measure: str | None
    outcome: Pairs | None
