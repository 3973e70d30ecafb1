"""The figures of capture-recapture: exact for the staff, from released counts for the public."""

from dataclasses import dataclass

import polars as pl

from audit.ascertainment.disclosure import Gate
from audit.capture_recapture.estimate import estimate
from audit.capture_recapture.overlaps import Overlaps, overlaps_in
from audit.capture_recapture.released import Completeness, Rounded, released_completeness
from audit.capture_recapture.results import main_row, notes_on, source_rows
from audit.capture_recapture.wording import two_source_caution
from audit.completion.study import Study
from audit.report.document import Row
from audit.words import for_audience
from audit.years import period_text


@dataclass(frozen=True)
class Exact:
    """Rows as `recapture` gives them. `models` are those that fit about as well, with `pairs`."""

    total: Row
    sources: pl.DataFrame
    models: list[Row]


@dataclass(frozen=True)
class Recaptured:
    """`combinations` has each `cell`, whose bits are the `sources`, and its released `cases`.

    An audit has `exact`. A public report has `released`, if the rounded counts allow it.
    """

    sources: tuple[str, ...]
    years: str | None
    combinations: pl.DataFrame
    seen: Row
    notes: list[str]
    exact: Exact | None = None
    released: Completeness | None = None


def recaptured(study: Study, gate: Gate, confidence: float) -> Recaptured | None:
    overlaps = next(iter(overlaps_in(study)), None)
    if overlaps is None:
        return None
    if gate.public:
        cells, seen = _through(gate, overlaps)
        released = released_completeness(
            overlaps.sources, _rounded(cells), _rounded(seen), confidence
        )
        notes = [*overlaps.notes, *([two_source_caution()] if len(overlaps.sources) == 2 else [])]
        return Recaptured(
            overlaps.sources,
            _span(overlaps),
            cells,
            seen.row(0, named=True),
            for_audience(notes, "public"),
            released=released,
        )
    found = estimate(overlaps, confidence)
    cells, seen = _through(gate, found.overlaps)
    models: list[Row] = [
        {**model._asdict(), "chosen": model is found.chosen} for model in found.close
    ]
    return Recaptured(
        found.overlaps.sources,
        overlaps.years,
        cells,
        seen.row(0, named=True),
        for_audience(notes_on(found), "staff"),
        exact=Exact(main_row(found), pl.DataFrame(source_rows(found)), models),
    )


def _through(gate: Gate, overlaps: Overlaps) -> tuple[pl.DataFrame, pl.DataFrame]:
    cells = pl.DataFrame({"cases": overlaps.cells[1:]}).with_row_index("cell", 1)
    seen = pl.DataFrame({"registry": overlaps.registry, "cases": overlaps.seen})
    return gate.counts(cells, ["cell"], ["cases"]), gate.counts(seen, ["registry"], ["cases"])


def _rounded(rows: pl.DataFrame) -> Rounded:
    return Rounded(*(rows[name].to_numpy() for name in ("cases", "cases_least", "cases_most")))


def _span(overlaps: Overlaps) -> str | None:
    """First to last, since a year left out between them would be a year of no cases."""
    first, last = overlaps.periods[0][0], overlaps.periods[-1][1]
    return None if first is None else period_text(first, last)
